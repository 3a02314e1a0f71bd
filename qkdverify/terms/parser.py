"""Read a comparison from text. The text is parsed by this grammar and never evaluated.

statement = sum, then one or more of (comparison, sum)
sum       = product, then any of (+ or -, product)
product   = signed, then any of (* or /, signed)
signed    = (+ or -) signed | atom, optionally (** or ^, signed)
atom      = number | name | function(sum, ...) | (sum)
"""

import re
import unicodedata
from fractions import Fraction
from typing import NamedTuple, NoReturn

from flint import fmpz

from qkdverify import limits
from qkdverify.errors import InputError, LimitError
from qkdverify.terms.layout import as_fraction
from qkdverify.terms.names import is_name
from qkdverify.terms.term import MalformedTermError, Term, apply, number, variable

FUNCTIONS = {
    **{name: (name, 1) for name in ("exp", "log", "log2", "sqrt", "h", "abs")},
    "ln": ("log", 1),
    "min": ("min", 2),
    "max": ("max", 2),
}
_COMPARISONS = ("<", "<=", "==", "!=", ">=", ">")
_SPELLINGS = {"^": "**", "=": "==", "≤": "<=", "≥": ">=", "≠": "!=", "−": "-", "·": "*", "×": "*"}
_TOKEN = re.compile(
    r"(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?)"
    r"|(?P<name>[^\W\d]\w*)"
    r"|(?P<sign>\*\*|[<>=!]=|[-+*/^(),<>=≤≥≠−·×])"
    r"|(?P<other>\S)"
)
_MOST_BITS = limits.MAX_DIGITS * 10 // 3
_MOST_POWER = 10**9


class _Token(NamedTuple):
    kind: str
    text: str
    column: int


def parse(source: str, *, what: str = "the statement") -> tuple[Term, ...]:
    """The comparisons in the text: one, or several for a chain such as `0 < x < 1`."""
    if len(source) > limits.MAX_STATEMENT_CHARACTERS:
        raise LimitError(
            f"{what} is past the limit of {limits.MAX_STATEMENT_CHARACTERS:,} characters"
        )
    return _Parser(source, what).statement()


class _Parser:
    def __init__(self, source: str, what: str) -> None:
        self._source, self._what = source, what
        self._tokens = [
            _Token(str(found.lastgroup), _SPELLINGS.get(found[0], found[0]), found.start())
            for found in _TOKEN.finditer(source)
        ]
        self._tokens.append(_Token("end", "", len(source)))
        self._position = self._nesting = 0
        self._constants: dict[Term, Fraction] = {}

    @property
    def _next(self) -> _Token:
        return self._tokens[self._position]

    def _take(self, *texts: str) -> _Token | None:
        if self._next.kind != "sign" or self._next.text not in texts:
            return None
        self._position += 1
        return self._tokens[self._position - 1]

    def _fail(self, token: _Token, message: str, error: type[InputError] = InputError) -> NoReturn:
        start = max(0, token.column - 50)
        line = "".join(c if c.isprintable() else " " for c in self._source[start : start + 80])
        pointer = " " * (token.column - start) + "^"
        raise error(f"{self._what}, column {token.column + 1}: {message}\n  {line}\n  {pointer}")

    def _expected(self, what: str) -> NoReturn:
        token = self._next
        found = "the end" if token.kind == "end" else repr(token.text[:20])
        follows = self._position and self._tokens[self._position - 1].text not in "+-*/(,"
        hint = "; write * for a product" if follows and re.match(r"[\w(]", token.text) else ""
        self._fail(token, f"expected {what}, found {found}{hint}")

    def statement(self) -> tuple[Term, ...]:
        left, found = self._sum(), []
        while token := self._take(*_COMPARISONS):
            right = self._sum()
            found.append(apply(token.text, left, right))
            left = right
        if self._next.kind != "end" or not found:
            self._expected("an operator" if found else "a comparison such as <= or ==")
        return tuple(found)

    def _sum(self) -> Term:
        start, parts = self._next, [self._product()]
        while token := self._take("+", "-"):
            part = self._product()
            parts.append(part if token.text == "+" else self._node(token, "neg", part))
        return self._node(start, "add", *parts) if len(parts) > 1 else parts[0]

    def _product(self) -> Term:
        start, parts = self._next, [self._signed()]
        while token := self._take("*", "/"):
            if token.text == "*":
                parts.append(self._signed())
            else:
                top = self._node(start, "mul", *parts) if len(parts) > 1 else parts[0]
                parts = [self._node(token, "div", top, self._signed())]
        return self._node(start, "mul", *parts) if len(parts) > 1 else parts[0]

    def _signed(self) -> Term:
        if self._nesting > limits.MAX_STATEMENT_DEPTH:
            self._too_deep(self._next)
        self._nesting += 1
        if token := self._take("+", "-"):
            term = self._signed()
            term = term if token.text == "+" else self._node(token, "neg", term)
        else:
            term = self._atom()
            if token := self._take("**"):
                term = self._power(token, term, self._signed())
        self._nesting -= 1
        return term

    def _atom(self) -> Term:
        token = self._next
        if self._take("("):
            term = self._sum()
            return term if self._take(")") else self._expected("')'")
        if token.kind not in ("number", "name"):
            self._expected("a number, a name or '('")
        self._position += 1
        if token.kind == "number":
            return self._number(token)
        if not is_name(token.text):
            self._fail(token, f"{token.text[:20]!r} is not a name; write a power with ^")
        if not self._take("("):
            # Keyboards give the micro sign for μ and the ohm sign for Ω, and nobody can see which.
            return variable(unicodedata.normalize("NFC", token.text).replace("\N{MICRO SIGN}", "μ"))
        if token.text not in FUNCTIONS:
            known = ", ".join(FUNCTIONS)
            self._fail(token, f"unknown function {token.text[:20]!r}; there are {known}")
        (op, count), arguments = FUNCTIONS[token.text], [self._sum()]
        while len(arguments) < count:
            arguments.append(self._sum() if self._take(",") else self._expected("','"))
        return self._node(token, op, *arguments) if self._take(")") else self._expected("')'")

    def _number(self, token: _Token) -> Term:
        digits, _, power = token.text.lower().partition("e")
        whole, _, places = digits.partition(".")
        if len(power) > 9 or abs(int(power or 0)) + len(whole + places) - 1 > limits.MAX_DIGITS:
            self._too_large(token)
        scale = Fraction(10) ** (int(power or 0) - len(places))
        return number(int(fmpz(whole + places)) * scale)

    def _constant(self, term: Term) -> Fraction | None:
        return term.value if term.value is not None else self._constants.get(term)

    def _power(self, token: _Token, base: Term, exponent: Term) -> Term:
        value, count = self._constant(base), self._constant(exponent)
        if count is not None and abs(count) > _MOST_POWER and value is None:
            self._fail(token, f"an exponent is past the limit of {_MOST_POWER:,}", LimitError)
        if value is not None and count is not None and (_bits(value) - 1) * abs(count) > _MOST_BITS:
            self._too_large(token)
        term = self._node(token, "pow", base, exponent if count is None else number(count))
        if value and count is not None and count.denominator == 1 and abs(count) <= _MOST_BITS:
            self._constants[term] = value**count.numerator
        return term

    def _node(self, token: _Token, op: str, *args: Term) -> Term:
        """Build a node, and track its value if it is rational so that sizes can be limited."""
        try:
            term = -args[0] if op == "neg" else Term(op, args)
            term = as_fraction(term) or term
        except MalformedTermError:
            self._too_deep(token)
        if term.height > limits.MAX_STATEMENT_DEPTH + 1:
            self._too_deep(token)
        values = [value for value in map(self._constant, args) if value is not None]
        if len(values) == len(args) and op in ("add", "mul", "neg", "div"):
            result = -values[0] if op == "neg" else values[0]
            for value in values[1:]:
                if op == "div" and value == 0:
                    return term
                result = (
                    result + value if op == "add" else result * value ** (1 if op == "mul" else -1)
                )
                if _bits(result) > _MOST_BITS:
                    self._too_large(token)
            self._constants[term] = result
        return term

    def _too_large(self, token: _Token) -> NoReturn:
        self._fail(token, f"a number is past the limit of {limits.MAX_DIGITS:,} digits", LimitError)

    def _too_deep(self, token: _Token) -> NoReturn:
        message = f"nesting is past the limit of {limits.MAX_STATEMENT_DEPTH} levels"
        self._fail(token, message, LimitError)


def _bits(value: Fraction) -> int:
    return max(value.numerator.bit_length(), value.denominator.bit_length())

"""Terms as LaTeX, bracket for bracket as the tree stands."""

import re
import unicodedata
from fractions import Fraction
from functools import lru_cache
from itertools import pairwise

from flint import fmpz

from qkdverify.terms.layout import (
    ATOM,
    POWER,
    PRODUCT,
    SUM,
    decimal_parts,
    definitions,
    level,
    signed_parts,
)
from qkdverify.terms.term import (
    FALSE,
    ONE,
    SEQUENCE_MARK,
    ZERO,
    Definition,
    Term,
    subterms,
    variable,
)

_GREEK = re.compile(
    "alpha|beta|[gG]amma|[dD]elta|zeta|eta|[tT]heta|iota|kappa|[lL]ambda|mu|nu|[xX]i|[pP]i|rho"
    "|[sS]igma|tau|[pP]hi|chi|[pP]si|[oO]mega"
)
_RELATIONS = {"<": "<", "<=": r"\le", "==": "=", "!=": r"\ne", ">=": r"\ge", ">": ">"}
_WRAPPERS = {
    "sqrt": r"\sqrt{%s}",
    "abs": r"\left\lvert %s \right\rvert",
    "floor": r"\left\lfloor %s \right\rfloor",
    "integer": r"%s \in \mathbb{Z}",
    "defined": r"%s \text{ is defined}",
}
_OPERATORS = {"log": r"\ln", "log2": r"\log_2", "h": "h", "min": r"\min", "max": r"\max"}
_LONGEST_SUPERSCRIPT = 40


@lru_cache(maxsize=2000)
def latex(term: Term) -> str:
    """The term or proposition. A formula at its own arguments shows as its bare symbol."""
    op, args = term.op, term.args
    if term is FALSE:
        return r"\text{a contradiction}"
    if term.value is not None:
        return _number(term.value)
    if isinstance(term.label, Definition):
        symbol = _symbol(term.label)
        own = tuple(map(variable, term.label.parameters))
        return symbol if args == own and len(args) > 1 else symbol + _arguments(args)
    if op in _RELATIONS:
        return f"{latex(args[0])} {_RELATIONS[op]} {latex(args[1])}"
    if op == "defined" and args[0].sort == "p":
        return rf"\text{{each part of }} {_bracket(latex(args[0]))} \text{{ is defined}}"
    if op in _WRAPPERS:
        return _WRAPPERS[op] % latex(args[0])
    match op:
        case "variable":
            return name_latex(term.name)
        case "pi":
            return r"\pi"
        case "infinity":
            return r"\infty"
        case "add" | "neg":
            parts = [f"{sign} {_operand(part, PRODUCT)}" for sign, part in signed_parts(term)]
            return " ".join(parts).removeprefix("+ ")
        case "mul":
            return _product(args)
        case "div":
            return rf"\frac{{{latex(args[0])}}}{{{latex(args[1])}}}"
        case "pow":
            return f"{_base(args[0])}^{{{latex(args[1])}}}"
        case "factorial":
            return f"{_base(args[0])}!"
        case "exp":
            if len(power := latex(args[0])) > _LONGEST_SUPERSCRIPT:
                return r"\mathrm{exp}" + _bracket(power)
            return r"\mathrm{e}" if power == "1" else rf"\mathrm{{e}}^{{{power}}}"
        case "entry":
            return f"{{{latex(args[0])}}}_{{{latex(args[1])}}}"
        case "if" if args[1:] == (ONE, ZERO):
            return rf"\mathbf{{1}}\left[{latex(args[0])}\right]"
        case "if":
            condition, first, second = map(latex, args)
            return (
                rf"\begin{{cases}} {first} & \text{{if }} {condition} \\ "
                rf"{second} & \text{{otherwise}} \end{{cases}}"
            )
        case "sum":
            limits = f"_{{{name_latex(term.name)} = {latex(args[0])}}}^{{{latex(args[1])}}}"
            return rf"\sum{limits} {_operand(args[2], PRODUCT)}"
        case "root":
            low = r"-\infty" if args[0].op == "infinity" else latex(args[0])
            where = rf"{name_latex(term.name)} \in {_bracket(f'{low}, {latex(args[1])}')}"
            return rf"\left[\text{{the }} {where} \text{{ with }} {latex(args[2])} = 0\right]"
        case "lambda":
            return rf"{name_latex(term.name)} \mapsto {latex(args[0])}"
        case "and":
            return r",\quad ".join(map(_clause, args)) or r"\text{true}"
        case "forall":
            names = ", ".join(map(name_latex, term.names))
            given = r",\ ".join(map(_clause, args[:-1]))
            start = rf"\forall {names}\colon\ " if names else ""
            return start + (rf"{given} \implies " if given else "") + _clause(args[-1])
    return _OPERATORS.get(op, rf"\mathrm{{{op}}}") + _arguments(args)


def definition_latex(definition: Definition) -> str:
    """A named formula as an equation."""
    parameters = tuple(map(variable, definition.parameters))
    return f"{_symbol(definition)}{_arguments(parameters)} = {latex(definition.body)}"


def lookalikes(statement: Term) -> str:
    """Two different things in a statement that a reader could take for one, or an empty string."""
    formulas = definitions(statement)
    used = {node.op for node in subterms(statement, unfold=True)}
    shown = [(_OPERATORS[op], f"the function {op}") for op in _OPERATORS if op in used or op == "h"]
    entropy = [f for f in formulas if f.body.op == "h" and f.body.args[0].op == "variable"]
    shown += [(_symbol(f), f"the formula {f.name}") for f in formulas if f not in entropy]
    names = dict.fromkeys(node.name for node in subterms(statement) if node.op == "variable")
    variables = [(name_latex(name), f"the variable {name}") for name in names]
    ids = [(formula.name, f"the formula {formula.name}") for formula in formulas]
    for group in (ids, shown, variables):
        seen: dict[str, str] = {}
        for look, what in group:
            if look in seen:
                return f"{seen[look]} and {'another one' if what == seen[look] else what}"
            seen[look] = what
    return ""


def name_latex(name: str) -> str:
    """`mu_2` has a subscript, `E__L` a superscript, and `chibar` a bar. Any name is safe."""
    name = name.removeprefix(SEQUENCE_MARK)
    if name in ("pi", "π"):
        return r"\mathit{pi}"  # A variable, which must not pass for the constant.
    stem = name.rstrip("'")
    parts = re.fullmatch(r"([^\W_]+?)(?:_([^\W_]+))?(?:__([^\W_]+))?", stem)
    if parts is None:
        result = _word(stem)
    else:
        base, below, above = parts.groups()
        result = _word(base)
        result += f"_{{{_word(below)}}}" if below else ""
        result += f"^{{{_word(above)}}}" if above else ""
    primes = name[len(stem) :]
    return f"{{{result}}}{primes}" if primes else result


def _word(word: str) -> str:
    if len(word) == 1 and unicodedata.name(word, "").startswith("GREEK SMALL LETTER"):
        spelled = unicodedata.name(word).split()[-1].lower().replace("lamda", "lambda")
        word = spelled if spelled == "epsilon" or _GREEK.fullmatch(spelled) else word
    if word == "epsilon":
        return r"\varepsilon"
    if _GREEK.fullmatch(word):
        return "\\" + word
    if word.endswith("bar") and (len(word) == 4 or _GREEK.fullmatch(word[:-3])):
        return rf"\bar{{{_word(word[:-3])}}}"
    word = re.sub(r"\W", "?", word).replace("_", r"\_")
    return word if len(word) == 1 or word.isdigit() else rf"\mathrm{{{word}}}"


def _symbol(definition: Definition) -> str:
    # In a face of its own, a formula called `exp` cannot pass for the function.
    name = re.sub(r"[\W_]", r"\\_", definition.name)
    return definition.symbol or rf"\mathtt{{{name}}}"


def _number(value: Fraction) -> str:
    sign = "-" if value < 0 else ""
    if parts := decimal_parts(abs(value)):
        digits, power = parts
        if not power:
            return sign + digits
        return sign + ("" if digits == "1" else rf"{digits} \times ") + f"10^{{{power}}}"
    return rf"{sign}\frac{{{fmpz(abs(value.numerator))}}}{{{fmpz(value.denominator)}}}"


def _bracket(text: str) -> str:
    tall = re.search(r"\\frac|\\sum|\\sqrt|\\left|\\begin", text)
    return rf"\left({text}\right)" if tall else f"({text})"


def _arguments(args: tuple[Term, ...]) -> str:
    return _bracket(", ".join(map(latex, args)))


def _clause(term: Term) -> str:
    return rf"\left[{latex(term)}\right]" if term.op in ("forall", "and") else latex(term)


def _operand(term: Term, at_least: int) -> str:
    return latex(term) if level(term) >= at_least else _bracket(latex(term))


def _base(term: Term) -> str:
    text = latex(term)
    simple = level(term) == ATOM and term.op in ("variable", "number", "entry", "call", "abs")
    return text if simple and not re.search(r"\^|\\frac|'$", text) else _bracket(text)


def _product(factors: tuple[Term, ...]) -> str:
    text, factors = "", _one_root(factors)
    for index, factor in enumerate(factors):
        # A sum reaches to the end of the product that it stands in.
        reaches = index < len(factors) - 1 and _ends_in_sum(factor)
        part = _operand(factor, POWER if reaches else SUM + 1)
        numeric = re.match(r"\d|\\frac\{\d+\}\{\d+\}", part)
        applied = part.startswith(("(", r"\left(")) and _takes_brackets(factors[index - 1])
        text += part if not index else rf" \cdot {part}" if numeric or applied else rf"\, {part}"
    return text


def _one_root(factors: tuple[Term, ...]) -> tuple[Term, ...]:
    """SymPy keeps √(2x) as √2·√x. The two have the same value and the same domain."""
    for index, (first, second) in enumerate(pairwise(factors)):
        if first.op == second.op == "sqrt" and (first.args[0].value or 0) > 0 and second.free:
            scale, inner = first.args[0], second.args[0]
            joined = scale * inner.args[0] / inner.args[1] if inner.op == "div" else scale * inner
            return *factors[:index], Term("sqrt", (joined,)), *factors[index + 2 :]
    return factors


def _takes_brackets(term: Term) -> bool:
    """Whether a bracket after the term would read as an argument, as in h(x)."""
    if term.op == "mul":
        return _takes_brackets(term.args[-1])
    return term.op == "call" or term is variable("h")


def _ends_in_sum(term: Term) -> bool:
    return term.op == "sum" or (term.op == "mul" and _ends_in_sum(term.args[-1]))

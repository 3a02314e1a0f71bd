"""What the text and LaTeX printers share: precedence, signs, decimals and named formulas.

Each printer keeps different terms apart, even those of equal value: a + b + c is not (a + b) + c.
"""

from collections.abc import Callable, Iterator
from fractions import Fraction
from functools import wraps
from weakref import WeakKeyDictionary

from flint import fmpz

from qkdverify.terms.term import Definition, Term, number, subterms

SUM, PRODUCT, POWER, ATOM = range(4)
_DEEP = 40
_LEVELS = {"add": SUM, "neg": SUM, "mul": PRODUCT, "div": PRODUCT, "sum": PRODUCT, "pow": POWER}


def printer(render: Callable[[Term], str]) -> Callable[[Term], str]:
    """Print each term once, and a deep one from its leaves up, so as not to exhaust the stack."""
    known: WeakKeyDictionary[Term, str] = WeakKeyDictionary()

    @wraps(render)
    def show(term: Term) -> str:
        if term not in known:
            deep = term.height > _DEEP
            for node in sorted(subterms(term), key=lambda part: part.height) if deep else [term]:
                known[node] = known.get(node) or render(node)
        return known[term]

    return show


def level(term: Term) -> int:
    """How tightly the term binds when printed."""
    if term.value is None:
        return _LEVELS.get(term.op, ATOM)
    return SUM if term.value < 0 else ATOM if term.value.denominator == 1 else PRODUCT


def signed_parts(term: Term, show: Callable[[Term, bool], str]) -> Iterator[str]:
    """A sum as a run of `+` or `-` and a term, which `show` prints with or without brackets."""
    for part in term.args if term.op == "add" else (term,):
        if part.value is not None and part.value < 0:
            yield f"- {show(-part, False)}"
        elif part.op != "neg":
            yield f"+ {show(part, level(part) == SUM)}"
        elif (inner := part.args[0]).op != "number":
            yield f"- {show(inner, level(inner) == SUM)}"
        else:
            # The negation of the number 1 is another term than the number -1.
            digits = show(inner, False)
            yield f"- {digits}.0" if digits.isdigit() else f"- {show(inner, True)}"


def is_fraction(term: Term) -> bool:
    """Whether the term is a number that prints with a fraction bar."""
    return term.value is not None and decimal_parts(abs(term.value)) is None


def as_fraction(term: Term) -> Term | None:
    """The number that would print just as this quotient of two integers does, if there is one."""
    top, bottom = (arg.value for arg in term.args) if term.op == "div" else (None, None)
    if not (top and bottom) or (top / bottom).denominator != bottom:
        return None
    return number(top / bottom) if is_fraction(number(top / bottom)) else None


def decimal_parts(value: Fraction) -> tuple[str, int] | None:
    """Exact digits and a power of ten for a value ≥ 0, or None if a fraction reads better."""
    places = value.denominator.bit_length()
    scaled, remainder = divmod(value.numerator * fmpz(10) ** places, value.denominator)
    if remainder or value.denominator in (2, 4, 8):
        return None
    # Python's own `str` refuses integers of more than 4,300 digits.
    padded = str(scaled)
    digits = padded.rstrip("0")
    power = len(padded) - places - 1
    if not digits:
        return "0", 0
    if power < -4 or (power >= 6 and power >= len(digits) + 2):
        return f"{digits[0]}.{digits[1:]}".rstrip("."), power
    whole = padded.rjust(places + 1, "0")
    return f"{whole[:-places]}.{whole[-places:]}".rstrip("0").rstrip("."), 0


def definitions(*terms: Term) -> list[Definition]:
    """The named formulas in the terms, and those in their definitions."""
    found: dict[Definition, None] = {}
    pending = list(terms)
    for term in pending:
        for node in subterms(term):
            if isinstance(node.label, Definition) and node.label not in found:
                found[node.label] = None
                pending.append(node.label.body)
    return list(found)


def variable_names(*terms: Term) -> list[str]:
    """The names that are used or bound in the terms, each once."""
    groups = ([node.name] if node.op == "variable" else node.names for node in subterms(*terms))
    return list(dict.fromkeys(name for group in groups for name in group))

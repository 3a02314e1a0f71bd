"""What the text and LaTeX printers share: precedence, signs, decimals and named formulas."""

from collections.abc import Iterator
from fractions import Fraction

from flint import fmpz

from qkdverify.terms.term import Definition, Term, subterms

SUM, PRODUCT, POWER, ATOM = range(4)
_LEVELS = {"add": SUM, "neg": SUM, "mul": PRODUCT, "div": PRODUCT, "sum": PRODUCT, "pow": POWER}


def level(term: Term) -> int:
    """How tightly the term binds when printed."""
    if term.value is None:
        return _LEVELS.get(term.op, ATOM)
    return SUM if term.value < 0 else ATOM if term.value.denominator == 1 else PRODUCT


def signed_parts(term: Term) -> Iterator[tuple[str, Term]]:
    """A sum as a run of `+` or `-` and a term. Only a sum that comes first loses its brackets."""
    for position, part in enumerate(term.args if term.op == "add" else (term,)):
        if part.op == "add" and position == 0:
            yield from signed_parts(part)
        elif part.op == "neg":
            yield "-", part.args[0]
        elif part.value is not None and part.value < 0:
            yield "-", -part
        else:
            yield "+", part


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

"""From normal forms back to terms that a person would write."""

from collections.abc import Iterable
from fractions import Fraction

from qkdverify.proof.kernel.algebra import Key, Polynomial, Ratio
from qkdverify.proof.search.polynomials import (
    OPAQUE,
    TRANSCENDENTAL,
    Monomial,
    factors,
    grouped,
    monomials,
)
from qkdverify.proof.search.workspace import QUICK, Workspace, positive
from qkdverify.terms.term import ONE, ZERO, Term, apply, number


def product(parts: Iterable[Term]) -> Term:
    """A product with its numbers gathered in front. Each part stays whole: it may be a fact."""
    scale, kept = Fraction(1), []
    for part in parts:
        if part.op == "mul" and part.args[0].value is not None:
            scale, part = scale * part.args[0].value, product(part.args[1:])
        if part.value is None:
            kept.append(part)
        else:
            scale *= part.value
    if scale == 0 or not kept:
        return number(scale)
    kept = kept if abs(scale) == 1 else [number(abs(scale)), *kept]
    result = Term("mul", kept) if len(kept) > 1 else kept[0]
    return result if scale > 0 else -result


def total(parts: Iterable[Term]) -> Term:
    """A sum of the parts that are not zero."""
    kept = [part for part in parts if part is not ZERO]
    return Term("add", kept) if len(kept) > 1 else kept[0] if kept else ZERO


def quotient(top: Term, bottom: Term) -> Term:
    """A fraction without the factors common to both sides, unless the denominator is then 1."""
    above, below = _factors_of(top), _factors_of(bottom)
    if common := [part for part in below if part in above and part.value is None]:
        above.remove(common[0])
        below.remove(common[0])
        return quotient(product(above), product(below))
    if top.value is not None and bottom.value:
        return number(top.value / bottom.value)
    return top if bottom is ONE or top is ZERO else top / bottom


def _factors_of(term: Term) -> list[Term]:
    return [f for arg in term.args for f in _factors_of(arg)] if term.op == "mul" else [term]


def power(base: Term, exponent: int) -> Term:
    """A power, unless the exponent is 1."""
    return base if exponent == 1 else base**exponent


def spell_atom(space: Workspace, index: int) -> Term:
    """A term whose normal form is the atom."""
    term = space.kept(("atom", index), lambda: _spell_atom(space, index))
    # ln(f²)/2 is a last resort, and the sign of f may have become known since.
    return (
        space.cached(("atom", index), lambda: _spell_atom(space, index))
        if term.op == "div"
        else term
    )


def _spell_atom(space: Workspace, index: int) -> Term:
    atom = space.algebra.atoms[index]
    source = atom.source
    if source is not None and (atom.op in OPAQUE or not atom.args):
        return source
    # The first term met for the atom may belong to a scope that has since closed.
    if source and source.free <= space.scope.names and space.evident(apply("defined", source)):
        return source
    if atom.op != "log":
        return apply(atom.op, *(spell(space, argument) for argument in atom.args))
    # The atom is ln|f|.
    options = [spell_polynomial(space, sign * atom.args[0].top) for sign in (1, -1)]
    for option in options:
        if space.evident(positive(option, True)):
            return apply("log", option)
    seen = space.samples.signs(atom.args[0])
    if len(seen) == 1:
        return apply("log", options[seen == {-1}])
    for option in options if not seen else ():
        if space.prove(positive(option, True), QUICK):
            return apply("log", option)
    return apply("log", options[0] ** 2) / 2


def spell_monomial(space: Workspace, monomial: Monomial) -> Term:
    """A product of powers of atoms."""
    return product(power(spell_atom(space, atom), count) for atom, count in monomial)


def spell_polynomial(space: Workspace, polynomial: Polynomial) -> Term:
    """The polynomial multiplied out, positive terms first."""
    return space.cached(("spelled", Key(polynomial)), lambda: _spell_polynomial(space, polynomial))


def _spell_polynomial(space: Workspace, polynomial: Polynomial) -> Term:
    parts = sorted(
        monomials(polynomial).items(),
        key=lambda part: (part[1] < 0, sum(count for _, count in part[0])),
    )
    return total(product([number(c), spell_monomial(space, monomial)]) for monomial, c in parts)


def spell(space: Workspace, ratio: Ratio) -> Term:
    """The ratio in factors."""
    (above, top), (below, bottom) = factors(ratio.top), factors(ratio.bottom)
    scale = above / below
    if scale < 0 and len(top) == 1 and top[0][1] == 1 and len(top[0][0]) > 1:
        scale, top = -scale, [(-top[0][0], 1)]
    sides = [
        product([number(whole), *(power(spell_polynomial(space, f), n) for f, n in parts)])
        for whole, parts in ((abs(scale.numerator), top), (scale.denominator, bottom))
    ]
    return quotient(*sides) if scale >= 0 else -quotient(*sides)


def spell_apart(space: Workspace, ratio: Ratio) -> Term:
    """The ratio with each logarithm or exponential in a term of its own, as on paper."""
    groups = grouped(space.algebra, ratio.top, TRANSCENDENTAL)
    parts = [spell(space, Ratio(group, ratio.bottom)) for group in groups]
    return total(sorted(parts, key=lambda part: part.op == "neg"))

"""Sums: convergence, the last term, the sign, and comparisons term by term."""

from collections.abc import Iterator

from qkdverify.proof.kernel.algebra import Ratio, coefficients
from qkdverify.proof.kernel.domain import dummy
from qkdverify.proof.search.polynomials import atoms_of, offset
from qkdverify.proof.search.spelling import product, spell, spell_atom, total
from qkdverify.proof.search.workspace import Workspace
from qkdverify.terms.term import INFINITY, ONE, Term, apply, function, subterms, variable


def termwise_form(space: Workspace, relation: Term) -> Term | None:
    """The comparison as c₁S₁ + c₂S₂ + … against 0, without whatever is no multiple of a sum."""
    ratio = space.algebra.normal(relation.args[0] - relation.args[1])
    written = {
        atom: node
        for node in reversed(list(subterms(relation, unfold=True)))
        if node.op == "sum" and node.free <= space.scope.names
        for atom in atoms_of(space.algebra.normal(node))
    }
    parts = []
    for atom in (atom for atom in reversed(written) if atom in atoms_of(ratio)):
        powers = coefficients(ratio.top, atom)
        if len(powers) != 2:
            return None
        parts.append(spell(space, Ratio(powers[1], ratio.bottom)) * written[atom])
    weak = {"<": "<=", ">": ">="}.get(relation.op, relation.op)
    return apply(weak, total(parts), 0) if parts and weak != "!=" else None


def sum_laws(space: Workspace, index: int) -> Iterator[Term | None]:
    """Split off the last term of a short sum or of one up to n + 1; else try for its sign."""
    series = spell_atom(space, index)
    first, last, _ = series.args
    if last is not INFINITY and index not in space.solved:
        length = space.normal(last - first).constant
        if (length is not None and length <= 3) or offset(space.normal(last)) >= 1:
            yield space.derive("split", series, last)
    if series.free and space.done.isdisjoint({("sign of sum", index), "inside saturation"}):
        space.done.add(("sign of sum", index))
        yield space.derive("termwise", apply(">=", ONE * series, 0))


def show_convergence(space: Workspace, series: Term, depth: int) -> bool:
    """Try C xᵏ/k!, with x the base of the powers in the term and C its constant factors."""
    body, k = series.args[2], series.name
    for atom in atoms_of(space.algebra.normal(series)):
        twin = space.algebra.atoms[atom].source
        if twin and twin.args[1:] == series.args[1:] and space.evident(apply("defined", twin)):
            # The same series is known, with its first index written another way.
            first = dummy("z", series)
            shifted = function(first.name, Term("sum", (first, *series.args[1:]), series.names))
            return bool(
                space.derive("congruence", shifted, apply("==", twin.args[0], series.args[0]))
            )
    powers = [
        node.args[0]
        for node in subterms(body, unfold=True)
        if node.op == "pow" and node.args[1] is variable(k) and k not in node.args[0].free
    ]
    scales = dict.fromkeys((_constant_part(body, k), ONE))
    return any(
        space.derive("converges", series, scale, base, depth=depth)
        for base in dict.fromkeys(powers[:4])
        for scale in scales
    )


def _constant_part(term: Term, k: str) -> Term:
    """A guess at the size of the term, with each factor that depends on k taken as 1."""
    term = term.unfold()
    if k not in term.free:
        return term if term.value is not None and term.value >= 0 else apply("abs", term)
    parts = [_constant_part(arg, k) for arg in term.args if term.op in ("add", "mul", "neg", "div")]
    if term.op == "div":
        return parts[0] / parts[1]
    return total(parts) if term.op == "add" else product(parts)

"""Find the values at which a general statement speaks of a given term."""

from collections.abc import Iterator

from qkdverify.terms.term import BINDERS, Term, subterms, variable


def instances(general: Term, target: Term) -> Iterator[tuple[Term, ...]]:
    """Each choice of the statement's variables that makes `target` a part of its conclusion."""
    for pattern in subterms(general.args[-1], unfold=True):
        values: dict[str, Term] = {}
        same_kind = pattern.op == target.op and pattern.free >= set(general.names)
        if same_kind and _match(pattern, target, set(general.names), values):
            yield tuple(values[name] for name in general.names)


def _match(pattern: Term, target: Term, names: set[str], values: dict[str, Term]) -> bool:
    if pattern.op == "variable" and pattern.name in names:
        return values.setdefault(pattern.name, target) is target and pattern.sort == target.sort
    if (pattern.op, len(pattern.args)) != (target.op, len(target.args)):
        return False
    if pattern.op in BINDERS:
        bound = dict(zip(pattern.names, map(variable, target.names), strict=False))
        values.update(bound)
        names = names | set(bound)
    elif pattern.label != target.label:
        return False
    return all(_match(p, t, names, values) for p, t in zip(pattern.args, target.args, strict=True))

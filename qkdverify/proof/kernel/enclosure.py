"""Confirm a comparison with Arb, at a point or by bisecting a box."""

from collections.abc import Mapping
from fractions import Fraction

from flint import arb

from qkdverify.exact.balls import Point, Value, precision, rational
from qkdverify.exact.roots import IndeterminateError
from qkdverify.terms.term import Term

_POINT_BITS = (128, 512, 2048, 8192, 40_000)
_MOST_BOXES = 20_000


def holds_on_box(relation: Term, box: Mapping[str, tuple[Fraction, Fraction]]) -> bool:
    """Whether the comparison certainly holds at each point of the box where it is defined."""
    if not relation.free <= set(box):
        return False
    if not box:
        verdicts = (_decide(relation, {}, bits) for bits in _POINT_BITS)
        return next((verdict for verdict in verdicts if verdict is not None), False)
    names = list(box)
    pending = [({name: (rational(low), rational(high)) for name, (low, high) in box.items()}, 0)]
    for _ in range(_MOST_BOXES):
        sides, depth = pending.pop()
        verdict = _decide(relation, sides, 128)
        if verdict is False or depth > 60 * len(names):
            return False
        if verdict is None:
            name = names[depth % len(names)]
            low, high = sides[name]
            halves = (low, (low + high) / 2), ((low + high) / 2, high)
            pending += [(sides | {name: half}, depth + 1) for half in halves]
        if not pending:
            return True
    return False


def _decide(relation: Term, sides: Mapping[str, tuple[Value, Value]], bits: int) -> bool | None:
    with precision(bits):
        point = Point({name: arb(low).union(high) for name, (low, high) in sides.items()})
        try:
            return point.decide(relation)
        except IndeterminateError:
            return None

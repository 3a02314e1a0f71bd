"""What error correction costs a key: the bits really disclosed, or f times the Shannon limit."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from typing import NamedTuple

from qkdverify.analyses.chain import KEY, error_correction
from qkdverify.analyses.chain.program import evaluate
from qkdverify.audit.disclosed import Place
from qkdverify.errors import InputError
from qkdverify.formulas import Side
from qkdverify.tables.counts import show
from qkdverify.tables.numbers import quote

_BELOW_SHANNON = (
    "the disclosed bits are fewer than the Shannon limit for these errors; the key is secure only "
    "if they count everything that error correction revealed."
)
_ABOVE_HALF = "the QBER is above 50%, which the certified length charges as 50%."
_COSTS = [error_correction(KEY.all_detected, KEY.all_errors, capped=cap) for cap in (False, True)]
# An f that is written to two decimals is known no better than this.
_LAST_DIGIT = Fraction(1, 200)


class Leak(NamedTuple):
    """The cost in bits on each side, with anything that a reader should know about it."""

    published: Fraction
    certified: Fraction
    warnings: tuple[str, ...] = ()


@dataclass(frozen=True)
class Leakage:
    """An `inefficiency`, or the bits `disclosed` for each key, or both, which must then agree."""

    inefficiency: Fraction | None = None
    disclosed: Mapping[Place, Fraction] = field(default_factory=dict)

    def of(self, place: Place, detected: Fraction, errors: Fraction) -> Leak:
        """The cost of one key, from the most detections and errors that the table allows."""
        counts = {str(KEY.all_detected): detected, str(KEY.all_errors): errors}
        if not self.disclosed and self.inefficiency:
            f = self.inefficiency
            costs = [evaluate(step, Side.UPPER, **counts, ec_inefficiency=f) for step in _COSTS]
            return Leak(costs[0], costs[1], (_ABOVE_HALF,) * (2 * errors > detected > 0))
        bits, limit = (
            self.disclosed[place],
            evaluate(_COSTS[0], Side.LOWER, **counts, ec_inefficiency=1),
        )
        if self.inefficiency and bits < (self.inefficiency - _LAST_DIGIT) * limit:
            raise InputError(
                f"block {quote(place[0])}, basis {place[1]}: {show(bits)} disclosed bits are "
                f"f = {float(bits / limit):.4g}, but the table states f = "
                f"{show(self.inefficiency)}; correct one of the two"
            )
        return Leak(bits, bits, (_BELOW_SHANNON,) * (bits < limit))

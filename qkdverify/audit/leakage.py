"""What error correction costs a key: the bits really disclosed, or f times the Shannon limit."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from typing import NamedTuple

from qkdverify.audit.disclosed import Place
from qkdverify.audit.rounding import HALF, ZERO, above, below
from qkdverify.formulas.zhang2017 import leakage

_BELOW_SHANNON = (
    "the disclosed bits are fewer than the Shannon limit for these errors; the key is secure only "
    "if they count everything that error correction revealed."
)
_ABOVE_HALF = "the QBER is above 50%, which the certified length charges as 50%."


class Leak(NamedTuple):
    """The cost in bits on each side, with anything that a reader should know about it."""

    published: Fraction
    certified: Fraction
    warnings: tuple[str, ...] = ()


@dataclass(frozen=True)
class Leakage:
    """Either an `inefficiency` for all keys, or the bits `disclosed` for each."""

    inefficiency: Fraction | None = None
    disclosed: Mapping[Place, Fraction] = field(default_factory=dict)

    def of(self, place: Place, detected: Fraction, errors: Fraction) -> Leak:
        """The cost of one key, from the most detections and errors that the table allows."""
        rate = min(errors / detected, Fraction(1)) if detected else ZERO
        if self.inefficiency is None:
            bits = self.disclosed[place]
            too_few = bits < below(leakage, detected, rate, 1)
            return Leak(bits, bits, (_BELOW_SHANNON,) if too_few else ())
        cost = above(leakage, detected, rate, self.inefficiency)
        if rate > HALF:
            # M·h(errors/M) rises with both counts only up to a rate of 1/2.
            return Leak(cost, detected * self.inefficiency, (_ABOVE_HALF,))
        return Leak(cost, cost)

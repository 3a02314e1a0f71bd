"""One side's way to a key, and how the published and the certified side are set together."""

import math
from collections.abc import Mapping, Sequence
from fractions import Fraction
from itertools import pairwise
from typing import NamedTuple

from qkdverify.audit.disclosed import Place
from qkdverify.audit.result import Cost, Key, Quantity, Step
from qkdverify.audit.rounding import HALF, ZERO, above, clip, nearest
from qkdverify.formulas.common import capped_entropy
from qkdverify.tables import BasisCounts

_ROUNDING = "Rounding down, and counting no key as 0"

PHASE_ERROR_AT_HALF = "the phase error rate may be 50%, which leaves no secrecy."
_COSTS_TOO_HIGH = "error correction and privacy amplification take all that the bounds guarantee."


class Outcome(NamedTuple):
    """`values` by quantity name, and the bits left after each cost: the last is the key, unfloored.

    `obstacle` is a reason for no key whatever that last level is.
    """

    values: Mapping[str, Fraction | int | None]
    levels: Sequence[Fraction]
    obstacle: str = ""

    @property
    def length(self) -> int:
        """The key in whole bits."""
        return 0 if self.obstacle else max(0, math.floor(self.levels[-1]))

    @property
    def why_no_key(self) -> str:
        """Empty if there is a key."""
        return "" if self.length else self.obstacle or _COSTS_TOO_HIGH


def side_by_side(
    place: Place,
    sifted_bits: Fraction,
    quantities: Sequence[Quantity],
    cost_labels: Sequence[str],
    published: Outcome,
    certified: Outcome,
    warnings: tuple[str, ...],
) -> Key:
    """The result for one key."""
    sides = published, certified
    costs = (
        [
            before - after
            for before, after in pairwise([sifted_bits, *side.levels, Fraction(side.length)])
        ]
        for side in sides
    )
    return Key(
        *place,
        sifted_bits=sifted_bits,
        published=published.length,
        certified=certified.length,
        steps=tuple(
            Step(quantity, *(nearest(side.values.get(quantity.name)) for side in sides))
            for quantity in quantities
        ),
        costs=tuple(Cost(*row) for row in zip([*cost_labels, _ROUNDING], *costs, strict=True)),
        why_no_published=published.why_no_key,
        why_no_certified=certified.why_no_key,
        warnings=warnings,
    )


def totals(counts: BasisCounts) -> tuple[Fraction, Fraction]:
    """The most detections and errors of the three states together."""
    return (
        sum((state.detected_range[1] for state in counts.states), ZERO),
        sum((state.errors_range[1] for state in counts.states), ZERO),
    )


def no_singles(in_key: Fraction, in_test: Fraction) -> str:
    """The obstacle, if either lower bound on single photons says nothing."""
    if in_key <= 0:
        return "the bounds guarantee no single-photon detection among the key bits."
    if in_test <= 0:
        return (
            "the bounds guarantee no single-photon detection in the other basis, so nothing "
            "limits the phase error."
        )
    return ""


def secret_bits(bits: Fraction, phase_error: Fraction) -> Fraction:
    """What privacy amplification leaves of `bits`, for the table of costs."""
    return bits * (1 - above(capped_entropy, clip(phase_error, HALF)))


def contradiction(finding: str) -> str:
    """The obstacle when a bound is impossible, which the model allows only with probability ε."""
    return f"the counts contradict the model: {finding}. Check the intensities, pulses and labels."

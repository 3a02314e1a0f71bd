"""Eqs. 2-4 of Lim et al.: from one basis's counts to its vacuum and single-photon events."""

from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

from qkdverify.audit.intervals import INTERVALS
from qkdverify.audit.rounding import ZERO, above, below
from qkdverify.exact import ball, enclose, lower, precision, upper
from qkdverify.exact.tails import BITS
from qkdverify.formulas import lim2014 as lim
from qkdverify.tables import BasisCounts
from qkdverify.tables.counts import Range

SHARES = 21


class Events(NamedTuple):
    """The scaled counts n± and m±, then s₀, s₁ and v₁. Only s₀ is clipped at 0."""

    signal_upper: Fraction
    weak_lower: Fraction
    weak_upper: Fraction
    weakest_lower: Fraction
    weakest_upper: Fraction
    weak_errors_upper: Fraction
    weakest_errors_lower: Fraction
    vacuum_events: Fraction
    singles: Fraction
    single_errors: Fraction

    @property
    def bit_error(self) -> Fraction | None:
        """v₁/s₁, if any single photon is guaranteed."""
        return self.single_errors / self.singles if self.singles > 0 else None


def bound_events(counts: BasisCounts, interval: str, epsilon_sec: Fraction) -> Events:
    """Of a range of counts, each bound takes the end on its own side and the largest total."""
    intensities = [state.intensity for state in counts.states]
    sent = sum(state.sent for state in counts.states)
    chances = [state.sent / sent for state in counts.states]

    def scaled(ranges: Sequence[Range], state: int, side: int) -> Fraction:
        count, total = ranges[state][side], sum((high for _, high in ranges), ZERO)
        source = intensities[state], chances[state]
        if interval == "hoeffding":
            rounded, formula = (above, lim.scaled_upper) if side else (below, lim.scaled_lower)
            return rounded(formula, count, total, *source, epsilon_sec)
        mean = INTERVALS[interval][side](count, total, 2 * epsilon_sec / SHARES)
        with precision(BITS):
            return (upper if side else lower)(ball(source[0]).exp() * ball(mean / source[1]))

    detected = [state.detected_range for state in counts.states]
    errors = [state.errors_range for state in counts.states]
    signal_upper = scaled(detected, 0, 1)
    weak_lower, weak_upper = scaled(detected, 1, 0), scaled(detected, 1, 1)
    weakest_lower, weakest_upper = scaled(detected, 2, 0), scaled(detected, 2, 1)
    error_bounds = scaled(errors, 1, 1), scaled(errors, 2, 0)

    tau_0, tau_1 = (enclose(lim.tau, photons, *intensities, *chances) for photons in (0, 1))
    decoys = intensities[1:]
    # Eq. 3 rises with s₀, and the true s₀ is at least 0, so the clipped bound is safe there too.
    vacuum = max(below(lim.vacuum_lower, tau_0, *decoys, weak_upper, weakest_lower), ZERO)
    bounds = signal_upper, weak_lower, weakest_upper
    return Events(
        signal_upper,
        weak_lower,
        weak_upper,
        weakest_lower,
        weakest_upper,
        *error_bounds,
        vacuum,
        below(lim.single_lower, tau_0, tau_1, *intensities, *bounds, vacuum),
        above(lim.errors_upper, tau_1, *decoys, *error_bounds),
    )

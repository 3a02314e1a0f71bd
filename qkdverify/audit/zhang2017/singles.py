"""Steps 2 and 3 of Section III A: from one basis's counts to bounds on its single photons."""

import math
from fractions import Fraction
from typing import NamedTuple

from qkdverify.audit.intervals import INTERVALS
from qkdverify.audit.outcome import totals
from qkdverify.audit.rounding import HALF, ZERO, above, below
from qkdverify.exact.tails import Binomial
from qkdverify.exact.tails_inverse import count_lower
from qkdverify.formulas import zhang2017 as zhang
from qkdverify.limits import MAX_COUNT
from qkdverify.tables import BasisCounts


class Singles(NamedTuple):
    """Each bound at its safe end. Only `signal_mean` is clipped at 0."""

    signal_upper: Fraction
    weak_lower: Fraction
    vacuum_upper: Fraction
    weak_errors_upper: Fraction
    vacuum_errors_lower: Fraction
    single_yield: Fraction
    single_error_yield: Fraction
    singles: Fraction
    single_errors: Fraction
    signal_mean: Fraction
    signal_singles: Fraction

    @property
    def bit_error(self) -> Fraction:
        """e₁^U of Eq. 17, or 1/2 if no single photon is guaranteed."""
        if self.single_yield <= 0:
            return HALF
        return above(zhang.e1_upper, self.single_error_yield, self.single_yield)


def bound_singles(counts: BasisCounts, method: str, epsilon: Fraction) -> Singles:
    """Eqs. 16, 17 and 33. Of a range of counts, each bound takes the end on its own side."""
    signal, weak, vacuum = counts.states
    lower, upper = INTERVALS[method]
    detected, errors = totals(counts)
    signal_upper = upper(signal.detected_range[1], detected, epsilon)
    weak_lower = lower(weak.detected_range[0], detected, epsilon)
    vacuum_upper = upper(vacuum.detected_range[1], detected, epsilon)
    weak_errors_upper = upper(weak.errors_range[1], errors, epsilon)
    vacuum_errors_lower = lower(vacuum.errors_range[0], errors, epsilon)

    mu, nu = signal.intensity, weak.intensity
    gains = signal_upper / signal.sent, weak_lower / weak.sent, vacuum_upper / vacuum.sent
    single_yield = below(zhang.y1_lower, mu, nu, *gains)
    single_error_yield = above(
        zhang.e1y1_upper, nu, weak_errors_upper / weak.sent, vacuum_errors_lower / vacuum.sent
    )
    source = mu, nu, signal.sent, weak.sent
    singles = below(zhang.m1_lower, single_yield, *source)
    signal_share = below(zhang.signal_share, 1, *source, vacuum.sent)
    signal_mean = signal_share * max(singles, ZERO)

    if method == "asymptotic":
        signal_singles = signal_mean
    elif method == "exact":
        # Each single photon is a signal one with the same chance, so this count is binomial.
        trials = min(max(math.floor(singles), 0), 3 * MAX_COUNT)
        signal_singles = Fraction(count_lower(Binomial(trials, signal_share), epsilon / 2))
    else:
        # Eq. 33 rises with the mean wherever it is positive, and is not used elsewhere.
        signal_singles = below(zhang.observed_lower, signal_mean, epsilon)
    return Singles(
        signal_upper,
        weak_lower,
        vacuum_upper,
        weak_errors_upper,
        vacuum_errors_lower,
        single_yield,
        single_error_yield,
        singles,
        above(zhang.e1m1_upper, single_error_yield, *source),
        signal_mean,
        signal_singles,
    )

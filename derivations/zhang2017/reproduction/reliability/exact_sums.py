"""The true failure probability of each interval and sampling bound.

Fix the truth, list every count at which the method would get it wrong, and add up the
probabilities of those counts in Arb. The list comes from running the method itself, mostly in
floats, so a count within rounding of the edge could be misplaced.
"""

import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import TypeVar

import numpy as np
from flint import arb
from numpy.typing import NDArray

from qkdverify import fast
from qkdverify.errors import DomainError
from qkdverify.exact import tails_inverse
from qkdverify.exact.tails import Binomial, Distribution, Hypergeometric, Poisson
from qkdverify.simulate.search import Floats
from qkdverify.simulate.system import in_range, whole_in_range

Flags = NDArray[np.bool_]
Pair = tuple[Floats, Floats]
Misses = Callable[[Floats, float, int | None, float], Flags]
"""From counts, the true mean, the trials and ε, to whether the method fails at each count."""
Rates = Callable[[Floats, int, int, float], Floats]
"""From error rates of the test sample, both sizes and ε, to bounds on the key's error rate."""
Entry = TypeVar("Entry")


@dataclass(frozen=True)
class Failure:
    """A true failure probability, good to 1e-300, beside the promised one."""

    method: str
    promised: float
    probability: float
    breaks_promise: bool
    """Whether the whole enclosure of the sum lies above the promise."""

    def _repr_latex_(self) -> str:
        relation = ">" if self.breaks_promise else r"\le"
        return rf"$\Pr[\text{{fail}}] = \text{{{self.probability:.3g}}} {relation} \varepsilon$"


def _of_mean(interval: Callable[[Floats, float], Pair], share: float = 1) -> Misses:
    return lambda counts, mean, _, epsilon: _outside(mean, interval(counts, epsilon * share))


def _of_count(interval: Callable[[float, float], Pair], share: float = 1) -> Misses:
    return lambda counts, mean, _, epsilon: _outside(counts, interval(mean, epsilon * share))


def _of_trials(interval: Callable[[Floats, int, float], Pair], share: float = 1) -> Misses:
    def misses(counts: Floats, mean: float, trials: int | None, epsilon: float) -> Flags:
        if trials is None:
            raise DomainError("this method needs the number of trials")
        return _outside(mean, interval(counts, trials, epsilon * share))

    return misses


def _outside(value: Floats | float, interval: Pair) -> Flags:
    return (value < interval[0]) | (value > interval[1])


def _garwood(counts: Floats, mean: float, _: int | None, epsilon: float) -> Flags:
    """The interval of `audit --interval exact`. It is slow but monotone, so two edges settle it."""
    side = Fraction(epsilon) / 2
    z = float(fast.gaussian_deviations(epsilon))
    centre, spread = mean + (z * z - 1) / 6, z * math.sqrt(mean)
    low = _first(lambda k: tails_inverse.poisson_mean_upper(k, side) >= mean, centre - spread)
    high = _first(lambda k: tails_inverse.poisson_mean_lower(k, side) > mean, centre + spread)
    return (counts < low) | (counts >= high)


# A share of 1/2 marks a function whose ε is for one side.
_INTERVALS: dict[str, Misses] = {
    "chernoff": _of_mean(fast.chernoff_interval),
    "closed-form": _of_mean(fast.piecewise_interval),
    "limit": _of_mean(fast.limit_interval),
    "gaussian": _of_mean(fast.gaussian_interval),
    "chernoff-hoeffding": _of_trials(fast.chernoff_hoeffding_interval),
    "hoeffding": _of_trials(fast.hoeffding_interval, 1 / 2),
    "yin": _of_mean(fast.yin_mean_interval, 1 / 2),
    "exact": _garwood,
    "observed": _of_count(fast.observed_interval),
    "yin-observed": _of_count(fast.yin_observed_interval, 1 / 2),
}
INTERVALS = tuple(_INTERVALS)
NEED_TRIALS = ("chernoff-hoeffding", "hoeffding")


def _lim(rates: Floats, tested: int, kept: int, epsilon: float) -> Floats:
    """Lim et al. give this step ε_sec/21."""
    if 21 * epsilon > 0.5:
        raise DomainError("lim2014 needs an epsilon of at most 1/42, as ε_sec is 21 times it")
    return rates + fast.lim_sampling_deviation(rates, tested, kept, 21 * epsilon)


# Each with its bound at no errors. Eq. B2 is singular there and gives no key; γ tends to 0.
_CLOSED_SAMPLING: dict[str, tuple[Rates, float]] = {
    "zhang2017": (fast.phase_error_bound, 0.5),
    "lim2014": (_lim, 0.0),
}
SAMPLING_BOUNDS = (*_CLOSED_SAMPLING, "exact")


def interval_failure(
    method: str, mean: float, *, epsilon: float, trials: int | None = None
) -> Failure:
    """How often an interval misses, on either side, for a count of this mean.

    The count is binomial if `trials` is given, and otherwise Poisson.
    """
    misses = _chosen(_INTERVALS, method)
    mean, epsilon = in_range("mean", mean), in_range("epsilon", epsilon)
    law: Distribution = Poisson(mean)
    if trials is not None:
        trials = whole_in_range("trials", trials)
        if mean > trials:
            raise DomainError(f"mean ({mean:g}) must not exceed trials ({trials})")
        law = Binomial(trials, Fraction(mean) / trials)
    counts = _support(law, mean)
    return _total(method, epsilon, law, counts, misses(counts, mean, trials, epsilon))


def sampling_failure(
    method: str, *, tested: int, kept: int, errors: int, epsilon: float
) -> Failure:
    """How often the kept bits' error rate reaches its bound, if `errors` fall at random on all.

    A bound of 1/2 or more gives no key, and so never fails.
    """
    _chosen(dict.fromkeys(SAMPLING_BOUNDS), method)
    tested, kept = whole_in_range("tested", tested), whole_in_range("kept", kept)
    errors, epsilon = whole_in_range("errors", errors), in_range("epsilon", epsilon)
    if errors > tested + kept:
        raise DomainError(f"errors ({errors}) must not exceed tested + kept ({tested + kept})")
    law = Hypergeometric(population=tested + kept, marked=errors, drawn=tested)
    counts = _support(law, float(law.mean))
    if method == "exact":

        def holds(seen: int) -> bool:
            bound = tails_inverse.phase_error_bound(
                seen, test_size=tested, key_size=kept, epsilon=epsilon
            )
            return bound >= 0.5 or Fraction(errors - seen, kept) < bound

        z = float(fast.gaussian_deviations(epsilon))
        fails = counts < _first(holds, float(law.mean) - z * law.deviation)
    else:
        bound, at_zero = _CLOSED_SAMPLING[method]
        rates = counts / tested
        usable = (rates > 0) & (rates < 0.5)
        bounds = np.where(rates > 0, 0.5, at_zero)
        bounds[usable] = bound(rates[usable], tested, kept, epsilon)
        fails = (bounds < 0.5) & ((errors - counts) / kept >= bounds)
    return _total(method, epsilon, law, counts, fails)


def _chosen(methods: Mapping[str, Entry], method: str) -> Entry:
    if method not in methods:
        raise DomainError(f"method must be one of {', '.join(methods)}")
    return methods[method]


def _support(law: Distribution, mean: float) -> Floats:
    """All counts but those which, by Bernstein's inequality, have under 1e-300 together."""
    reach = 40 * math.sqrt(mean) + 700
    first, last = max(law.first, math.floor(mean - reach)), min(law.last, math.ceil(mean + reach))
    return np.arange(first, last + 1, dtype=float)


def _first(holds: Callable[[int], bool], guess: float) -> int:
    """The least count at which `holds` is true, given that it stays true from there on."""
    high, step = max(0, round(guess)), 1
    low = high - 1
    while not holds(high):
        low, high, step = high, high + step, 2 * step
    while low >= 0 and holds(low):
        low, high, step = max(low - step, -1), low, 2 * step
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (low, middle) if holds(middle) else (middle, high)
    return high


def _total(method: str, epsilon: float, law: Distribution, counts: Floats, fails: Flags) -> Failure:
    total = arb(0)
    for first, last in _stretches(counts, fails):
        # Subtract the tails on the stretch's own side, where they are small.
        if first > law.mean:
            total += law.at_least(first) - law.at_least(last + 1)
        else:
            total += law.at_most(last) - law.at_most(first - 1)
    return Failure(method, epsilon, float(total), bool(total > epsilon))


def _stretches(counts: Floats, fails: Flags) -> Iterator[tuple[int, int]]:
    """The ends of each run of failing counts. A piecewise method can have several a side."""
    edges = np.flatnonzero(np.diff(fails, prepend=False, append=False))
    for start, stop in edges.reshape(-1, 2):
        yield int(counts[start]), int(counts[stop - 1])

"""A seeded Monte Carlo of whole runs, in which the quantities that are bounded are known.

It can expose a bound that fails far too often. It cannot show that one never does.
"""

from collections import Counter
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from qkdverify import fast
from qkdverify.errors import DomainError
from qkdverify.exact.tails import Binomial
from qkdverify.progress import Progress, silent
from qkdverify.simulate.search import Floats
from qkdverify.simulate.system import TABLE_II, in_range, whole_in_range

from .channels import Runs, channels, draw

# Multiples of ε. M₁ takes three one-sided bounds at ε/2 and M₁ˢ a fourth; the phase error also
# takes five in the other basis, and ε for sampling.
BUDGETS = {"singles": 1.5, "signal_singles": 2.0, "phase_error": 5.5}
SIGNIFICANCE = 1e-9
_BATCH = 5000


class Estimate(NamedTuple):
    """An analysis's bounds for the Z key of each run: lower, lower and upper."""

    singles: Floats
    signal_singles: Floats
    phase_error: Floats


Analysis = Callable[[fast.Counts, fast.Counts, float], Estimate]


@dataclass(frozen=True)
class Tally:
    """In how many runs one bound of one analysis was on the wrong side of the truth."""

    analysis: str
    channel: str
    quantity: str
    failures: int
    allowed: float
    """The failure probability that the bound's steps add up to."""
    caught: bool
    """Whether a bound that kept its promise would fail so often with probability under 1e-9."""


@dataclass(frozen=True)
class MonteCarlo:
    """A tally for each analysis, channel and quantity."""

    runs: int
    epsilon: float
    seed: int
    tallies: tuple[Tally, ...]

    @property
    def caught(self) -> tuple[str, ...]:
        """The analyses that some channel showed to be wrong."""
        return tuple(dict.fromkeys(tally.analysis for tally in self.tallies if tally.caught))

    def _repr_latex_(self) -> str:
        caught = ", ".join(self.caught) or "none"
        return rf"{self.runs} runs a channel at $\varepsilon = {self.epsilon:g}$; caught: {caught}"


def _bounds(
    z: fast.Counts, x: fast.Counts, epsilon: float, method: fast.Method = "chernoff"
) -> tuple[fast.BasisBounds, fast.BasisBounds]:
    inefficiency = TABLE_II.ec_inefficiency
    return fast.key_bounds(z, x, epsilon=epsilon, ec_inefficiency=inefficiency, method=method)


def _estimate(bounds: fast.BasisBounds) -> Estimate:
    return Estimate(bounds.singles, bounds.signal_singles, bounds.phase_error)


def _published(z: fast.Counts, x: fast.Counts, epsilon: float) -> Estimate:
    return _estimate(_bounds(z, x, epsilon)[0])


def _no_fluctuations(z: fast.Counts, x: fast.Counts, epsilon: float) -> Estimate:
    """Wrong: each count is taken for its mean."""
    return _estimate(_bounds(z, x, epsilon, "asymptotic")[0])


def _no_decoys(z: fast.Counts, x: fast.Counts, epsilon: float) -> Estimate:
    """Wrong: the weak state's gain is inferred from the signal's, as for a plain lossy fibre."""

    def inferred(counts: fast.Counts) -> fast.Counts:
        (mu, nu, _), sent = np.asarray(counts.intensity), np.asarray(counts.sent)
        gains = np.asarray(counts.detected) / sent
        gains[1] = gains[2] + (gains[0] - gains[2]) * nu / mu
        return replace(counts, detected=gains * sent)

    return _published(inferred(z), inferred(x), epsilon)


def _no_sampling_term(z: fast.Counts, x: fast.Counts, epsilon: float) -> Estimate:
    """Wrong: θ is left out of Eq. B4."""
    in_z, in_x = _bounds(z, x, epsilon)
    return _estimate(in_z)._replace(phase_error=in_x.bit_error)


ANALYSES: Mapping[str, Analysis] = {
    "published": _published,
    "no-fluctuations": _no_fluctuations,
    "no-decoys": _no_decoys,
    "no-sampling-term": _no_sampling_term,
}


def monte_carlo(
    analyses: Mapping[str, Analysis] = ANALYSES,
    *,
    runs: int = 20_000,
    epsilon: float = 0.05,
    seed: int = 2017,
    progress: Progress = silent,
) -> MonteCarlo:
    """Run each analysis on the same random runs at Table III's point, over each channel.

    By default these are the paper's procedure and three that are wrong on purpose. An analysis
    takes the counts of Z and X for many runs, and ε a step.
    """
    runs, seed = whole_in_range("runs", runs), whole_in_range("seed", seed)
    epsilon = in_range("epsilon", epsilon)
    generator = np.random.default_rng(seed)
    failures: Counter[tuple[str, str, str]] = Counter()
    links = channels()
    for start in range(0, runs, _BATCH):
        progress(start, runs, "simulating runs")
        for channel, link in links.items():
            truth = draw(link, min(_BATCH, runs - start), generator)
            for name, analysis in analyses.items():
                counts = _failures(name, analysis(truth.z, truth.x, epsilon), truth)
                for quantity, count in zip(Estimate._fields, counts, strict=True):
                    failures[name, channel, quantity] += count
    tallies = []
    for name in analyses:
        for channel in links:
            for quantity, multiple in BUDGETS.items():
                count, allowed = failures[name, channel, quantity], min(multiple * epsilon, 1.0)
                caught = bool(Binomial(runs, allowed).at_least(count) < SIGNIFICANCE)
                tallies.append(Tally(name, channel, quantity, count, allowed, caught))
    return MonteCarlo(runs, epsilon, seed, tuple(tallies))


def _failures(name: str, estimate: Estimate, truth: Runs) -> list[int]:
    if any(np.shape(bound) != truth.singles.shape for bound in estimate):
        raise DomainError(f"analysis {name!r} must return one bound of each kind for each run")
    # Written so that NaN fails. A phase error of 1/2 claims nothing.
    holds = (
        estimate.singles <= truth.singles,
        estimate.signal_singles <= truth.signal_singles,
        estimate.phase_error >= np.minimum(truth.phase_error, 0.5),
    )
    return [int(np.count_nonzero(~each)) for each in holds]

"""The settings at which `reproduce` sums the true failure probabilities."""

from collections.abc import Iterator

import numpy as np

from qkdverify.simulate.system import TABLE_II

from .dataset import Cell, Dataset
from .reliability import (
    INTERVALS,
    SAMPLING_BOUNDS,
    Failure,
    interval_failure,
    sampling_failure,
)
from .reliability.exact_sums import NEED_TRIALS

FIXED_MEAN = 100
TRIALS_PER_MEAN = 2
ERROR_RATE = 0.05
SMALL_TEST, LARGE_KEY = 10**4, 10**6
# M₁^L, M₁^{sL} and the errors on both at Table III's point, to three digits.
TABLE_III_SAMPLE = (152_000, 128_000, 19_500)
_PROMISES = [float(f"1e-{power}") for power in range(2, 21, 2)]


def interval_sweeps() -> Dataset:
    """Every interval under both laws: against the mean at Table II's ε, and against ε."""
    means = [step * 10**power for power in range(6) for step in (1, 2, 3, 5, 7)] + [10**6]
    sweeps = {
        "mean": [(mean, TABLE_II.epsilon) for mean in means],
        "promised": [(FIXED_MEAN, epsilon) for epsilon in _PROMISES],
    }

    def rows() -> Iterator[dict[str, Cell]]:
        for sweep, cases in sweeps.items():
            for law in ("poisson", "binomial"):
                for method in INTERVALS:
                    if law == "poisson" and method in NEED_TRIALS:
                        continue
                    for mean, epsilon in cases:
                        trials = None if law == "poisson" else mean * TRIALS_PER_MEAN
                        failure = interval_failure(method, mean, epsilon=epsilon, trials=trials)
                        yield _row(sweep, failure, law=law, mean=mean, trials=trials)

    return Dataset.of_rows(rows())


def sampling_sweeps() -> Dataset:
    """Every sampling bound: against the size, against a few errors, and against ε."""
    sizes = [step * 10**power for power in range(3, 8) for step in (1, 3)]
    few = np.unique(np.geomspace(1, 10**5, 26).round().astype(int)).tolist()
    sweeps = {
        "tested": [(n, n, round(2 * n * ERROR_RATE), TABLE_II.epsilon) for n in sizes],
        "errors": [(SMALL_TEST, LARGE_KEY, errors, TABLE_II.epsilon) for errors in few],
        "promised": [(*TABLE_III_SAMPLE, epsilon) for epsilon in _PROMISES],
    }
    return Dataset.of_rows(
        _row(
            sweep,
            sampling_failure(method, tested=tested, kept=kept, errors=errors, epsilon=epsilon),
            tested=tested,
            kept=kept,
            errors=errors,
        )
        for sweep, cases in sweeps.items()
        for method in SAMPLING_BOUNDS
        for tested, kept, errors, epsilon in cases
    )


def _row(sweep: str, failure: Failure, **case: Cell) -> dict[str, Cell]:
    return {
        "sweep": sweep,
        "method": failure.method,
        **case,
        "promised": failure.promised,
        "probability": failure.probability,
        "breaks_promise": int(failure.breaks_promise),
    }

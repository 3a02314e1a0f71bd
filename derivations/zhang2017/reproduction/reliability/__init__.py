"""How often each bound really fails: by exact sums, and by simulating whole runs."""

from .exact_sums import (
    INTERVALS,
    SAMPLING_BOUNDS,
    Failure,
    interval_failure,
    sampling_failure,
)
from .runs import Estimate, MonteCarlo, Tally, monte_carlo

__all__ = [
    "INTERVALS",
    "SAMPLING_BOUNDS",
    "Estimate",
    "Failure",
    "MonteCarlo",
    "Tally",
    "interval_failure",
    "monte_carlo",
    "sampling_failure",
]

"""The Chernoff interval against its Lambert W form."""

from collections.abc import Callable
from math import log

import numpy as np
from numpy.typing import NDArray
from scipy.special import lambertw

from benchmarks.timing import Benchmark
from qkdverify.fast import chernoff_interval

EPSILON = 1e-10
Interval = tuple[NDArray[np.float64], NDArray[np.float64]]


def _ours(size: int) -> Callable[[], Interval]:
    counts = np.geomspace(1, 1e9, size)
    return lambda: chernoff_interval(counts, EPSILON)


def _lambert(size: int) -> Callable[[], Interval]:
    counts = np.geomspace(1, 1e9, size)

    def interval() -> Interval:
        argument = -np.exp(-1 + log(EPSILON / 2) / counts)
        return -counts * lambertw(argument, 0).real, -counts * lambertw(argument, -1).real

    return interval


CHERNOFF = Benchmark(
    work="`chernoff_interval`, log-spaced counts from 1 to 1e9",
    against="Both branches of `scipy.special.lambertw`",
    target=15,
    size=10**6,
    ours=_ours,
    baseline=_lambert,
    difference=lambda ours, theirs: float(np.abs(np.divide(ours, theirs) - 1).max()),
    allowed=1e-9,
    unit="relative",
)

"""What a benchmark is, and how it is measured."""

import os
import statistics
import time
import tracemalloc
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

GROWTH = 10
# Ten times the size may cost this much more: the larger arrays no longer fit the cache.
LINEAR_LIMIT = 15


@dataclass(frozen=True)
class Benchmark:
    work: str
    against: str
    target: float
    size: int
    ours: Callable[[int], Callable[[], Any]]
    """Builds the input for a size, outside the timing, and returns the call to time."""
    baseline: Callable[[int], Callable[[], Any]]
    difference: Callable[[Any, Any], float]
    """How far our answers are from the baseline's."""
    allowed: float
    unit: str


@dataclass(frozen=True)
class Measurement:
    benchmark: Benchmark
    size: int
    ours: float
    baseline: float
    difference: float
    time_growth: float
    """Of user time. System time adds the price of fresh pages, which a small result recycles."""
    total_time_growth: float
    memory: int
    memory_growth: float

    @property
    def ratio(self) -> float:
        return self.baseline / self.ours

    @property
    def faults(self) -> list[str]:
        checks = {
            "the answers differ": self.difference <= self.benchmark.allowed,
            "too slow": self.ratio >= self.benchmark.target,
            "time is not linear": self.time_growth <= LINEAR_LIMIT,
            "memory is not linear": self.memory_growth <= LINEAR_LIMIT,
        }
        return [fault for fault, holds in checks.items() if not holds]


class _Timing(NamedTuple):
    total: float
    user: float


def measure(benchmark: Benchmark, *, scale: float, rounds: int) -> Measurement:
    """Median CPU times. The sides take turns, so that a change in the load falls on both."""
    size = max(2, round(benchmark.size * scale))
    calls = benchmark.ours(size), benchmark.baseline(size), benchmark.ours(GROWTH * size)
    difference = benchmark.difference(calls[0](), calls[1]())
    timings = [[_time(call) for call in calls] for _ in range(rounds)]
    ours, baseline, larger = (
        _Timing(*map(statistics.median, zip(*column, strict=True)))
        for column in zip(*timings, strict=True)
    )
    memory = _peak_memory(calls[0])
    return Measurement(
        benchmark,
        size,
        ours=ours.total,
        baseline=baseline.total,
        difference=difference,
        time_growth=larger.user / ours.user,
        total_time_growth=larger.total / ours.total,
        memory=memory,
        memory_growth=_peak_memory(calls[2]) / memory,
    )


def _time(call: Callable[[], Any]) -> _Timing:
    """Seconds a call. A short call is repeated, since a CPU clock may tick at only 64 Hz."""
    start, user_start, calls = time.process_time(), os.times().user, 0
    while (elapsed := time.process_time() - start) < 0.4:
        call()
        calls += 1
    return _Timing(elapsed / calls, (os.times().user - user_start) / calls)


def _peak_memory(call: Callable[[], Any]) -> int:
    tracemalloc.start()
    try:
        call()
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()

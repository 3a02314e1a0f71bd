"""Work through the points within a time limit, steering around those that hang or crash."""

import time
from collections.abc import Callable, Sequence
from contextlib import closing

import numpy as np

from qkdverify.check.runner import Answer, Call, LoadError, Runner
from qkdverify.check.target import Point
from qkdverify.progress import Progress

# Hangs and crashes after the first may use this share of the time limit.
_RESTART_SHARE = 0.15
_FEWEST_RESTARTS = 6
_MOST_RESTARTS = 60


def collect(
    runner: Runner,
    points: Sequence[Point],
    call: Callable[[Point], Call],
    seconds: float,
    progress: Progress,
) -> dict[Point, Answer]:
    """The answers at as many points as time allows, in the order of `points`."""
    found: dict[Point, Answer] = {}
    waiting = list(points)
    deadline = time.monotonic() + seconds
    restarts, lost = 0, 0.0
    while waiting and time.monotonic() < deadline:
        last, fatal = time.monotonic(), False
        try:
            with closing(runner.answers([call(point) for point in waiting])) as answers:
                for index, answer in enumerate(answers):
                    found[waiting[index]], fatal = answer, answer.fatal
                    progress(len(found), len(points), "calling the function")
                    now = time.monotonic()
                    if restarts and (fatal or index == 0):
                        lost += now - last
                    last = now
                    if now > deadline and index + 1 < len(waiting):
                        break
        except LoadError:
            if not found:
                raise
            break
        restarts += fatal
        spent = restarts >= _FEWEST_RESTARTS and lost > _RESTART_SHARE * seconds
        if not fatal or spent or restarts >= _MOST_RESTARTS:
            break
        waiting = _safest_first([point for point in waiting if point not in found], found)
    return {point: found[point] for point in points if point in found}


def _safest_first(waiting: list[Point], found: dict[Point, Answer]) -> list[Point]:
    """Put off the points that resemble a fatal one, so that faults elsewhere are still found."""
    if not waiting:
        return []
    everything = np.array([*waiting, *found])
    # Ranks make 0, 1e-30 and 1e15 comparable, and spread the small counts apart.
    ranks = np.column_stack([np.searchsorted(np.sort(column), column) for column in everything.T])
    candidates, tried = ranks[: len(waiting)], ranks[len(waiting) :]
    fatal = np.array([answer.fatal for answer in found.values()])

    def distance(others: np.ndarray) -> np.ndarray:
        nearest = np.full(len(waiting), float(ranks.size))
        for other in others[:: 1 + len(others) // 200]:
            nearest = np.minimum(nearest, np.abs(candidates - other).sum(axis=1))
        return nearest

    risk = distance(tried[~fatal]) - 2 * distance(tried[fatal])
    return [waiting[index] for index in np.argsort(risk, kind="stable")]

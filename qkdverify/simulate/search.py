"""Maximise many small problems at once, so that each step is one vectorised evaluation.

SciPy's optimisers take one problem at a time, and here the cost of a call, not of a point,
would dominate. Every problem lives in the box [-BOX, BOX] in each coordinate.
"""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Indices = NDArray[np.intp]
Objective = Callable[[Indices, Floats], Floats]
"""From problem numbers (n,) and points (n, k, dimension) to finite values (n, k)."""

BOX = 14.0
_DIFFERENCE_STEP = 2e-3
_STEP_LIMITS = np.array([3.0, 1.0, 0.3, 0.1, 0.02, 0.003])
_RELATIVE_GAIN = 1e-9
_NEWTON_STEPS = 60
_GENERATIONS = 250


def best_of(points: Floats, values: Floats) -> tuple[Floats, Floats]:
    """Each problem's best point and its value."""
    problems, best = np.arange(len(values)), values.argmax(axis=1)
    return points[problems, best], values[problems, best]


def climb(objective: Objective, start: Floats) -> tuple[Floats, Floats]:
    """The local maximum above each start, by Newton's method on finite differences."""
    points, values = start.copy(), np.empty(len(start))
    active = np.arange(len(start))
    stencil = _DIFFERENCE_STEP * _stencil(start.shape[1])
    for _ in range(_NEWTON_STEPS):
        centres = points[active, None]
        around = objective(active, centres + stencil)
        trials = np.clip(centres + _steps(around, start.shape[1]), -BOX, BOX)
        points[active], values[active] = best_of(
            np.concatenate([centres, trials], axis=1),
            np.concatenate([around[:, :1], objective(active, trials)], axis=1),
        )
        active = active[values[active] - around[:, 0] > _RELATIVE_GAIN * np.abs(around[:, 0])]
        if not active.size:
            break
    return points, values


def evolve(objective: Objective, population: Floats) -> tuple[Floats, Floats]:
    """Seeded differential evolution, for objectives whose maximum may sit on a jump."""
    population = population.copy()
    active = np.arange(len(population))
    values = objective(active, population)
    size, dimension = population.shape[1:]
    generator = np.random.default_rng(0)
    for _ in range(_GENERATIONS):
        members, scores = population[active], values[active]
        # All problems share the draws, so that an answer does not depend on its neighbours.
        first, second = generator.permutation(size), generator.permutation(size)
        leaders = np.argsort(-scores, axis=1)[:, generator.integers(size // 5, size=size)]
        pull = np.take_along_axis(members, leaders[..., None], axis=1) - members
        move = generator.uniform(0.4, 1.0, (size, 1)) * (
            pull + members[:, first] - members[:, second]
        )
        trials = np.clip(members + move * (generator.random((size, dimension)) < 0.9), -BOX, BOX)
        trial_scores = objective(active, trials)
        population[active] = np.where((trial_scores >= scores)[..., None], trials, members)
        values[active] = scores = np.maximum(trial_scores, scores)
        top = scores.max(axis=1)
        active = active[top - np.median(scores, axis=1) > 1e-6 * np.abs(top)]
        if not active.size:
            break
    return best_of(population, values)


def _stencil(dimension: int) -> Floats:
    """The centre, a step each way along each axis, and a step along each pair of axes."""
    axes = np.eye(dimension)
    rows, columns = np.triu_indices(dimension, 1)
    return np.concatenate([np.zeros((1, dimension)), axes, -axes, axes[rows] + axes[columns]])


def _steps(around: Floats, dimension: int) -> Floats:
    """Uphill Newton steps, one for each of `_STEP_LIMITS`, from the values on the stencil."""
    centre, ahead, behind, pairs = np.split(around, [1, 1 + dimension, 1 + 2 * dimension], axis=1)
    rows, columns = np.triu_indices(dimension, 1)
    diagonal = np.arange(dimension)
    hessian = np.zeros((len(around), dimension, dimension))
    hessian[:, diagonal, diagonal] = ahead - 2 * centre + behind
    hessian[:, rows, columns] = pairs - ahead[:, rows] - ahead[:, columns] + centre
    curvatures, axes = np.linalg.eigh(hessian / _DIFFERENCE_STEP**2, UPLO="U")
    slopes = np.einsum("nij,ni->nj", axes, (ahead - behind) / (2 * _DIFFERENCE_STEP))
    # The absolute curvature makes the step go uphill at a saddle too.
    lengths = slopes / np.maximum(np.abs(curvatures), 1e-12 * np.abs(slopes) + 1e-300)
    limits = _STEP_LIMITS[:, None]
    steps: Floats = np.einsum("nij,nkj->nki", axes, np.clip(lengths[:, None], -limits, limits))
    return steps

"""Compare each function of `qkdverify.fast` with the mpmath reference of its formulas."""

import dataclasses
import math
import sys
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any

import mpmath
import numpy as np

from qkdverify import fast, limits
from qkdverify.accuracy import decoy, intervals, keys, tails
from qkdverify.accuracy.case import SMALLEST, ULP, Arguments, Case, Exact, Expected
from qkdverify.errors import InputError, LimitError
from qkdverify.exact import reference
from qkdverify.formulas import Formula
from qkdverify.progress import Progress, silent
from qkdverify.terms.term import Definition, Term

SEED = 2017
# A reference with fewer digits could not judge the last bits of a float.
LEAST_DIGITS = 30
CASES = (
    *intervals.CASES,
    *tails.CASES,
    *decoy.CASES,
    *keys.CASES,
)


@dataclass(frozen=True, kw_only=True)
class Accuracy:
    """How one fast function compares with its formulas on sample points. This is no proof."""

    name: str
    formulas: tuple[str, ...]
    """The ids of the formulas that the reference evaluated, with those that they call."""
    tolerance: str
    axis: str
    axis_range: tuple[float, float]
    samples: tuple[tuple[float, float], ...]
    """Each point's place on `axis`, and its error over the tolerance; infinite for a NaN."""
    worst_point: Arguments
    worst_output: str
    problem: str = ""
    """Why the function gave no results, if it did not."""

    @property
    def points(self) -> int:
        """How many points were tried."""
        return len(self.samples)

    @property
    def worst_error(self) -> float:
        """The largest error, as a multiple of the tolerance."""
        return max(error for _, error in self.samples)

    @property
    def passed(self) -> bool:
        """Whether every point is within the tolerance."""
        return self.worst_error <= 1

    def _repr_latex_(self) -> str:
        name, verdict = self.name.replace("_", r"\_"), "within" if self.passed else "outside"
        return rf"$\mathtt{{{name}}}$: {verdict} its tolerance on {self.points} points"


def measure_accuracy(
    *,
    digits: int = 50,
    seed: int = SEED,
    progress: Progress = silent,
    only: str | Iterable[str] | None = None,
) -> tuple[Accuracy, ...]:
    """The accuracy of every fast function, or of those named in `only`."""
    if not 1 <= digits <= limits.MAX_DIGITS:
        raise LimitError(f"digits must be from 1 to {limits.MAX_DIGITS:,}")
    digits = max(digits, LEAST_DIGITS)
    known = {case.function for case in CASES}
    names = known if only is None else {only} if isinstance(only, str) else set(only)
    if unknown := names - known:
        raise InputError(f"qkdverify.fast has no function {', '.join(sorted(unknown))}")
    cases = [case for case in CASES if case.function in names]
    values: dict[tuple[Any, ...], Any] = {}

    def evaluate(formula: Formula, *arguments: Any) -> Any:
        if (key := (formula.id, *arguments)) not in values:
            values[key] = reference(formula, *arguments, digits=digits)
        return values[key]

    results = []
    with mpmath.workdps(digits):
        for done, case in enumerate(cases):
            progress(done, len(cases), f"fast.{case.function}")
            results.append(_measure(case, seed, evaluate))
    return tuple(results)


def _measure(case: Case, seed: int, evaluate: Exact) -> Accuracy:
    used: set[str] = set()

    def exact(formula: Formula, *arguments: Any) -> Any:
        used.update(_called(formula.definition.body), [formula.id])
        return evaluate(formula, *arguments)

    points, rows, problem = case.points(seed), [], ""
    for option in [{"method": method} for method in case.methods] or [{}]:
        try:
            results = _call(getattr(fast, case.function), [p for _, p in points], option)
            if results.shape != (len(case.outputs), len(points)):
                raise ValueError(f"the results have the shape {results.shape}")
        except Exception as error:
            problem = f"{type(error).__name__}: {error}"
            results = np.full((len(case.outputs), len(points)), math.nan)
        for (place, arguments), found in zip(points, results.T.tolist(), strict=True):
            expected = case.expected(exact, *arguments.values(), **option)
            errors = [_error(*pair, case.ulps) for pair in zip(found, expected, strict=True)]
            output = case.outputs[errors.index(max(errors))]
            rows.append((place, max(errors), {**arguments, **option}, output))
    *_, worst_point, worst_output = max(rows, key=lambda row: row[1])
    name, axis = next(iter(case.axes.items()))
    return Accuracy(
        name=case.function,
        formulas=tuple(sorted(used)),
        tolerance=f"{case.ulps} × 2⁻⁵² of {case.scale}",
        axis=name,
        axis_range=(axis.low, axis.high),
        samples=tuple(row[:2] for row in rows),
        worst_point=worst_point,
        worst_output=worst_output,
        problem=problem,
    )


def _error(found: float, expected: Expected, ulps: int) -> float:
    if math.isinf(found) and math.copysign(1, found) * expected.value > sys.float_info.max:
        return 0.0
    error = float(
        abs(expected.value - found) / (mpmath.mpf(ulps * ULP) * expected.scale + SMALLEST)
    )
    return error if error >= 0 else math.inf


def _call(function: Callable[..., Any], points: Sequence[Arguments], option: Arguments) -> Any:
    """One vectorised call, and its results with a row for each output."""
    columns = {name: _stack([point[name] for point in points]) for name in points[0]}
    return np.array(_outputs(function(**columns, **option)), dtype=float)


def _stack(values: Sequence[Any]) -> Any:
    if isinstance(values[0], fast.Counts):
        table = np.array([dataclasses.astuple(value) for value in values])
        return fast.Counts(*table.transpose(1, 2, 0))
    return np.array(values).T


def _outputs(result: Any) -> list[Any]:
    if dataclasses.is_dataclass(result):
        return list(vars(result).values())
    if isinstance(result, tuple):
        return [output for part in result for output in _outputs(part)]
    return [result]


@cache
def _called(term: Term) -> frozenset[str]:
    """The ids of the formulas inside a term."""
    inner = frozenset[str]().union(*map(_called, term.args))
    if isinstance(term.label, Definition):
        return inner | {term.label.name} | _called(term.label.body)
    return inner

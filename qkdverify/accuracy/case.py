"""How one fast function is compared with its formulas: where, against what, and how closely."""

import math
import random
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from qkdverify.limits import MAX_COUNT, MAX_EPSILON, MIN_EPSILON

Exact = Callable[..., Any]
"""From a `Formula` and its arguments to the mpmath reference."""
Arguments = Mapping[str, Any]

ULP = 2.0**-52
SMALLEST = 5e-324


@dataclass(frozen=True)
class Axis:
    """One input: log-spaced from `low` to `high`, with `marks` for boundaries and round numbers."""

    low: float
    typical: float
    high: float
    marks: tuple[float, ...] = ()
    whole: bool = False

    def draw(self, generator: random.Random) -> float:
        value = math.exp(generator.uniform(math.log(self.low), math.log(self.high)))
        # Six digits are the same on every platform, and still fill a binary mantissa.
        return float(round(value) if self.whole else f"{value:.6g}")

    def including(self, *marks: float) -> "Axis":
        return replace(self, marks=self.marks + marks)


POSITIVE_COUNT = Axis(1e-3, 1e4, MAX_COUNT, (0.5, 1, 2, 10, 150, 1e3, 1e6, 1e10, 2.0**53, 1e15))
COUNT = POSITIVE_COUNT.including(0, SMALLEST, 1e-30)
EPSILON = Axis(MIN_EPSILON, 1e-10, MAX_EPSILON, (1e-30, 1e-2))
INEFFICIENCY = Axis(1, 1.22, 2)
INTENSITY = Axis(1e-3, 0.5, 10, (0.1, 1))
SHARE = Axis(1e-4, 0.25, 0.999999, (0.5, 0.9))


class Expected(NamedTuple):
    """A reference value, and the magnitude that its tolerance is a multiple of."""

    value: Any
    scale: Any


@dataclass(frozen=True, kw_only=True)
class Case:
    """The error allowed is `ulps`·2⁻⁵²·scale + 2⁻¹⁰⁷⁴; `scale` says in words what the scale is.

    `arguments` turns a value of each axis into the function's arguments, or into `None` where
    they leave its domain. `expected` takes `Exact`, then those arguments in order.
    """

    function: str
    axes: Mapping[str, Axis]
    expected: Callable[..., Sequence[Expected]]
    ulps: int
    scale: str = "the value"
    outputs: tuple[str, ...] = ("value",)
    arguments: Callable[..., Arguments | None] = dict
    methods: tuple[str, ...] = ()
    draws: int = 50

    def points(self, seed: int) -> list[tuple[float, Arguments]]:
        """Each point's place on the first axis, and its arguments."""
        axes = list(self.axes.values())
        first, typical = axes[0], [axis.typical for axis in axes]
        ends = [axis.low for axis in axes[1:]], [axis.high for axis in axes[1:]]
        rows = [typical]
        for index, axis in enumerate(axes):
            marks = (axis.low, *axis.marks, axis.high)
            rows += [[*typical[:index], mark, *typical[index + 1 :]] for mark in marks]
        corners = min((first.low, *first.marks)), first.low, first.typical, first.high
        rows += [[corner, *end] for corner in corners for end in ends]
        # Cases with the same axes get the same points, and so share their reference values.
        generator = random.Random(f"{seed} {' '.join(self.axes)}")
        rows += [[axis.draw(generator) for axis in axes] for _ in range(self.draws)]
        unique = dict.fromkeys(tuple(map(float, row)) for row in rows)
        named = [dict(zip(self.axes, row, strict=True)) for row in unique]
        points = [(row[0], self.arguments(**n)) for row, n in zip(unique, named, strict=True)]
        return [(place, arguments) for place, arguments in points if arguments is not None]


def relative(*values: Any) -> list[Expected]:
    """Values free of cancellation, each its own scale."""
    return [Expected(value, abs(value)) for value in values]


def interval(lower: Any, upper: Any) -> list[Expected]:
    """A lower end that is a difference, whose terms are no larger than these two together."""
    return [Expected(lower, abs(lower) + upper), Expected(upper, upper)]


INTERVAL_SCALE = "the upper end, and for the lower end the two ends' sizes together"
ENDS = ("lower", "upper")

"""Compare what the code gave with the Arb reference, and say on which side it errs."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace

from flint import arb

from qkdverify.check.convention import Reading
from qkdverify.check.result import Comparison, Trial, Verdict
from qkdverify.check.target import Expected, Output, Point, Target, Values
from qkdverify.errors import InputError
from qkdverify.exact import precision

TOLERANCE = 1e-6
ULPS = 4
FEW_DIGITS = "too few digits are printed to judge"
_BITS = 160


@dataclass(frozen=True)
class Judge:
    """A target at a tolerance."""

    target: Target
    tolerance: float

    def __post_init__(self) -> None:
        if not 0 <= self.tolerance < 1:
            raise InputError("the tolerance must be at least 0 and below 1")

    def trial(
        self,
        point: Point,
        expected: tuple[Expected, ...],
        reading: Reading,
        rounding: Mapping[str, float] | None = None,
    ) -> Trial:
        """Judge one point. `rounding` is how far printing may have moved each output."""
        if reading.refusal and all(right.stand_in for right in expected):
            return Trial(point)
        inputs = self.target.named(point)
        comparisons, problem = [], reading.problem
        for output, right in zip(self.target.outputs, expected, strict=True):
            if output.name not in reading.values:
                continue
            value = reading.values[output.name]
            comparison = self.compare(inputs, output, right, value)
            if comparison.verdict != Verdict.PASS and rounding and rounding[output.name]:
                blurred = replace(right, noise=right.noise + rounding[output.name])
                if self.compare(inputs, output, blurred, value).verdict == Verdict.PASS:
                    problem = f"{FEW_DIGITS} {output.name}"
                    continue
            if comparison.verdict == Verdict.UNSAFE and self._sound(inputs, output, comparison):
                verdict = Verdict.PASS if right.stand_in else Verdict.LOOSE
                comparison = replace(comparison, verdict=verdict, valid_anyway=True)
            comparisons.append(comparison)
        return Trial(point, tuple(comparisons), problem, reading.fatal)

    def compare(self, inputs: Values, output: Output, right: Expected, value: float) -> Comparison:
        """A value fails only if Arb shows it to be outside the tolerance."""
        reference = float(right.value)
        centre = inputs[output.centre] if output.centre else 0.0
        slack = right.noise + ULPS * math.ulp(reference)
        with precision(_BITS):
            scale = max(abs(float(right.value - centre)), right.least_scale)
            low = right.value if right.low is None else right.low
            high = right.value if right.high is None else right.high
            if arb(value) < low:
                gap, safe = low - value, output.safe == "lower"
            elif arb(value) > high:
                gap, safe = value - high, output.safe == "higher"
            else:
                return Comparison(output.name, value, reference, Verdict.PASS)
            fails = math.isinf(value) or gap > self.tolerance * scale + slack
        size = math.inf if math.isinf(value) else float(gap)
        # Nothing is relative to 0, so there the error is absolute.
        error, excess = size / (scale or 1.0), max(size - slack, 0.0) / (scale or 1.0)
        verdict = (Verdict.LOOSE if safe else Verdict.UNSAFE) if fails else Verdict.PASS
        return Comparison(output.name, value, reference, verdict, error if safe else -error, excess)

    def _sound(self, inputs: Values, output: Output, comparison: Comparison) -> bool:
        if self.target.sound is None or math.isinf(comparison.value):
            return False
        centre = inputs[output.centre] if output.centre else 0.0
        allowed = self.tolerance * abs(comparison.value - centre) + ULPS * math.ulp(
            comparison.value
        )
        toward_safety = allowed if output.safe == "higher" else -allowed
        return self.target.sound(inputs, output.name, comparison.value + toward_safety)

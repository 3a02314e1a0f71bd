"""Name a known mistake, but only if it predicts what the code gave at every point."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

from qkdverify.check.judge import TOLERANCE, Judge
from qkdverify.check.result import Trial, Verdict
from qkdverify.check.target import Cause, Expected, Target, Values, number_text
from qkdverify.errors import DomainError

_CLIPS = (*(float(f"1e-{power}") for power in range(3, 31)), 2.0**-52, 2.0**-23)
# A prediction that is undefined at most failing points explains nothing.
_LEAST_SHARE_PREDICTED = 0.5


def diagnose(judge: Judge, trials: Sequence[Trial]) -> tuple[Cause, ...]:
    """The known causes that fit all the answered points."""
    failing = [trial for trial in trials if _errs(trial)]
    if not failing:
        return ()
    passing = [trial for trial in trials if trial.comparisons and not _errs(trial)]
    failing.sort(key=lambda trial: -max(abs(item.error) for item in trial.comparisons))
    # Faulty code need not be more accurate than the default just because the user asked for it.
    judge = replace(judge, tolerance=max(judge.tolerance, TOLERANCE))
    fitting: dict[str, Cause] = {}
    for cause in (*judge.target.causes, *_common(judge.target)):
        if cause.name not in fitting and _fits(judge, cause, failing, passing):
            fitting[cause.name] = cause
    return tuple(fitting.values())


def _errs(trial: Trial) -> bool:
    return any(item.verdict != Verdict.PASS for item in trial.comparisons)


def _fits(judge: Judge, cause: Cause, failing: list[Trial], passing: list[Trial]) -> bool:
    outputs = {output.name: (index, output) for index, output in enumerate(judge.target.outputs)}
    unpredicted = 0
    for done, trial in enumerate((*failing, *passing)):
        inputs = judge.target.named(trial.point)
        try:
            predicted = cause.predict(inputs)
        except DomainError:
            predicted = ()
        if not predicted or predicted[0].stand_in:
            unpredicted += done < len(failing)
            if unpredicted > (1 - _LEAST_SHARE_PREDICTED) * len(failing):
                return False
            continue
        for item in trial.comparisons:
            index, output = outputs[item.output]
            if judge.compare(inputs, output, predicted[index], item.value).verdict != Verdict.PASS:
                return False
    return True


def _common(target: Target) -> Iterator[Cause]:
    if target.epsilon_name:
        yield from _about_epsilon(target, target.epsilon_name)
    if len(target.outputs) == 2:
        first, second = (output.name for output in target.outputs)
        yield Cause(
            "swapped-pair",
            f"The pair comes as ({second}, {first}). If that is meant, give "
            f"--returns {second},{first}.",
            lambda values: target.reference(values)[::-1],
        )
    if all(output.centre for output in target.outputs):
        names = ",".join(f"{output.name}_deviation" for output in target.outputs)
        yield Cause(
            "deviation-returned",
            f"The code returns the deviation, not the bound. If that is meant, give "
            f"--returns {names}.",
            lambda values: tuple(
                Expected(abs(right.value - values[str(output.centre)]), stand_in=right.stand_in)
                for output, right in zip(target.outputs, target.reference(values), strict=True)
            ),
        )


def _about_epsilon(target: Target, name: str) -> Iterator[Cause]:
    share, model = float(target.epsilon_share), target.quick or target.reference

    def using(change: Callable[[float], float]) -> Callable[[Values], tuple[Expected, ...]]:
        """Code in which one bound spends `change` of what it may."""
        return lambda values: model({**values, name: change(values[name] * share) / share})

    if share < 1:
        yield Cause(
            "epsilon-not-halved" if share == 0.5 else "epsilon-not-divided",
            f"ε is not {'halved' if share == 0.5 else f'divided by {1 / share:.0f}'}: each bound "
            "spends all of it. If the code's ε is meant for one bound on one side, give "
            "--epsilon-as one-sided.",
            using(lambda spent: spent / share),
        )
    for divisor in (2, 4, 8, 15, 16, 19, 21, 23):
        if divisor != target.epsilon_share.denominator:
            yield Cause(
                "epsilon-divided",
                f"Each bound spends ε/{divisor}. If that is meant, give "
                f"--epsilon-as divided-by-{divisor}.",
                using(lambda spent, divisor=divisor: spent / share / divisor),  # type: ignore[misc]
            )
    for base in (2, 10):
        yield Cause(
            "log-base",
            f"The logarithm of ε is taken to base {base}, not e.",
            using(lambda spent, base=base: spent ** (1 / math.log(base))),  # type: ignore[misc]
        )
    for clip in _CLIPS:
        for floor in dict.fromkeys((clip * share, clip)):
            what = "ε" if floor == clip * share else "The ε of one bound"
            yield Cause(
                "epsilon-clipped",
                f"{what} is silently raised to at least {number_text(clip)}.",
                using(lambda spent, floor=floor: max(spent, floor)),  # type: ignore[misc]
            )

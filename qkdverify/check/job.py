"""Check a function: plan the points, call it, judge, shrink and diagnose."""

import math
import re
import time
from collections.abc import Callable, Sequence
from contextlib import closing

from qkdverify.analyses import AnalysisLike
from qkdverify.check import replay
from qkdverify.check.causes import diagnose
from qkdverify.check.convention import Adapter, Convention
from qkdverify.check.findings import findings
from qkdverify.check.judge import TOLERANCE, Judge
from qkdverify.check.points import Region, admitted, narrowed, plan
from qkdverify.check.result import CheckResult, Finding, Trial, Verdict
from qkdverify.check.runner import ChildProcess, InProcess, LoadError, Runner
from qkdverify.check.schedule import collect
from qkdverify.check.shrink import shrink
from qkdverify.check.target import Point, Target
from qkdverify.check.targets import TargetLike, find_target
from qkdverify.errors import InputError
from qkdverify.progress import Progress, silent

TIME_LIMIT = 30.0
CALL_LIMIT = 4.0
FEWEST_POINTS = 200
"""Code too slow to answer this many points within the time limit gets no pass."""

_LONGEST_LIMIT = 1e6
_SHRINKING_SHARE = 0.15
_LOOKS_LIKE_EPSILON = re.compile("eps|ε|fail", re.IGNORECASE)


def check(
    target: TargetLike,
    function: str | Callable[..., object],
    *,
    analysis: AnalysisLike | None = None,
    region: Region | None = None,
    convention: Convention | None = None,
    tolerance: float = TOLERANCE,
    time_limit: float = TIME_LIMIT,
    call_limit: float = CALL_LIMIT,
    progress: Progress = silent,
) -> CheckResult:
    """Compare an implementation with a target: a name, a `Formula`, or `FILE.py:FORMULA`.

    With an `analysis`, as `audit` takes one, the target is `key-length` or one of its steps.
    A `function` given as `FILE.py:NAME` or `module:NAME` runs in a child process, with
    `call_limit` seconds for each call. A callable runs in this process, where nothing can end a
    call that hangs. Points are tried for `time_limit` seconds at most.
    """
    for name, seconds in (("time", time_limit), ("call", call_limit)):
        if not 0 < seconds <= _LONGEST_LIMIT:
            raise InputError(f"the {name} limit must be above 0 and at most 1e6 seconds")
    region, convention = region or Region(), convention or Convention()
    goal = find_target(target, analysis)
    judge, adapter = Judge(goal, tolerance), Adapter(goal, convention)
    arguments = narrowed(goal, region)
    runner: Runner
    if isinstance(function, str):
        subject, runner = function, ChildProcess(function, min(call_limit, time_limit))
    elif callable(function):
        subject, runner = _name(function), InProcess(function)
    else:
        raise InputError("the function must be a callable, FILE.py:NAME or module:NAME")

    words = goal.words or ((target,) if isinstance(target, str) and analysis is None else ())

    def replay_line(point: Point) -> str:
        inputs = goal.named(point)
        if isinstance(function, str) and words:
            return replay.command_line([*words, function], convention, tolerance, inputs)
        return replay.python_line(
            repr(words[0]) if len(words) == 1 else "target",
            repr(function) if isinstance(function, str) else subject,
            convention,
            tolerance,
            inputs,
        )

    def attempt(point: Point) -> Trial | None:
        expected = admitted(goal, arguments, point)
        if expected is None:
            return None
        try:
            (answer,) = runner.answers([adapter.call(point)])
        except LoadError:
            return Trial(point, fatal=True)
        return judge.trial(point, expected, adapter.read(point, answer))

    def shrinker(start: Trial, fails: Callable[[Trial], bool]) -> Trial:
        return shrink(start, arguments, attempt, fails, round_only=goal.linked, deadline=deadline)

    planned = plan(goal, region, progress)
    found: list[Finding] = []
    with closing(runner):
        try:
            answers = collect(runner, list(planned), adapter.call, time_limit, progress)
        except LoadError as error:
            answers, found = {}, [Finding(Verdict.BROKEN, str(error), 0)]
        trials: list[Trial] = []
        for point, answer in answers.items():
            progress(len(trials), len(answers), "comparing")
            trials.append(judge.trial(point, planned[point], adapter.read(point, answer)))
        deadline = time.monotonic() + _SHRINKING_SHARE * time_limit
        found += findings(goal, arguments, trials, replay_line, None if region.at else shrinker)

    if trials and not (found or region.at or any(trial.comparisons for trial in trials)):
        raise InputError(
            f"nothing was judged: {goal.name} is undefined at each point in these ranges, and the "
            "code refused them all"
        )
    notes = remarks(goal, trials) + _order_hint(goal, convention, runner.parameters, found)
    if trials and len(trials) < len(planned):
        notes.append(
            f"Only {len(trials):,} of the {len(planned):,} planned points were tried: "
            + (
                "too many calls hung or crashed."
                if any(trial.fatal for trial in trials)
                else "time ran out. Raise --time-limit, or lower --points."
            )
        )
    sound = all(finding.verdict == Verdict.LOOSE for finding in found)
    if sound and len(trials) < min(FEWEST_POINTS, len(planned)):
        found.insert(0, Finding(Verdict.BROKEN, "is too slow to judge", len(planned) - len(trials)))
    return CheckResult(
        target=goal,
        subject=subject,
        findings=tuple(found),
        causes=diagnose(judge, trials),
        notes=tuple(notes),
        trials=tuple(trials),
        arguments=tuple(arguments.values()),
        seed=region.seed,
        tolerance=tolerance,
    )


def remarks(target: Target, trials: Sequence[Trial]) -> list[str]:
    """What a reader should know about the points that passed."""
    notes = []
    if refused := sum(not trial.comparisons and not trial.problem for trial in trials):
        notes.append(
            f"At {refused:,} points where the formula is undefined the code raised ValueError, "
            "which is accepted."
        )
    judged = {item.output for trial in trials for item in trial.comparisons}
    if judged and (absent := [item.name for item in target.outputs if item.name not in judged]):
        notes.append(f"No value of {', '.join(absent)} was judged.")
    if target.remark:
        said = (
            target.remark(target.named(trial.point), item.value)
            for trial in trials
            for item in trial.comparisons
            if item.verdict == Verdict.PASS and math.isfinite(item.value)
        )
        if first := next(filter(None, said), None):
            notes.append(first)
    return notes


def _order_hint(
    target: Target, convention: Convention, parameters: list[str], found: list[Finding]
) -> list[str]:
    """Code that takes ε first fails in every way at once, so its signature is the only clue."""
    name = target.epsilon_name
    if not found or convention.arguments or target.whole_run or not name:
        return []
    places = [index for index, item in enumerate(parameters) if _LOOKS_LIKE_EPSILON.search(item)]
    if len(places) != 1 or places[0] == target.names.index(name):
        return []
    order = [other for other in target.names if other != name]
    order.insert(places[0], name)
    return [
        f"The function takes ({', '.join(parameters)}) but was given ({', '.join(target.names)}). "
        f"If the order differs, give --arguments {','.join(order)}."
    ]


def _name(function: Callable[..., object]) -> str:
    name = getattr(function, "__name__", "")
    return name if name.isidentifier() else "function"

"""Sort failing points into findings, each with its simplest and its worst example."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

from qkdverify.check.result import Comparison, Example, Finding, Trial, Verdict
from qkdverify.check.shrink import complexity
from qkdverify.check.target import Argument, Point, Target
from qkdverify.exact import precision

Shrinker = Callable[[Trial, Callable[[Trial], bool]], Trial]

_MOST_PROBLEMS = 5
_ENCLOSURE_DIGITS = 20
_DETAIL = re.compile(r"(?<=^raised )([\w.]+):.*")


@dataclass(frozen=True)
class _Kind:
    verdict: Verdict
    title: str
    output: str = ""


def findings(
    target: Target,
    arguments: Mapping[str, Argument],
    trials: Sequence[Trial],
    replay: Callable[[Point], str],
    shrinker: Shrinker | None = None,
) -> list[Finding]:
    """One finding for each kind of failure, the gravest first."""
    groups: dict[_Kind, list[Trial]] = {}
    for trial in trials:
        for kind in _kinds(trial):
            groups.setdefault(kind, []).append(trial)
    order = sorted(
        groups, key=lambda kind: (list(Verdict).index(kind.verdict), -len(groups[kind]), kind.title)
    )
    rare = [kind for kind in order if kind.verdict == Verdict.BROKEN][_MOST_PROBLEMS:]

    def finding(kind: _Kind) -> Finding:
        members = groups[kind]
        simplest = min(members, key=lambda trial: complexity(arguments.values(), trial.point))
        if shrinker:
            simplest = shrinker(simplest, lambda trial: kind in _kinds(trial))
        worst = max(members, key=lambda trial: _size(trial, kind))
        worse = _size(worst, kind) > 2 * _size(simplest, kind)
        columns = zip(simplest.point, *(trial.point for trial in members), strict=True)
        return Finding(
            kind.verdict,
            kind.title,
            len(members),
            {name: (min(seen), max(seen)) for name, seen in zip(arguments, columns, strict=True)},
            _example(target, simplest, kind, replay),
            _example(target, worst, kind, replay) if worse else None,
        )

    found = [finding(kind) for kind in order if kind not in rare]
    if rare:
        others = sum(len(groups[kind]) for kind in rare)
        found.append(Finding(Verdict.BROKEN, f"broke in {len(rare)} other ways", others))
    return sorted(found, key=lambda item: list(Verdict).index(item.verdict))


def _kinds(trial: Trial) -> list[_Kind]:
    kinds = [_Kind(Verdict.BROKEN, _DETAIL.sub(r"\1", trial.problem))] if trial.problem else []
    for item in trial.comparisons:
        high = item.value > item.reference
        if item.valid_anyway:
            title = "gives more key than the formula, but an exact calculation allows it"
        else:
            title = f"is too {'high' if high else 'low'}"
        if item.verdict != Verdict.PASS:
            kinds.append(_Kind(item.verdict, f"{item.output} {title}", item.output))
    return kinds


def _comparison(trial: Trial, kind: _Kind) -> Comparison | None:
    return next((item for item in trial.comparisons if item.output == kind.output), None)


def _size(trial: Trial, kind: _Kind) -> float:
    comparison = _comparison(trial, kind)
    return abs(comparison.error) if comparison else 0.0


def _example(target: Target, trial: Trial, kind: _Kind, replay: Callable[[Point], str]) -> Example:
    inputs, comparison = target.named(trial.point), _comparison(trial, kind)
    if comparison is None:
        return Example(inputs, replay(trial.point), problem=trial.problem, place=trial.place)
    right = target.reference(inputs)[[item.name for item in target.outputs].index(kind.output)]
    impact = None
    if target.impact and kind.verdict == Verdict.UNSAFE:
        impact = target.impact(inputs, kind.output, comparison.value)
    with precision(128):
        enclosure = right.value.str(_ENCLOSURE_DIGITS)
    return Example(
        inputs,
        replay(trial.point),
        comparison,
        enclosure=enclosure,
        stand_in=right.stand_in,
        impact=impact,
        place=trial.place,
    )

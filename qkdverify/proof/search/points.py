"""Look for points of a statement's domain: a witness, a counterexample, or a hole in it."""

from __future__ import annotations

import random
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction
from typing import TypeAlias

from flint import arb

from qkdverify.budget import tick
from qkdverify.exact import lower, precision
from qkdverify.exact.balls import Point, Value, is_exact
from qkdverify.exact.roots import IndeterminateError
from qkdverify.proof.kernel.calculus import derivative
from qkdverify.proof.kernel.domain import domain_conditions
from qkdverify.proof.kernel.errors import RejectedError
from qkdverify.proof.search.derivatives import zeros
from qkdverify.proof.search.polynomials import atoms_of
from qkdverify.proof.search.spelling import spell
from qkdverify.proof.search.strategy import new_workspace
from qkdverify.proof.search.workspace import excess
from qkdverify.terms.term import (
    NEGATION,
    TRUE,
    MalformedTermError,
    Term,
    apply,
    conjuncts,
    forall,
    number,
    substitute,
    subterms,
    variable,
)
from qkdverify.terms.text import shortened

Assignment: TypeAlias = dict[str, Term]
_ROUND = tuple(Fraction(n, 20) for n in (20, 40, 10, 0, 60, -20, 200, 2, 5, 2000, -40, -10))
_BITS = (128, 4096)


@dataclass(frozen=True)
class Hole:
    """A point at which `part` has no value, since `condition` fails."""

    point: Assignment
    part: Term
    condition: Term


def evaluable(term: Term) -> bool:
    """Whether Arb can evaluate the comparison once its variables have values."""
    blocked = ("entry", "infinity")
    sums = (node for node in subterms(term, unfold=True) if node.op != "root")
    return term.op in NEGATION and not any(
        node.op == "entry" or any(arg.op in blocked for arg in node.args) for node in sums
    )


def at(assignment: Mapping[str, Term]) -> Point:
    """The assignment's values, at the working precision."""
    return Point({name: Point({}).value(value) for name, value in assignment.items()})


def decide(relation: Term, assignment: Mapping[str, Term]) -> bool | None:
    """Whether a comparison holds there; None if the sides seem equal. Raises if undefined."""
    for bits in _BITS:
        with precision(bits), suppress(*([IndeterminateError] if bits < _BITS[-1] else [])):
            if (verdict := at(assignment).decide(relation)) is not None:
                return verdict
    return None


class Explorer:
    """Draws points at round numbers, tiny and huge scales, boundaries and zeros. Seeded."""

    def __init__(self, statement: Term, seed: int = 0) -> None:
        *hypotheses, conclusion = statement.args
        self.names = statement.names
        self.hypotheses = [part for part in hypotheses if evaluable(part)]
        self.goals = [part for part in conjuncts(conclusion) if evaluable(part)]
        self.hole: Hole | None = None
        self.tried = 0
        self._whole = {
            part.args[0].name
            for part in hypotheses
            if (part.op, part.height) == ("integer", 2) and part.free
        }
        self._random = random.Random(seed)
        self._special = _special_values(self.names, self.hypotheses, self.goals)
        self._best: list[tuple[float, Assignment]] = []

    def points(self, count: int, *, plain: bool = False) -> Iterator[Assignment]:
        """Points that seem to meet the hypotheses, from `count` draws; round ones if `plain`."""
        for draw in range(count if self.names else 1):
            tick()
            point = self._draw(draw if plain else None)
            if point is not None:
                yield point

    def counterexamples(self, count: int) -> Iterator[Assignment]:
        """Points at which the conclusion fails, or seems to fail by equality."""
        for draw in range(count if self.names else 1):
            tick()
            climbing = self._best and draw % 2
            point = self._nearby() if climbing else self._draw(draw if self.tried < 20 else None)
            if point is not None and self._fails(point):
                others = (self._draw(n if n % 2 else None) for n in range(40 if self.names else 0))
                failing = [point, *(other for other in others if other and self._fails(other))]
                yield from sorted(map(self._simplified, failing[:4]), key=_length)[:2]

    def _draw(self, plain: int | None) -> Assignment | None:
        names, point = list(self.names), dict[str, Term]()
        if plain != 0:
            self._random.shuffle(names)
        for name in names:
            for value in self._candidates(name, point, plain):
                if self._admits(point | {name: value}, name):
                    point[name] = value
                    break
            else:
                return None
        return point if names or self._admits(point) else None

    def _candidates(self, name: str, point: Assignment, plain: int | None) -> Iterator[Term]:
        pick = self._random
        special = [substitute(v, point) for v in self._special[name] if v.free <= set(point)]
        # Extreme scales come late, so that a counterexample is of ordinary size if it can be.
        scales = (1, 3, 6, 12, 60, 300)[: 2 + self.tried // 70]
        if plain is not None:
            yield from map(number, _ROUND if plain == 0 else pick.sample(_ROUND, len(_ROUND)))
        for _ in range(12):
            kind, landmarks = pick.random(), [*special, *special, *point.values(), number(0)]
            try:
                first, second = (_rounded(pick.choice(landmarks)) for _ in range(2))
                if kind < 0.2:
                    yield _tidy(pick.choice(landmarks))
                elif kind < 0.3:
                    yield number(pick.choice(_ROUND))
                elif kind < 0.55 and first != second:
                    share = (
                        Fraction(1, 2)
                        if plain is not None
                        else Fraction(pick.randrange(1000), 1000)
                    )
                    yield number(first + share * (second - first))
                else:
                    step = self._step(1 if plain is not None else pick.choice(scales))
                    yield number(first + step * (abs(first) if first and kind < 0.7 else 1))
            except (IndeterminateError, ValueError):
                continue

    def _step(self, decades: int) -> Fraction:
        digits = Fraction(self._random.randint(10, 99), 10) * self._random.choice((1, 1, -1))
        return digits * Fraction(10) ** self._random.randint(-decades, decades)

    def _nearby(self) -> Assignment | None:
        """A random move from one of the points where the claim came closest to failing."""
        pick = self._random
        point = dict(pick.choice(self._best)[1])
        size = Fraction(pick.randint(-99, 99), 10) * Fraction(10) ** -pick.choice(
            (0, 1, 1, 2, 2, 3, 4, 6, 9)
        )
        for name in pick.sample(self.names, pick.randint(1, len(self.names))):
            with suppress(IndeterminateError, ValueError):
                old = _rounded(point[name])
                point[name] = number(_digits(old + size * (old or 1), 30))
        return point if self._admits(point) else None

    def _admits(self, point: Assignment, newest: str | None = None) -> bool:
        whole = (point[name].value for name in self._whole & set(point))
        if any(value is None or value.denominator != 1 or abs(value) > 300 for value in whole):
            return False
        for part in self.hypotheses:
            if part.free <= set(point) and (newest is None or newest in part.free or not part.free):
                try:
                    verdict = decide(part, point)
                except IndeterminateError:
                    return False
                if verdict is False or (verdict is None and part.op in ("<", ">", "!=")):
                    return False
        return True

    def _fails(self, point: Assignment) -> bool:
        self.tried += 1
        for goal in self.goals:
            try:
                verdict = decide(goal, point)
            except IndeterminateError:
                self.hole = self.hole or find_hole(goal, point)
                continue
            if verdict is False or (
                verdict is None and goal.op in ("<", ">", "!=") and _touch(goal, point)
            ):
                return True
            self._remember(goal, point)
        return False

    def _remember(self, goal: Term, point: Assignment) -> None:
        with precision(_BITS[0]), suppress(IndeterminateError):
            values = at(point)
            left, right = (arb(values.value(side)) for side in goal.args)
            size = abs(left) + abs(right) if left != 0 and right != 0 else arb(1)
            margin = float(abs(left - right) / size)
            # Points where the sides touch would crowd out those near a true crossing.
            if margin > 1e-30 and self._random.random() < 0.9:
                self._best = sorted([*self._best, (margin, point)], key=lambda pair: pair[0])[:3]
            if self.tried % 400 == 0:
                self._best = []

    def _simplified(self, point: Assignment) -> Assignment:
        for name in 2 * self.names:
            options = list(_ROUND)
            with suppress(IndeterminateError, ValueError):
                options += [
                    _digits(_rounded(point[name]), count) for count in (1, 2, 3, 5, 8, 12, 20)
                ]
            for option in map(number, options):
                trial = point | {name: option}
                if option is point[name] or (self._admits(trial) and self._fails(trial)):
                    point = trial
                    break
        return point


def find_hole(term: Term, point: Assignment) -> Hole | None:
    """The innermost part of the term that is certainly undefined at the point."""
    for node in reversed(list(subterms(term))):
        needs = [need for need in domain_conditions(node) if need.op in NEGATION]
        if node.op == "pow":
            base, power = node.args
            needs = [apply("!=", base, 0)] if _holds(apply("<", power, 0), point) else []
            if _holds(apply("!=", power, apply("floor", power)), point):
                needs.append(apply(">=", base, 0))
        for need in needs:
            if _holds(Term(NEGATION[need.op], need.args), point):
                return Hole(point, node, need)
    return None


def _holds(relation: Term, point: Assignment) -> bool:
    try:
        return bool(decide(relation, point))
    except IndeterminateError:
        return False


def _touch(goal: Term, point: Assignment) -> bool:
    """Whether the sides agree to hundreds of digits, rather than being hard to evaluate."""
    with precision(_BITS[-1]):
        values = at(point)
        return bool(abs(values.value(excess(goal))) < arb(2) ** -3000) and all(
            value.value is None or value.value.denominator < 10**60 for value in point.values()
        )


def _length(point: Assignment) -> int:
    return sum(len(shortened(value)) for value in point.values())


def _tidy(term: Term) -> Term:
    """A closed term as a number, if it is rational."""
    value: Value = Point({}).value(term)
    return number(lower(value)) if is_exact(value) else term


def _rounded(term: Term) -> Fraction:
    with precision(_BITS[0]):
        value = Point({}).value(term)
    return lower(value) if is_exact(value) else _digits(lower(value), 20)


def _digits(value: Fraction, count: int) -> Fraction:
    """The value to about `count` significant digits."""
    size = (abs(value.numerator).bit_length() - value.denominator.bit_length()) * 30103 // 100000
    if abs(size) > 2000:
        raise ValueError("out of range")
    unit = Fraction(10) ** (size - count + 1)
    return round(value / unit) * unit


def _special_values(
    names: tuple[str, ...], hypotheses: list[Term], goals: list[Term]
) -> dict[str, list[Term]]:
    """For each variable, where a hypothesis, a goal, its slope or a denominator is zero."""
    space = new_workspace([]).open(forall(names, [], TRUE))
    sources = [excess(part) for part in (*hypotheses, *goals)]
    for node in subterms(*hypotheses, *goals):
        needs = domain_conditions(node) if node.op != "pow" else [apply(">", node.args[0], 0)]
        sources += [excess(need) for need in needs if need.op in NEGATION]
    found: dict[str, list[Term]] = {}
    for name in names:
        found[name] = []
        slopes = []
        for goal in goals:
            with suppress(RejectedError, MalformedTermError):
                slopes.append(derivative(excess(goal), name))
        for source in (*sources[:40], *slopes):
            if name in source.free and source.free <= set(names):
                with suppress(RejectedError, MalformedTermError):
                    x = atoms_of(space.algebra.normal(variable(name)))[0]
                    for zero in zeros(space, space.algebra.normal(source).top, x):
                        found[name].append(spell(space, zero))
        found[name] = list(dict.fromkeys(found[name]))
    return found

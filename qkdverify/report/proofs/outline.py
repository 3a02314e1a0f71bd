"""The kernel's accepted lines as a numbered outline that a person can follow.

Lines that only show a term to be defined, or restate a linear bound, are left out.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import TYPE_CHECKING, TypeAlias

from qkdverify.proof.kernel.algebra import Algebra
from qkdverify.proof.kernel.axioms import AXIOMS
from qkdverify.proof.kernel.errors import RejectedError
from qkdverify.proof.kernel.rules import mean_value
from qkdverify.proof.kernel.scope import Line, Step
from qkdverify.proof.kernel.verdict import Verdict
from qkdverify.terms.term import (
    NEGATION,
    TRUE,
    ZERO,
    Definition,
    Term,
    conjuncts,
    subterms,
    variable,
)

if TYPE_CHECKING:
    from qkdverify.proof import Outcome


@dataclass(frozen=True)
class Lemma:
    """A reference to another claim."""

    id: str


@dataclass(frozen=True)
class Remark:
    """Words of a derivation's author."""

    text: str


Piece: TypeAlias = str | Term | Lemma | Remark
_LONGEST = 160
_AXIOMS = {statement: name for name, statement in AXIOMS.items()}
_REASONS = {
    "cases": "both cases",
    "contradiction": "opposite comparisons",
    "branch": "the case that applies",
    "congruence": "equal arguments",
    "root_exists": "a sign change and strict monotonicity",
    "root_solves": "the definition of the root",
    "induction": "induction",
    "converges": "comparison with the exponential series",
    "split": "splitting the sum",
    "termwise": "comparison term by term",
    "enclosure": "interval arithmetic",
}


@dataclass(frozen=True)
class Row:
    """One line of the outline, `depth` blocks in."""

    label: str
    depth: int
    pieces: tuple[Piece, ...]


def outline(outcome: Outcome) -> list[Row]:
    """The steps of a proof or of a refutation."""
    if (checked := outcome.checked) is None:
        return []
    lemmas = {o.claim.statement: o.claim.id for o in outcome.lemmas if o.claim.statement}
    writer, evidence = _Writer(lemmas), checked.evidence
    if evidence.verdict is not Verdict.PROVED:
        direct = [line for line in checked.lines if line.step.rule != "intro"]
        shown = direct if any(line.step.rule == "enclosure" for line in direct) else checked.lines
        return list(writer.block(shown, 0, {}))
    lines = next(
        (line.lines for line in checked.lines if line.step.claim is evidence.statement), ()
    )
    numbered = enumerate(evidence.statement.args[:-1], 1)
    return list(writer.block(lines, 0, {part: (f"H{index}",) for index, part in numbered}))


def definitions(*terms: Term) -> list[Definition]:
    """The named formulas in the terms, and those in their definitions."""
    found: list[Definition] = []
    pending = list(terms)
    for term in pending:
        for node in subterms(term):
            if isinstance(node.label, Definition) and node.label not in found:
                found.append(node.label)
                pending.append(node.label.body)
    return found


def step_count(lines: Sequence[Line]) -> int:
    """How many lines the kernel accepted, inner ones included."""
    return sum(1 + step_count(line.lines) for line in lines)


def listed(items: Iterable[Piece | Sequence[Piece]], between: str = ", ") -> list[Piece]:
    """The items with a separator between them."""
    pieces: list[Piece] = []
    for item in items:
        pieces += [between] * bool(pieces)
        pieces += item if isinstance(item, list | tuple) else [item]
    return pieces


class _Writer:
    def __init__(self, lemmas: Mapping[Term, str]) -> None:
        self._lemmas = lemmas
        self._count = self._functions = 0
        self._short: dict[Term, Term] = {}

    def block(
        self, lines: Sequence[Line], depth: int, outer: Mapping[Term, tuple[str, ...]]
    ) -> Iterator[Row]:
        labels, before = dict(outer), dict(self._short)
        slopes = {
            mean_value(*line.step.args)[0][-1]: line.step.args[0]
            for line in lines
            if line.step.rule == "mean_value"
        }
        named: dict[Term, Term] = {}
        for line in (line for line in lines if line.step.rule != "assume"):
            step = line.step
            used = (label for fact in line.used for label in labels.get(fact, ()))
            sources = tuple(sorted(set(used), key=lambda name: (name[0] != "H", len(name), name)))
            if _routine(line):
                labels.setdefault(step.claim, sources if step.claim.op in NEGATION else ())
                continue
            self._count += 1
            label = str(self._count)
            if step.rule == "intro":
                opening: list[Piece] = []
                if curve := slopes.get(step.claim):
                    named[curve] = self._name_slope(curve, step.claim)
                    opening = ["Let ", Term("==", (named[curve], curve.args[0])), ". "]
                yield Row(label, depth, (*opening, *self._heading(line), *_note(step.note)))
                assumed = (inner.step.claim for inner in line.lines if inner.step.rule == "assume")
                yield from self.block(
                    line.lines, depth + 1, labels | dict.fromkeys(assumed, (label,))
                )
            else:
                cited = [f" ({', '.join(sources)})"] if sources and step.rule != "enclosure" else []
                reason = [*self._reason(line), *cited, "."]
                stated = conjuncts(step.claim)
                claim = listed(map(self._shown, stated) if step.note is None else stated)
                if step.rule == "mean_value" and step.args[0] in named:
                    claim, ends = self._ends(step, named[step.args[0]])
                    reason += ends
                yield Row(label, depth, (*claim, *reason, *_note(step.note)))
            labels[step.claim] = (label,)
        self._short = before

    def _name_slope(self, curve: Term, premise: Term) -> Term:
        """Write the derivative as f′(t): the kernel's own form of it is not simplified."""
        self._functions += 1
        t = variable(curve.name)
        plain, primed = (
            Term("call", (t,), Definition(f"f{self._functions}{mark}", (t.name,), t, symbol))
            for mark in ("", "'")
            for symbol in [f"f{mark}_{{{self._functions}}}"]
        )
        if (slope := premise.args[-1].args[0]).args:
            self._short[slope] = primed
        return plain

    def _ends(self, step: Step, named: Term) -> tuple[list[Piece], list[Piece]]:
        """The conclusion of the mean value theorem as f(b) against f(a), and which is zero."""
        points = step.args[1].args[::-1]
        values = [Term("call", (point,), named.label) for point in points]
        remarks: list[Piece] = []
        for value, side in zip(values, step.claim.args, strict=True):
            vanishes = False
            with suppress(RejectedError):
                algebra = Algebra()
                vanishes = algebra.is_zero(algebra.normal(side))
            remarks += [" Here ", Term("==", (value, ZERO)), "."] * vanishes
            if side.args:
                self._short[side] = value
        return [Term(step.claim.op, values)], remarks

    def _shown(self, term: Term) -> Term:
        if term not in self._short and term.op in (
            "forall",
            "and",
            "add",
            "mul",
            "div",
            "neg",
            *NEGATION,
        ):
            return Term(term.op, map(self._shown, term.args), term.label)
        return self._short.get(term, term)

    def _heading(self, line: Line) -> list[Piece]:
        claim = self._shown(line.step.claim)
        *given, goal = claim.args
        conditions = listed(given) if given != [TRUE] else []
        if claim.names:
            start = ["For all ", *listed(map(variable, claim.names)), " with " * bool(given)]
        else:
            start = ["If " if given else "Next"]
        return [
            *start,
            *conditions,
            ": " if claim.names or not given else ", then ",
            *listed(conjuncts(goal)),
            ".",
        ]

    def _reason(self, line: Line) -> list[Piece]:
        step = line.step
        if step.rule == "algebra":
            rewritten = self._shown(_without_zeros(step.args[1], line))
            if rewritten is ZERO or rewritten.size > _LONGEST or step.claim.op == "==":
                return [", by exact algebra"]
            side = "it" if step.claim.args[1] is ZERO else "left minus right"
            return [f", since {side} equals ", rewritten]
        if step.rule == "mean_value":
            return [", by the mean value theorem"]
        if step.rule == "instance":
            general, *values = step.args
            pairs = zip(map(variable, general.names), values, strict=True)
            changed = [[name, " as ", value] for name, value in pairs if name is not value]
            at = [" with ", *listed(changed)] if changed else []
            if general in self._lemmas:
                return [", by ", Lemma(self._lemmas[general]), *at]
            return (
                [f", by the axiom “{_AXIOMS[general]}”"]
                if general in _AXIOMS
                else [*([", as a case"] * bool(at)), *at]
            )
        if step.rule == "enclosure" and len(step.args) > 1:
            return [", by interval arithmetic on pieces of ", *listed(step.args[1:])]
        return [f", by {_REASONS[step.rule]}"] if step.rule in _REASONS else []


def _note(note: str | None) -> list[Piece]:
    return (
        [
            " ",
            Remark(
                note[0].upper() + note[1:] if note[:2].isascii() and note[1:2].isalpha() else note
            ),
        ]
        if note
        else []
    )


def _routine(line: Line) -> bool:
    step = line.step
    if step.note is not None:
        return False
    goal = step.claim
    while goal.op == "forall":
        goal = goal.args[-1]
    if goal.op == "defined" and step.rule != "root_exists":
        return True
    parts = list(subterms(step.claim))
    linear = all(node.op in (*NEGATION, "variable", "number", "add", "neg") for node in parts)
    return step.rule == "algebra" and (linear or goal.op == "!=")


def _without_zeros(rewritten: Term, line: Line) -> Term:
    """Drop the multiples of equations that the search adds to account for a substitution."""
    zeros = {
        fact.args[0] - fact.args[1]
        for used in line.used
        for fact in conjuncts(used)
        if fact.op == "=="
    }
    if rewritten.op == "add" and len(rewritten.args) == 2:
        kept, added = rewritten.args
        parts = added.args if added.op == "add" else (added,)
        if all(part.op == "mul" and part.args[-1] in zeros for part in parts):
            return kept
    return rewritten

"""From a claim to its verdict: run its script, and look for a counterexample if that fails."""

from __future__ import annotations

import traceback
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

import numpy as np

from qkdverify.budget import OutOfTimeError, time_limit
from qkdverify.errors import InputError
from qkdverify.proof.assembly import assemble
from qkdverify.proof.claims import Claim
from qkdverify.proof.kernel.errors import RejectedError
from qkdverify.proof.kernel.verdict import Checked, Verdict
from qkdverify.proof.script import Proof, StuckError
from qkdverify.proof.search.points import Assignment, Explorer
from qkdverify.proof.search.strategy import new_workspace
from qkdverify.proof.search.workspace import Workspace
from qkdverify.terms.latex import latex
from qkdverify.terms.term import (
    ZERO,
    MalformedTermError,
    Term,
    forall,
    function,
    substitute,
    variable,
)
from qkdverify.terms.text import shortened

DEFAULT_BUDGET = 60.0


@dataclass(frozen=True)
class Outcome:
    """A claim's verdict. `conditions` are the assumptions under it; `reason` says why undecided."""

    claim: Claim
    verdict: Verdict
    checked: Checked | None = None
    lemmas: tuple[Outcome, ...] = ()
    reason: str = ""

    @property
    def conditions(self) -> tuple[Claim, ...]:
        """The assumed claims that this one rests on, directly or not."""
        return tuple(o.claim for o in self.closure()[:-1] if o.claim.assumed)

    def closure(self) -> list[Outcome]:
        """All that this outcome rests on, each after its own lemmas, and then itself."""
        found: dict[int, Outcome] = {}

        def visit(outcome: Outcome) -> None:
            if id(outcome) not in found:
                for lemma in outcome.lemmas:
                    visit(lemma)
                found[id(outcome)] = outcome

        visit(self)
        return list(found.values())

    def _repr_latex_(self) -> str:
        statement = latex(self.claim.statement) if self.claim.statement else ""
        return rf"$\text{{{self.verdict}}}\colon\quad {statement}$"


def settle(
    claim: Claim, *, budget: float = DEFAULT_BUDGET, known: dict[Claim, Outcome] | None = None
) -> Outcome:
    """The verdict of a claim and of all that it uses, each within `budget` seconds.

    `known` keeps outcomes between calls.
    """
    known = {} if known is None else known
    if claim not in known:
        lemmas = tuple(settle(lemma, budget=budget, known=known) for lemma in claim.uses)
        with np.errstate(all="ignore"):
            known[claim] = _settle(claim, lemmas, budget)
    return known[claim]


def _settle(claim: Claim, lemmas: tuple[Outcome, ...], budget: float) -> Outcome:
    for lemma in lemmas:
        if lemma.verdict not in (Verdict.PROVED, Verdict.ASSUMED):
            reason = f"it uses {lemma.claim.id}, which is {lemma.verdict}"
            return Outcome(claim, Verdict.UNDECIDED, None, lemmas, reason)
    if claim.statement is None:
        return Outcome(claim, Verdict.ASSUMED if claim.assumed else Verdict.UNDECIDED)
    attempt = _Attempt(claim, claim.statement, [o.checked for o in lemmas if o.checked])
    checked, reason = None, ""
    try:
        with time_limit(budget):
            checked = attempt.as_written()
    except (StuckError, OutOfTimeError, RejectedError, MalformedTermError) as error:
        reason = attempt.explain(error)
    except InputError as error:
        raise InputError(f"{claim.id}{_place(error)}: {error}") from error
    if checked is None or claim.assumed:
        with suppress(OutOfTimeError), time_limit(budget / 4):
            checked = attempt.refuted_by_search() or checked
    if checked is None:
        return Outcome(claim, Verdict.UNDECIDED, None, lemmas, reason or attempt.no_point)
    return Outcome(claim, checked.evidence.verdict, checked, lemmas)


class _Attempt:
    def __init__(self, claim: Claim, statement: Term, lemmas: list[Checked]) -> None:
        self._claim, self._statement, self._lemmas = claim, statement, lemmas
        self._trail: list[Term] = []
        self.no_point = "no point was shown to meet the hypotheses; give one as `witness`"

    def _space(self) -> Workspace:
        return new_workspace([lemma.evidence.statement for lemma in self._lemmas])

    def as_written(self) -> Checked | None:
        claim, space = self._claim, self._space()
        proof = Proof(space, self._trail)
        verdict = Verdict.ASSUMED if claim.assumed else Verdict.PROVED
        if claim.counterexample is not None:
            verdict, self.no_point = Verdict.REFUTED, "the counterexample was not confirmed"
            if claim.script:
                claim.script(proof)
        elif not claim.assumed:
            with proof.proving(self._statement) as inner:
                if claim.script:
                    claim.script(inner)
            space.generals.clear()
        given = claim.witness if claim.counterexample is None else claim.counterexample
        for point in islice(complete_points(self._statement, given), 3):
            if checked := assemble(space, verdict, self._statement, point, self._lemmas):
                return checked
        if space.stuck is not None:
            self.no_point += f"; left to show: {shortened(space.stuck)}"
        return None

    def refuted_by_search(self) -> Checked | None:
        statement = self._statement
        sequences = {k: v for k, v in self._claim.witness.items() if v.sort == "f" and not v.free}
        explorer = Explorer(_given(statement, sequences))
        if any(variable(name).sort == "f" for name in explorer.names):
            return None
        for found in islice(explorer.counterexamples(400), 4):
            point = tuple((found | sequences)[name] for name in statement.names)
            with suppress(RejectedError, MalformedTermError):
                if checked := assemble(
                    self._space(), Verdict.REFUTED, statement, point, self._lemmas
                ):
                    return checked
        return None

    def explain(self, error: Exception) -> str:
        wanted, left = (
            (error.wanted, error.left)
            if isinstance(error, StuckError)
            else (self._trail or [None, None])
        )
        cause = {StuckError: "was not shown", OutOfTimeError: "ran out of time"}.get(type(error))
        step = f"the step to {shortened(wanted)}" if wanted else "a step"
        rest = f"; left to show: {shortened(left)}" if left and cause else ""
        return f"{step}{_place(error)} {cause or f'was rejected: {error}'}{rest}"


def complete_points(statement: Term, given: Mapping[str, Term]) -> Iterator[tuple[Term, ...]]:
    """Points that extend `given`, which may be in terms of other variables, and seem to fit."""
    values: Assignment = dict(given)
    for name in statement.names:
        if variable(name).sort == "f":
            values.setdefault(name, function("k", ZERO))
    for hypothesis in statement.args[:-1]:
        if hypothesis.op == "==" and (left := hypothesis.args[0]).op == "variable":
            if left.name not in hypothesis.args[1].free:
                values.setdefault(left.name, hypothesis.args[1])
    for _ in statement.names:
        values = {name: substitute(value, values) for name, value in values.items()}
    rest = _given(statement, values)
    found = Explorer(forall(rest.names, rest.args[:-1], Term("and"))).points(200, plain=True)
    for point in found if rest.names else [{}]:
        yield tuple(substitute(values.get(name, variable(name)), point) for name in statement.names)


def _given(statement: Term, values: Mapping[str, Term]) -> Term:
    """The statement with some of its variables fixed."""
    parts = [substitute(part, values) for part in statement.args]
    return forall([name for name in statement.names if name not in values], parts[:-1], parts[-1])


def _place(error: BaseException) -> str:
    """The innermost line of a derivation file that led to the error."""
    package = Path(__file__).resolve().parents[1]
    for frame in reversed(traceback.extract_tb(error.__traceback__)):
        path = Path(frame.filename).resolve()
        ours = package in path.parents and "derivations" not in path.parts
        if not ours and path.name != "contextlib.py" and "site-packages" not in path.parts[-4:-2]:
            return f" ({path.name}, line {frame.lineno})"
    return ""

"""The kernel's entry point: from evidence to a verdict."""

from collections.abc import Iterable
from dataclasses import dataclass
from enum import StrEnum

from qkdverify.proof.kernel.domain import defined
from qkdverify.proof.kernel.errors import RejectedError
from qkdverify.proof.kernel.rules import specialise
from qkdverify.proof.kernel.scope import Line, Scope, Step
from qkdverify.terms.term import FALSE, MalformedTermError, Term, apply, forall, function, variable


class Verdict(StrEnum):
    """What is known of a claim. Only `check` gives the first two."""

    PROVED = "proved"
    REFUTED = "refuted"
    TESTED = "tested"
    ASSUMED = "assumed"
    UNDECIDED = "undecided"


@dataclass(frozen=True)
class Evidence:
    """A closed `forall` statement, a `point` of its domain, and the steps towards a verdict.

    The point shows that the domain is not empty. For `refuted` it is the counterexample.
    """

    verdict: Verdict
    statement: Term
    point: tuple[Term, ...]
    steps: tuple[Step, ...]


@dataclass(frozen=True)
class Checked:
    """Evidence that the kernel accepted, with its accepted lines."""

    evidence: Evidence
    lines: tuple[Line, ...]


def obligations(verdict: Verdict, statement: Term, point: tuple[Term, ...]) -> list[Term]:
    """What the steps must show for a verdict."""
    if any(term.free for term in (statement, *point)):
        raise RejectedError("the statement and its point must have no free variable")
    exact = tuple(map(_on_naturals, point)) if verdict is Verdict.REFUTED else point
    in_domain, conclusion = specialise(statement, exact)
    match verdict:
        case Verdict.PROVED:
            return [*in_domain, statement]
        case Verdict.REFUTED:
            return [*in_domain, forall((), [conclusion], FALSE)]
        case Verdict.ASSUMED:
            return [*in_domain, defined(statement)]
    raise RejectedError(f"{verdict} is not a verdict of the kernel")


def _on_naturals(value: Term) -> Term:
    """A sequence has no value at −1 or 1/2, though its formula may. Adding 0·k! removes those."""
    if value.op != "lambda":
        return value
    return function(value.name, value.args[0] + 0 * apply("factorial", variable(value.name)))


def check(evidence: Evidence, lemmas: Iterable[Checked] = ()) -> Checked:
    """Replay every step from nothing but the axioms and `lemmas`. Raises `RejectedError`."""
    known = [lemma.evidence for lemma in lemmas]
    if any(lemma.verdict not in (Verdict.PROVED, Verdict.ASSUMED) for lemma in known):
        raise RejectedError("a refuted statement is no lemma")
    scope = Scope(lemma.statement for lemma in known)
    try:
        for step in evidence.steps:
            scope.add(step)
        for obligation in obligations(evidence.verdict, evidence.statement, evidence.point):
            scope.require(obligation)
    except (MalformedTermError, RecursionError) as error:
        raise RejectedError(f"a term is malformed or too deep: {error}") from error
    return Checked(evidence, tuple(scope.lines))

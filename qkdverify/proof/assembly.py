"""Turn what the search found into evidence, and put it to the kernel afresh."""

from collections.abc import Sequence
from dataclasses import replace

from qkdverify.proof.kernel.errors import RejectedError
from qkdverify.proof.kernel.scope import Line, Step
from qkdverify.proof.kernel.verdict import Checked, Evidence, Verdict, check, obligations
from qkdverify.proof.search.workspace import Workspace
from qkdverify.terms.term import NEGATION, Term, conjuncts, negate


def assemble(
    space: Workspace,
    verdict: Verdict,
    statement: Term,
    point: tuple[Term, ...],
    lemmas: Sequence[Checked] = (),
) -> Checked | None:
    """Show what is still owed for the verdict at the point, drop dead ends, and replay the rest."""
    owed = obligations(verdict, statement, point)
    if verdict is Verdict.REFUTED and all(space.prove(claim, 2) for claim in owed[:-1]):
        # Showing the opposite outright reads better than arguing from the false conclusion.
        failing = (part for part in conjuncts(owed[-1].args[0]) if part.op in NEGATION)
        any(space.prove(negate(part), 0) for part in failing)
    if not all(space.prove(claim, 0) or space.prove(claim, 2) for claim in owed):
        return None
    needed = {fact for claim in owed for fact in space.scope.require(claim)}
    lines = space.scope.lines
    try:
        return check(Evidence(verdict, statement, point, _needed(lines, needed)), lemmas)
    except RejectedError:
        # A dropped line may have been what made a later one evident by another route.
        steps = tuple(line.step for line in lines)
        return check(Evidence(verdict, statement, point, steps), lemmas)


def _needed(lines: Sequence[Line], needed: set[Term]) -> tuple[Step, ...]:
    """The steps that the author stated or that `needed` rests on. Adds their own needs to it."""
    first = {line.step.claim: line for line in reversed(lines)}
    kept = []
    for line in reversed(lines):
        step = line.step
        stated = step.note is not None or step.rule == "assume"
        if stated or (step.claim in needed and first[step.claim] is line):
            inner = set(line.used)
            kept.append(replace(step, block=_needed(line.lines, inner)))
            needed |= inner
    return tuple(reversed(kept))

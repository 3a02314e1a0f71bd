"""Proofs and verdicts as plain text."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

from qkdverify.proof.kernel.verdict import Evidence, Verdict
from qkdverify.report.proofs.outline import Lemma, Piece, Remark, outline
from qkdverify.terms.layout import definitions
from qkdverify.terms.term import Term, conjuncts
from qkdverify.terms.text import named_values, text

if TYPE_CHECKING:
    from qkdverify.proof import Outcome, Rechecked
    from qkdverify.proof.numerical import NumericalEvidence
    from qkdverify.verify import Verification


def tally(result: Verification) -> str:
    """The verdicts in a sentence or two."""
    counts = ", ".join(f"{count} {verdict}" for verdict, count in result.counts.items())
    wrong = len(result.unexpected)
    return f"Claims: {counts}. " + (f"Not as expected: {wrong}." if wrong else "All as expected.")


def summary(result: Verification, *, each: bool) -> str:
    """What `verify` prints: `each` claim's verdict, or only those that were not proved."""
    shown = [o for o in result.claims if each or o.verdict is Verdict.REFUTED]
    lines: list[str] = []
    for outcome in dict.fromkeys(o.claim.id for o in (*shown, *result.unexpected)):
        lines += _verdict(result.outcomes[outcome])
    lines += [f"inaccurate  fast.{r.name}" for r in result.accuracy if not r.passed]
    lines.append(tally(result))
    if result.accuracy:
        passed = sum(r.passed for r in result.accuracy)
        lines.append(f"Fast functions: {passed} of {len(result.accuracy)} within tolerance.")
    return "\n".join(lines)


def _verdict(outcome: Outcome) -> Iterator[str]:
    claim = outcome.claim
    wrong = outcome.verdict is not claim.expected
    yield f"{outcome.verdict:<10}  {claim.id}" + f"  (expected: {claim.expected})" * wrong
    if outcome.reason:
        yield f"{'':12}{outcome.reason}"
    if wrong and (point := outcome.counterexample):
        yield f"{'':12}it fails at {_point(point)}"
    if outcome.conditions:
        yield f"{'':12}on condition of {', '.join(c.id for c in outcome.conditions)}"


def _point(values: dict[str, str]) -> str:
    return ", ".join(f"{name} = {value}" for name, value in values.items())


def statement_lines(statement: Term) -> list[str]:
    """A statement with numbered hypotheses, and the formulas that it names."""
    *hypotheses, conclusion = statement.args
    lines = [f"  H{index}. {text(part)}" for index, part in enumerate(hypotheses, 1)]
    lines += [f"  {'=>  ' * bool(hypotheses)}{text(part)}" for part in conjuncts(conclusion)]
    return lines + [f"  where {named}" for named in _definitions(statement)]


def steps(outcome: Outcome) -> list[str]:
    """The outline of a proof or a refutation, a line a step."""

    def shown(piece: Piece) -> str:
        if isinstance(piece, Term):
            return text(piece).replace("`", "")
        if isinstance(piece, Remark):
            return f"{piece.text}."
        return piece.id if isinstance(piece, Lemma) else piece

    found = outline(outcome)
    rows = (f"{'  ' * r.depth}{r.label}. {''.join(map(shown, r.pieces))}" for r in found.rows)
    return [*(f"Write {shown(meaning)}." for meaning in found.abbreviations), *rows]


def explanation(
    outcome: Outcome, numerical: NumericalEvidence | None, tried: tuple[str, ...]
) -> str:
    """What `prove` prints."""
    lines = [str(outcome.verdict)]
    lines += statement_lines(outcome.claim.statement) if outcome.claim.statement else []
    if (point := outcome.counterexample) is not None:
        lines.append(f"Counterexample: {_point(point)}" if point else "It is false.")
        for side in numerical.sides if numerical else ():
            lines.append(f"  {text(side.relation.args[0])} = {side.left}")
            lines.append(f"  {text(side.relation.args[1])} = {side.right}")
            lines.append(f"  left minus right = {side.difference}")
        if constants := [name for name in ("e", "pi", "π") if name in point]:
            lines.append(f"Note: {constants[0]} is a variable here. Euler's number is exp(1).")
    elif outcome.verdict is Verdict.PROVED:
        lines += ["Proof:", *(f"  {s}" for s in steps(outcome) or ["By signs and linear bounds."])]
    else:
        lines.append(f"Why: {outcome.reason}")
        lines += ["Tried:", *(f"  {method}" for method in tried)] if tried else []
    return "\n".join(lines)


def rechecked(result: Rechecked) -> str:
    """What `recheck` prints."""
    main = result.entries[-1]
    if result.reason:
        return f"{result.verdict or 'rejected'}: {result.reason}"
    lines = [f"{result.verdict}: {main.id}"]
    if main.evidence is not None:
        lines += statement_lines(main.evidence.statement)
        if result.verdict is Verdict.REFUTED and main.evidence.point:
            lines.append(f"It fails at {_point(_values(main.evidence))}")
    for condition in result.conditions:
        lines.append(f"On condition of {condition.id}")
        lines += statement_lines(condition.evidence.statement) if condition.evidence else []
    return "\n".join(lines)


def rechecked_json(result: Rechecked) -> dict[str, object]:
    """What `recheck --json` prints. A rejected certificate establishes no statement."""
    evidence = None if result.reason else result.entries[-1].evidence
    refuted = evidence and result.verdict is Verdict.REFUTED
    return {
        "verdict": str(result.verdict or "rejected"),
        "id": result.entries[-1].id,
        "statement": text(evidence.statement) if evidence else None,
        "definitions": _definitions(evidence.statement) if evidence else [],
        "counterexample": _values(evidence) if evidence and refuted else None,
        "conditions": [
            {
                "id": entry.id,
                "statement": text(entry.evidence.statement) if entry.evidence else None,
            }
            for entry in result.conditions
        ],
        "reason": result.reason or None,
    }


def _values(evidence: Evidence) -> dict[str, str]:
    return named_values(evidence.statement, evidence.point)


def _definitions(statement: Term) -> list[str]:
    return [
        f"`{named.name}`({', '.join(named.parameters)}) = {text(named.body)}"
        for named in definitions(statement)
    ]

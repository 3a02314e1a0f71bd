"""Write a verdict's evidence as a certificate."""

import json
from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction

from flint import fmpq

from qkdverify.errors import InputError
from qkdverify.proof.certificates.reader import FORMAT, VERSION
from qkdverify.proof.kernel.scope import Step
from qkdverify.proof.kernel.verdict import Verdict
from qkdverify.proof.outcomes import Outcome
from qkdverify.terms.term import Definition, Term


def certificate(outcome: Outcome) -> dict[str, object]:
    """The JSON object for a proved or refuted claim, with all that it rests on."""
    if outcome.verdict not in (Verdict.PROVED, Verdict.REFUTED):
        raise InputError(f"{outcome.claim.id} is {outcome.verdict}, so it has no certificate")
    return written(outcome.closure())


def written(outcomes: Iterable[Outcome], *, annotated: bool = False) -> dict[str, object]:
    """The claims in the format of a certificate; if `annotated`, with their notes and symbols."""
    rows: list[list[object]] = []
    places: dict[Term | Definition, int] = {}

    def place(item: Term | Definition) -> int:
        row: list[object]
        if item not in places:
            if isinstance(item, Definition):
                row = ["definition", [place(item.body)], [item.name, *item.parameters]]
            else:
                label = item.label
                shown = place(label) if isinstance(label, Definition) else label
                if isinstance(label, Fraction):
                    shown = str(fmpq(label.numerator, label.denominator))
                row = [item.op, [place(arg) for arg in item.args]]
                row += [] if shown is None else [list(shown) if isinstance(shown, tuple) else shown]
            places[item] = len(rows)
            rows.append(row)
        return places[item]

    def steps(block: Sequence[Step]) -> list[dict[str, object]]:
        return [
            {"rule": step.rule, "claim": place(step.claim)}
            | ({"args": [place(arg) for arg in step.args]} if step.args else {})
            | ({"block": steps(step.block)} if step.block else {})
            | ({"note": step.note} if annotated and step.note is not None else {})
            for step in block
        ]

    claims = []
    for part in outcomes:
        entry: dict[str, object] = {"id": part.claim.id, "verdict": str(part.verdict)}
        entry["uses"] = [lemma.claim.id for lemma in part.lemmas]
        if part.checked is not None:
            evidence = part.checked.evidence
            entry["statement"] = place(evidence.statement)
            entry["point"] = [place(value) for value in evidence.point]
            entry["steps"] = steps(evidence.steps)
        claims.append(entry)
    symbols = {item.name: item.symbol for item in places if isinstance(item, Definition)}
    notes = {"symbols": symbols} if annotated else {}
    return {"format": FORMAT, "version": VERSION, **notes, "terms": rows, "claims": claims}


def json_lines(data: Mapping[str, object]) -> str:
    """A JSON object, with a line for each term and each claim."""
    parts = []
    for key, value in data.items():
        rows = ",\n".join(map(json.dumps, value)) if isinstance(value, list) else ""
        parts.append(f'"{key}": ' + (f"[\n{rows}\n]" if rows else json.dumps(value)))
    return "{\n" + ",\n".join(parts) + "\n}\n"

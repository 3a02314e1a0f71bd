"""Certificates: evidence as JSON, and its replay through the kernel alone.

The format is in `docs/certificates.md`. A certificate is data: nothing in it is ever run.
"""

from __future__ import annotations

import json
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

from flint import fmpq

from qkdverify import limits
from qkdverify.budget import OutOfTimeError, time_limit
from qkdverify.errors import InputError, LimitError
from qkdverify.proof.kernel.errors import MissingError, RejectedError
from qkdverify.proof.kernel.scope import Step
from qkdverify.proof.kernel.verdict import Checked, Evidence, Verdict, check
from qkdverify.terms.latex import latex
from qkdverify.terms.term import (
    BINDERS,
    SEQUENCE_MARK,
    Definition,
    Label,
    MalformedTermError,
    Term,
    is_name,
)
from qkdverify.terms.text import shortened

if TYPE_CHECKING:
    from qkdverify.proof.outcomes import Outcome

FORMAT, VERSION = "qkdverify-certificate", 1
ID = re.compile(r"[A-Za-z0-9][A-Za-z0-9_.-]{0,99}")
_MOST_PRINTED, _MOST_OCCURRENCES = 2_000_000, 5_000_000
_NUMBER = re.compile(
    rf"-?[0-9]{{1,{4 * limits.MAX_DIGITS}}}(/[1-9][0-9]{{0,{4 * limits.MAX_DIGITS}}})?"
)
T = TypeVar("T")


@dataclass(frozen=True)
class Entry:
    """One claim of a certificate. An assumption in words has no evidence."""

    id: str
    uses: tuple[str, ...]
    evidence: Evidence | None


@dataclass(frozen=True)
class Rechecked:
    """The last claim of a certificate and the assumptions under it, or why it was rejected."""

    entries: tuple[Entry, ...]
    verdict: Verdict | None
    conditions: tuple[Entry, ...] = ()
    reason: str = ""

    def _repr_latex_(self) -> str:
        evidence = self.entries[-1].evidence
        if self.verdict is None or evidence is None:
            return rf"$\text{{{self.verdict or 'not established'}}}$"
        return rf"$\text{{{self.verdict}}}\colon\quad {latex(evidence.statement)}$"


def certificate(outcome: Outcome) -> dict[str, object]:
    """The JSON object for a proved or refuted claim, with all that it rests on."""
    if outcome.verdict not in (Verdict.PROVED, Verdict.REFUTED):
        raise InputError(f"{outcome.claim.id} is {outcome.verdict}, so it has no certificate")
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
            for step in block
        ]

    claims = []
    for part in outcome.closure():
        entry: dict[str, object] = {"id": part.claim.id, "verdict": str(part.verdict)}
        entry["uses"] = [lemma.claim.id for lemma in part.lemmas]
        if part.checked is not None:
            evidence = part.checked.evidence
            entry["statement"] = place(evidence.statement)
            entry["point"] = [place(value) for value in evidence.point]
            entry["steps"] = steps(evidence.steps)
        claims.append(entry)
    return {"format": FORMAT, "version": VERSION, "terms": rows, "claims": claims}


def recheck(source: str | Path | dict[str, Any], *, budget: float = 60.0) -> Rechecked:
    """Replay a certificate, given by its path or as its JSON object, within `budget` seconds.

    Raises `InputError` if it is not a certificate. A wrong one gives a `verdict` of None.
    """
    if not budget > 0:
        raise InputError(f"the budget must be a positive number of seconds, not {budget}")
    entries = read_certificate(source)
    checked: dict[str, Checked | None] = {}
    for entry in entries:
        if entry.id in checked:
            return Rechecked(entries, None, reason=f"two claims have the id {entry.id}")
        if missing := [name for name in entry.uses if name not in checked]:
            reason = f"{entry.id} uses {missing[0]}, which is not established before it"
            return Rechecked(entries, None, reason=reason)
        checked[entry.id] = None
    current = entries[0]
    try:
        with time_limit(budget):
            for current in entries:
                if current.evidence is not None:
                    lemmas = filter(None, (checked[name] for name in current.uses))
                    checked[current.id] = check(current.evidence, lemmas)
    except MissingError as error:
        reason = f"{current.id}: it is not shown that {shortened(error.premise)}"
        return Rechecked(entries, None, reason=reason)
    except RejectedError as error:
        return Rechecked(entries, None, reason=f"{current.id}: {error}")
    except OutOfTimeError:
        return Rechecked(entries, Verdict.UNDECIDED, reason=f"{current.id} ran out of time")
    verdict = current.evidence.verdict if current.evidence else Verdict.ASSUMED
    return Rechecked(entries, verdict, tuple(_assumptions(entries))[::-1])


def _assumptions(entries: Sequence[Entry]) -> Iterator[Entry]:
    under = set(entries[-1].uses)
    for entry in reversed(entries[:-1]):
        if entry.id in under:
            under.update(entry.uses)
            if entry.evidence is None or entry.evidence.verdict is Verdict.ASSUMED:
                yield entry


def read_certificate(source: str | Path | dict[str, Any]) -> tuple[Entry, ...]:
    """The claims of a certificate, unchecked."""
    place = "the certificate" if isinstance(source, dict) else str(source)
    try:
        data = source if isinstance(source, dict) else _load(Path(source))
        if not isinstance(data, dict) or data.get("format") != FORMAT:
            raise InputError("not a qkdverify certificate")
        if type(data.get("version")) is not int or data["version"] != VERSION:
            raise InputError(f"this release reads certificates of version {VERSION} only")
        return _Reader(data).entries()
    except InputError as error:
        raise type(error)(f"{place}: {error}") from error
    except RecursionError as error:
        raise LimitError(f"{place}: it is nested too deeply") from error


def _load(path: Path) -> object:
    try:
        with path.open("rb") as file:
            content = file.read(limits.MAX_CERTIFICATE_BYTES + 1)
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}") from error
    if len(content) > limits.MAX_CERTIFICATE_BYTES:
        raise LimitError(f"past the limit of {limits.MAX_CERTIFICATE_BYTES // 10**6} MB")
    try:
        return json.loads(content)
    except ValueError as error:
        raise InputError(f"not JSON: {str(error)[:100]}") from error


def _typed(value: object, kind: type[T], what: str) -> T:
    if type(value) is not kind:
        raise InputError(f"{what} is missing, or is not of type {kind.__name__}")
    return value


def _matching(value: object, pattern: re.Pattern[str], what: str) -> str:
    if not pattern.fullmatch(written := _typed(value, str, what)):
        raise InputError(f"{written[:30]!r} cannot be {what}")
    return written


def _name(value: object) -> str:
    written = _typed(value, str, "a name")
    too_long = len(written) > limits.MAX_STATEMENT_CHARACTERS
    if too_long or not is_name(written.removeprefix(SEQUENCE_MARK)):
        raise InputError(f"{written[:30]!r} cannot be a name")
    return written


class _Reader:
    def __init__(self, data: dict[str, Any]) -> None:
        self._data = data
        self._rows: list[Term | Definition] = []
        self._defined: set[str] = set()
        self._printed: dict[Term, int] = {}
        self._occurrences = 0
        for index, row in enumerate(_typed(data.get("terms"), list, "`terms`")):
            try:
                self._rows.append(self._row(*_typed(row, list, "the row")))
            except (InputError, MalformedTermError, TypeError) as error:
                cause = "it needs two or three parts" if isinstance(error, TypeError) else error
                kind = LimitError if isinstance(error, LimitError) else InputError
                raise kind(f"term {index}: {cause}") from error

    def entries(self) -> tuple[Entry, ...]:
        claims = _typed(self._data.get("claims"), list, "`claims`")
        if not claims:
            raise InputError("it has no claim")
        return tuple(self._entry(_typed(claim, dict, "a claim")) for claim in claims)

    def _at(self, index: object, kind: type[T]) -> T:
        if not 0 <= (position := _typed(index, int, "a reference")) < len(self._rows):
            raise InputError("a reference is not to an earlier term")
        return _typed(self._rows[position], kind, f"term {position}")

    def _terms(self, indices: object) -> tuple[Term, ...]:
        return tuple(self._at(index, Term) for index in _typed(indices, list, "a list of terms"))

    def _row(self, op: object, indices: object, written: object = None) -> Term | Definition:
        args, label = self._terms(indices), self._label(_typed(op, str, "the operator"), written)
        if op != "definition":
            return self._measured(Term(str(op), args, label), written)
        name, *parameters = _typed(written, list, "a definition's names") or [None]
        # A reader tells formulas apart by name alone.
        if _matching(name, ID, "a formula's id") in self._defined or len(args) != 1:
            raise InputError(f"{name} must have exactly one definition")
        self._defined.add(name)
        return Definition(name, tuple(map(_name, parameters)), args[0])

    def _measured(self, term: Term, written: object) -> Term:
        """Rows share their parts, so a small file could stand for more than fits in memory."""
        label = term.label.name if isinstance(term.label, Definition) else written
        own = 0 if term.label is None else len(str(label))
        self._printed[term] = own + sum(self._printed[arg] for arg in term.args)
        self._occurrences += sum(len(arg.free) for arg in term.args)
        if self._printed[term] > _MOST_PRINTED:
            raise LimitError(f"written out, it is past the limit of {_MOST_PRINTED:,} characters")
        if self._occurrences > _MOST_OCCURRENCES:
            raise LimitError(f"uses of variables are past the limit of {_MOST_OCCURRENCES:,}")
        return term

    def _label(self, op: str, written: object) -> Label:
        if op == "number":
            value = fmpq(_matching(written, _NUMBER, "a number"))
            return Fraction(int(value.p), int(value.q))
        if op == "variable":
            return _name(written)
        if op in BINDERS:
            return tuple(map(_name, _typed(written, list, "names")))
        return self._at(written, Definition) if op == "call" else None

    def _steps(self, block: object, depth: int) -> tuple[Step, ...]:
        if depth > limits.MAX_STATEMENT_DEPTH:
            raise LimitError(
                f"steps are nested past the limit of {limits.MAX_STATEMENT_DEPTH} levels"
            )
        steps = (_typed(step, dict, "a step") for step in _typed(block, list, "a list of steps"))
        return tuple(
            Step(
                _typed(step.get("rule"), str, "a step's rule"),
                self._at(step.get("claim"), Term),
                self._terms(step.get("args", [])),
                self._steps(step.get("block", []), depth + 1),
            )
            for step in steps
        )

    def _entry(self, claim: dict[str, Any]) -> Entry:
        name = _matching(claim.get("id"), ID, "a claim's id")
        uses = tuple(
            _matching(u, ID, "a claim's id") for u in _typed(claim.get("uses"), list, "`uses`")
        )
        verdict = _matching(claim.get("verdict"), re.compile("proved|refuted|assumed"), "a verdict")
        if verdict == Verdict.ASSUMED and "statement" not in claim:
            return Entry(name, uses, None)
        statement, point = self._at(claim.get("statement"), Term), self._terms(claim.get("point"))
        steps = self._steps(claim.get("steps"), 0)
        return Entry(name, uses, Evidence(Verdict(verdict), statement, point, steps))

"""The kernel's accepted lines as a numbered outline that a person can follow.

Lines that only show a term to be defined, restate a plain bound or rearrange an equation are left
out; a line that used one cites what that one used.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import TYPE_CHECKING, TypeAlias

from qkdverify.proof.kernel.algebra import Algebra
from qkdverify.proof.kernel.axioms import AXIOMS
from qkdverify.proof.kernel.errors import RejectedError
from qkdverify.proof.kernel.rules import mean_value
from qkdverify.proof.kernel.scope import Line, Step
from qkdverify.proof.kernel.verdict import Verdict
from qkdverify.report.proofs.shorthand import abbreviations, replaced, tidy
from qkdverify.terms.term import NEGATION, ZERO, Definition, Term, conjuncts, subterms, variable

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
_Labels: TypeAlias = dict[Term, tuple[str, ...]]


@dataclass(frozen=True)
class Row:
    """One line of the outline, `depth` blocks in."""

    label: str
    depth: int
    pieces: tuple[Piece, ...]


@dataclass(frozen=True)
class Outline:
    """The rows, and equations that say what each abbreviation in them stands for."""

    rows: tuple[Row, ...] = ()
    abbreviations: tuple[Term, ...] = ()


_LONGEST_WITNESS = 45
_PLAIN = (*NEGATION, "variable", "number", "add", "neg", "mul", "div", "factorial")
_AXIOMS = {statement: name for name, statement in AXIOMS.items()}
_REASONS = {
    "cases": "both cases",
    "contradiction": "opposite comparisons",
    "branch": "the case that applies",
    "congruence": "equal arguments",
    "mean_value": "the mean value theorem",
    "root_exists": "a sign change and strict monotonicity",
    "root_solves": "the definition of the root",
    "induction": "induction",
    "converges": "comparison with the exponential series",
    "split": "splitting the sum",
    "termwise": "comparison term by term",
    "enclosure": "interval arithmetic",
}


def outline(outcome: Outcome) -> Outline:
    """The steps of a proof or of a refutation."""
    if (checked := outcome.checked) is None:
        return Outline()
    statement, lines = checked.evidence.statement, checked.lines
    writer = _Writer({o.claim.statement: o.claim.id for o in outcome.lemmas if o.claim.statement})
    if outcome.verdict is Verdict.PROVED:
        lines = next((line.lines for line in lines if line.step.claim is statement), ())
        writer.block(lines, 0, {h: (f"H{n}",) for n, h in enumerate(statement.args[:-1], 1)})
    else:
        # The last line only says that the false conclusion leads to a contradiction.
        writer.block(lines[:-1] if lines and len(lines[-1].lines) <= 2 else lines, 0, {})
    terms = [piece for row in writer.rows for piece in row.pieces if isinstance(piece, Term)]
    names = abbreviations(
        [Term("neg", (t,)) if t.sort == "r" else t for t in terms], statement.names
    )

    def shortened(row: Row) -> Row:
        pieces = (replaced(p, names) if isinstance(p, Term) else p for p in row.pieces)
        return Row(row.label, row.depth, tuple(pieces))

    meanings = (
        Term("==", (name, Term(part.op, (replaced(arg, names) for arg in part.args), part.label)))
        for part, name in names.items()
    )
    return Outline(tuple(map(shortened, writer.rows)), tuple(meanings))


def step_count(lines: Sequence[Line]) -> int:
    """How many lines the kernel accepted, inner ones included."""
    return sum(1 + step_count(line.lines) for line in lines)


def _listed(items: Iterable[Piece | list[Piece]]) -> list[Piece]:
    pieces: list[Piece] = []
    for item in items:
        pieces += [", "] * bool(pieces)
        pieces += item if isinstance(item, list) else [item]
    return pieces


class _Writer:
    def __init__(self, lemmas: Mapping[Term, str]) -> None:
        self.rows: list[Row] = []
        self._lemmas, self._functions = lemmas, 0
        self._short: dict[Term, Term] = {}
        self._through: dict[Term, Line] = {}

    def block(self, lines: Sequence[Line], depth: int, outer: _Labels) -> None:
        labels, before = dict(outer), dict(self._short)
        applied = (line.step for line in lines if line.step.rule == "mean_value")
        curves = {mean_value(*step.args)[0][-1]: step.args[0] for step in applied}
        named: dict[Term, Definition] = {}
        previous = None
        for line in (line for line in lines if line.step.rule != "assume"):
            step, label = line.step, str(len(self.rows) + 1)
            sources = _sources(line, labels)
            if step.rule == "instance" and _only_implications(step.claim) and line is not lines[-1]:
                # The line that applies one of them will name the lemma.
                self._through.update(dict.fromkeys(step.claim.args, line))
                labels.setdefault(step.claim, sources)
                continue
            concludes = line is lines[-1] and step.claim.op in NEGATION
            if step.note is None and not concludes and _routine(step):
                labels.setdefault(step.claim, sources if step.claim.op in NEGATION else ())
                continue
            if step.rule in ("evident", "algebra") and previous is tidy(step.claim):
                last = self.rows.pop()
                self.rows.append(Row(last.label, depth, (*last.pieces, *_remark(step))))
                labels[step.claim] = (last.label,)
                continue
            if step.rule == "intro":
                opening: list[Piece] = []
                if curve := curves.get(step.claim):
                    named[curve], opening = self._name(curve, step.claim)
                self._add(label, depth, *opening, *self._heading(step), *_remark(step))
                assumed = (inner.step.claim for inner in line.lines if inner.step.rule == "assume")
                self.block(line.lines, depth + 1, labels | dict.fromkeys(assumed, (label,)))
            else:
                reason, ends = self._reason(line), list[Piece]()
                shown = step.claim if step.note is not None else replaced(step.claim, self._short)
                if step.rule == "mean_value" and step.args[0] in named:
                    shown, ends = self._ends(step, named[step.args[0]])
                cited = f" ({', '.join(sources)})." if sources else "."
                self._add(
                    label, depth, *_listed(conjuncts(shown)), *reason, cited, *ends, *_remark(step)
                )
            labels[step.claim] = (label,)
            previous = None if step.rule == "intro" else tidy(step.claim)
        self._short = before

    def _add(self, label: str, depth: int, *pieces: Piece) -> None:
        tidied = (tidy(piece) if isinstance(piece, Term) else piece for piece in pieces)
        self.rows.append(Row(label, depth, tuple(tidied)))

    def _name(self, curve: Term, premise: Term) -> tuple[Definition, list[Piece]]:
        """Call a function f and its derivative f′: the kernel's form of that is unsimplified."""
        self._functions += 1
        t, count = variable(curve.name), self._functions
        plain = Definition(f"f{count}", (t.name,), t, f"f_{{{count}}}")
        primed = Definition(f"f{count}'", (t.name,), t, f"f'_{{{count}}}")
        if (slope := premise.args[-1].args[0]).args:
            self._short[slope] = Term("call", (t,), primed)
        return plain, ["Let ", Term("==", (Term("call", (t,), plain), curve.args[0])), ". "]

    def _ends(self, step: Step, function: Definition) -> tuple[Term, list[Piece]]:
        """The mean value theorem's conclusion as f(b) against f(a), and which of them is zero."""
        values = [Term("call", (point,), function) for point in step.args[1].args[::-1]]
        remarks: list[Piece] = []
        for value, side in zip(values, step.claim.args, strict=True):
            with suppress(RejectedError):
                algebra = Algebra()
                if algebra.is_zero(algebra.normal(side)):
                    remarks += [" Here ", Term("==", (value, ZERO)), "."]
            if side.args:
                self._short[side] = value
        return Term(step.claim.op, values), remarks

    def _heading(self, step: Step) -> list[Piece]:
        *given, goal = step.claim.args
        shown = _listed(conjuncts(replaced(goal, self._short) if step.note is None else goal))
        if not step.claim.names:
            return ["If ", *_listed(given), ", then ", *shown, "."] if given else [*shown, "."]
        names = _listed(map(variable, step.claim.names))
        return ["For all ", *names, " with " * bool(given), *_listed(given), ": ", *shown, "."]

    def _reason(self, line: Line) -> list[Piece]:
        step = line.step
        if step.rule == "algebra":
            witness = replaced(_without_zeros(line), self._short)
            if step.claim.op == "==" or sum(1 for _ in subterms(witness)) > _LONGEST_WITNESS:
                return [", by exact algebra"]
            side = "it" if step.claim.args[1] is ZERO else "left minus right"
            return [f", since {side} equals ", witness]
        if step.rule == "instance" and step.args[0] in self._through:
            return self._reason(self._through[step.args[0]])
        if step.rule == "instance":
            general, *values = step.args
            pairs = zip(map(variable, general.names), values, strict=True)
            at = _listed([name, " := ", value] for name, value in pairs if name is not value)
            if general in _AXIOMS:
                return [f", by the axiom “{_AXIOMS[general]}”"]
            by: list[Piece] = (
                [", by ", Lemma(self._lemmas[general])] if general in self._lemmas else []
            )
            return [*by, " with " if by else ", taking ", *at] if at else by
        if step.rule == "enclosure" and len(step.args) > 1:
            return [", by interval arithmetic on pieces of ", *_listed(step.args[1:])]
        return [f", by {_REASONS[step.rule]}"] if step.rule in _REASONS else []


def _sources(line: Line, labels: _Labels) -> tuple[str, ...]:
    """The labels of the facts used, but for equations that only showed a term to be defined."""
    step = line.step
    by_signs = step.claim.op in ("<", "<=", ">", ">=") and (
        step.rule == "termwise" or (step.rule == "algebra" and _without_zeros(line) is step.args[1])
    )
    facts = (fact for fact in line.used if not (by_signs and fact.op == "=="))
    found = {label for fact in facts for label in labels.get(fact, ())}
    return tuple(sorted(found, key=lambda label: (label[0] != "H", len(label), label)))


def _remark(step: Step) -> list[Piece]:
    note = (step.note or "").rstrip(".")
    starts_with_word = note[:2].isascii() and note[:2].isalpha() and not note.startswith("ln")
    return [" ", Remark(note[0].upper() + note[1:] if starts_with_word else note)] if note else []


def _only_implications(claim: Term) -> bool:
    return claim.op == "and" and all(part.op == "forall" and not part.names for part in claim.args)


def _routine(step: Step) -> bool:
    goal = step.claim
    while goal.op == "forall":
        goal = goal.args[-1]
    if goal.op == "defined":
        return step.rule != "root_exists"
    plain = all(node.op in _PLAIN for node in subterms(goal)) and goal.size < 16
    return step.rule == "algebra" and (plain or goal.op in ("==", "!="))


def _without_zeros(line: Line) -> Term:
    """The witness of an `algebra` step, less the multiples of equations that substitute in it."""
    equations = (fact for used in line.used for fact in conjuncts(used) if fact.op == "==")
    zeros, witness = {fact.args[0] - fact.args[1] for fact in equations}, line.step.args[1]
    if witness.op == "add" and len(witness.args) == 2:
        kept, added = witness.args
        parts = added.args if added.op == "add" else (added,)
        if all(part.op == "mul" and part.args[-1] in zeros for part in parts):
            return kept
    return witness

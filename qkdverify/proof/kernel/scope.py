"""A scope: the variables, hypotheses and facts in force, and the steps that add to them."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field

from qkdverify.budget import tick
from qkdverify.proof.kernel.algebra import Algebra
from qkdverify.proof.kernel.axioms import AXIOMS
from qkdverify.proof.kernel.domain import defined, domain_conditions, natural, parts
from qkdverify.proof.kernel.errors import MissingError, RejectedError
from qkdverify.proof.kernel.rules import RULES
from qkdverify.proof.kernel.signs import SignTable, Used
from qkdverify.terms.term import FALSE, NEGATION, Term, apply, forall, fresh, substitute, variable

NOTHING: Used = frozenset()


@dataclass(frozen=True)
class Step:
    """One line of a proof: a rule of `RULES`, `assume`, or `intro` with its inner `block`.

    A step that the author stated has a `note`, which may be empty. It decides nothing.
    """

    rule: str
    claim: Term
    args: tuple[Term, ...] = ()
    block: tuple[Step, ...] = ()
    note: str | None = field(default=None, compare=False)


@dataclass(frozen=True)
class Line:
    """A step that was accepted, the facts it used, and the accepted lines of its block."""

    step: Step
    used: Used
    lines: tuple[Line, ...] = ()


class Scope:
    """The outermost scope knows the axioms and `lemmas`; `open` makes an inner one."""

    def __init__(self, lemmas: Iterable[Term] = (), outer: Scope | None = None) -> None:
        self.algebra: Algebra = outer.algebra if outer else Algebra()
        self.signs: SignTable = SignTable(self.algebra, outer.signs if outer else None)
        self.names: frozenset[str] = outer.names if outer else frozenset()
        self.facts: dict[Term, Term] = dict(outer.facts) if outer else {}
        self.facts.update({} if outer else {known: known for known in (*AXIOMS.values(), *lemmas)})
        self._defined: dict[Term, Used] = dict(outer._defined) if outer else {}
        self.outer = outer
        self.lines: list[Line] = []
        self.claim = self.goal = FALSE
        self.pending: list[Term] = []

    def open(self, claim: Term) -> Scope:
        """Start to prove a general statement, for new variables."""
        if claim.op != "forall" or not claim.free <= self.names:
            raise RejectedError("intro needs a general statement about variables in scope")
        inner, renamed = Scope(outer=self), {}
        for name in claim.names:
            renamed[name] = variable(fresh(name, inner.names))
            inner.names |= renamed[name].free
        *inner.pending, inner.goal = (substitute(part, renamed) for part in claim.args)
        inner.claim = claim
        return inner

    def close(self, inner: Scope, note: str | None = None) -> None:
        """Finish what `open` started: the statement becomes a fact here."""
        if inner.outer is not self or inner.pending:
            raise RejectedError("a block must assume each of its hypotheses")
        used = inner.require(inner.goal)
        step = Step("intro", inner.claim, (), tuple(line.step for line in inner.lines), note)
        self._record(Line(step, used, tuple(inner.lines)))

    def add(self, step: Step) -> None:
        """Check a step and learn its claim."""
        tick()
        if step.rule == "intro":
            inner = self.open(step.claim)
            for part in step.block:
                inner.add(part)
            self.close(inner, step.note)
            return
        if any(not term.free <= self.names for term in (step.claim, *step.args)):
            raise RejectedError("a variable is not in scope")
        if step.rule == "assume":
            if self.pending[:1] != [step.claim]:
                raise RejectedError("only the next hypothesis may be assumed")
            used = self.require(defined(step.claim))
            self._record(Line(step, used))
            del self.pending[0]
            return
        try:
            premises, conclusion = RULES[step.rule](*step.args)
        except (KeyError, TypeError) as error:
            raise RejectedError("no rule takes these arguments") from error
        if conclusion is not step.claim:
            raise RejectedError("the rule concludes something else")
        self._record(Line(step, self._all(premises)))

    def require(self, claim: Term) -> Used:
        """The facts that make a proposition defined and evident. Raises `MissingError`."""
        tick()
        for known in (claim, FALSE):
            if known in self.facts:
                return frozenset({self.facts[known]})
        if claim.op == "and":
            return self._all(claim.args)
        if claim.op == "defined":
            return self._require_defined(claim.args[0])
        if claim.op == "integer":
            return self._require_defined(claim) | self._require_integer(claim.args[0])
        if claim.op in NEGATION:
            used = self._require_defined(claim)
            if (evidence := self.signs.shows(claim)) is not None:
                return used | evidence
        raise MissingError(claim)

    def _all(self, claims: Iterable[Term]) -> Used:
        return NOTHING.union(*map(self.require, claims))

    def _record(self, line: Line) -> None:
        claim = line.step.claim
        learned = [claim]
        for part in learned:
            tick()
            learned += part.args if part.op == "and" else ()
            if part.op in NEGATION:
                self.signs.learn(part, claim)
        for part in learned:
            self.facts.setdefault(part, claim)
            self._mark(part.args[0] if part.op == "defined" else part, frozenset({claim}))
        self.lines.append(line)

    def _mark(self, term: Term, used: Used) -> None:
        """The parts of a defined term are defined, except those under a binder or a condition."""
        if term not in self._defined:
            self._defined[term] = used if term.args else NOTHING
            if term.op not in ("forall", "sum", "root", "if", "defined"):
                for part in (*term.args, term.expand()):
                    self._mark(part, used)

    def _require_defined(self, term: Term) -> Used:
        if term not in self._defined:
            self._defined[term] = self._check_defined(term)
        return self._defined[term]

    def _check_defined(self, term: Term) -> Used:
        if term.op == "forall":
            return self.require(forall(term.names, term.args[:-1], defined(term.args[-1])))
        if term.op == "root" or (term.op == "sum" and term.args[1].op == "infinity"):
            raise MissingError(defined(term))
        used = NOTHING
        for part, names, given in () if term.op == "defined" else parts(term):
            if not given:
                used |= self._require_defined(part)
            elif part.height > 1:  # Height 1 is a number, a variable or π.
                used |= self.require(forall(names, given, defined(part)))
        own = self._power_defined(*term.args) if term.op == "pow" else NOTHING
        return used | own | self._all(domain_conditions(term))

    def _power_defined(self, base: Term, power: Term) -> Used:
        """aᵇ needs a natural b (0⁰ is 1), or a ≠ 0 and an integer b, or a ≥ 0 < b, or a > 0."""
        options = (
            natural(power),
            [apply("integer", power), apply("!=", base, 0)],
            [apply(">", power, 0), apply(">=", base, 0)],
            [apply(">", base, 0)],
        )
        nearest = None
        for option in options:
            try:
                return self._all(option)
            except MissingError as error:
                nearest = nearest or (error if error.premise is option[-1] else None)
        raise nearest or MissingError(options[-1][0])

    def _require_integer(self, term: Term) -> Used:
        if term.op in ("add", "mul", "neg", "abs", "min", "max", "pow"):
            whole = [apply("integer", arg) for arg in term.args]
            return self._all(whole + (natural(term.args[1]) if term.op == "pow" else []))
        value = 0 if term.op in ("floor", "factorial") else self.algebra.normal(term).constant
        if value is not None and value.denominator == 1:
            return NOTHING
        raise MissingError(apply("integer", term))

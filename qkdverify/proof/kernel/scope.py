"""A scope: the variables, hypotheses and facts in force, and the steps that add to them."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field

from qkdverify.budget import tick
from qkdverify.proof.kernel.algebra import Algebra
from qkdverify.proof.kernel.axioms import AXIOMS
from qkdverify.proof.kernel.errors import MissingError, RejectedError
from qkdverify.proof.kernel.rules import RULES, defined, dummy, in_range
from qkdverify.proof.kernel.signs import SignTable, Used
from qkdverify.terms.term import (
    BINDERS,
    FALSE,
    INFINITY,
    NEGATION,
    Term,
    apply,
    forall,
    fresh,
    negate,
    substitute,
    variable,
)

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
        parts = [claim]
        for part in parts:
            tick()
            parts += part.args if part.op == "and" else ()
            if part.op in NEGATION:
                self.signs.learn(part, claim)
        for part in parts:
            self.facts.setdefault(part, claim)
            self._mark(part.args[0] if part.op == "defined" else part, frozenset({claim}))
        self.lines.append(line)

    def _mark(self, term: Term, used: Used) -> None:
        """The parts of a defined term are defined, except those under a binder or a condition."""
        if term not in self._defined and term.sort in "rp":
            self._defined[term] = used if term.args else NOTHING
            if term.op not in (*BINDERS, "if", "defined"):
                for part in (*term.args, term.unfold()):
                    self._mark(part, used)

    def _require_defined(self, term: Term) -> Used:
        if term not in self._defined:
            self._defined[term] = self._check_defined(term)
        return self._defined[term]

    def _check_defined(self, term: Term) -> Used:
        op, args = term.op, term.args
        if op == "defined":
            return NOTHING
        if op == "forall":
            return self.require(forall(term.names, args[:-1], defined(args[-1])))
        if op == "if":
            sides = (args[0], args[1]), (negate(args[0]), args[2])
            # Height 1 is a number, a variable or π. A formula without arguments is higher.
            needs = [forall((), [side], defined(part)) for side, part in sides if part.height > 1]
            return self._all([defined(args[0]), *needs])
        if op == "root" or (op == "sum" and args[1] is INFINITY):
            raise MissingError(defined(term))
        if op == "sum":
            k = dummy(term.name, term)
            each = forall([k.name], in_range(term, k), defined(term.at(k)))
            return self._all([apply("integer", args[0]), apply("integer", args[1]), each])
        used = NOTHING.union(*(self._require_defined(arg) for arg in args if arg.sort != "f"))
        return used | (
            self._power_defined(*args) if op == "pow" else self._all(domain_conditions(term))
        )

    def _power_defined(self, base: Term, power: Term) -> Used:
        """aᵇ needs a natural b (0⁰ is 1), or a ≠ 0 and an integer b, or a ≥ 0 < b, or a > 0."""
        options = (
            [apply("integer", power), apply(">=", power, 0)],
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
        claim = apply("integer", term)
        if claim in self.facts:
            return self.require(claim)
        if term.op == "floor" or (term.value is not None and term.value.denominator == 1):
            return NOTHING
        if term.op in ("add", "mul", "neg"):
            return self._all(apply("integer", arg) for arg in term.args)
        raise MissingError(claim)


def domain_conditions(term: Term) -> list[Term]:
    """What a function needs of its argument, once the argument itself is defined."""
    last = term.args[-1] if term.args else term
    match term.op:
        case "call":
            return [defined(term.unfold())]
        case "div":
            return [apply("!=", last, 0)]
        case "log" | "log2":
            return [apply(">", last, 0)]
        case "sqrt":
            return [apply(">=", last, 0)]
        case "h":
            return [apply(">=", last, 0), apply("<=", last, 1)]
        case "factorial" | "entry":
            return [apply("integer", last), apply(">=", last, 0)]
    return []

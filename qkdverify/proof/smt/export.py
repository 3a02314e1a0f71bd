"""Each comparison that the kernel found evident, as SMT-LIB queries."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Sequence

from qkdverify.proof.kernel.scope import Scope, Step
from qkdverify.proof.kernel.signs import ALLOWED, ANY, Signs, SignTable, Used, by_enclosure
from qkdverify.proof.kernel.verdict import Checked, Evidence, obligations
from qkdverify.proof.smt.query import (
    COMPARISONS,
    MOST_POWER,
    Identity,
    Query,
    comment,
    joined,
    literal,
)
from qkdverify.terms.term import ZERO, Term, apply, number
from qkdverify.terms.text import shortened

HEADER = "; Written by qkdverify"
_PREAMBLE = (
    "; Each query denies one comparison that the kernel accepted, so each must be unsat.",
    "(set-logic QF_NRA)",
)
_OPERATOR = {signs: COMPARISONS[op] for op, signs in ALLOWED.items()}


def smt_lib(evidence: Evidence, lemmas: Iterable[Checked] = ()) -> str:
    """Replay evidence that `check` accepts, and write each comparison it decides as queries."""
    queries: dict[str, str] = {}

    def replay(scope: Scope, steps: Sequence[Step]) -> None:
        scope.signs = _Recorder(scope, queries)
        for step in steps:
            if step.rule == "intro":
                replay(inner := scope.open(step.claim), step.block)
                scope.close(inner)
            else:
                scope.add(step)

    outermost = Scope(lemma.evidence.statement for lemma in lemmas)
    replay(outermost, evidence.steps)
    for obligation in obligations(evidence.verdict, evidence.statement, evidence.point):
        outermost.require(obligation)
    blocks = (f"\n{comment(title)}\n{query}" for query, title in queries.items())
    return "\n".join([HEADER, *_PREAMBLE, *blocks, ""])


class _Recorder(SignTable):
    """A sign table that writes down why each comparison was evident."""

    def __init__(self, scope: Scope, queries: dict[str, str]) -> None:
        outer = scope.outer.signs if scope.outer else None
        super().__init__(scope.algebra, outer)
        self._query = Query()
        self._values: dict[Term, str] = {}
        self._queries = queries
        self._relations: dict[Hashable, tuple[Term, ...]] = (
            dict(outer._relations) if isinstance(outer, _Recorder) else {}
        )

    def learn(self, relation: Term, origin: Term) -> None:
        super().learn(relation, origin)
        ratio = self._algebra.normal(relation.args[0] - relation.args[1])
        if ratio.constant is None:
            key = ratio.direction[0]
            self._relations[key] = (*self._relations.get(key, ()), relation)

    def shows(self, relation: Term) -> Used | None:
        if (used := super().shows(relation)) is None:
            return None
        (left, right), allowed = relation.args, ALLOWED[relation.op]
        difference = left - right
        if 0 in allowed and self._algebra.is_zero(self._algebra.normal(difference)):
            self._identity(left, right)
        elif left.value is None or right.value is None:
            self._sign(relation, left if right is ZERO else difference, allowed)
        return used

    def _identity(self, left: Term, right: Term) -> None:
        if left is not right:
            title = f"Identity: {shortened(apply('==', left, right))}"
            self._queries.setdefault(Identity(self._algebra).between(left, right), title)

    def _sign(self, relation: Term, term: Term, allowed: Signs) -> None:
        self._query, self._values = Query(), {}
        try:
            goal = f"({_OPERATOR[allowed]} {self._value(term)} 0.0)"
        except _ClashError as clash:
            goal = f"(not {clash.premise})"
        # A known fact, or a sign from Arb, leaves z3 nothing to do.
        if not self._query.takes(goal):
            self._queries.setdefault(self._query.denying(goal), f"Sign: {shortened(relation)}")

    def _value(self, term: Term) -> str:
        """The term over unknowns. It is opened only where its sign came from its parts."""
        if term in self._values:
            return self._values[term]
        if term.value is not None:
            return literal(term.value)
        signs, known = self.of(term)[0], self._look_up(term)[0]
        found = ANY if known <= signs else self._by_shape(term)[0]
        value = self._query.unknown(term, shortened(term)) if found == ANY else self._shape(term)
        for premise, narrower in self._facts(term, value):
            if not found <= narrower:
                if not (found := found & narrower):
                    raise _ClashError(premise)
                self._query.given(premise)
        self._values[term] = value
        return value

    def _facts(self, term: Term, value: str) -> Iterable[tuple[str, Signs]]:
        """Known comparisons of multiples of the term. That each is a multiple is a query too."""
        form = self._algebra.normal(term)
        if form.constant is not None:
            self._identity(term, number(form.constant))
            yield f"(= {value} {literal(form.constant)})", self._look_up(term)[0]
            return
        for fact in self._relations.get(form.direction[0], ()):
            left, right = fact.args
            difference = left if right is ZERO else left - right
            if scale := (self._algebra.normal(difference) / form).constant:
                self._identity(difference, term if scale == 1 else scale * term)
                multiple = value if scale == 1 else f"(* {literal(scale)} {value})"
                signs = frozenset(sign if scale > 0 else -sign for sign in ALLOWED[fact.op])
                yield f"({COMPARISONS[fact.op]} {multiple} 0.0)", signs
        if not term.free and (signs := by_enclosure(term)) != ANY:
            yield f"({_OPERATOR[signs]} {value} 0.0)", signs

    def _shape(self, term: Term) -> str:
        op, args, query = term.op, term.args, self._query
        if op == "call":
            return self._value(term.unfold())
        power = args[1].value if op == "pow" else None
        if power is not None and power.denominator == 1 and 0 < power <= MOST_POWER:
            return query.abbreviate(joined("*", [self._value(args[0])] * power.numerator))
        if op in _ARITHMETIC:
            parts = [self._value(arg) for arg in args]
            if op == "div":
                query.given(f"(distinct {parts[1]} 0.0)")
            return query.abbreviate(_ARITHMETIC[op].format(*parts, all=" ".join(parts)))
        value = query.unknown(term, shortened(term))
        if op in ("log", "log2"):
            excess = self._value(args[0] - 1)
            laws = [f"(= ({order} {value} 0.0) ({order} {excess} 0.0))" for order in "<>"]
        elif op == "sqrt":
            laws = [f"(>= {value} 0.0)", f"(= (= {value} 0.0) (= {self._value(args[0])} 0.0))"]
        elif op == "pow":
            base = self._value(args[0])
            laws = [f"(=> ({order} {base} 0.0) ({order} {value} 0.0))" for order in (">", ">=")]
            if power is not None and power.denominator == 1 and power > 0:
                order = "<" if power % 2 else ">"
                laws += [f"(=> (< {base} 0.0) ({order} {value} 0.0))"]
                laws += [f"(=> (= {base} 0.0) (= {value} 0.0))"]
        else:
            laws = [f"({_RANGES[op]} {value} 0.0)"]
        for law in laws:
            query.given(law)
        return value


class _ClashError(Exception):
    """In a proof by contradiction facts clash. The query is then that they do."""

    def __init__(self, premise: str) -> None:
        self.premise = premise


_ARITHMETIC = {
    "add": "(+ {all})",
    "mul": "(* {all})",
    "div": "(/ {all})",
    "neg": "(- {all})",
    "abs": "(ite (< {0} 0.0) (- {0}) {0})",
    "min": "(ite (< {all}) {all})",
    "max": "(ite (> {all}) {all})",
}
_RANGES = {"exp": ">", "factorial": ">", "erfc": ">", "pi": ">", "h": ">=", "if": ">="}

"""Random proofs. Each line that the kernel accepts is evaluated in small models of its scope.

The generator knows nothing of the rules but the shape of their arguments. It asks the kernel what
a step lacks, and assumes that or tries to prove it, so a premise that a rule forgets stays unmet.
"""

from collections import Counter
from contextlib import suppress

from qkdverify.proof.kernel.errors import MissingError, RejectedError
from qkdverify.proof.kernel.rules import RULES
from qkdverify.proof.kernel.scope import Scope, Step
from qkdverify.proof.kernel.verdict import Evidence, Verdict, check, obligations
from qkdverify.terms.layout import definitions
from qkdverify.terms.term import (
    NEGATION,
    TRUE,
    MalformedTermError,
    apply,
    forall,
    negate,
    substitute,
    variable,
)
from qkdverify.terms.text import text

from .arguments import NAMES, Arguments
from .evaluator import Evaluator, draw
from .terms import Source

REFUSALS = RejectedError, MalformedTermError
_MODELS, _CHECKED = 12, 3


class FalseTheoremError(AssertionError):
    """The kernel accepted what is false or undefined in a model."""

    def __init__(self, claim, verdict, model):
        values = {
            n: [str(v(k))[:8] for k in range(4)] if callable(v) else str(v)[:20]
            for n, v in model.items()
        }
        where = (f"\n  where {d.name}{d.parameters} = {text(d.body)}" for d in definitions(claim))
        super().__init__(f"{text(claim)}{''.join(where)}\n  is {verdict} at {values}")


class Block:
    """A scope of the kernel, with its hypotheses so far and the models that meet them."""

    def __init__(self, run, outer=None, claim=None):
        self.run, self.outer, self.hypotheses = run, outer, []
        self.scope = outer.scope.open(claim) if outer else Scope()
        self.names = sorted(self.scope.names - outer.scope.names) if outer else []
        self.free = bool(outer) and claim.args == (TRUE,)
        """Whether the block's statement is still to be chosen, so that it may assume more."""
        models = outer.models if outer else [{}]
        if self.names and models:
            models = [
                run.source.choice(models) | {n: draw(n, run.source) for n in self.names}
                for _ in range(_MODELS)
            ]
        self.models = models

    @property
    def arguments(self):
        return Arguments(self.run.source, self.scope.names, list(self.scope.facts))

    @property
    def steps(self):
        return tuple(line.step for line in self.scope.lines)

    def add(self, step):
        """Put a step to the kernel, and what it accepts to the evaluator."""
        self.scope.add(step)
        self.run.accepted[step.rule] += 1
        for model in self.run.source.sample(self.models, min(_CHECKED, len(self.models))):
            verdict = self.run.evaluator.attempt(step.claim, model)
            self.run.evaluated[step.rule] += 1
            if verdict in (False, "undefined"):
                raise FalseTheoremError(self._theorem(step.claim), verdict, model)

    def _theorem(self, claim):
        if self.outer is None:
            return claim
        return self.outer._theorem(forall(self.names, self.hypotheses, claim))

    def assume(self, hypothesis, depth=0):
        self.supply(apply("defined", hypothesis), depth + 1)
        verdicts = [self.run.evaluator.attempt(hypothesis, model) for model in self.models]
        models = [m for m, verdict in zip(self.models, verdicts, strict=True) if verdict is True]
        if self.free:
            # Only a block inside another may have an empty domain, and not too often.
            if self.models and not models and (not self.outer.free or self.run.often(0.5)):
                raise RejectedError("no model would be left")
            self.scope.pending.append(hypothesis)
        self.scope.add(Step("assume", hypothesis))
        if "undefined" in verdicts:
            model = self.models[verdicts.index("undefined")]
            raise FalseTheoremError(self._theorem(apply("defined", hypothesis)), False, model)
        self.hypotheses.append(hypothesis)
        self.models = models

    def supply(self, claim, depth=0):
        """Give the kernel what it lacks for the claim."""
        for _ in range(8):
            try:
                return self.scope.require(claim)
            except MissingError as missing:
                premise = missing.premise
                if depth > 5:
                    raise
            if premise.op == "forall":
                self._prove(premise, depth)
            elif self.free:
                self.assume(premise, depth)
            elif premise.op in NEGATION:
                self._by_one_fact(premise)
            else:
                break
        raise RejectedError("too much is missing")

    def _by_one_fact(self, claim):
        """The two sides differ as those of a hypothesis do, and by some rest."""
        for fact in reversed([h for h in self.hypotheses if h.op in NEGATION]):
            for gap in (fact.args[0] - fact.args[1], fact.args[1] - fact.args[0]):
                witness = gap + (claim.args[0] - claim.args[1] - gap)
                with suppress(*REFUSALS):
                    return self.add(Step("algebra", claim, (claim, witness)))
        raise RejectedError("no hypothesis helps")

    def _prove(self, general, depth):
        inner = Block(self.run, self, general)
        while inner.scope.pending:
            inner.assume(inner.scope.pending[0], depth)
        inner.supply(inner.scope.goal, depth + 1)
        self.add(Step("intro", general, (), inner.steps))

    def move(self, depth):
        """Try one random step."""
        rule = self.run.source.choice(self.run.moves)
        if rule == "assume" and self.free:
            self.assume(self.arguments.proposition())
        elif rule == "intro" and depth < 3:
            self._explore(depth)
            for _ in range(3):
                with suppress(*REFUSALS):
                    self._apply("instance")
        elif rule in RULES:
            self._apply(rule)

    def _apply(self, rule):
        make, often = self.arguments, self.run.often
        args = getattr(make, rule)()
        args = make.astray(args) if often(0.15) else args
        try:
            premises, claim = RULES[rule](*args)
        except TypeError:
            return
        for premise in premises if often(0.3 if rule == "evident" else 0.9) else ():
            self.supply(premise)
        self.add(Step(rule, make.altered(claim) if often(0.03) else claim, tuple(args)))

    def probe(self):
        """Offer claims with no proof at all, which costs little."""
        for _ in range(4):
            with suppress(*REFUSALS):
                (claim,) = self.arguments.evident()
                self.add(Step("evident", claim, (claim,)))

    def _explore(self, depth):
        """Take random steps in a block, and then state what they have shown."""
        source, often = self.run.source, self.run.often
        names = source.sample(NAMES, source.choice((0, 1, 2, 3))) if depth else NAMES
        inner = Block(self.run, self, forall(names, [], TRUE))
        for _ in range(source.choice((0, 1, 1, 2))):
            with suppress(*REFUSALS):
                inner.assume(inner.arguments.proposition())
        for _ in range(source.choice((1, 2, 3, 5)) if depth else 14):
            with suppress(*REFUSALS):
                inner.move(depth + 1) if often(0.7) else inner.probe()
        parts = [*inner.hypotheses, inner.arguments.goal()]
        # The kernel primed the names that were taken. Where nothing is captured, take that back.
        used = frozenset().union(*(part.free for part in parts))
        back = {n: n.rstrip("'") for n in inner.names if n.rstrip("'") not in used and often(0.8)}
        back |= {n: n.rstrip("'") for n in inner.names if often(0.05)}
        parts = [substitute(p, {new: variable(old) for new, old in back.items()}) for p in parts]
        claim = forall([back.get(name, name) for name in inner.names], parts[:-1], parts[-1])
        claim = self.arguments.altered(claim) if often(0.1) else claim
        self.add(Step("intro", claim, (), inner.steps))


class Run:
    """Random proofs, each from its own seed. Counts the steps accepted and evaluated, by rule."""

    def __init__(self):
        self.evaluator, self.accepted, self.evaluated = Evaluator(), Counter(), Counter()
        self.source, self.moves = Source(0), []

    def often(self, chance):
        return self.source.random() < chance

    def proof(self, seed):
        """Raises `FalseTheoremError` if the kernel is caught out."""
        # Each proof keeps to a few rules and operators, so that rare pairs of them do meet.
        self.source = source = Source(seed)
        source.EVERY = source.sample(Source.EVERY, source.choice((2, 3, 4, 6, len(Source.EVERY))))
        self.moves = [*source.sample(list(RULES), source.choice((1, 2, 5))), "intro", "assume"]
        with suppress(*REFUSALS):
            Block(self)._explore(0)
        top = Block(self)
        for _ in range(3):
            with suppress(*REFUSALS):
                top._explore(2)
            with suppress(*REFUSALS):
                self._verdict(top)

    def _verdict(self, top):
        """Ask for any verdict on a statement that was proved, or on a near miss of one."""
        make = top.arguments
        statement = make.instance()[0]
        *hypotheses, goal = statement.args
        if goal.op in NEGATION and self.often(0.4):
            statement = forall(statement.names, hypotheses, negate(goal))
        elif self.often(0.4):
            inner = Arguments(self.source, statement.names, [statement])
            statement = forall(statement.names, hypotheses[:1], inner.proposition())
        point = tuple(map(make.value, statement.names))
        for verdict in (Verdict.PROVED, Verdict.REFUTED, Verdict.ASSUMED):
            with suppress(*REFUSALS):
                for claim in obligations(verdict, statement, point):
                    top.supply(claim)
                check(Evidence(verdict, statement, point, top.steps))
                self.accepted[str(verdict)] += 1
                self._confirm(verdict, statement, point)

    def _confirm(self, verdict, statement, point):
        attempt = self.evaluator.attempt
        model = dict(zip(statement.names, (attempt(value, {}) for value in point), strict=True))
        if None in model.values():
            return
        self.evaluated[str(verdict)] += 1
        if "undefined" in model.values():
            raise FalseTheoremError(statement, f"{verdict} at an undefined point", {})
        owed = [(hypothesis, model, (True,)) for hypothesis in statement.args[:-1]]
        if verdict is Verdict.REFUTED:
            owed.append((statement.args[-1], model, (False,)))
        else:
            owed.append((statement, {}, (True, verdict is Verdict.PROVED)))
        for claim, values, allowed in owed:
            if (found := attempt(claim, values)) not in (None, *allowed):
                raise FalseTheoremError(
                    statement, f"{verdict}, but {text(claim)} is {found}", model
                )

"""Random arguments for each rule: mostly of the shape that it wants, and now and then not."""

from qkdverify.terms.term import (
    FALSE,
    INFINITY,
    NEGATION,
    Term,
    apply,
    forall,
    function,
    negate,
    number,
    subterms,
    variable,
)

NAMES = ("x", "y", "k", "@Y")
"""So few that a bound name often shadows another."""


class Arguments:
    """Has a method for each rule. `facts` are those in force, the newest last."""

    def __init__(self, source, names, facts):
        self.source, self.names, self.facts = source, sorted(names), facts
        self.choice, self.often = source.choice, lambda chance: source.random() < chance

    def known(self, wanted):
        """A part of a recent fact, or None."""
        parts = subterms(*self.facts[-self.choice((1, 2, 8)) :], unfold=self.often(0.3))
        found = [part for part in parts if wanted(part) and part.free <= set(self.names)]
        return self.choice(found) if found else None

    def real(self, depth=None, *bound, ops=None):
        old = self.known(lambda part: part.sort == "r") if self.often(0.3) and not ops else None
        depth = self.choice((0, 1, 1, 2, 2, 3)) if depth is None else depth
        return old or self.source.term(depth, ops or self.source.EVERY, [*self.names, *bound * 3])

    def shaped(self, *ops):
        """A term with one of these operators on top, perhaps behind a formula."""
        old = self.known(lambda part: part.unfold().op in ops) if self.often(0.5) else None
        return old or self.source.term(1, ops, self.names)

    def order(self, left=None, right=None, ops=tuple(NEGATION)):
        right = right or (number(0) if self.often(0.5) else self.real(0))
        return apply(self.choice(ops), left or self.real(), right)

    def relation(self):
        old = self.known(lambda part: part.op in NEGATION) if self.often(0.4) else None
        return old or self.order()

    def proposition(self):
        match self.choice(("relation",) * 4 + ("defined",) * 4 + ("integer", "and", "forall")):
            case "relation":
                return self.relation()
            case "defined":
                return apply("defined", self.proposition() if self.often(0.1) else self.real())
            case "integer":
                return apply("integer", self.real())
            case "and":
                return apply("and", self.proposition(), self.proposition())
        k = variable(self.choice("kx"))
        inner = Arguments(self.source, {*self.names, k.name}, self.facts)
        given = [apply("integer", k), apply(">=", k, 0)] if self.often(0.6) else []
        given += [inner.proposition()] * self.often(0.4)
        return forall([k.name], given, inner.proposition())

    def function(self, depth=None, ops=None):
        name = self.choice("kx")
        return function(name, self.real(depth, name, ops=ops))

    def value(self, name):
        if not name.startswith("@"):
            return self.real(self.choice((0, 0, 0, 1, 2)))
        sequences = [variable(name) for name in self.names if name.startswith("@")]
        if sequences and self.often(0.2):
            return self.choice(sequences)
        return self.function(self.choice((0, 0, 1, 2)))

    def astray(self, args):
        """The arguments with one of them changed a little."""
        args = list(args)
        at = self.source.randrange(len(args))
        args[at] = self.altered(args[at])
        return args

    def altered(self, term):
        if term.op in NEGATION and self.often(0.5):
            return Term(self.choice(list(NEGATION)), term.args)
        places = [at for at, part in enumerate(term.args) if part.sort != "f"]
        if places and self.often(0.8):
            parts, at = list(term.args), self.choice(places)
            parts[at : at + 1] = (
                [] if term.op == "forall" and self.often(0.3) else [self.altered(parts[at])]
            )
            return Term(term.op, parts, term.label)
        return self.proposition() if term.sort == "p" else self.real(self.choice((0, 1)))

    def evident(self):
        part = self.known(lambda part: part.sort == "r") if self.often(0.7) else None
        part = part or self.real()
        claims = *[apply("defined", part)] * 2, self.order(part), self.order(part, self.real())
        return [self.choice((*claims, *claims, apply("integer", part), self.proposition()))]

    def algebra(self):
        witness, right = self.real(), self.real(self.choice((0, 1)))
        left = right + witness if self.often(0.7) else self.real()
        return self.order(left, right), witness

    def instance(self):
        generals = [
            part
            for fact in self.facts
            for part in (fact, *fact.args[-1:])
            if part.op == "forall" and part.free <= set(self.names)
        ]
        general = self.choice(generals[-self.choice((1, 1, 1, 2, 3, 100)) :])
        return general, *map(self.value, general.names)

    def cases(self):
        implied = self.known(lambda part: part.op == "forall" and not part.names)
        if implied and implied.args[0].op in NEGATION and self.often(0.5):
            return implied.args[-1], implied.args[0]
        condition = self.relation()
        return self.choice((self.order(*condition.args), self.proposition())), condition

    def contradiction(self):
        return [self.choice((self.relation(), negate(self.relation())))]

    def branch(self):
        choice = self.shaped("if")
        test = choice.unfold().args[0]
        return choice, self.choice((test, negate(test)))

    def congruence(self):
        known = self.known(lambda part: part.op == "==") if self.often(0.5) else None
        return self.function(), known or apply("==", self.real(0), self.real(0))

    def mean_value(self):
        ops = self.choice((self.source.SMOOTH, (*self.source.SMOOTH, "erfc"), self.source.EVERY))
        order = self.order(self.real(0), self.real(0), ("<", "<="))
        return self.function(self.choice((1, 1, 2)), ops), order, self.order(number(0))

    def root_exists(self):
        k, shift = variable("k"), self.real(0)
        body = (
            self.choice((k, k, -k, 2 * k, k * k, 0 * k, k + 0 / k, k + apply("floor", k))) - shift
        )
        limits = (self.choice((INFINITY, self.real(0))) for _ in "ab")
        root = Term("root", (*limits, body), ("k",))
        return root, *(self.choice((shift + side, self.real(0))) for side in (-1, 1))

    def root_solves(self):
        return [self.shaped("root")]

    def induction(self):
        k, first = variable("k"), self.choice((number(0), number(1), self.real(0)))
        bodies = (
            self.order(k, self.real(0)),
            self.order(self.choice((2 * k, -k, k - 1, k * k)), self.real(0)),
            apply("integer", self.choice((k + 1, k / 2, k * self.real(0)))),
            self.order(self.real(1, "k")),
        )
        return [forall("k", [apply("integer", k), apply(">=", k, first)], self.choice(bodies))]

    def converges(self):
        k, (scale, base) = variable("k"), (number(self.choice((0, 1, 2))) for _ in "ab")
        base = self.choice((base, self.real(0) ** 2))
        bound = scale * base**k / apply("factorial", k)
        body = self.choice((bound, bound, -bound, number(0), -k, k, self.real(1, "k")))
        first = self.choice((number(0), self.real(0)))
        return Term("sum", (first, INFINITY, body), ("k",)), scale, base

    def split(self):
        series = self.shaped("sum", "series").unfold()
        return series, self.choice((series.args[0], series.args[0] + 1, self.real(0)))

    def termwise(self):
        first = self.shaped("sum", "series").unfold()
        limits = first.args[:2] if self.often(0.6) else (self.real(0), self.real(0))
        body = first.args[2] if self.often(0.6) else self.real(1, first.name)
        second, scale = Term("sum", (*limits, body), first.names), self.real(0)
        total = self.choice((scale * first, scale * first + (-scale) * second))
        return [apply(self.choice(("<=", "==", ">=")), total, 0)]

    def enclosure(self):
        reals = [name for name in self.names if not name.startswith("@")]
        names = [self.choice(reals)] if reals and self.often(0.8) else []
        low, high = sorted(self.source.point().values())
        bounds = [
            apply(op, variable(n), end) for n in names for op, end in ((">=", low), ("<=", high))
        ]
        return self.source.comparison(2, self.source.ALL, names), *bounds

    def goal(self):
        """What a block might conclude."""
        return self.choice((*self.facts[-3:], self.facts[-1], self.facts[-1], FALSE))

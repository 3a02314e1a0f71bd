"""Random terms."""

import random

from qkdverify.terms.term import (
    FUNCTIONS,
    INFINITY,
    NEGATION,
    Definition,
    Term,
    apply,
    number,
    variable,
)

from .evaluator import NUMBERS


class Source(random.Random):
    """Random terms over few numbers, so that poles, ends of domains and equal parts are common."""

    SMOOTH = ("add", "add", "mul", "mul", "div", "neg", "pow", "exp", "log", "log2", "sqrt", "h")
    TYPED = (*SMOOTH, "abs", "min", "max", "power")
    ALL = (*TYPED, "erfc", "floor", "factorial", "if", "sum", "call", "pi")
    EVERY = (*ALL, "entry", "entry", "entry", "call", "series", "root")

    def point(self):
        return {name: self.choice(NUMBERS) for name in "xy"}

    def term(self, depth=3, ops=ALL, names="xy"):
        """A real term. `names` may hold sequences, such as "@Y"."""

        def part(inner=names):
            return self.term(depth - self.choice((1, 1, 2)), ops, inner)

        reals, sequences = ([n for n in names if (n[0] == "@") is kind] for kind in (False, True))
        if depth <= 0:
            if ops is self.EVERY and self.random() < 0.12:
                return apply(self.choice(("sqrt", "log", "factorial")), self.term(0, names=names))
            pick_name = reals and self.random() < 0.65
            return variable(self.choice(reals)) if pick_name else number(self.choice(NUMBERS))
        match op := self.choice(ops):
            case "pi":
                return Term("pi")
            case "pow":
                return part() ** self.choice(NUMBERS)
            case "power":
                return part() ** part()
            case "if":
                return apply("if", self.comparison(depth - 1, ops, names), part(), part())
            case "entry":
                return apply(op, variable(self.choice(sequences)), part()) if sequences else part()
            case "sum" | "series" | "root":
                return self._binder(op, names, lambda index: part((*names, index)))
            case "call":
                # A formula may ignore its arguments, or only hand them to another one.
                own = self.choice(("", "x", "x", "yx"))
                passed = ("call",) if self.random() < 0.3 else ops
                body = self.term(
                    self.choice((0, depth - 1, max(depth - 1, self.choice((0, 1))))), passed, own
                )
                formula = Definition(f"f{self.getrandbits(40)}", tuple(own), body)
                return Term("call", [part() for _ in own], formula)
        return apply(op, *(part() for _ in range(1 if op in (*FUNCTIONS, "neg") else 2)))

    def _binder(self, op, names, part):
        index = self.choice("xk")
        k, body, limits = variable(index), part(index), [self.term(0, names=names) for _ in "ab"]
        if op == "series":
            limits[1] = INFINITY
            body = body / apply("factorial", k) if self.random() < 0.7 else body
        elif op == "root":
            limits = [self.choice((limit, INFINITY)) for limit in limits]
            body = self.choice((body, k - body, k - body))
        return Term("root" if op == "root" else "sum", (*limits, body), (index,))

    def comparison(self, depth=3, ops=ALL, names="xy"):
        left, right = self.term(depth, ops, names), self.term(depth - 2, ops, names)
        return apply(self.choice(list(NEGATION)), left, right if self.random() < 0.5 else 0)

"""Short ways to write terms, and some that several tests use."""

from qkdverify.proof.kernel.rules import RULES
from qkdverify.proof.kernel.scope import Step
from qkdverify.terms.parser import parse
from qkdverify.terms.term import (
    INFINITY,
    ZERO,
    Term,
    apply,
    forall,
    variable,
)


def says(source):
    return parse(source)[0]


def real(source):
    return says(f"{source} > 0").args[0]


def total(first, last, body):
    return Term("sum", (first, last, body), ("k",))


def whole(term):
    return apply("integer", term)


def entry(index):
    return apply("entry", variable("@P"), index)


def step(rule, *args):
    return Step(rule, RULES[rule](*args)[1], args)


x, y, n, k, t, u = map(variable, ("x", "y", "n", "k", "t", "t'"))
POSITIVE = forall("t", [says("t > 0")], says("t*y > 1"))
CHOICE = apply("if", says("x > 0"), real("1/y"), y)
CUBE = Term("root", (ZERO, n, t**3 - y), ("t",))
INSIDE, ALSO_INSIDE = ([apply("<", 0, v), apply("<", v, n)] for v in (t, u))
SERIES, FINITE = total(n, INFINITY, entry(k)), total(ZERO, n, entry(k))
BOUND = y * x**k / apply("factorial", k)
SMALL = apply("and", apply("<=", entry(k), BOUND), apply(">=", entry(k), -BOUND))
EVERY = forall("k", [whole(k), apply(">=", k, n)], says("y^k > 1"))
COMBINED = apply(">=", 2 * FINITE + x * total(ZERO, y, k), 0)
RANGE = [whole(k), apply("<=", 0, k), apply("<=", k, n)]

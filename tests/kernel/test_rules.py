"""Each rule accepts a right use, and rejects it with any one premise gone."""

from contextlib import suppress
from itertools import permutations

import pytest

from qkdverify.proof.kernel.domain import defined
from qkdverify.proof.kernel.errors import MissingError, RejectedError
from qkdverify.proof.kernel.rules import RULES
from qkdverify.proof.kernel.scope import Scope, Step
from qkdverify.proof.kernel.verdict import Evidence, Verdict, check
from qkdverify.terms.parser import parse
from qkdverify.terms.term import (
    FALSE,
    INFINITY,
    ONE,
    ZERO,
    Definition,
    MalformedTermError,
    Term,
    apply,
    forall,
    function,
    substitute,
    variable,
)
from tests.kernel.examples import (
    ALSO_INSIDE,
    CHOICE,
    COMBINED,
    CUBE,
    EVERY,
    FINITE,
    INSIDE,
    POSITIVE,
    RANGE,
    SERIES,
    SMALL,
    entry,
    k,
    n,
    real,
    says,
    t,
    total,
    u,
    whole,
    x,
    y,
)

# For each rule: arguments, the conclusion, and premises of which none can be spared.
USES = {
    "evident": ([says("x*y > 0")], says("x*y > 0"), ["x < 0", "y < 0"]),
    "algebra": ([says("x^2 > y^2"), real("(x-y)*(x+y)")], says("x^2 > y^2"), ["x > y", "x > -y"]),
    "instance": ([POSITIVE, 1 / x], apply(">", 1 / x * y, 1), [POSITIVE, "x > 0"]),
    "cases": (
        [says("y > 1"), says("1/x < 1")],
        says("y > 1"),
        ["x != 0", *(forall((), [says(c)], says("y > 1")) for c in ("1/x < 1", "1/x >= 1"))],
    ),
    "contradiction": ([says("x < y")], FALSE, ["x < y", "x >= y"]),
    "branch": ([CHOICE, says("x <= 0")], apply("==", CHOICE, y), [defined(CHOICE), "x <= 0"]),
    "congruence": (
        [function("t", real("log(t)")), says("x == y")],
        says("log(x) == log(y)"),
        ["x == y", "x > 0"],
    ),
    "mean_value": (
        [function("t", real("log(t)")), says("x < y"), says("0 > 0")],
        says("log(y) > log(x)"),
        [
            "x < y",
            forall("t", parse("x <= t <= y"), defined(real("log(t)"))),
            forall("t", parse("x < t < y"), says("1/t > 0")),
        ],
    ),
    "root_exists": (
        [CUBE, x, ONE],
        defined(CUBE),
        [
            *("0 < x", "x < n", "1 < n", "x^3 - y <= 0", "1^3 - y >= 0"),
            forall("t", INSIDE, defined(t**3 - y)),
            forall(
                ["t", "t'"],
                [*INSIDE, *ALSO_INSIDE, apply("<", t, u)],
                apply("!=", t**3 - y, u**3 - y),
            ),
        ],
    ),
    "root_solves": (
        [CUBE],
        apply(
            "and",
            apply("<", 0, CUBE),
            apply("<", CUBE, n),
            apply("==", CUBE**3 - y, 0),
            forall("t", [*INSIDE, says("t^3 - y == 0")], apply("==", t, CUBE)),
        ),
        [defined(CUBE)],
    ),
    "induction": (
        [EVERY],
        EVERY,
        [whole(n), "y^n > 1", forall("k", EVERY.args, says("y^(k + 1) > 1"))],
    ),
    "converges": (
        [SERIES, y, x],
        defined(SERIES),
        [whole(n), "n >= 0", forall("k", [whole(k), apply("<=", n, k)], SMALL)],
    ),
    "split": (
        [FINITE, x],
        apply(
            "==",
            FINITE,
            apply("add", total(ZERO, x - 1, entry(k)), entry(x), total(x + 1, n, entry(k))),
        ),
        [defined(FINITE), whole(x), "0 <= x", "x <= n"],
    ),
    "termwise": (
        [COMBINED],
        COMBINED,
        [
            defined(COMBINED),
            "y == n",
            forall("k", RANGE, apply(">=", apply("add", 2 * entry(k), x * k, 0), 0)),
        ],
    ),
    "enclosure": (
        [says("exp(x) > 2*x"), says("x >= 0"), says("x <= 3")],
        says("exp(x) > 2*x"),
        ["x >= 0", "x <= 3"],
    ),
}


@pytest.mark.parametrize("rule", RULES)
def test_a_rule_needs_each_of_its_premises(rule, knowing):
    args, conclusion, premises = USES[rule]
    scope = knowing(*premises)
    scope.add(Step(rule, conclusion, tuple(args)))
    assert conclusion in scope.facts
    for gone in premises:
        with pytest.raises(MissingError):
            knowing(*(p for p in premises if p is not gone)).add(Step(rule, conclusion, (*args,)))
    with pytest.raises(RejectedError, match="concludes something else"):
        knowing(*premises).add(Step(rule, says("x > 7"), tuple(args)))


@pytest.mark.parametrize(
    "rule, args",
    [
        ("algebra", [apply("min", x, y), x]),
        ("instance", [function("t", t), x]),
        ("cases", [says("x > 0"), apply("and", FALSE, FALSE)]),
        ("contradiction", [apply("and", FALSE, FALSE)]),
        ("branch", [FINITE, says("x > 0")]),
        ("congruence", [FINITE, says("x == y")]),
        ("mean_value", [total(ZERO, n, k), says("x < y"), says("1 > 0")]),
        ("mean_value", [function("t", t), says("x < y"), apply("min", x, y)]),
        ("mean_value", [function("t", t**t), says("x < y"), says("1 > 0")]),
        ("root_exists", [total(ZERO, n, k), x, y]),
        ("root_solves", [total(ZERO, n, k)]),
        ("induction", [forall("kt", EVERY.args[:2], says("k > t"))]),
        ("induction", [forall("k", EVERY.args, says("k > 0"))]),
        ("induction", [forall("k", [whole(k), says("x >= 0")], says("k >= 0"))]),
        ("converges", [Term("root", SERIES.args, ("k",)), y, x]),
        ("split", [CUBE, x]),
        ("termwise", [apply(">=", x / FINITE, 0)]),
        ("termwise", [apply(">=", apply("mul", x, FINITE, y), 0)]),
        ("termwise", [apply(">=", x * CUBE, 0)]),
        ("enclosure", [apply("min", 0, 1)]),
        ("enclosure", [says("x < 2"), says("x <= 0"), says("x <= 1")]),
        ("enclosure", [says("x < 2"), says("x >= 0"), says("x >= 1")]),
        ("enclosure", [says("x < 2"), says("x >= y"), says("x <= 1")]),
        ("enclosure", [says("x < 2"), says("x >= 0"), says("x <= y")]),
        ("enclosure", [says("k < 2"), apply(">=", FINITE, 0), apply("<=", FINITE, 1)]),
        ("instance", [POSITIVE]),
        ("instance", [POSITIVE, variable("@P")]),
        ("instance", [says("x > 0"), x]),
        ("branch", [CHOICE, says("x >= 0")]),
        ("congruence", [function("t", t), says("x <= y")]),
        ("mean_value", [function("t", t), says("x <= y"), says("1 > 0")]),
        ("mean_value", [function("t", t), says("x > y"), says("1 >= 0")]),
        *(
            ("mean_value", [function("t", body), says("x < y"), says("1 >= 0")])
            for body in (apply("floor", t), real("abs(t)"), entry(t), total(ZERO, t, k), y**t)
        ),
        ("root_exists", [Term("root", (ZERO, n, apply("floor", t) + t - y), ("t",)), x, y]),
        ("induction", [forall("k", [whole(k), apply(">=", k, k)], says("k > 0"))]),
        ("induction", [forall("k", [says("k > 0"), says("k >= 0")], says("k > 0"))]),
        ("induction", [forall("k", [whole(k), says("k <= 0")], says("k >= 0"))]),
        ("converges", [FINITE, y, x]),
        ("termwise", [apply(">", 1 * FINITE, 0)]),
        ("termwise", [apply(">=", 1 * FINITE, 1)]),
        ("termwise", [apply(">=", 1 * FINITE + x, 0)]),
        ("enclosure", [says("exp(x) > 3*x"), says("x >= 0"), says("x <= 3")]),
        ("enclosure", [says("x > 0"), says("x >= 0"), says("x <= 1")]),
        ("enclosure", [says("x < 2"), says("x >= 0"), says("y <= 1")]),
        ("enclosure", [says("x + y < 2"), says("x >= 0"), says("x <= 1")]),
        ("enclosure", [says("exp(log(3)) != 3")]),
    ],
)
def test_a_rule_refuses_arguments_of_the_wrong_shape(rule, args):
    with pytest.raises(RejectedError):
        RULES[rule](*args)


def test_induction_is_over_a_general_statement():
    with pytest.raises(RejectedError, match="one range"):
        RULES["induction"](FINITE)


def test_only_the_indices_that_a_hypothesis_tests_cost_a_premise():
    other = defined(apply("entry", variable("@Q"), entry(ZERO)))
    for given, show, extra in (([], defined(entry(x)), 0), ([other], FALSE, 1)):
        general = forall(["@P"], given, apply("and", show, show))
        premises = RULES["instance"](general, function("k", k))[0]
        assert len(premises) == 2 + len(given) + extra


def renamed(term, names, bound=()):
    """Other names for the free variables, and none for the bound ones. None if one is captured."""
    if term.op == "variable":
        new = term.name if term.name in bound else names.get(term.name, term.name)
        return variable(new) if new == term.name or new not in bound else None
    outside = 2 if term.op in ("sum", "root") else 0
    args = [
        renamed(a, names, (*bound, *term.names * (at >= outside))) for at, a in enumerate(term.args)
    ]
    return None if None in args else Term(term.op, args, term.label)


def nameless(term, bound=()):
    """The term with each bound name as the depth of its binder."""
    if term.op == "variable":
        return bound[::-1].index(term.name) if term.name in bound else term.name
    outside = 2 if term.op in ("sum", "root") else 0
    args = (nameless(a, (*bound, *term.names * (at >= outside))) for at, a in enumerate(term.args))
    return term.op, len(term.names) or term.label, *args


IGNORING = Definition("cube", ("x", "n", "y"), CUBE)


@pytest.mark.parametrize(
    "rule, args",
    [
        *(
            (rule, USES[rule][0])
            for rule in ("root_exists", "root_solves", "converges", "termwise")
        ),
        ("mean_value", [function("t", t * n), says("x < y"), says("0 > 0")]),
        ("root_solves", [Term("call", (x, n, y), IGNORING)]),
        (
            "instance",
            [forall(["@P"], [defined(total(n, x, entry(k + y)))], FALSE), function("t", t)],
        ),
    ],
)
def test_a_free_variable_may_have_the_name_of_a_bound_one(rule, args):
    premises, conclusion = RULES[rule](*args)
    compared = 0
    for new in permutations(("k", "k'", "t", "t'", "z"), 3):
        names = dict(zip("xyn", new, strict=True))
        if None not in (moved := [renamed(arg, names) for arg in args]):
            values = {old: variable(name) for old, name in names.items()}
            expected = [nameless(substitute(part, values)) for part in (*premises, conclusion)]
            found = RULES[rule](*moved)
            assert list(map(nameless, (*found[0], found[1]))) == expected, names
            compared += 1
    assert compared > 20


def test_any_rule_with_any_arguments_is_taken_or_rejected(source, rounds):
    makers = (
        lambda: source.term(1, names=""),
        lambda: source.comparison(1, names=""),
        lambda: function("x", source.term(2, names="x")),
        lambda: source.choice([INFINITY, FALSE, forall((), [], FALSE), *Scope().facts]),
    )
    taken = 0
    for _ in rounds(3000):
        rule, args = source.choice(list(RULES)), source.choices(makers, k=source.randrange(4))
        args, claim = tuple(make() for make in args), FALSE
        with suppress(RejectedError, MalformedTermError, TypeError):
            claim = RULES[rule](*args)[1]
            taken += 1
        evidence = Evidence(Verdict.PROVED, forall((), [], FALSE), (), (Step(rule, claim, args),))
        with pytest.raises(RejectedError):
            check(evidence)
    assert taken > 50

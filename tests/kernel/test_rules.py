"""Each rule accepts a right use, and rejects it with any one premise gone."""

from contextlib import nullcontext, suppress
from fractions import Fraction

import pytest

from qkdverify.proof.kernel.domain import defined
from qkdverify.proof.kernel.errors import MissingError, RejectedError
from qkdverify.proof.kernel.rules import RULES
from qkdverify.proof.kernel.scope import Scope, Step
from qkdverify.proof.kernel.verdict import Checked, Evidence, Verdict, check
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
    negate,
    number,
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


@pytest.mark.parametrize(
    "claim, facts",
    [
        ("x/x == 1", []),
        ("0*(1/x) == 0", []),
        ("(x^2 - 1)/(x - 1) == x + 1", ["x >= 1"]),
        ("sqrt(x)^2 == x", []),
        ("sqrt(x^2) == x", []),
        ("(x^2)^0.5 == x", []),
        ("(x^3)^(1/3) == x", []),
        ("log(x^2) == 2*log(x)", ["x != 0"]),
        ("log(x*y) == log(x) + log(y)", ["x*y > 0"]),
        ("exp(log(x^2)/2) == x", ["x != 0"]),
        ("x^y > 0", ["x >= 0", "y > 0"]),
        ("x^y >= 0", ["x >= 0"]),
        ("h(x) >= 0", ["x >= 0"]),
        ("h(x) > 0", ["0 <= x <= 1"]),
        ("0^0 == 0", []),
        ("(-8)^(1/3) == -2", []),
        ("log(1 + 1e-10) <= 0", []),
        ("log(1 + 1e-400) == 0", []),
        ("exp(-10^9) <= 0", []),
    ],
)
def test_familiar_fallacies_are_not_evident(claim, facts, knowing):
    with pytest.raises(RejectedError):
        knowing(*facts).require(says(claim))


def test_a_formula_without_arguments_is_not_defined_for_free():
    imaginary = Term("call", (), Definition("i", (), real("sqrt(-1)")))
    steps = (
        step("branch", apply("if", says("0 < 1"), imaginary, 0), says("0 < 1")),
        step("algebra", says("-1 >= 0"), imaginary**2),
        step("contradiction", says("-1 >= 0")),
    )
    with pytest.raises(MissingError):
        check(Evidence(Verdict.PROVED, forall((), [], says("1 == 2")), (), steps))


def test_a_branch_or_a_summand_is_not_defined_with_its_whole(knowing):
    for known in (CHOICE, total(ZERO, n, 1 / y)):
        with pytest.raises(MissingError):
            knowing(defined(known)).require(defined(1 / y))


def test_an_inner_variable_is_not_the_outer_one(knowing):
    general = forall("x", [], says("x > 0"))
    with pytest.raises(MissingError):
        knowing("x > 0").add(Step("intro", general, (), (step("evident", says("x > 0")),)))


def test_an_instance_captures_no_variable():
    general = forall("x", [], apply("==", total(ONE, n, x), n * x))
    (total_at_k, _) = RULES["instance"](general, k)[1].args
    assert total_at_k.free == {"n", "k"}


def test_a_sequence_must_be_defined_at_each_index(knowing):
    general = forall(["@P"], [], apply(">=", entry(ZERO) ** 2, 0))
    with pytest.raises(MissingError):
        knowing(general).add(step("instance", general, function("k", 1 / k)))


@pytest.mark.parametrize(
    "block",
    [
        (),
        (Step("assume", says("x > 1")),),
        (Step("assume", says("x > 0")), Step("assume", says("x > 1"))),
        (Step("assume", says("x > 0")), step("evident", says("y^2 >= 0"))),
        (Step("assume", says("x > 0")), Step("sorry", says("x >= 0"))),
        (Step("assume", says("x > 0")), Step("evident", says("x >= 0"))),
    ],
)
def test_a_block_assumes_its_hypotheses_and_no_more(block):
    general = forall("x", [says("x > 0")], says("x >= 0"))
    Scope().add(Step("intro", general, (), (Step("assume", says("x > 0")),)))
    with pytest.raises(RejectedError):
        Scope().add(Step("intro", general, (), block))


def test_a_hypothesis_does_not_outlive_its_block(knowing):
    scope = knowing()
    scope.add(Step("intro", forall((), [FALSE], says("1/x > 0")), (), (Step("assume", FALSE),)))
    for claim in (says("1/x > 0"), defined(1 / x), FALSE):
        with pytest.raises(MissingError):
            scope.require(claim)


@pytest.mark.parametrize(
    "verdict, claim, value, accepted",
    [
        ("proved", "x >= 0", ONE, True),
        ("proved", "x >= 0", ZERO, False),
        ("proved", "x >= 0", real("sqrt(-1)^2 + 2"), False),
        ("proved", "x >= 0", x, False),
        ("tested", "x >= 0", ONE, False),
        ("refuted", "x >= 0", ONE, False),
        ("refuted", "x >= 0", number(-1), False),
        ("assumed", "1/(x - 2) > 0", ONE, False),
    ],
)
def test_a_verdict_needs_a_point_of_the_domain(verdict, claim, value, accepted):
    general = forall("x", [says("x > 0")], says(claim))
    steps = (Step("intro", general, (), (Step("assume", says("x > 0")),)),)
    evidence = Evidence(Verdict(verdict), general, (value,), steps * (verdict != "assumed"))
    with nullcontext() if accepted else pytest.raises(RejectedError):
        assert check(evidence).evidence is evidence


@pytest.mark.parametrize("verdict", [Verdict.REFUTED, "refuted", Verdict.UNDECIDED])
def test_only_a_proved_or_assumed_statement_is_a_lemma(verdict):
    false = forall((), [], says("1 == 2"))
    with pytest.raises(RejectedError, match="no lemma"):
        check(
            Evidence(Verdict.PROVED, false, (), ()), [Checked(Evidence(verdict, false, (), ()), ())]
        )


def test_true_premises_give_a_true_conclusion(source, oracle, rounds):
    def series():
        return total(*(source.term(0) for _ in "ab"), source.term(1, names="xk"))

    def choice():
        made = source.term(2, ops=("if",))
        return made, source.choice((made.args[0], negate(made.args[0])))

    def combination():
        first = series()
        second = total(*first.args[:2], source.term(1, names="yk"))
        return [apply(source.choice(("<=", "==", ">=")), x * first + source.term(1) * second, 0)]

    def holds(claim, point):
        if claim.op != "forall":
            return oracle.attempt(claim, point) is True
        # The only general premise here is over the indices of a sum, which lie in this range.
        points = [point | {claim.name: Fraction(index)} for index in range(-2, 5)]
        inside = [p for p in points if all(holds(part, p) for part in claim.args[:-1])]
        return all(holds(claim.args[-1], p) for p in inside)

    makers = {
        "algebra": lambda: (source.comparison(1), source.term(1)),
        "branch": choice,
        "congruence": lambda: (function("x", source.term(2)), apply("==", y, source.term(0))),
        "split": lambda: (series(), source.term(0)),
        "termwise": combination,
    }
    for rule, make in makers.items():
        used = 0
        for _ in rounds(600):
            (premises, conclusion), point = RULES[rule](*make()), source.point()
            if all(holds(premise, point) for premise in premises):
                assert oracle.attempt(conclusion, point) in (True, None), (conclusion, point)
                used += 1
        assert used >= 10, rule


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

"""What a scope finds defined or evident, and what a block or a verdict must show."""

from contextlib import nullcontext
from fractions import Fraction

import pytest

from qkdverify.proof.kernel.algebra import Algebra
from qkdverify.proof.kernel.domain import defined
from qkdverify.proof.kernel.errors import MissingError, RejectedError
from qkdverify.proof.kernel.rules import RULES
from qkdverify.proof.kernel.scope import Scope, Step
from qkdverify.proof.kernel.verdict import Checked, Evidence, Verdict, check
from qkdverify.terms.term import (
    FALSE,
    INFINITY,
    ONE,
    ZERO,
    Definition,
    Term,
    apply,
    forall,
    function,
    number,
)
from tests.kernel.examples import (
    CHOICE,
    CUBE,
    POSITIVE,
    RANGE,
    entry,
    k,
    n,
    real,
    says,
    step,
    t,
    total,
    whole,
    x,
    y,
)


@pytest.mark.parametrize(
    "term, facts",
    [
        (real("1/x"), ["x != 0"]),
        (real("y + y + log(x)"), ["x > 0"]),
        (total(ZERO, apply("floor", 1 / x), k), ["x != 0"]),
        (real("sqrt(x)"), ["x >= 0"]),
        (real("h(x)"), ["x >= 0", "x <= 1"]),
        (apply("factorial", n), [whole(n), "n >= 0"]),
        (entry(n), [whole(n), "n >= 0"]),
        (x**n, [whole(n), "n >= 0"]),
        (x**n, [whole(n), "x != 0"]),
        (x**y, ["x >= 0", "y > 0"]),
        (x**y, ["x > 0"]),
        (total(x, n, k), [whole(x), whole(n)]),
        (total(ZERO, ONE, 1 / y), [forall("k", [*RANGE[:2], says("k <= 1")], defined(1 / y))]),
        (apply("if", says("x > 0"), 0, 1 / y), [forall((), [says("x <= 0")], defined(1 / y))]),
        (Term("call", [x], Definition("f", ("t",), 1 / t)), ["x != 0"]),
        (POSITIVE, [forall("t", [says("t > 0")], defined(says("t*y > 1")))]),
        (CUBE, [defined(CUBE)]),
        (ZERO_OF_K := Term("root", (ZERO, n, k), ("k",)), [defined(ZERO_OF_K)]),
        (total(ZERO, INFINITY, k), [defined(total(ZERO, INFINITY, k))]),
    ],
)
def test_a_term_is_defined_on_no_fewer_conditions(term, facts, knowing):
    assert knowing(*facts).require(defined(term))
    for gone in facts:
        with pytest.raises(MissingError):
            knowing(*(fact for fact in facts if fact is not gone)).require(defined(term))


@pytest.mark.parametrize(
    "claim",
    [
        whole(x),
        whole(x + 1),
        whole(number(2) ** -1),
        whole(apply("max", x, 1)),
        whole(number(Fraction(1, 2))),
        whole(apply("floor", 1 / x)),
        apply("and", says("1 > 0"), says("x > 0")),
        POSITIVE,
    ],
)
def test_nothing_else_is_evident(claim, knowing):
    with pytest.raises(MissingError):
        knowing().require(claim)


@pytest.mark.parametrize(
    "rule, args, facts",
    [
        ("algebra", [says("x > 0"), ONE], []),
        ("enclosure", [says("0*sqrt(x) == 0"), says("x >= -1"), says("x <= 1")], ["-1 <= x <= 1"]),
        ("enclosure", [says("sqrt(x) > -1"), says("x >= -1"), says("x <= 1")], ["-1 <= x <= 1"]),
        (
            "instance",
            [forall("t", [], says("t^2 >= 0")), 1 / x],
            [forall("t", [], says("t^2 >= 0"))],
        ),
    ],
)
def test_a_step_brings_in_nothing_undefined_or_unequal(rule, args, facts, knowing):
    with pytest.raises(RejectedError):
        knowing(*facts).add(step(rule, *args))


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
    root = Term("root", (ZERO, n, 1 / y), ("t",))
    general = forall((), [says("y > 0")], says("1/y > 0"))
    for known in (CHOICE, total(ZERO, n, 1 / y), root, general, defined(1 / y)):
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


def test_a_block_is_about_a_general_statement_in_its_own_scope(knowing):
    for claim in (apply("and", says("1 > 0")), forall((), [], says("t^2 >= 0"))):
        with pytest.raises(RejectedError):
            Scope().open(claim)
    with pytest.raises(RejectedError):
        knowing().close(knowing("x > 0").open(forall((), [], says("x > 0"))))


def test_a_quotient_that_cancels_into_billions_of_terms_is_refused():
    top, bottom = ("*".join(f"(x{i}^{n} - 1)" for i in range(8)) for n in (15, 1))
    with pytest.raises(RejectedError, match="too large"):
        Algebra().normal(real(f"{top}/({bottom})"))


def test_a_hypothesis_must_be_defined():
    general = forall("x", [says("1/x > 0")], says("1 > 0"))
    for block in ((Step("assume", general.args[0]),), ()):
        with pytest.raises(RejectedError):
            Scope().add(Step("intro", general, (), block))


@pytest.mark.parametrize(
    "verdict, general, value",
    [
        ("proved", forall("t", [], says("t^2 >= 0")), x),
        ("assumed", forall("t", [says("t > 0")], says("t > 1")), ZERO),
        ("refuted", forall("t", [says("t > 0")], FALSE), ZERO),
        ("refuted", forall(["@P"], [], apply("<", entry(-ONE), 0)), function("k", ZERO)),
    ],
)
def test_a_point_outside_the_domain_settles_nothing(verdict, general, value):
    assumed = [Step("assume", part) for part in general.args[:-1]]
    steps = [Step("intro", forall((), [FALSE], FALSE), (), (Step("assume", FALSE),))]
    whole_range = forall("k", [whole(k), says("k >= 0")], defined(ZERO))
    steps.append(
        Step("intro", whole_range, (), tuple(Step("assume", h) for h in whole_range.args[:2]))
    )
    if verdict != "refuted":
        goal = general.args[-1] if verdict == "proved" else defined(general.args[-1])
        steps = [Step("intro", forall("t", general.args[:-1], goal), (), tuple(assumed))]
    with pytest.raises(RejectedError):
        check(Evidence(Verdict(verdict), general, (value,), tuple(steps)))


@pytest.mark.parametrize("verdict", [Verdict.PROVED, Verdict.ASSUMED])
def test_a_proved_or_assumed_lemma_is_a_fact(verdict):
    general = forall("t", [], says("t^2 + 1 >= 2*t"))
    lemma = Checked(Evidence(verdict, general, (ONE,), ()), ())
    assert check(Evidence(Verdict.PROVED, general, (ONE,), ()), [lemma]).lines == ()


def test_a_statement_needs_its_proof():
    general = forall("t", [], says("t > 0"))
    for verdict in (Verdict.PROVED, Verdict.UNDECIDED):
        with pytest.raises(RejectedError):
            check(Evidence(verdict, general, (ONE,), ()))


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

"""With the whole search at work, a statement that fails at a known point is never proved."""

from contextlib import suppress
from fractions import Fraction

import numpy as np
import pytest

from qkdverify.budget import OutOfTimeError, time_limit
from qkdverify.proof import Verdict, prove
from qkdverify.proof.kernel.errors import RejectedError
from qkdverify.proof.search.strategy import new_workspace
from qkdverify.terms.term import MalformedTermError, apply, forall, negate, variable
from qkdverify.terms.text import text


def search_shows(given, claim):
    """The search alone: `prove` would stop at a counterexample and spare the kernel."""
    failures = OutOfTimeError, RejectedError, MalformedTermError
    with suppress(*failures), time_limit(0.08), np.errstate(all="ignore"):
        return new_workspace([]).prove(forall("xy", given, claim), 1)
    return False


def around(point, source):
    """Bounds that the point meets, often with equality."""
    return [
        apply(op, variable(name), value + side * source.choice((0, 0, 1, Fraction(1, 10**9))))
        for name, value in point.items()
        for op, side in ((">=", -1), ("<=", 1))
        if source.random() < 0.7
    ]


def test_false_or_undefined_at_a_point_is_never_shown(source, oracle, rounds):
    tried, controls = {False: 0, "undefined": 0}, 0
    for _ in rounds(150):
        claim, point = source.comparison(2), source.point()
        given, truth = around(point, source), oracle.attempt(claim, point)
        if truth is not None:
            wrong = negate(claim) if truth is True else claim
            assert not search_shows(given, wrong), (text(wrong), point)
            tried[False if truth is True else truth] += 1
            controls += (
                truth != "undefined" and controls < 10 and search_shows(given, negate(wrong))
            )
    assert min(tried.values()) > 10 and controls == 10


def test_a_truth_with_one_hole_is_never_shown(source, rounds):
    for _ in rounds(30):
        term, point = source.term(2, ops=("add", "mul", "exp")), source.point()
        gap = variable("x") - point["x"]
        hole = source.choice((gap / gap, 0 * apply("log", gap**2), gap**-2))
        claim = apply(">=", term**2 + hole, 0)
        assert not search_shows(around(point, source), claim), text(claim)


def test_prove_agrees_with_the_known_point(source, oracle, rounds):
    refuted = 0
    for _ in rounds(20):
        claim, point = source.comparison(2, ops=source.TYPED), source.point()
        claim = negate(claim) if oracle.attempt(claim, point) is True else claim
        if oracle.attempt(claim, point) is None or not claim.free:
            continue
        given = around(point, source)
        result = prove(text(claim), assume=list(map(text, given)), budget=0.5)
        assert result.verdict is not Verdict.PROVED, (text(claim), point)
        if result.verdict is Verdict.REFUTED:
            evidence = result.outcome.checked.evidence
            with suppress(oracle.UnsureError):
                values = (oracle.value(value, {}) for value in evidence.point)
                found = dict(zip(evidence.statement.names, values, strict=True))
                assert not oracle.value(claim, found) and all(oracle.value(g, found) for g in given)
                refuted += 1
    assert refuted >= 3


@pytest.mark.parametrize(
    "statement, given",
    [
        ("x > 0", ["x > 1", "x < 1"]),
        ("x == x", ["x^2 < 0"]),
        ("1 == 2", ["exp(x) < 1 + x"]),
        ("x >= 0", ["sqrt(x) >= 0"]),
        ("(x^2 - 1)/(x - 1) == x + 1", []),
        ("(x^2 - 2)/(x^2 - 2) == 1", []),
        ("x*log(x) >= -1", ["x >= 0"]),
        ("1/0 == 1/0", []),
    ],
)
def test_an_empty_domain_or_a_hole_is_undecided(statement, given):
    assert prove(statement, assume=given, budget=0.4).verdict is Verdict.UNDECIDED

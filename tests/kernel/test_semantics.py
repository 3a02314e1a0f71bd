"""The kernel's parts agree with an independent evaluation on seeded random terms."""

from collections import Counter
from contextlib import suppress
from fractions import Fraction
from itertools import product

import pytest
from flint import arb

from qkdverify.exact.balls import Point, precision, rational
from qkdverify.exact.roots import IndeterminateError
from qkdverify.proof.kernel.algebra import Algebra
from qkdverify.proof.kernel.axioms import AXIOMS
from qkdverify.proof.kernel.calculus import derivative
from qkdverify.proof.kernel.domain import defined
from qkdverify.proof.kernel.enclosure import holds_on_box
from qkdverify.proof.kernel.errors import RejectedError
from qkdverify.terms.term import (
    INFINITY,
    NEGATION,
    Term,
    apply,
    conjuncts,
    negate,
    number,
    substitute,
    subterms,
)


def valued(source, oracle, count, **options):
    for _ in count:
        term, point = source.term(**options), source.point()
        if (value := oracle.attempt(term, point)) not in (None, "undefined"):
            yield term, point, value


def ratio_value(ratio, algebra, oracle, point):
    def atom_value(atom):
        if atom.op in ("variable", "if", "sum"):
            return oracle.value(atom.source, point)
        values = [ratio_value(arg, algebra, oracle, point) for arg in atom.args]
        if atom.op == "log":
            # ln|0| occurs only times zero, in ln(0^0), so any value will do for it.
            values = [abs(values[0]) or Fraction(7)]
        return oracle.apply(atom.op, values)

    def polynomial(part):
        total = []
        for powers, scale in part.terms():
            factors = [atom_value(algebra.atoms[i]) ** int(p) for i, p in enumerate(powers) if p]
            total.append(oracle.apply("mul", [Fraction(int(scale.p), int(scale.q)), *factors]))
        return oracle.apply("add", total)

    bottom = polynomial(ratio.bottom)
    assert oracle.sign(bottom)
    return oracle.apply("div", [polynomial(ratio.top), bottom])


def test_a_normal_form_has_the_value_of_its_term(source, oracle, rounds):
    compared = 0
    for term, point, value in valued(source, oracle, rounds(2500), depth=4):
        algebra = Algebra()
        with suppress(RejectedError, oracle.UnsureError):
            for form in (algebra.normal(term), algebra.reduce_roots(algebra.normal(term))):
                assert oracle.close(value, ratio_value(form, algebra, oracle, point)), term
            compared += 1
    assert compared > 800


def test_terms_that_share_a_normal_form_have_one_value(source, oracle, rounds):
    shared = 0
    for _ in rounds(100):
        algebra, point, values = Algebra(), source.point(), {}
        for _ in range(60):
            term = source.term(2, ops=("sum", "sum", "if", "add", "mul", "call", "pow"))
            if (value := oracle.attempt(term, point)) not in (None, "undefined"):
                key = algebra.normal(term).key
                shared += key in values
                assert oracle.close(values.setdefault(key, value), value), term
    assert shared > 200


def test_arb_encloses_the_value(source, oracle, rounds):
    enclosed = 0
    for term, point, value in valued(source, oracle, rounds(2000)):
        radius = source.choice((0, 0, 1e-9, 0.25, 3))
        with precision(64), suppress(IndeterminateError):
            blur = arb(radius / 2, radius) if radius else 0
            result = Point({name: rational(x) + blur for name, x in point.items()}).value(term)
            with precision(400):
                assert arb(result).overlaps(arb(str(oracle.real(value)), 1e-50)), (term, point)
            enclosed += 1
    assert enclosed > 700


def test_a_box_that_arb_confirms_has_no_false_point(source, oracle, rounds, monkeypatch):
    monkeypatch.setattr("qkdverify.proof.kernel.enclosure._MOST_BOXES", 40)
    confirmed = 0
    for _ in rounds(400):
        claim, corners = source.comparison(2), (source.point(), source.point())
        box = {name: tuple(sorted(corner[name] for corner in corners)) for name in "xy"}
        if holds_on_box(claim, box):
            confirmed += 1
            for x, y in product(*((low, (2 * low + high) / 3, high) for low, high in box.values())):
                assert oracle.attempt(claim, {"x": x, "y": y}) is not False, (claim, x, y)
    assert confirmed > 30


def test_what_is_evident_is_defined_and_true(source, oracle, rounds, knowing):
    """The hypotheses are true at a point, so everything that the scope accepts must be."""
    accepted = Counter()
    for _ in rounds(900):
        term, point = source.term(), source.point()
        parts = [part for part in subterms(term) if part.sort == "r" and part.free <= set(point)]
        offered = [
            apply(source.choice(list(NEGATION)), source.choice(parts), source.choice((0, 0, 1)))
            for _ in range(5)
        ]
        offered += [*map(negate, offered), apply("integer", source.choice(parts))]
        with suppress(RejectedError):
            scope = knowing(*(fact for fact in offered if oracle.attempt(fact, point) is True))
            with suppress(RejectedError):
                scope.require(defined(term))
                assert oracle.attempt(term, point) != "undefined", (term, point)
                accepted["defined"] += 1
            for claim in (apply("integer", term), *(apply(op, term, 0) for op in NEGATION)):
                with suppress(RejectedError):
                    scope.require(claim)
                    assert oracle.attempt(claim, point) in (True, None), (claim, point)
                    accepted[claim.op] += 1
    assert len(accepted) == 8 and min(accepted.values()) > 10


def test_a_derivative_is_the_limit_of_difference_quotients(source, oracle, rounds):
    compared, step = 0, Fraction(1, 10**19)
    ops = (*source.SMOOTH, "erfc", "call", "abs", "floor", "power")
    for term, point, _ in valued(source, oracle, rounds(1500), ops=ops):
        with suppress(RejectedError, oracle.UnsureError, oracle.UndefinedError):
            slope = oracle.real(oracle.value(derivative(term, "x"), point))
            above, below = (
                oracle.real(oracle.value(term, point | {"x": point["x"] + side}))
                for side in (step, -step)
            )
            assert abs((above - below) / oracle.real(2 * step) - slope) < 1e-5 * (1 + abs(slope))
            compared += slope != 0
    assert compared > 100


def test_substitution_is_evaluation_at_the_values(source, oracle, rounds):
    compared = 0
    for _ in rounds(1000):
        term = source.term(ops=("sum", "sum", "add", "mul", "call"))
        point = source.point() | {"k": Fraction(2)}
        values = {name: source.term(1, ("add", "mul"), "xyk") for name in "xy"}
        expected = oracle.attempt(term, {k: oracle.value(v, point) for k, v in values.items()})
        if expected is not None:
            assert oracle.attempt(substitute(term, values), point) == expected
            compared += expected != "undefined"
    assert compared > 300


@pytest.mark.parametrize("name", AXIOMS)
def test_each_axiom_holds(name, oracle):
    *hypotheses, conclusion = AXIOMS[name].args
    for series in (part for part in subterms(conclusion) if part.op == "sum"):
        assert series.args[1] is INFINITY
        cut = Term("sum", (series.args[0], number(14), series.args[2]), series.names)
        for a in (Fraction(0), Fraction(1, 2), Fraction(-1, 2)):
            partial = oracle.value(cut, {"a": a})
            assert abs(oracle.real(partial) - oracle.value(conclusion.args[1], {"a": a})) < 1e-15
        return
    met, numbers = 0, [Fraction(n, 2) for n in range(-5, 7)]
    for values in product(numbers, repeat=len(AXIOMS[name].names)):
        point = dict(zip(AXIOMS[name].names, values, strict=True))
        if all(oracle.value(hypothesis, point) for hypothesis in hypotheses):
            met += 1
            for part in conjuncts(conclusion):
                equal = oracle.close(*(oracle.value(side, point) for side in part.args))
                assert "=" in part.op if equal else oracle.value(part, point), point
    assert met

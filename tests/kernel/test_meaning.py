"""Random proofs hold in small models, and the evaluator that says so can tell true from false."""

import ast
from fractions import Fraction
from pathlib import Path

import pytest

from qkdverify.proof.kernel.rules import RULES
from qkdverify.terms.parser import parse
from qkdverify.terms.term import INFINITY, Definition, Term, apply, forall, number, variable
from tests.meaning import evaluator
from tests.meaning.proofs import FalseTheoremError, Run

x, k, sequence = map(variable, ("x", "k", "@Y"))
ROOT_OF_X, ZERO = apply("sqrt", x), number(0)
IGNORES = Definition("g", ("y",), ZERO)


def binder(op, low, high, body):
    return Term(op, (number(low), INFINITY if high is None else number(high), body), ("k",))


def test_what_the_kernel_accepts_is_true(rounds):
    run = Run()
    for seed in rounds(80):
        run.proof(seed)
    assert set(run.accepted) == {*RULES, "intro", "proved", "refuted", "assumed"}
    # A contradiction is accepted only where there is no model.
    assert {rule for rule, count in run.evaluated.items() if count} == set(run.accepted) - {
        "contradiction"
    }


@pytest.mark.parametrize("rule", ["algebra", "instance"])
def test_a_forgotten_premise_is_found(rule, monkeypatch):
    right = RULES[rule]
    monkeypatch.setitem(RULES, rule, lambda *args: (right(*args)[0][:-1], right(*args)[1]))
    with pytest.raises(FalseTheoremError):
        for seed in range(100):
            Run().proof(seed)


def test_the_evaluator_shares_no_code_with_the_package():
    tree = ast.parse(Path(evaluator.__file__).read_text(encoding="utf-8"))
    imports = [ast.unparse(n) for n in ast.walk(tree) if isinstance(n, ast.Import | ast.ImportFrom)]
    assert imports and not any("qkdverify" in line or "from ." in line for line in imports)


@pytest.mark.parametrize(
    ("term", "value"),
    [
        (0 * ROOT_OF_X, "undefined"),
        (Term("call", [ROOT_OF_X], IGNORES), "undefined"),
        (apply("if", apply("<", x, 0), 5, ROOT_OF_X), 5),
        (apply("entry", sequence, x), "undefined"),
        (apply("entry", sequence, -x), 7),
        (apply("defined", apply("entry", sequence, ROOT_OF_X)), False),
        (binder("sum", 1, 0, ROOT_OF_X), 0),
        (binder("sum", 1, 3, binder("sum", 1, 2, k) * k), 18),
        (binder("sum", 0, None, number(-1) ** k), "undefined"),
        (binder("root", 0, None, 2 * k + x), Fraction(1, 2)),
        (binder("root", 0, None, k - x), "undefined"),
        (binder("root", -2, 2, k * k + x), "undefined"),
        (forall("x", [], apply(">=", x, 0)), False),
        (forall("x", [], apply(">=", ROOT_OF_X, 0)), "undefined"),
        (forall("x", parse("x >= 0"), apply(">=", ROOT_OF_X, 0)), None),
        (forall("", parse("x >= 0"), apply("<", ROOT_OF_X, 0)), True),
    ],
)
def test_the_evaluator_follows_the_stated_meaning(term, value, oracle):
    assert oracle.attempt(term, {"x": Fraction(-1), "@Y": lambda k: Fraction(7)}) == value


def test_the_evaluator_sums_a_series_and_finds_a_root(oracle):
    series = binder("sum", 0, None, 1 / apply("factorial", k))
    assert oracle.close(oracle.value(series, {}), oracle.value(apply("exp", 1), {}))
    root = binder("root", 0, None, k * k - 2)
    assert oracle.close(oracle.value(root, {}), oracle.value(apply("sqrt", 2), {}))

"""The ways in which real code is called, and formulas of the user's own."""

import collections
import dataclasses
import math
import sys
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
from sympy import exp, symbols

from qkdverify.check import Convention, Region, check
from qkdverify.formulas import Formula, Side

CHERNOFF = "chernoff-interval"
FEW = Region(points=30)
Named = collections.namedtuple("Named", "upper lower")
Result = dataclasses.make_dataclass("Result", ["method", "hi", "lo"])
PAPER = """
from sympy import log, sqrt, symbols
from qkdverify.formulas import Formula, Side
print("loading")
n, epsilon = symbols("n epsilon")
bound = Formula("my.bound", (n, epsilon), sqrt(n * log(1 / epsilon) / 2),
                domain=(n >= 0, epsilon > 0, epsilon < 1), safe_side=Side.UPPER)
"""


@pytest.mark.parametrize(
    ("code", "way"),
    [
        (lambda f: lambda e, x: f(x, e), {"arguments": "epsilon, observed"}),
        (lambda f: lambda x, n=0, eps=1: f(x, eps), {"arguments": "observed,eps=epsilon"}),
        (lambda f: lambda x, e: f(x, 2 * e), {"epsilon_as": "one-sided"}),
        (lambda f: lambda x, b: f(x, 2 * math.exp(-b)), {"epsilon_as": "beta"}),
        (lambda f: lambda x, e: f(x, 2 * e / 19), {"epsilon_as": "divided-by-19"}),
        (lambda f: lambda x, e: f(x, e)[::-1], {"returns": "upper,lower"}),
        (lambda f: lambda x, e: f(x, e)[1], {"returns": "upper"}),
        (lambda f: lambda x, e: np.array([f(x, e)[1] - x]), {"returns": "upper_deviation"}),
        (lambda f: lambda x, e: ("ok", *f(x, e)), {"returns": "_,lower,upper"}),
        (lambda f: lambda x, e: Result("", *f(x, e)[::-1]), {"returns": "lo=lower,hi=upper"}),
    ],
)
def test_an_option_serves_the_convention(lab, code, way):
    function = code(lab.chernoff)
    assert check(CHERNOFF, function, region=FEW, convention=Convention(**way)).verdict == "pass"
    assert check(CHERNOFF, function, region=FEW).verdict != "pass"


@pytest.mark.parametrize(
    "pack",
    [
        lambda low, high: Named(high, low),
        lambda low, high: {"beta": 1, "upper": high, "lower": low},
        lambda low, high: (np.array([low]), np.array([high])),
        lambda low, high: np.array([[low], [high]]),
    ],
)
def test_shapes_that_need_no_option(lab, pack):
    assert check(CHERNOFF, lambda *p: pack(*lab.chernoff(*p)), region=FEW).verdict == "pass"


def test_a_sentinel_is_broken(lab):
    def function(observed, epsilon):
        return lab.chernoff(observed, epsilon) if observed else (-1, -1)

    assert check(CHERNOFF, function, region=FEW).verdict == "unsafe"
    result = check(CHERNOFF, function, region=FEW, convention=Convention(sentinel=-1))
    assert result.verdict == "broken"


def test_epsilon_first_gets_a_hint(lab):
    result = check(CHERNOFF, lambda eps, count: lab.chernoff(count, eps), region=FEW)
    assert "--arguments epsilon,observed" in result.notes[-1]


def test_a_users_formula_is_a_target(cli, write):
    Path("paper.py").write_text(PAPER, encoding="utf-8")
    write("""
        def right(n, e): return math.sqrt(-n * math.log(e) / 2)
        def wrong(n, e): return math.sqrt(-n * math.log10(e) / 2)
    """)
    options = ("--points", 60, "--json")
    assert cli("check", "paper.py:bound", "impl.py:right", *options).json["verdict"] == "pass"
    found = cli("check", "paper.py:bound", "impl.py:wrong", *options).json
    assert (found["verdict"], found["causes"][0]["name"]) == ("unsafe", "log-base")
    assert cli("vectors", "paper.py:bound", "--points", 9).out.startswith(
        "n,epsilon,value\n0,1e-30,"
    )
    assert "may be too high" in cli("list", "paper.py:bound").out
    for target in ("paper.py:n", "paper.py:absent", "absent.py:bound", "impl.py:right"):
        assert cli("check", target, "impl.py:right").code == 2


def test_a_formula_keeps_its_domain_and_its_side():
    x, y = symbols("x y")
    domain = (x > 0, x < 3, y > x, y <= 4)
    for side, verdict in [(Side.LOWER, "loose"), (Side.UPPER, "unsafe"), (Side.NEITHER, "unsafe")]:
        formula = Formula("my.gap", (x, y), exp(y) - exp(x), domain=domain, safe_side=side)
        result = check(formula, lambda x, y: 0.99 * (math.exp(y) - math.exp(x)), region=FEW)
        assert result.verdict == verdict
    result = check(formula, lambda x, y: math.exp(x) * math.expm1(y - x), region=Region(points=300))
    assert result.verdict == "pass"
    assert all(0 < x < 3 and x < y <= 4 for x, y in (trial.point for trial in result.trials))


def test_the_adapters_in_the_manual(lab, root, monkeypatch):
    def scaled(count, trials, intensity, probability, epsilon):
        shift = math.exp(intensity) / probability * lab.hoeffding(trials, epsilon)
        return count - shift, count + shift

    def protocol(**run):
        run = {k.replace("x_", "key_").replace("z_", "test_"): v for k, v in run.items()}
        return SimpleNamespace(run=lambda: SimpleNamespace(length=lab.lim_key(run)))

    theirs = SimpleNamespace(
        rate_interval=lambda rate, n, e: [end / n for end in lab.chernoff(rate * n, e)],
        n_plus_minus=scaled,
        Estimator=lambda failure: SimpleNamespace(interval=lambda x: lab.chernoff(x, failure)),
        Protocol=protocol,
    )
    monkeypatch.setitem(sys.modules, "lab", theirs)
    page, adapters = (root / "docs/check.md").read_text(encoding="utf-8"), {}
    exec(page.split("```py\n")[1].split("```")[0], adapters)
    for target, name in [
        (CHERNOFF, "from_rates"),
        (CHERNOFF, "from_object"),
        ("hoeffding-interval", "from_scaled"),
        ("lim-key-length", "final_key"),
    ]:
        assert check(target, adapters[name], region=FEW).verdict == "pass"

"""Two different terms never print alike, and no name passes for another."""

import re
from fractions import Fraction
from itertools import product
from pathlib import Path

import pytest

from qkdverify.errors import InputError
from qkdverify.proof import prove, recheck
from qkdverify.terms.latex import latex, lookalikes
from qkdverify.terms.names import is_name, name_latex, name_text
from qkdverify.terms.term import (
    FALSE,
    FUNCTIONS,
    INFINITY,
    TRUE,
    Definition,
    Term,
    apply,
    forall,
    function,
    number,
    variable,
)
from qkdverify.terms.text import text

x, y, sequence = map(variable, ("x", "y", "@Y"))
NAMES = ("x", "Y", "Y_0", "Y_x", "x__2", "x__x", "x'", "e", "pi", "h", "exp", "true", "xbar", "х")
NUMBERS = (0, 1, -1, 2, 3, 10, 6, 10**6, "1/3", "-1/3", "1/5", "1/2")
FORMULAS = [
    Definition("a.b", ("x", "y"), x),
    Definition("a-b", ("x", "y"), y),
    Definition("a_b", ("x", "y"), x + y),
    Definition("named", ("x", "y"), x * y, "Y_{0}"),
    Definition("power", ("x", "y"), x / y, "x^{2}"),
]


def seen_as_text(term):
    return re.sub(r"\s", "", text(term))


def seen_as_latex(term):
    """Less what takes no ink: spaces, sizes of brackets, and braces that hold a single sign."""
    shown = re.sub(r"\\left|\\right|\\quad|\\[, ]|\s", "", latex(term))
    shown = shown.replace(r"\mathrm{ln}", r"\ln").replace(r"\lvert", "|").replace(r"\rvert", "|")
    return re.sub(r"(?<![}a-z])\{(\w)\}", r"\1", shown)


def over(parts, others):
    """Each operator, with one of `parts` in each place in turn."""
    for part in parts:
        yield from (Term(op, [part]) for op in ("neg", *FUNCTIONS))
        yield apply("entry", sequence, part)
        for other in others:
            for pair in ((part, other), (other, part)):
                yield from (Term(op, pair) for op in ("add", "mul", "div", "pow", "min"))
                yield Term("sum", (x, *pair), ("x",))
                yield from (Term(op, (*pair, x)) for op in ("add", "mul"))
                yield from (Term(op, (x, *pair)) for op in ("add", "mul"))


def small_terms():
    leaves = [*map(variable, NAMES), *(number(Fraction(n)) for n in NUMBERS), Term("pi")]
    calls = [Term("call", args, f) for f in FORMULAS for args in ((x, y), (y, x))]
    yield from (*leaves, *calls, sequence, INFINITY, function("x", x))
    yield from over([*leaves, *calls], [leaves[0], *leaves[-10:-5]])
    few = [x, number(1), number(-1), number(Fraction(1, 3))]
    yield from over(list(over(few, few[:2])), few[:2])
    bars = apply("abs", x)
    yield from (apply("mul", bars, x, bars), apply("abs", apply("mul", x, bars, x)))


def small_propositions():
    found = [FALSE, TRUE, apply("<", x, 0), apply("integer", x), apply("defined", x)]
    for _ in range(2):
        lists = [parts for size in (1, 2) for parts in product(found[:24], repeat=size)]
        lists += product(found[2:4], repeat=3)
        found += [apply("defined", part) for part in found]
        for parts in lists:
            found.append(Term("and", parts))
            found += (Term("forall", parts, names) for names in ((), ("Y",), ("@Y",), ("x", "y")))
        found = [*dict.fromkeys(sorted(found, key=lambda term: term.size))]
    return found


@pytest.mark.parametrize("seen", [seen_as_text, seen_as_latex])
def test_different_terms_print_differently(seen, source, rounds):
    ops = [op for op in source.EVERY if op != "call"]
    drawn = [source.term(4, ops, ("x", "Y_0", "@Y")) for _ in rounds(1500)]
    printed = {}
    for term in (*small_terms(), *small_propositions(), *drawn):
        assert printed.setdefault(seen(term), term) is term, seen(term)
    assert len(printed) > 10_000


def test_names_print_apart_or_are_refused_together():
    letters = [chr(code) for code in (*range(0x41, 0x530), *range(0x2100, 0x2150), 0x3164, 0x1D465)]
    words = ["mu", "Gamma", "epsilon", "pi", "iota", "xbar", "x_", "_x", "x_1_2", "u0445", "x__1"]
    names = set(filter(is_name, [*letters, *words, *(f"x{letter}" for letter in letters)]))
    assert len(set(map(name_text, names))) == len(names)
    first = {}
    for name in names:
        if (twin := first.setdefault(name_latex(name), name)) != name:
            assert lookalikes(variable(twin) + variable(name)), (twin, name)


@pytest.mark.parametrize("twin", ["х", "ｘ", "𝑥", "x\u3164", "x\u115f", "ⅹ", "Α", "ο", "א", "x٠"])
def test_a_letter_that_could_be_misread_is_shown_by_its_code(twin):
    result = prove(f"x - {twin} == 0", budget=2)
    assert result.verdict == "refuted"
    for shown in (result.statement, result._repr_latex_(), result.outcome.view.failure()):
        assert shown.isascii() and re.search(r"[uU]0*[0-9a-f]{4}", shown)


def test_near_twins_are_named(cli):
    assert "ν (nu) is not v (v)" in cli("prove", "ν >= v").out


def test_a_bound_twin_is_told_apart_or_refused(cli):
    path = Path(__file__).parent / "faults/cyrillic.json"
    assert r"for all \u0445: x > 0" in cli("recheck", path).out
    source = path.read_text(encoding="utf-8").replace('"x"', '"mu"').replace(r"\u0445", "μ")
    Path("c.json").write_text(source, encoding="utf-8")
    with pytest.raises(InputError, match="would print alike"):
        recheck("c.json")


def test_a_label_is_no_power_and_an_entry_no_subscript():
    assert latex(variable("x__2")) == "x^{(2)}"
    assert latex(variable("log_2")) == r"\mathit{log}_{2}"
    assert latex(forall(["@Y"], [], apply("==", apply("entry", sequence, 0), variable("Y_0")))) == (
        r"\forall Y[\cdot]\colon\ Y[0] = Y_{0}"
    )

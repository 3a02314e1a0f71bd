"""z3 agrees with a sound kernel, and notices one that has been made unsound."""

import sys

import pytest

from qkdverify.errors import InputError
from qkdverify.proof import prove
from qkdverify.proof.kernel import signs
from qkdverify.proof.kernel.algebra import Ratio
from qkdverify.proof.kernel.errors import RejectedError
from qkdverify.proof.kernel.scope import Step
from qkdverify.proof.kernel.verdict import Evidence, Verdict
from qkdverify.proof.smt import HEADER, Confirmation, confirm, smt_lib
from qkdverify.terms.parser import parse
from qkdverify.terms.term import ONE, forall


def by_algebra(statement, rewritten):
    (claim,), (form,) = parse(statement), parse(f"{rewritten} > 0")
    general, block = forall("xy", [], claim), (Step("algebra", claim, (claim, form.args[0])),)
    return Evidence(Verdict.PROVED, general, (ONE, ONE), (Step("intro", general, (), block),))


def query(*assertions):
    asserted = [f"(assert {assertion})" for assertion in assertions]
    lines = [HEADER, "(push 1)", "(declare-const u Real)", *asserted, "(check-sat)", "(pop 1)"]
    return "\n".join(lines)


@pytest.mark.parametrize(
    "statement, given",
    [
        ("(1+d)*log(1+d) - d >= d**2/(2+d)", ["d >= 0"]),
        ("sqrt(x*y) <= (x + y)/2", ["x >= 0", "y >= 0"]),
        ("exp(2*μ) + 1 >= 2*exp(μ)", []),
        ("abs(x) + max(x, y) - min(x, y) >= x", []),
    ],
)
def test_z3_confirms_what_prove_finds(statement, given):
    written = smt_lib(prove(statement, assume=given).outcome.checked.evidence)
    assert written.startswith("; Written by qkdverify\n") and written.isascii()
    answers = confirm(written)
    assert answers.confirmed and answers.unsat == written.count("(check-sat)") > 0


def test_the_file_is_one_valid_script():
    import z3

    written = smt_lib(by_algebra("x^2 + y^2 >= 2*x*y", "(x - y)^2"))
    assert "; Identity: " in written and "; Sign: " in written
    context = z3.Context()
    answers = z3.Z3_eval_smtlib2_string(context.ref(), written).split()
    assert answers == ["unsat"] * written.count("(check-sat)")


@pytest.mark.parametrize(
    "evidence, owner, name, fault",
    [
        (by_algebra("x^3 >= x^2", "(x - x)^2"), Ratio, "__pow__", lambda base, power: base),
        (by_algebra("x^2 + y >= 0", "x^2 + y"), signs, "_sum", lambda left, right: left),
        (by_algebra("x^2*y >= 0", "x^2*y"), signs, "_product", lambda left, right: left),
    ],
    ids=["identity", "sign of a sum", "sign of a product"],
)
def test_a_fault_in_the_kernel_gives_sat(evidence, owner, name, fault, monkeypatch):
    with pytest.raises(RejectedError):
        smt_lib(evidence)
    monkeypatch.setattr(owner, name, fault)
    answers = confirm(smt_lib(evidence))
    assert answers.sat > 0 and not answers.confirmed


def test_each_answer_is_counted():
    assert confirm(query("(> u 1.0)", "(not (> u 0.0))")) == Confirmation(unsat=1)
    assert confirm(query("(> u 0.0)", "(not (> u 1.0))")) == Confirmation(sat=1)
    vacuous = confirm(query("(> u 0.0)", "(< u 0.0)", "(not (> u 1.0))"))
    assert vacuous == Confirmation(vacuous=1) and not vacuous.confirmed


@pytest.mark.parametrize(
    "written", ["", query("(> u 0.0)").replace("(pop 1)", ""), query("(> v 0.0)")]
)
def test_other_text_is_refused(written):
    with pytest.raises(InputError):
        confirm(written)


def test_without_z3_the_message_names_the_package(monkeypatch):
    monkeypatch.setitem(sys.modules, "z3", None)
    with pytest.raises(InputError, match="z3-solver"):
        confirm(HEADER)

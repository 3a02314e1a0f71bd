"""The audit of Zhang et al. leaves nothing out, and its figures are the right ones.

That each claim gets its expected verdict is in test_claims.py.
"""

import math
import re

import pytest
from qkdverify.derivations.zhang2017.reproduction import tightness
from qkdverify.derivations.zhang2017.review import paper, sizes

from qkdverify import fast
from qkdverify.proof import Impact, Verdict

LAST_EQUATION = {"": 35, "A": 14, "B": 4, "C": 3, "D": 3}
THEOREMS = ["Claim A.1", "Corollary A.2", "Claim A.3", "Claim A.4", "Corollary D.1"]
TABLES = ["Table I", "Table II", "Table III"]
CITED = {claim.id: claim for item in paper.items for claim in item.claims}


@pytest.fixture(scope="module")
def numbers():
    return {number.id: number for number in paper.numbers()}


def test_each_equation_theorem_and_table_has_one_row():
    equations = [f"Eq. {part}{n + 1}" for part, last in LAST_EQUATION.items() for n in range(last)]
    labels = [item.label for item in paper.items]
    assert len(equations) == 59
    assert [label for label in labels if label.startswith("Eq. ")] == equations
    assert {*THEOREMS, *TABLES} <= set(labels)
    assert len(set(labels)) == len(labels)


@pytest.mark.parametrize("item", paper.items, ids=lambda item: item.label)
def test_a_row_is_settled_or_says_that_it_is_a_definition(item):
    assert bool(item.claims or item.numbers) != item.what.startswith("Definition: ")
    for claim in item.claims:
        assert claim.expected in (Verdict.PROVED, Verdict.REFUTED, Verdict.ASSUMED)
        assert claim.source


def test_each_number_belongs_to_a_row(numbers):
    assert len(numbers) == len(paper.numbers())
    assert {name for item in paper.items for name in item.numbers} == set(numbers)


def test_each_refuted_claim_has_a_finding():
    refuted = {name for name, claim in CITED.items() if claim.expected is Verdict.REFUTED}
    assert refuted <= {claim.id for finding in paper.findings for claim in finding.claims}


def test_each_number_that_differs_is_explained(numbers):
    explained = {name for finding in paper.findings for name in finding.numbers}
    assert explained <= set(numbers)
    assert all(n.agrees or n.note or name in explained for name, n in numbers.items())


@pytest.mark.parametrize(
    ("wrong", "corrected"),
    [
        ("sampling-failure", "sampling-exact"),
        ("validity-boundary", "validity-condition"),
        ("curty-upper-limit", "curty-upper-limit-corrected"),
        ("lower-bound-crossover", "lower-bound-crossover-corrected"),
    ],
)
def test_a_refuted_claim_stands_beside_its_correction(wrong, corrected):
    pair = CITED[f"zhang2017.{wrong}"], CITED[f"zhang2017.{corrected}"]
    assert [claim.expected for claim in pair] == [Verdict.REFUTED, Verdict.PROVED]
    assert any(set(pair) <= set(finding.claims) for finding in paper.findings)


def test_findings_are_sorted_by_impact():
    ranks = [list(Impact).index(finding.impact) for finding in paper.findings]
    assert ranks == sorted(ranks)


@pytest.mark.parametrize("finding", paper.findings, ids=lambda finding: finding.size.__name__)
def test_a_size_is_one_plain_line_in_bits_or_epsilon(finding):
    size = finding.size()
    assert re.search(r"\d bits|\dε", size)
    assert not re.search(r"[\n`*$\\]|\bnan\b|\binf\b", size + finding.title + finding.explanation)


@pytest.mark.parametrize(
    ("size", "figures"),
    [
        (sizes.sampling, ["4.2ε", "48ε", "218 of 32,806"]),
        (sizes.approximations, ["940ε and 8.5ε", "240ε"]),
        (sizes.closed_form, ["(32.5%)", "7,448"]),
        (sizes.curty_upper_limit, ["2.8 times"]),
        (sizes.table_iii, ["30,400", "32,806", "32,588"]),
    ],
)
def test_sizes_give_the_known_figures(size, figures):
    assert all(figure in size() for figure in figures), size()


def test_the_hypotheses_fit_as_well_as_the_findings_say():
    table = tightness.table1()
    misfit = table["chernoff_hoeffding_hypothesis"] - table["chernoff_hoeffding_paper"]
    assert abs(misfit).max() < 0.035
    assert tightness.crossover(2e-10) == 2257


def test_the_fast_code_sees_the_proved_thresholds():
    assert tightness.crossover() == 1368
    beta = -math.log(1e-10 / 2)
    counts = [313 * beta, 314 * beta]
    outside, inside = (
        fast.closed_form_interval(counts, 1e-10)[1] / fast.chernoff_interval(counts, 1e-10)[1]
    )
    assert inside < 1.01 < outside

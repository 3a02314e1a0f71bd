"""What a command writes loses nothing and does not mislead."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from cmarkgfm import github_flavored_markdown_to_html

from qkdverify.tables import example_path

CHECK = "check chernoff-interval qkdverify.fast:chernoff_interval --points 9"
CLAIMS = """
from sympy import symbols
from qkdverify.proof import Item, Paper, claim
x = symbols("x")
bound = claim("mine.bound", given=[x >= 0], show={bound})(lambda p: None)
user = claim("mine.user", given=[x >= 0], show=x + 2 > 0, uses=[bound])(lambda p: None)
last = claim("mine.last", given=[x >= 0], show=x + 3 > 0, uses=[user])(lambda p: None)
"""
MORE = """
other = claim("mine.other", given=[x >= 0], show=x + 1 > 0)(lambda p: None)
paper = Paper("mine", "My paper", items=[Item("1", "the last", [last])])
"""
EXPORTS = ("--out", "out", "--certificates", "--smt")


def tree(folder="."):
    paths = (path for path in Path(folder).rglob("*") if path.is_file())
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in paths}


def put(name, text="mine"):
    Path(name).parent.mkdir(parents=True, exist_ok=True)
    Path(name).write_text(text, encoding="utf-8")


@pytest.fixture
def report(cli):
    put("before.py", CLAIMS.format(bound="1 / (x + 1) <= 1") + MORE)
    put("after.py", CLAIMS.format(bound="1 / x > 0"))
    assert cli("verify", "before.py", *EXPORTS).code == 0
    return tree("out")


@pytest.fixture
def refused(cli, monkeypatch):
    """The message of a command that must exit with 2 before its work, and change nothing."""

    def work(*arguments, **options):
        raise AssertionError("the work has started")

    def run(line):
        for name in (
            "verify.job.run_tasks",
            "proof.prove",
            "cli.audit.read_table",
            "check.check",
            "check.check_table",
            "check.vectors",
            "cli.simulate.simulate",
            "derivations.zhang2017.reproduction.report.reproduce",
        ):
            monkeypatch.setattr(f"qkdverify.{name}", work)
        before = tree(), list(Path().rglob("*"))
        outcome = cli(*line.split())
        assert (outcome.code, (tree(), list(Path().rglob("*")))) == (2, before)
        return outcome.err

    return run


@pytest.mark.parametrize(
    ("line", "name"),
    [
        ("verify", "reports/README.md"),
        ("verify", "reports/zhang2017.md"),
        ("verify", "reports/figures/accuracy-2.png"),
        ("verify --only lim2014.single-lower --out a", "a/claims/lim2014.single-lower.md"),
        ("verify --smt", "reports/smt/lim2014.single-lower.smt2"),
        ("prove x<x+1 --certificate a/c.json --out b", "b/proof.md"),
        ("prove x<x+1 --certificate a/c.json --smt s", "s"),
        ("audit --example --out a", "a/audit-keys.csv"),
        ("audit --example --out a", "a/.qkdverify-files.json"),
        (f"{CHECK} --out a --junit j", "j"),
        (f"{CHECK} --out a", "a/check-errors.png"),
        ("vectors chernoff-interval --out new/../v.csv", "v.csv"),
        ("simulate --csv a/r.csv --plot b/r.png", "b/r.png"),
        ("reproduce", "reports/reproduce/figure4.csv"),
    ],
)
def test_a_users_file_is_refused_before_the_work(refused, line, name):
    put(name)
    assert f"{name} exists and qkdverify did not write it" in refused(line)


@pytest.mark.parametrize(
    ("line", "said"),
    [
        (f"{CHECK} --baseline baseline.json --junit baseline.json", "is an input"),
        (f"{CHECK} --baseline link --save-baseline here/baseline.json", "is an input"),
        (f"{CHECK} --baseline baseline.json --save-baseline hard", "is an input"),
        (f"{CHECK} --save-baseline link", "did not write it"),
        (f"{CHECK} --junit baseline.json", "is a baseline, which a JUnit file would replace"),
        (f"{CHECK} --junit x --save-baseline here/x", "the same file"),
        (f"{CHECK} --out x --junit x/check.md", "the same file"),
        (f"{CHECK} --junit .qkdverify-files.json", "cannot be the name"),
        ("prove x<x+1 --certificate baseline.json", "is a baseline"),
        ("prove x<x+1 --certificate x --out x", "the folder of another"),
        ("prove x<x+1 --certificate x/y --smt x", "the folder of another"),
        ("prove x<x+1 --certificate junit.xml/x", "cannot write to"),
        ("simulate --csv counts.csv", "is a count table"),
        ("simulate --plot reports/figures/accuracy-1.png", "is a figure of the report"),
        ("verify --out reports/reproduce", "is a page of a report"),
    ],
)
@pytest.mark.skipif(os.name != "posix", reason="makes links")
def test_an_input_another_output_or_another_kind_is_refused(refused, root, line, said):
    shutil.copytree(root / "tests/report/released", ".", dirs_exist_ok=True)
    shutil.copytree(root / "reports", "reports", ignore=shutil.ignore_patterns("claims"))
    Path("link").symlink_to("baseline.json")
    Path("hard").hardlink_to("baseline.json")
    Path("here").symlink_to(".")
    assert said in refused(line)


@pytest.mark.parametrize(
    "line",
    [
        "prove x<x+1 --certificate c.md --smt s --out .",
        "audit --example --out .",
        f"{CHECK} --out . --junit j --save-baseline b",
        "vectors chernoff-interval --points 9 --out v",
        "simulate --distance 10 --distance 20 --csv r.csv --counts c.csv --plot figure1.png",
    ],
)
def test_each_command_knows_its_own_files(cli, line):
    assert cli(*line.split()).code == 0
    first = tree()
    assert (cli(*line.split()).code, tree()) == (0, first)


def test_a_folder_written_again_keeps_nothing_that_says_proved(cli, report):
    assert cli("audit", "--example", "--out", "out").code == 0
    assert cli("prove", "x < x + 1", "--out", "out/claims").code == 0
    for name in ("claims/notes.md", "certificates/mine.json", "smt/a.smt2", "figures/a.png"):
        put(f"out/{name}")
    shutil.copy("out/certificates/mine.bound.json", "out/certificates/copy.json")
    others = {name: content for name, content in tree("out").items() if name not in report}
    outcome = cli("verify", "after.py", *EXPORTS)
    after = tree("out")
    assert outcome.code == 3
    assert others.items() <= after.items()
    pages = {f"claims/mine.{name}.md" for name in ("bound", "user", "last")}
    assert set(after) - set(others) == {"README.md", *pages}
    assert not any(b"**proved**" in after[name] for name in pages)
    removed, warning = outcome.err.splitlines()[-2:]
    assert "mine.bound.json" in removed
    assert warning.startswith("Warning") and "copy.json" in warning


def test_exports_that_are_not_asked_for_again_stay_only_if_they_are_current(cli, report):
    assert (cli("verify", "before.py", "--out", "out").code, tree("out")) == (0, report)
    put("before.py", CLAIMS.format(bound="1 / (x + 1) <= 2") + MORE)
    assert cli("verify", "before.py", "--out", "out").code == 0
    assert {"certificates/mine.other.json", "smt/mine.other.smt2"} <= set(tree("out"))
    assert not {"certificates/mine.bound.json", "certificates/mine.last.json"} & set(tree("out"))


def test_only_leaves_the_other_claims_and_says_so(cli, report):
    outcome = cli("verify", "before.py", "--only", "mine.user", *EXPORTS)
    assert (outcome.code, set(tree("out"))) == (0, set(report))
    assert "Warning" in outcome.err and "mine.other.md" in outcome.err


def test_only_removes_what_rests_on_a_claim_that_lost_its_verdict(cli, report):
    assert cli("verify", "after.py", "--only", "mine.bound", "--out", "out").code == 3
    left = {name for name in tree("out") if "mine.other" not in name}
    assert (left, len(tree("out"))) == ({"README.md", "claims/mine.bound.md"}, 5)


@pytest.mark.parametrize(("name", "said"), [("README", "the same file"), ("../up", "outside")])
def test_a_papers_id_cannot_put_its_page_elsewhere(refused, name, said):
    put("mine.py", CLAIMS.format(bound="x + 1 > 0") + f"paper = Paper({name!r}, 'Mine')")
    assert said in refused("verify mine.py")


def test_an_undecided_statement_leaves_no_old_evidence(cli):
    options = ("--certificate", "c.json", "--smt", "s.smt2", "--out", ".")
    assert cli("prove", "x < x + 1", *options).code == 0
    outcome = cli("prove", "1/x > 0", "--assume", "x >= 0", *options)
    assert (outcome.code, list(tree())) == (3, ["proof.md"])
    assert b"**undecided**" in tree()["proof.md"]
    assert "c.json" in outcome.err


def test_vectors_on_a_legacy_console_read_back(cli):
    put(
        "greek.py",
        "from sympy import symbols\nfrom qkdverify.formulas import Formula\n"
        "n, ε = symbols('n ε')\n"
        "f = Formula('my.f', (n, ε), n * ε, domain=(n >= 0, ε > 0, ε < 1))",
    )
    options = ("greek.py:f", "--points", "9")
    header, *rows = subprocess.check_output(
        [sys.executable, "-m", "qkdverify", "vectors", *options],
        env=os.environ | {"PYTHONIOENCODING": "cp1252"},
        encoding="utf-8",
    ).splitlines()
    assert header == "n,ε,value"
    values = (float(row.split(",")[0]) * float(row.split(",")[1]) for row in rows)
    put("v.csv", "\n".join([header, *map("{}{:.17e}".format, rows, values)]))
    assert cli("check", *options, "--table", "v.csv").code == 0


def test_a_blocks_name_is_no_link(cli):
    lines = example_path("gys-100km").read_text(encoding="utf-8").splitlines()
    rows = [f"{name},{line}" for name in ("run@25.km", "www.a.org") for line in lines[1:]]
    put("run.csv", "\n".join([f"block,{lines[0]}", *rows]))
    cli("audit", "run.csv", "--epsilon", 1e-10, "--ec-inefficiency", 1.22, "--out", ".")
    page = github_flavored_markdown_to_html(tree()["audit.md"].decode())
    assert "run@25.km" in page
    assert "mailto:" not in page and "//www.a.org" not in page


def test_too_few_digits_is_a_sentence_of_its_own(cli):
    put(
        "six.csv",
        "observed,epsilon,lower,upper\n1e+15,1e-10,1e+15,1e+15\n1,0.01,0.00184279,8.43013",
    )
    options = ("--table", "six.csv", "--at", "observed=1e15,epsilon=1e-10")
    out = cli("check", "chernoff-interval", *options).out
    assert "broken: too few digits" in out
    assert "it too" not in out.lower()

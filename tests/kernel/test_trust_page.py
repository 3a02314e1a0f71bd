"""`docs/trust.md` lists exactly what the kernel has, and all the code that it loads."""

import re
import subprocess
import sys

import pytest

from qkdverify.proof.kernel.axioms import AXIOMS
from qkdverify.proof.kernel.rules import RULES


@pytest.fixture
def page(root):
    return (root / "docs/trust.md").read_text(encoding="utf-8")


@pytest.mark.parametrize(("heading", "names"), [("Rules", RULES), ("Axioms", AXIOMS)])
def test_the_lists_are_whole(page, heading, names):
    section = page.split(f"\n## {heading}\n")[1].split("\n## ")[0]
    cells = re.findall(r"^\| (`.*?`) \|", section, re.M)
    assert set(re.findall(r"`(.+?)`", " ".join(cells))) == set(names)


def test_each_rule_says_why_it_keeps_truth(page):
    reasons = dict(re.findall(r"^\| `(\w+)` \| .+? \| (.{20,}) \|$", page, re.M))
    assert set(reasons) >= set(RULES)


def test_the_sizes_hold(page, root):
    rows = re.findall(r"^\| `(qkdverify/.+?)` \| under ([\d,]+) \|", page, re.M)
    assert len(rows) == 3
    for name, most in rows:
        files = root.glob(f"{name}*.py" if name.endswith("/") else name)
        lines = sum(len(file.read_text(encoding="utf-8").splitlines()) for file in files)
        assert 0.8 < lines / int(most.replace(",", "")) < 1, name


def test_the_kernel_loads_no_other_numerical_library():
    code = "import sys, qkdverify.proof.kernel.verdict; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], encoding="utf-8").split()
    assert "flint" in loaded
    assert not {"sympy", "scipy", "numpy"} & set(loaded)

import runpy
import textwrap
from pathlib import Path
from types import SimpleNamespace

import pytest


@pytest.fixture(scope="session")
def lab():
    """The functions of field_code.py."""
    return SimpleNamespace(**runpy.run_path(str(Path(__file__).with_name("field_code.py"))))


@pytest.fixture
def write(root, tmp_path, monkeypatch):
    """Write impl.py into an empty folder, after a correct `interval(observed, epsilon)`."""
    monkeypatch.chdir(tmp_path)
    correct = (root / "examples/check/chernoff.py").read_text(encoding="utf-8")

    def write_file(source="", name="impl.py"):
        text = f"{correct}\nimport os, sys, time\n{textwrap.dedent(source)}"
        (tmp_path / name).write_text(text, encoding="utf-8")
        return f"{name}:f"

    return write_file

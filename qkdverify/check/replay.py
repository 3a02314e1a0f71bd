"""The line that repeats a check at one point."""

import dataclasses
import shlex
import subprocess
import sys
from collections.abc import Sequence

from qkdverify.check.convention import Convention
from qkdverify.check.judge import TOLERANCE
from qkdverify.check.target import Values, number_text


def command_line(
    start: Sequence[str], convention: Convention, tolerance: float, inputs: Values
) -> str:
    """`qkdverify check`, the words of `start`, the options that matter and the point."""
    words = ["qkdverify", "check", *start]
    for name, value in _changed(convention).items():
        words += [f"--{name.replace('_', '-')}", str(value)]
    if tolerance != TOLERANCE:
        words += ["--tolerance", repr(tolerance)]
    words += ["--at", ",".join(f"{name}={number_text(value)}" for name, value in inputs.items())]
    return subprocess.list2cmdline(words) if sys.platform == "win32" else shlex.join(words)


def python_line(
    target: str, function: str, convention: Convention, tolerance: float, inputs: Values
) -> str:
    """The same as a call of `check`. `target` and `function` are Python expressions."""
    point = ", ".join(f"{name!r}: {number_text(value)}" for name, value in inputs.items())
    parts = [target, function, f"region=Region(at={{{point}}})"]
    if changed := _changed(convention):
        options = ", ".join(f"{name}={value!r}" for name, value in changed.items())
        parts.append(f"convention=Convention({options})")
    if tolerance != TOLERANCE:
        parts.append(f"tolerance={tolerance!r}")
    return f"check({', '.join(parts)})"


def _changed(convention: Convention) -> dict[str, object]:
    return {k: v for k, v in dataclasses.asdict(convention).items() if v is not None}

"""What a release does that users rely on. The tests take the same measurements again.

To record a release, install it, and run this file with that Python in an empty folder:

    python CHECKOUT/tests/released/record.py CHECKOUT_OF_THE_RELEASE
"""

import ast
import contextlib
import dataclasses
import enum
import importlib
import inspect
import io
import json
import math
import re
import sys
from pathlib import Path

import click

import qkdverify
from qkdverify.cli.main import COMMANDS, program, run
from qkdverify.formulas import Formula, catalogue
from qkdverify.proof import Claim, Paper

PUBLIC = (
    "formulas exact proof proof.smt fast tables audit simulate check derivations verify testing"
)
CLAIMS = """
from sympy import symbols
from qkdverify.proof import Finding, Impact, Item, Paper, PrintedNumber, claim
x = symbols("x")
lemma = claim("mine.lemma", given=[x >= 0], show=x + 1 > 0)(lambda p: None)
bound = claim("mine.bound", given=[x >= 0], show=x + 2 > 0, uses=[lemma])(lambda p: None)
paper = Paper(
    "mine",
    "Mine",
    items=[Item("1", "a bound", [bound])],
    findings=[Finding("A slip", "Eq. 1", Impact.MISPRINT, "None.", lambda: "0 bits")],
    numbers=lambda: [PrintedNumber("one", "Table 1", "one", "1", "1", True)],
)
def narrow(observed, epsilon):
    return observed, observed
"""
JSON_COMMANDS = (
    "verify mine.py --out mine",
    "verify mine.py --only mine.bound",
    "prove x<x+1 --certificate proved.json",
    "prove x>1 --certificate refuted.json",
    "recheck proved.json",
    "recheck refuted.json",
    "recheck absent.json",
    "audit --example --cross-check --claimed-bits 1",
    "audit --example --analysis lim2014 --cross-check",
    "check chernoff-interval qkdverify.fast:chernoff_interval --points 9 --save-baseline b.json",
    "check chernoff-interval mine.py:narrow --at observed=100,epsilon=1e-10 --baseline b.json",
    "vectors chernoff-interval --points 9",
    "list",
    "simulate --distance 10 --max-distance",
)
ZHANG = "--epsilon 1e-10 --ec-inefficiency 1.22"
LIM = "--analysis lim2014 --epsilon-sec 1e-10 --epsilon-cor 1e-15 --ec-inefficiency 1.16"
SETTINGS = (
    ZHANG,
    LIM,
    *(f"{ZHANG} --method {method}" for method in ("closed-form", "gaussian", "asymptotic")),
    f"{ZHANG} --method chernoff-hoeffding --key-basis Z",
    "--epsilon 1e-30 --ec-inefficiency 1 --key-basis X",
    "--epsilon 0.01 --ec-inefficiency 1.5 --interval exact",
    f"{LIM} --interval exact",
    "--analysis lim2014 --epsilon-sec 1e-3 --epsilon-cor 1e-40 --ec-inefficiency 1 --key-basis X",
)
# Pulses, transmittance, background, misalignment, share of Z, and the three intensities.
CHANNELS = {
    "tiny": [(1e6, 0.05, 1e-6, 0.01, 0.5, (0.5, 0.1, 0))],
    "short": [(1e8, 0.05, 1e-6, 0.01, 0.5, (0.5, 0.1, 0))],
    "far": [(1e11, 4e-4, 1.7e-6, 0.033, 0.5, (0.37, 0.126, 0))],
    "biased": [(1e10, 4e-3, 1.7e-6, 0.02, 0.9, (0.48, 0.08, 0))],
    "dark-free": [(1e9, 0.01, 0, 0.005, 0.7, (0.6, 0.2, 0))],
    "error-free": [(1e9, 0.01, 0, 0, 0.5, (0.5, 0.1, 0))],
    "noisy": [(1e10, 0.01, 1e-5, 0.12, 0.5, (0.3, 0.1, 0))],
    "huge": [(1e16, 0.01, 1e-7, 0.015, 0.6, (0.55, 0.02, 0))],
    "faint-vacuum": [(1e10, 0.01, 6e-7, 0.005, 0.8, (0.5, 0.15, 2e-4))],
    "blocks": [(n, 0.02, 1e-6, 0.02, 0.6, (0.45, 0.12, 0)) for n in (1e7, 3e8, 1e9)],
}


def command_json(line):
    printed = io.StringIO()
    with contextlib.redirect_stdout(printed), contextlib.redirect_stderr(io.StringIO()):
        code = run([*line.split(), "--json"])
    return int(code), json.loads(printed.getvalue())


def key_paths(value, path=""):
    """Each key of a JSON value, as in `keys[].block`."""
    if isinstance(value, dict):
        inner = [(f"{path}.{key}".lstrip("."), item) for key, item in value.items()]
        return sorted({found for key, item in inner for found in (key, *key_paths(item, key))})
    items = value if isinstance(value, list | tuple) else ()
    return sorted({found for item in items for found in key_paths(item, f"{path}[]")})


def json_keys():
    """Each command's exit code and keys. This writes files in the working folder."""
    Path("mine.py").write_text(CLAIMS, encoding="utf-8")
    results = {line: command_json(line) for line in JSON_COMMANDS}
    return {line: [code, key_paths(printed)] for line, (code, printed) in results.items()}


def table(blocks):
    lines = ["block,basis,state,intensity,sent,detected,errors"]
    for block, (pulses, eta, dark, flips, z, intensities) in enumerate(blocks, 1):
        for basis, share in (("Z", z**2), ("X", (1 - z) ** 2)):
            states = zip(("signal", "weak", "vacuum"), intensities, (0.7, 0.2, 0.1), strict=True)
            for state, mu, chance in states:
                sent, light = round(pulses * share * chance), -math.expm1(-eta * mu)
                seen = round(sent * (dark + light)), round(sent * (dark / 2 + flips * light))
                lines.append(",".join(map(str, (block, basis, state, mu, sent, *seen))))
    return lines


def key_lengths(lines, setting):
    """The published and the certified key and the failure probability, or else the exit code."""
    Path("run.csv").write_text("\n".join(lines) + "\n", encoding="utf-8")
    code, printed = command_json(f"audit run.csv {setting}")
    names = "key_bits_published", "key_bits_certified", "failure_probability"
    return code or [printed[name] for name in names]


def options(name):
    """For each option its number of values, whether it repeats, and its choices."""
    found = {}
    for place, one in enumerate(program.get_command(None, name).params):
        for word in one.opts if isinstance(one, click.Option) else [f"argument {place}"]:
            values = 0 if getattr(one, "is_flag", False) else one.nargs
            found[word] = [values, one.multiple, list(getattr(one.type, "choices", ()))]
    return found


def parameters(function):
    """Each parameter as its name, its kind and its default: null if it has none."""

    def default(value):
        if value is inspect.Parameter.empty:
            return None
        return repr(value) if type(value) in (bool, int, float, str, type(None)) else "..."

    listed = inspect.signature(function).parameters.values()
    return [[one.name, one.kind.name, default(one.default)] for one in listed]


def members(kind):
    names = {name for name in dir(kind) if not name.startswith("_")}
    names |= (
        {one.name for one in dataclasses.fields(kind)} if dataclasses.is_dataclass(kind) else set()
    )
    return sorted(name for name in names if not name.startswith("_"))


def _signatures():
    functions, classes = {}, {}
    for path in PUBLIC.split():
        module = importlib.import_module(f"qkdverify.{path}")
        for name in module.__all__:
            value, place = getattr(module, name), f"{module.__name__}:{name}"
            if not getattr(value, "__module__", "").startswith("qkdverify"):
                continue
            if inspect.isclass(value):
                inherited = {n for base in value.__mro__ if not _ours(base) for n in dir(base)}
                classes[place] = [name for name in members(value) if name not in inherited]
                for member in classes[place]:
                    method = getattr(value, member, None)
                    if inspect.isfunction(method) or inspect.ismethod(method):
                        functions[f"{place}.{member}"] = parameters(method)
                if issubclass(value, enum.Enum | BaseException):
                    continue
            if inspect.isclass(value) or inspect.isfunction(inspect.unwrap(value)):
                functions[place] = parameters(value)
    return functions, classes


def _ours(kind):
    return kind.__module__.startswith("qkdverify")


def _imports(checkout):
    """Each module with its `__all__`, its claims and formulas, and what the docs import from it."""
    found, package = {}, Path(qkdverify.__file__).parent
    for path in sorted(package.rglob("*.py")):
        name = ".".join(path.relative_to(package.parent).with_suffix("").parts)
        module = importlib.import_module(name := name.removesuffix(".__init__"))
        body = ast.parse(path.read_text(encoding="utf-8")).body
        borrowed = {
            a.asname or a.name for n in body if isinstance(n, ast.ImportFrom) for a in n.names
        }
        found[name] = set(getattr(module, "__all__", ())) | {
            key
            for key, value in vars(module).items()
            if isinstance(value, Claim | Paper | Formula) and key not in borrowed and key[0] != "_"
        }
    for pattern in ("README.md", "docs/*.md", "examples/**/*.py"):
        for text in (path.read_text(encoding="utf-8") for path in checkout.glob(pattern)):
            for name, listed in re.findall(
                r"^from (qkdverify\S*) import (\([^)]*\)|.*)", text, re.M
            ):
                found[name] |= set(re.findall(r"\w+", re.sub(r" as \w+|#.*", "", listed)))
    return {name: sorted(names) for name, names in found.items()}


def _record(checkout):
    functions, classes = _signatures()
    verified, tables = command_json("verify")[1], {n: table(b) for n, b in CHANNELS.items()}
    return {
        "tables": tables,
        "key_lengths": {n: {s: key_lengths(t, s) for s in SETTINGS} for n, t in tables.items()},
        "claims": {claim["id"]: claim["verdict"] for claim in verified["claims"]},
        "ids": {
            "formulas": sorted(catalogue()),
            "targets": [target["name"] for target in command_json("list")[1]["targets"]],
        },
        "options": {name: options(name) for name in COMMANDS},
        "json_keys": json_keys(),
        "slow_json_keys": {
            "verify": key_paths(verified),
            "reproduce": key_paths(command_json("reproduce")[1]),
        },
        "functions": functions,
        "classes": classes,
        "imports": _imports(checkout),
    }


if __name__ == "__main__":
    parts = (
        f'"{part}": {{\n' + ",\n".join(json.dumps({k: v})[1:-1] for k, v in rows.items()) + "\n}"
        for part, rows in _record(Path(sys.argv[1])).items()
    )
    record = Path(__file__).with_name(f"{qkdverify.__version__}.json")
    record.write_text("{\n" + ",\n".join(parts) + "\n}\n", encoding="utf-8")

"""Remove each side condition of the kernel in turn: `python -m tests.meaning.mutants`.

A side condition is a check on a rule's arguments, a premise, a hypothesis of an axiom, a condition
for being defined, or a name that must be new. The tests must notice each removal.
"""

import argparse
import ast
import copy
import importlib.machinery
import multiprocessing
import os
import re
import sys
from collections import Counter
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
FILES = ("rules", "domain", "scope", "verdict", "axioms", "calculus", "enclosure")
TESTS = ("rules", "scope", "substitution", "semantics", "meaning")
_ASKS = ("require", "_all", "_require_defined", "_require_integer", "_power_defined")
_STATEMENTS = re.compile(
    r"_expect|_is|derivative|premises\.append|(premises|hypotheses|conditions|inner\.names) [+|]="
)
_NOT_CONDITIONS = ("annotation", "returns", "slice", "targets", "target")


def _called(node):
    function = getattr(node, "func", None)
    return getattr(function, "id", None) or getattr(function, "attr", None)


def _without(node):
    """What is removed, and the node that is left, for each side condition in this node."""
    above = node.above
    raises = isinstance(above, ast.If) and isinstance(above.body[0], ast.Raise)
    if isinstance(node, ast.BoolOp) and (isinstance(node.op, ast.And) or raises):
        for at, clause in enumerate(node.values):
            neutral = ast.Constant(isinstance(node.op, ast.And))
            rest = [*node.values[:at], neutral, *node.values[at + 1 :]]
            yield ast.unparse(clause), ast.BoolOp(node.op, rest)
    elif raises and node is above.test:
        yield ast.unparse(node), ast.Constant(False)
    elif isinstance(node, ast.Expr | ast.Assign | ast.AugAssign) and _STATEMENTS.match(
        ast.unparse(node)
    ):
        yield ast.unparse(node), ast.Pass()
    elif isinstance(node, ast.IfExp) and isinstance(above, ast.Starred):
        yield ast.unparse(node.test), node.body
    elif isinstance(node, ast.IfExp) and "_on_naturals" in ast.unparse(node.body):
        yield ast.unparse(node.body), node.orelse
    elif isinstance(node, ast.Return) and isinstance(above, ast.match_case):
        yield ast.unparse(above.pattern), ast.Return(ast.List([], ast.Load()))
    elif isinstance(node, ast.Tuple) and isinstance(getattr(above, "ops", [0])[0], ast.NotIn):
        for at, item in enumerate(node.elts):
            yield ast.unparse(item), ast.Tuple([*node.elts[:at], *node.elts[at + 1 :]], node.ctx)
    elif isinstance(node, ast.Raise) and isinstance(above, ast.FunctionDef):
        yield ast.unparse(node), ast.Return(ast.parse("frozenset()").body[0].value)
    elif isinstance(node, ast.List):
        for at, item in enumerate(node.elts):
            if not isinstance(item, ast.Constant | ast.Attribute):
                yield ast.unparse(item), ast.List([*node.elts[:at], *node.elts[at + 1 :]], node.ctx)
    elif _called(node) == "dummy":
        for at, avoided in enumerate(node.args[1:], 1):
            rest = [*node.args[:at], *node.args[at + 1 :]]
            yield f"{ast.unparse(avoided)} in {ast.unparse(node)}", ast.Call(node.func, rest, [])
    elif _called(node) == "fresh":
        yield ast.unparse(node), node.args[0]
    elif _called(node) in _ASKS:
        yield ast.unparse(node), ast.parse("frozenset()").body[0].value


def _places(node):
    """Each node below this one, with the list or dict that holds it and its key there."""
    for field, value in ast.iter_fields(node):
        for at, child in enumerate(value if isinstance(value, list) else [value]):
            if isinstance(child, ast.AST) and field not in _NOT_CONDITIONS:
                child.above = node
                holder, key = (value, at) if isinstance(value, list) else (vars(node), field)
                yield child, holder, key
                yield from _places(child)


def mutants(name):
    """The line, the condition removed, and the source that is left."""
    tree = ast.parse((ROOT / f"qkdverify/proof/kernel/{name}.py").read_text(encoding="utf-8"))
    for node, holder, key in list(_places(tree)):
        for gone, rest in _without(node):
            holder[key] = ast.copy_location(copy.copy(rest), node)
            yield node.lineno, gone, ast.unparse(ast.fix_missing_locations(tree))
            holder[key] = node


def _run(name, source, arguments):
    """In a process of its own, which loads `source` in the place of the kernel's file."""
    loader, module = importlib.machinery.SourceFileLoader, f"qkdverify.proof.kernel.{name}"
    usual = loader.get_code
    loader.get_code = lambda s, n: compile(source, n, "exec") if n == module else usual(s, n)
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
    os.environ["PYTEST_DISABLE_PLUGIN_AUTOLOAD"] = "1"
    quick = ["-x", "--tb=no", "--assert=plain", "-o", "addopts=--import-mode=importlib"]
    os._exit(pytest.main([*quick, "-p", "no:cacheprovider", *arguments]))


def noticed(name, source, arguments):
    """Whether the tests fail with this source."""
    process = multiprocessing.get_context("fork").Process(
        target=_run, args=(name, source, arguments)
    )
    process.start()
    process.join()
    return bool(process.exitcode)


def main():
    parser = argparse.ArgumentParser(prog="python -m tests.meaning.mutants", description=__doc__)
    parser.add_argument("places", nargs="*", default=FILES, metavar="FILE[:LINE]")
    parser.add_argument("--tests", nargs="+", default=TESTS, help="of tests/kernel/test_*.py")
    options, tally = parser.parse_args(), Counter()
    for library in (
        "flint",
        "hypothesis",
        "mpmath",
        "numpy",
        "scipy.optimize",
        "sympy",
        "qkdverify.cli.main",
    ):
        importlib.import_module(library)
    skipped = "not released and not forgotten and not any_rule"
    tests = [[str(ROOT / f"tests/kernel/test_{name}.py"), "-k", skipped] for name in options.tests]
    if any(noticed("", "", arguments) for arguments in tests):
        sys.exit("The tests fail as they are.")
    for name, _, only in (place.partition(":") for place in options.places):
        for line, gone, source in mutants(name):
            if only in ("", str(line)):
                pairs = zip(options.tests, tests, strict=True)
                by = next((test for test, args in pairs if noticed(name, source, args)), "SURVIVED")
                tally[by] += 1
                print(f"{by:<14}{name}:{line}  {gone}", flush=True)
    print(dict(tally))
    sys.exit(bool(tally["SURVIVED"]))


if __name__ == "__main__":
    main()

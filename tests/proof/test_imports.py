"""The modules of `qkdverify.proof` import one another in no circle, not even for their types."""

import ast
from graphlib import TopologicalSorter


def test_there_is_no_circle(root):
    imports = {}
    for path in (root / "qkdverify/proof").rglob("*.py"):
        nodes = ast.walk(ast.parse(path.read_text(encoding="utf-8")))
        name = ".".join(path.relative_to(root).with_suffix("").parts)
        imports[name] = {node.module for node in nodes if isinstance(node, ast.ImportFrom)}
    order = list(TopologicalSorter(imports).static_order())
    assert order.index("qkdverify.proof.claims") < order.index("qkdverify.proof.attempt")

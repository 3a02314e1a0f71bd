"""Each formula once, in SymPy: one module or package a paper."""

import importlib
import pkgutil

from qkdverify.formulas.formula import Formula, Side
from qkdverify.terms.symbolic import Root, h, log2

__all__ = ["Formula", "Root", "Side", "catalogue", "h", "log2"]


def catalogue() -> dict[str, Formula]:
    """Every built-in formula by its id."""
    found = {}
    for module in pkgutil.walk_packages(__path__, f"{__name__}."):
        for value in vars(importlib.import_module(module.name)).values():
            if isinstance(value, Formula):
                found[value.id] = value
    return dict(sorted(found.items()))

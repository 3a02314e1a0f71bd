"""The built-in targets, and the way from a name or a formula to a target."""

import difflib
import functools
import importlib
import pkgutil
from typing import TypeAlias

from qkdverify.check.target import Target
from qkdverify.check.targets.formula import formula_target, load_formula
from qkdverify.errors import InputError
from qkdverify.formulas import Formula

TargetLike: TypeAlias = str | Formula | Target


@functools.cache
def _built_in() -> tuple[Target, ...]:
    # A new paper adds a module with a `TARGETS` tuple here, and changes nothing else.
    modules = (f"{__name__}.{module.name}" for module in pkgutil.iter_modules(__path__))
    found = (getattr(importlib.import_module(module), "TARGETS", ()) for module in modules)
    return tuple(sorted((target for group in found for target in group), key=lambda t: t.name))


def list_targets() -> dict[str, Target]:
    """Every built-in target by its name."""
    return {target.name: target for target in _built_in()}


def find_target(target: TargetLike) -> Target:
    """The target of a name, of a `Formula`, or of the formula at `FILE.py:NAME`."""
    if isinstance(target, Target):
        return target
    if isinstance(target, Formula):
        return formula_target(target)
    if not isinstance(target, str):
        raise InputError("the target must be a name, a Formula or FILE.py:FORMULA")
    if ":" in target:
        return formula_target(load_formula(target))
    known = list_targets()
    if target in known:
        return known[target]
    near = "".join(
        f"did you mean {name}? " for name in difflib.get_close_matches(target, known, 1, 0.5)
    )
    raise InputError(f"no target is named {target[:80]!r}; {near}`qkdverify list` shows them all")

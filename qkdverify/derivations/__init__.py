"""The built-in derivations: one package a paper, one module a topic."""

import importlib
import pkgutil
from pathlib import Path
from types import ModuleType

from qkdverify.errors import InputError
from qkdverify.proof import Claim

__all__ = ["builtin", "modules"]

# A wheel holds the papers here. A checkout keeps them in `derivations/` at its top level.
_checkout = Path(__file__).resolve().parents[2]
if not any(Path(__file__).parent.glob("*/__init__.py")):
    __path__.append(str(_checkout / "derivations"))


def modules() -> list[ModuleType]:
    """Every module of the built-in derivations."""
    found = pkgutil.walk_packages(__path__, f"{__name__}.")
    return [importlib.import_module(module.name) for module in found]


def builtin(claim_id: str) -> Claim:
    """The built-in claim with this id, for the `uses` of a claim of your own."""
    for module in modules():
        for value in vars(module).values():
            if isinstance(value, Claim) and value.id == claim_id:
                return value
    raise InputError(f"there is no built-in claim {claim_id!r}")

"""The built-in derivations: one package a paper, one module a topic."""

import importlib
import pkgutil
from collections.abc import Iterable, Iterator
from pathlib import Path
from types import ModuleType

from qkdverify.errors import InputError
from qkdverify.proof import Claim

__all__ = ["builtin", "modules", "reproductions"]

# It holds no claims and loads the plotting library, so it is imported only when it is wanted.
_REPRODUCTION = "reproduction"

# A wheel holds the papers here. A checkout keeps them in `derivations/` at its top level.
_checkout = Path(__file__).resolve().parents[2]
if not any(Path(__file__).parent.glob("*/__init__.py")):
    __path__.append(str(_checkout / "derivations"))


def modules() -> list[ModuleType]:
    """Every module of the built-in derivations, less the papers' reproductions."""
    return list(_below(__name__, __path__))


def _below(package: str, path: Iterable[str]) -> Iterator[ModuleType]:
    for found in pkgutil.iter_modules(path):
        if found.name != _REPRODUCTION:
            yield (module := importlib.import_module(f"{package}.{found.name}"))
            yield from _below(module.__name__, module.__path__) if found.ispkg else ()


def reproductions() -> dict[str, str]:
    """For each paper that remakes its tables and figures, the module that `reproduce` runs.

    It has the `NAMES` of its files and `reproduce(progress=...)`, whose result goes to its `files`,
    `summary` and `as_json`.
    """
    pattern = f"*/{_REPRODUCTION}/report/__init__.py"
    papers = sorted(path.parts[-4] for folder in __path__ for path in Path(folder).glob(pattern))
    return {paper: f"{__name__}.{paper}.{_REPRODUCTION}.report" for paper in papers}


def builtin(claim_id: str) -> Claim:
    """The built-in claim with this id, for the `uses` of a claim of your own."""
    for module in modules():
        for value in vars(module).values():
            if isinstance(value, Claim) and value.id == claim_id:
                return value
    raise InputError(f"there is no built-in claim {claim_id!r}")

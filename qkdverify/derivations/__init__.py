"""The built-in derivations: one package a paper, one module a topic."""

from pathlib import Path

# A wheel holds the papers here. A checkout keeps them in `derivations/` at its top level.
_checkout = Path(__file__).resolve().parents[2]
if not any(Path(__file__).parent.glob("*/__init__.py")):
    __path__.append(str(_checkout / "derivations"))

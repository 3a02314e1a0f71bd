"""The simulated count tables that ship with the package."""

from importlib.resources import files
from pathlib import Path

from qkdverify.errors import InputError
from qkdverify.tables.numbers import quote

_FOLDER = files("qkdverify") / "examples"


def example_names() -> tuple[str, ...]:
    """The names that `example_path` takes."""
    names = (entry.name for entry in _FOLDER.iterdir())
    return tuple(sorted(name.removesuffix(".csv") for name in names if name.endswith(".csv")))


def example_path(name: str) -> Path:
    """The file of an example, named with or without `.csv`."""
    stem = name.removesuffix(".csv")
    if stem not in example_names():
        raise InputError(f"no example is named {quote(name)}; try {' or '.join(example_names())}")
    return Path(str(_FOLDER / f"{stem}.csv"))

"""Gather the claims and papers of the built-in derivations or of users' files."""

import traceback
from collections.abc import Iterable, Sequence
from difflib import get_close_matches
from fnmatch import fnmatchcase
from functools import cache
from pathlib import Path
from types import ModuleType
from typing import TypeVar

from qkdverify import derivations
from qkdverify.errors import InputError
from qkdverify.proof.claims import Claim, with_lemmas

T = TypeVar("T")


@cache
def built_in_claims() -> dict[str, Claim]:
    """Each built-in claim by its id, after its own lemmas."""
    return {claim.id: claim for claim in distinct(members(derivations.modules(), Claim))}


def load_file(path: Path) -> ModuleType:
    """Run a derivation file. This runs the user's Python, with the user's rights."""
    from qkdverify.check import worker

    if not path.is_file():
        raise InputError(f"{path}: no such file")
    try:
        with worker.hosting():
            module = worker.import_file(path)
    except (Exception, SystemExit) as error:
        frames = traceback.extract_tb(error.__traceback__)
        lines = [frame.lineno for frame in frames if Path(frame.filename) == path.resolve()]
        line = error.lineno if isinstance(error, SyntaxError) else lines[-1] if lines else None
        cause = str(error) if isinstance(error, InputError) else worker.describe(error)
        raise InputError(f"{path}{f', line {line}' if line else ''}: {cause}") from error
    if not members([module], Claim):
        raise InputError(f"{path} has no claim; make one with qkdverify.proof.claim")
    return module


def members(modules: Iterable[ModuleType], kind: type[T]) -> list[T]:
    """The objects of a kind at the top level of the modules, alone or in a list, each once."""
    found: dict[int, T] = {}
    for module in modules:
        for value in vars(module).values():
            items = value if isinstance(value, list | tuple) else [value]
            found.update((id(item), item) for item in items if isinstance(item, kind))
    return list(found.values())


def select(claims: Sequence[Claim], patterns: Sequence[str]) -> list[Claim]:
    """The claims whose ids match one of the patterns, or all of them if there is no pattern."""
    for pattern in patterns:
        if not any(fnmatchcase(claim.id, pattern) for claim in claims):
            near = get_close_matches(pattern, [claim.id for claim in claims], 1)
            hint = f"; did you mean {near[0]}?" if near else ""
            raise InputError(f"no claim has the id {pattern!r}{hint}")
    return [c for c in claims if not patterns or any(fnmatchcase(c.id, p) for p in patterns)]


def distinct(claims: Iterable[Claim]) -> list[Claim]:
    """The claims and all that they use, each after its own lemmas, if no two share an id."""
    seen: dict[str, Claim] = {}
    for claim in with_lemmas(claims):
        # Reports name a page after the id, and some file systems ignore case.
        if seen.setdefault(claim.id.lower(), claim) is not claim:
            raise InputError(f"two different claims have the id {claim.id}")
    return list(seen.values())

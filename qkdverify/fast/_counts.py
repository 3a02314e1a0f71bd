"""The counts of one basis, for any number of blocks at once."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from numpy.typing import ArrayLike

from qkdverify.errors import DomainError
from qkdverify.fast._arrays import (
    COUNT,
    NONNEGATIVE,
    POSITIVE_COUNT,
    Floats,
    Range,
    checked,
    require,
)

Triple = Sequence[ArrayLike] | Floats
STATES = ("signal", "weak", "vacuum")
_FIELDS = {"intensity": NONNEGATIVE, "sent": POSITIVE_COUNT, "detected": COUNT, "errors": COUNT}


@dataclass(frozen=True, eq=False)
class Counts:
    """One basis. Each field is (signal, weak, vacuum), and each of those a number or an array.

    Only the ratios of `sent` enter a key length, so probabilities serve as well.
    """

    intensity: Triple
    sent: Triple
    detected: Triple
    errors: Triple


class Basis(NamedTuple):
    """Checked `Counts`."""

    intensity: Sequence[Floats]
    sent: Sequence[Floats]
    detected: Sequence[Floats]
    errors: Sequence[Floats]


def split(arrays: Sequence[Floats]) -> tuple[Basis, Basis, Sequence[Floats]]:
    """The two bases and the other arguments, from the list that `checked_bases` returns."""
    triples = [arrays[start : start + 3] for start in range(0, 24, 3)]
    return Basis(*triples[:4]), Basis(*triples[4:]), arrays[24:]


def checked_bases(bases: dict[str, Counts], **others: tuple[ArrayLike, Range]) -> list[Floats]:
    """The twelve arrays of each of two bases, then the other arguments, all checked."""
    arguments: dict[str, tuple[ArrayLike, Range]] = {}
    for name, counts in bases.items():
        if not isinstance(counts, Counts):
            raise DomainError(f"{name} must be a qkdverify.fast.Counts")
        for field, allowed in _FIELDS.items():
            arguments |= triple(f"{name}.{field}", getattr(counts, field), allowed)
    arrays = checked(**arguments, **others)
    for name, basis in zip(bases, split(arrays)[:2], strict=True):
        for state, detected, errors in zip(STATES, basis.detected, basis.errors, strict=True):
            require(errors <= detected, f"{name}.errors ({state})", errors, "not exceed detected")
    return arrays


def triple(name: str, values: Any, allowed: Range) -> dict[str, tuple[ArrayLike, Range]]:
    """Arguments for `checked` from a value for each state."""
    try:
        if not isinstance(values, str | bytes | set | frozenset | dict):
            named = zip(STATES, values, strict=True)
            return {f"{name} ({state})": (value, allowed) for state, value in named}
    except (TypeError, ValueError):
        pass
    raise DomainError(f"{name} must have three entries: signal, weak and vacuum")

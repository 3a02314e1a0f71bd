"""Checking arguments, and running a kernel over them in pieces that stay in the cache."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from decimal import Decimal
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from qkdverify.errors import DomainError
from qkdverify.limits import MAX_COUNT, MAX_EPSILON, MIN_EPSILON

Floats = NDArray[np.float64]
Pair = tuple[Floats, Floats]

# Temporaries then stay in the cache and under 128 KiB, above which malloc asks for fresh pages.
CHUNK = 16000


@dataclass(frozen=True)
class Range:
    """The finite numbers between two ends. `ends` has a round bracket for an end left out."""

    low: float
    high: float
    ends: str = "[]"

    def holds(self, value: Any) -> Any:
        above = value > self.low if self.ends[0] == "(" else value >= self.low
        below = value < self.high if self.ends[1] == ")" else value <= self.high
        return above & below

    def __str__(self) -> str:
        return f"{self.ends[0]}{self.low:g}, {self.high:g}{self.ends[1]}"


COUNT = Range(0, float(MAX_COUNT))
POSITIVE_COUNT = Range(0, float(MAX_COUNT), "(]")
EPSILON = Range(MIN_EPSILON, MAX_EPSILON)
FINITE = Range(-math.inf, math.inf, "()")
NONNEGATIVE = Range(0, math.inf, "[)")
POSITIVE = Range(0, math.inf, "()")
PROBABILITY = Range(0, 1)
OPEN_PROBABILITY = Range(0, 1, "()")
INEFFICIENCY = Range(1, math.inf, "[)")


def checked(**arguments: tuple[ArrayLike, Range]) -> list[Floats]:
    """Each argument as a float array, once all lie in their ranges and broadcast together."""
    arrays = []
    for name, (value, allowed) in arguments.items():
        array = _as_floats(name, value)
        if array.ndim == 0:
            inside = allowed.holds(float(array))
        else:
            # NaN spreads to both extremes, so two passes settle everything.
            inside = not array.size or (allowed.holds(array.min()) and allowed.holds(array.max()))
        if not inside:
            require(allowed.holds(array), name, array, f"lie in {allowed}")
        arrays.append(array)
    try:
        np.broadcast_shapes(*{array.shape for array in arrays})
    except ValueError:
        shapes = (f"{name} {a.shape}" for name, a in zip(arguments, arrays, strict=True) if a.ndim)
        raise DomainError(f"the shapes do not broadcast: {', '.join(shapes)}") from None
    return arrays


def checked_photons(photons: Floats) -> None:
    """Refuse a photon number that is not whole."""
    require(photons == np.floor(photons), "photons", photons, "be a whole number")


def require(holds: Any, name: str, value: Floats, rule: str) -> None:
    """Raise `DomainError` at the first place where `holds` is false."""
    if holds.all():
        return
    index = np.unravel_index(np.argmin(holds), holds.shape)
    found = float(np.broadcast_to(value, holds.shape)[index])
    place = f" at index {', '.join(map(str, index))}" if index else ""
    raise DomainError(f"{name} must {rule}, but is {found!r}{place}")


def _as_floats(name: str, value: Any) -> Floats:
    if type(value) is np.ndarray and value.dtype == np.float64:
        return value
    if hasattr(value, "mask") and np.ma.is_masked(value):
        raise DomainError(f"{name} has masked entries")
    try:
        array = np.asarray(value)
        kind = array.dtype.kind
        if kind in "iuf" or (kind == "O" and all(map(_is_real, array.flat))):
            with np.errstate(all="ignore"):
                return array.astype(np.float64)
    except OverflowError:
        raise DomainError(f"{name} is too large for a float") from None
    except (TypeError, ValueError):
        pass
    raise DomainError(f"{name} must be a real number or an array of real numbers")


def _is_real(value: object) -> bool:
    return isinstance(value, Real | Decimal) and not isinstance(value, bool)


def several(kernel: Callable[..., Sequence[Floats]], *arrays: Floats) -> list[Floats]:
    """The results of `kernel` over broadcast arrays; scalars if every argument is one.

    The kernel gets one-dimensional arrays, each of one common length or of length 1, and must
    not write to them. It may compute a branch that it then discards, so warnings are off.
    """
    shape = np.broadcast_shapes(*{array.shape for array in arrays})
    size = math.prod(shape)
    flat = [_flatten(array, shape) for array in arrays]
    results: list[Floats] = []
    with np.errstate(all="ignore"):
        for start in range(0, max(size, 1), CHUNK):
            part = slice(start, start + CHUNK)
            pieces = kernel(*[array if array.size == 1 else array[part] for array in flat])
            results = results or list(np.empty((len(pieces), size)))
            for result, piece in zip(results, pieces, strict=True):
                if size and math.isnan(piece.min()):
                    raise DomainError("the arguments are too extreme for double precision")
                result[part] = piece
    return [result.reshape(shape)[()] for result in results]


def _flatten(array: Floats, shape: tuple[int, ...]) -> Floats:
    if array.shape != shape and (array.size != 1 or 0 in shape):
        array = np.broadcast_to(array, shape)
    return array.reshape(-1)


def single(kernel: Callable[..., Floats], *arrays: Floats) -> Floats:
    """`several` for a kernel with one result."""
    return several(lambda *pieces: (kernel(*pieces),), *arrays)[0]


def pair(kernel: Callable[..., Pair], *arrays: Floats) -> Pair:
    """`several` for a kernel with two results."""
    first, second = several(kernel, *arrays)
    return first, second


def polynomial(coefficients: Sequence[float], x: Floats) -> Floats:
    """Horner's rule in place, with the constant term first."""
    total = x * coefficients[-1]
    for coefficient in coefficients[-2:0:-1]:
        total += coefficient
        total *= x
    total += coefficients[0]
    return total

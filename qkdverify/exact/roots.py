"""Suggest narrow brackets around a root. Nothing here is trusted: the caller checks the signs."""

from collections.abc import Callable, Iterator
from itertools import pairwise
from typing import Any

from flint import arb, ctx

Function = Callable[[Any], Any]


class IndeterminateError(ArithmeticError):
    """No finite enclosure was found: the term is undefined there, or needs more precision."""


def brackets(function: Function, low: Any, high: Any) -> Iterator[tuple[Any, Any]]:
    """Pairs of exact points around the root in (low, high), narrowest first. None is infinite."""

    def position(u: Any) -> Any:
        # Roots lie exponentially near an end or far out, so the search runs on a log scale.
        if low is None:
            return (u.sinh() if high is None else high - (-u).exp()).mid()
        if high is None:
            return (low + u.exp()).mid()
        return (low + (high - low) / (1 + (-u).exp())).mid()

    def mapped(u: Any) -> Any:
        return function(position(u))

    root, width = _refine(mapped, *_sign_change(mapped))
    for attempt in range(16):
        yield position(root - width), position(root + width)
        width *= 4 if attempt < 4 else 256


def _sign_change(function: Function) -> tuple[Any, Any, Any, Any]:
    ends = dict.fromkeys((1, -1), (arb(0), function(arb(0))))
    reach = arb(2)
    while ends and reach < arb(2) ** (2 * ctx.prec):
        for side, (before, old) in list(ends.items()):
            try:
                new = function(side * reach)
            except IndeterminateError:
                del ends[side]
                continue
            if new.mid() * old.mid() <= 0:
                return before, old, side * reach, new
            ends[side] = side * reach, new
        reach = (reach * 2 if reach < 4096 else reach * reach.sqrt()).mid()
    raise IndeterminateError("no sign change was found")


def _refine(function: Function, a: Any, fa: Any, b: Any, fb: Any) -> tuple[Any, Any]:
    """Ridders' method. Returns the root and a guess at its uncertainty."""
    slope = abs((fb - fa).mid() / (b - a))
    best, value = (a, fa) if abs(fa.mid()) < abs(fb.mid()) else (b, fb)
    for _ in range(ctx.prec):
        if value.contains(0) or abs(b - a) < arb(2) ** (4 - ctx.prec) * (1 + abs(a)):
            break
        if a * b > 0 and abs(b / a) > 4:
            middle = best = (a * (b / a).sqrt()).mid()
            centre = value = function(middle)
        else:
            middle = ((a + b) / 2).mid()
            centre = function(middle)
            f0, f1, f2 = fa.mid(), centre.mid(), fb.mid()
            best = (middle + (middle - a) * f0.sgn() * f1 / (f1 * f1 - f0 * f2).sqrt()).mid()
            value = function(best)
        points = sorted(
            [(a, fa), (middle, centre), (best, value), (b, fb)], key=lambda point: point[0]
        )
        for (left, f_left), (right, f_right) in pairwise(points):
            if left < right and f_left.mid() * f_right.mid() <= 0:
                a, fa, b, fb = left, f_left, right, f_right
                if not (fb - fa).contains(0):
                    slope = abs((fb - fa).mid() / (b - a))
                break
    floor = arb(2) ** (4 - ctx.prec) * (1 + abs(best))
    return best, (floor + (2 * abs(value).upper() / slope if slope > 0 else 0)).mid()

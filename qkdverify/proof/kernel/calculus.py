"""Derivatives of the functions that are continuous wherever they are defined.

Nothing is cancelled, so a derivative is defined only where each function in the term is
differentiable: √u gives u′/(2√u), which needs u > 0.
"""

from collections.abc import Callable
from functools import cache

from qkdverify.budget import tick
from qkdverify.proof.kernel.errors import RejectedError
from qkdverify.terms.term import ONE, ZERO, Term, apply, number

_OUTER: dict[str, Callable[[Term], Term]] = {
    "neg": lambda u: number(-1),
    "exp": lambda u: apply("exp", u),
    "log": lambda u: 1 / u,
    "log2": lambda u: 1 / (u * apply("log", 2)),
    "sqrt": lambda u: 1 / (2 * apply("sqrt", u)),
    "h": lambda u: apply("log2", (1 - u) / u),
    "erfc": lambda u: -2 * apply("exp", -(u**2)) / apply("sqrt", Term("pi")),
}


def derivative(term: Term, name: str) -> Term:
    """d(term)/d(name). Refuses a term that might jump, so success also shows continuity."""

    @cache
    def slope(node: Term) -> Term:
        tick()
        op, args = node.op, node.args
        if name not in node.free:
            return ZERO
        if op == "variable":
            return ONE
        if op == "call":
            return slope(node.unfold())
        if op in _OUTER:
            return _times(_OUTER[op](args[0]), slope(args[0]))
        varying = [index for index, arg in enumerate(args) if name in arg.free]
        if op in ("add", "mul"):
            others = args if op == "mul" else ()
            parts = [_times(*others[:i], slope(args[i]), *others[i + 1 :]) for i in varying]
            return Term("add", parts) if len(parts) > 1 else parts[0]
        if op == "div":
            top, bottom = args
            if varying == [0]:
                return slope(top) / bottom
            return (_times(slope(top), bottom) - _times(top, slope(bottom))) / bottom**2
        if op == "pow" and varying == [0]:
            lower = args[1] - 1 if args[1].value is None else number(args[1].value - 1)
            return _times(args[1], args[0] ** lower, slope(args[0]))
        raise RejectedError(f"{op} is not known to be continuous in {name}")

    return slope(term)


def _times(*factors: Term) -> Term:
    kept = [factor for factor in factors if factor is not ONE] or [ONE]
    return Term("mul", kept) if len(kept) > 1 else kept[0]

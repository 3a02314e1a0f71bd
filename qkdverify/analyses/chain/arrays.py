"""A chain on NumPy arrays, for the key-rate curve. Nothing is rounded and no domain is checked."""

import math
from collections.abc import Mapping, Sequence
from functools import cache
from typing import Any

import numpy as np

from qkdverify.analyses.chain.program import Parts, Program
from qkdverify.analyses.chain.steps import ChainError, Rule
from qkdverify.analyses.chain.whole import Links, inputs_of
from qkdverify.exact.balls import COMPARISONS
from qkdverify.exact.compiled import PLAIN, Arithmetic, Function, compiled, guessed_root
from qkdverify.exact.roots import IndeterminateError
from qkdverify.terms.symbolic import to_term


def _entropy(x: Any) -> Any:
    inside = -(x * np.log(x) + (1 - x) * np.log1p(-x)) / math.log(2)
    return np.where((x <= 0) | (x >= 1), 0.0, inside)


def _where(test: Any, then: Any, otherwise: Any) -> Any:
    if isinstance(then, tuple):
        return tuple(map(np.where, [test] * len(then), then, otherwise))
    return np.where(test, then, otherwise)


_OPERATIONS: dict[str, Any] = {
    **PLAIN,
    **COMPARISONS,
    **{name: getattr(np, name) for name in ("exp", "log", "log2", "sqrt", "abs", "floor", "pow")},
    **{"!=": np.not_equal, "div": np.divide, "min": np.minimum, "max": np.maximum},
    "h": _entropy,
    "pi": lambda: np.pi,
    "erfc": np.vectorize(math.erfc),
    "factorial": np.vectorize(lambda n: math.gamma(n + 1)),
}
ARRAYS: Arithmetic = Arithmetic(
    np.float64,
    _OPERATIONS,
    lambda test, then, otherwise, values: np.where(test(values), then(values), otherwise(values)),
    lambda term, names: guessed_root(term, names, ARRAYS, _where),
)


def on_arrays(links: Links, name: str, given: Mapping[str, Any]) -> dict[str, Any]:
    """The step of this name and all that lead to it, from the cells and the parameters."""
    values, needed = dict(given), inputs_of(links, name)
    with np.errstate(all="ignore"):
        for step in filter(needed.__contains__, links):
            one = links[step].program
            try:
                values[step] = _value(_parts(one), [values[read] for read in one.names])
            except IndeterminateError as error:
                raise ChainError(f"step {step} cannot be simulated: {error}") from None
    return values


@cache
def _parts(one: Program) -> Parts:
    def in_floats(rule: Rule, inputs: Sequence[Function]) -> Function:
        if (floats := rule.floats) is None:
            raise IndeterminateError(f"{rule.id} has no version for floats")
        return lambda values: floats(*(part(values) for part in inputs))

    return one.translated(lambda part: compiled(to_term(part), one.names, ARRAYS), in_floats)


def _value(parts: Parts, inputs: Sequence[Any]) -> Any:
    value = parts.formula(inputs)
    for holds, instead in reversed(parts.cases):
        value = np.where(holds(inputs), instead(inputs), value)
    value = np.minimum(value, parts.most(inputs)) if parts.most else value
    value = np.maximum(value, parts.least(inputs)) if parts.least else value
    for holds in parts.needs:
        value = np.where(holds(inputs), value, 0.5)
    return value

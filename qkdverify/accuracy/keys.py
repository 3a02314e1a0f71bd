"""Accuracy cases: whole key lengths, against the published chains at full precision."""

import operator
from collections.abc import Callable
from dataclasses import fields, replace
from typing import Any

import mpmath
import sympy

from qkdverify import fast
from qkdverify.accuracy import decoy
from qkdverify.accuracy.case import (
    EPSILON,
    ULP,
    Arguments,
    Axis,
    Case,
    Exact,
    Expected,
    relative,
)
from qkdverify.analyses import ANALYSES
from qkdverify.analyses.chain import KEY, TEST
from qkdverify.analyses.chain.inputs import CELLS, KEY_STEP
from qkdverify.analyses.chain.program import Branch
from qkdverify.analyses.chain.steps import Applied
from qkdverify.analyses.chain.whole import Links, inputs_of
from qkdverify.formulas import lim2014
from qkdverify.formulas import zhang2017 as zhang
from qkdverify.tables import STATES

_ULPS = 8
_HALF = mpmath.mpf(0.5)
_ENDS = ("upper", "lower", "upper")
_OPERATIONS: dict[Any, Callable[..., Any]] = {
    sympy.Add: lambda *parts: mpmath.fsum(parts),
    sympy.Mul: lambda *parts: mpmath.fprod(parts),
    **{sympy.Pow: mpmath.power, sympy.log: mpmath.log, sympy.Min: min, sympy.Max: max},
    **{sympy.Lt: operator.lt, sympy.Le: operator.le, sympy.Gt: operator.gt, sympy.Ge: operator.ge},
}
_RUN = {
    "pulses": Axis(1e3, 1e11, 1e18),
    "transmittance": Axis(1e-4, 4e-3, 1),
    "noise": Axis(1e-2, 1, 4, (0,)),
    "epsilon": replace(EPSILON, marks=()),
}
_STEPS = (
    "the value (for the key, the sum of the sizes of its terms), times the sum of the "
    "condition numbers of the decoy estimates"
)
_FLOORED = "the same scale before flooring, so that the result is exact unless that spans a bit"


def _bases(pulses: float, transmittance: float, noise: float, faintest: float) -> list[fast.Counts]:
    """Whole counts for two unlike bases. `noise` scales the background and the misalignment."""
    bases = []
    for share, intensity in ((0.49, (0.48, 0.11, faintest)), (0.09, (0.42, 0.13, faintest))):
        sent = [float(round(pulses * share * chance)) for chance in (0.7, 0.22, 0.08)]
        dark, light = 1.7e-6 * noise, [x / (1 + x) for x in (transmittance * k for k in intensity)]
        detected = [float(round(n * (dark + q))) for n, q in zip(sent, light, strict=True)]
        rates = [dark / 2 + 0.02 * noise * q for q in light]
        errors = [float(round(n * rate)) for n, rate in zip(sent, rates, strict=True)]
        bases.append(fast.Counts(intensity, tuple(sent), tuple(detected), tuple(errors)))
    return bases


def _zhang_run(epsilon: float, **channel: float) -> Arguments:
    z, x = _bases(**channel, faintest=0.0)
    return {"z": z, "x": x, "epsilon": epsilon, "ec_inefficiency": 1.22}


def _lim_run(epsilon: float, **channel: float) -> Arguments:
    key, test = _bases(**channel)
    failures = {"epsilon_sec": epsilon, "epsilon_cor": 1e-15}
    return {"key": key, "test": test, **failures, "ec_inefficiency": 1.16}


def _chained(
    exact: Exact, links: Links, key: Any, test: Any, **parameters: float
) -> dict[str, Any]:
    """Every step toward the key of a published chain, with each formula taken from `exact`."""
    counts, needed = {"key": key, "test": test}, inputs_of(links, KEY_STEP)
    values = {name: mpmath.mpf(value) for name, value in parameters.items()}
    for name, (role, state, quantity) in CELLS.items():
        values[name] = mpmath.mpf(getattr(counts[role], quantity)[STATES.index(state)])

    def value(part: Any) -> Any:
        part = sympy.sympify(part)
        if part.is_Integer:
            return int(part)
        if part.is_Atom:
            return values[part.name] if part.is_Symbol else mpmath.mpf(part.p) / part.q
        formula, inputs = getattr(part, "formula", None), map(value, part.args)
        return exact(formula, *inputs) if formula else _OPERATIONS[part.func](*inputs)

    for name in filter(needed.__contains__, links):
        one = links[name].program
        found, branch = one((), one.translated(lambda part: lambda _: value(part), Applied))
        values[name] = _HALF if branch == Branch.NO_VALUE else mpmath.mpf(found)
    return values


def _condition(*estimates: Expected) -> Any:
    return sum(scale / abs(value) if value else 1 for value, scale in estimates)


def _zhang(
    exact: Exact, z: Any, x: Any, epsilon: float, inefficiency: float, method: str
) -> list[Expected]:
    links = ANALYSES["zhang2017"].chain(method=method).as_published
    settings = {"epsilon": epsilon, "ec_inefficiency": inefficiency}
    runs = [_chained(exact, links, *bases, **settings) for bases in ((z, x), (x, z))]
    results, condition = [], 0
    # A basis's errors are bounded where it is the test basis, in the other's chain.
    for basis, own, other in zip((z, x), runs, runs[::-1], strict=True):
        mu, nu, _ = basis.intensity
        gains = [own[f"{s}_{e}"] / n for s, e, n in zip(STATES, _ENDS, basis.sent, strict=True)]
        y1 = decoy.linear(exact, zhang.y1_lower, (mu, nu), gains, "-+-")
        bounds = other["test_weak_errors_upper"], other["test_vacuum_errors_lower"]
        gains = [bound / sent for bound, sent in zip(bounds, basis.sent[1:], strict=True)]
        e1y1 = decoy.linear(exact, zhang.e1y1_upper, (nu,), gains, "+-")
        kept, leaked = own["signal_singles"], own["leakage"]
        condition += _condition(y1, e1y1, Expected(kept, 2 * own["signal_mean"] - kept))
        yields = own["single_yield"], other["test_single_error_yield"]
        steps = *yields, own["singles"], other["bit_error"], kept, own["phase_error"], leaked
        results += [*relative(*steps), Expected(own[KEY_STEP], max(kept, 0) + leaked)]
    return [Expected(value, scale * condition) for value, scale in results]


def _lim(
    exact: Exact, key: Any, test: Any, secrecy: float, correctness: float, inefficiency: float
) -> list[Expected]:
    settings = {"epsilon_sec": secrecy, "epsilon_cor": correctness, "ec_inefficiency": inefficiency}
    at = _chained(exact, ANALYSES["lim2014"].chain().as_published, key, test, **settings)

    def with_terms(terms: Callable[..., Expected], name: str, *inputs: str) -> Expected:
        basis = TEST if name.startswith("test") else KEY
        source = (
            [at[str(one)] for one in triple] for triple in (basis.intensity, basis.probability)
        )
        return Expected(at[name], terms(exact, *source, *(at[str(basis[x])] for x in inputs)).scale)

    singles = "signal_upper", "weak_lower", "weakest_upper", "vacuum_events"
    estimates = [
        with_terms(decoy.lim_vacuum, "vacuum_events", "weak_upper", "weakest_lower"),
        with_terms(decoy.lim_singles, "singles", *singles),
        with_terms(decoy.lim_singles, "test_singles", *singles),
        with_terms(
            decoy.lim_errors, "test_single_errors", "weak_errors_upper", "weakest_errors_lower"
        ),
    ]
    overhead = -exact(lim2014.key_length, 0, 0, 0, 0, secrecy, correctness)
    sizes = at["vacuum_events"] + abs(at["singles"]) + at["leakage"] + overhead
    steps = relative(*(one.value for one in estimates), at["phase_error"], at["leakage"])
    steps.append(Expected(at[KEY_STEP], sizes))
    return [Expected(value, scale * _condition(*estimates)) for value, scale in steps]


def _floored(steps: Callable[..., list[Expected]], *keys: int) -> Callable[..., list[Expected]]:
    def expected(*point: Any, **option: str) -> list[Expected]:
        results = steps(*point, **option)
        least, bits, most = (
            sum(max(0, int(results[k].value + side * _ULPS * ULP * results[k].scale)) for k in keys)
            for side in (-1, 0, 1)
        )
        return [Expected(mpmath.mpf(bits), (most - least) / (_ULPS * ULP))]

    return expected


_ZHANG: dict[str, Any] = {
    "axes": _RUN,
    "arguments": _zhang_run,
    "methods": fast.METHODS,
    "draws": 6,
}
_LIM: dict[str, Any] = {
    "axes": _RUN | {"faintest": Axis(1e-5, 2e-4, 0.05, (0,))},
    "arguments": _lim_run,
    "draws": 25,
}
CASES = (
    Case(
        function="key_bounds",
        expected=_zhang,
        ulps=_ULPS,
        scale=_STEPS,
        outputs=tuple(
            f"{basis} {step.name}" for basis in "ZX" for step in fields(fast.BasisBounds)
        ),
        **_ZHANG,
    ),
    Case(
        function="key_length",
        expected=_floored(_zhang, 7, 15),
        ulps=_ULPS,
        scale=_FLOORED,
        **_ZHANG,
    ),
    Case(
        function="lim_key_bounds",
        expected=_lim,
        ulps=_ULPS,
        scale=_STEPS,
        outputs=tuple(step.name for step in fields(fast.LimBounds)),
        **_LIM,
    ),
    Case(function="lim_key_length", expected=_floored(_lim, 6), ulps=_ULPS, scale=_FLOORED, **_LIM),
)

"""What every fast function promises about its arguments and results."""

import dataclasses
import inspect
import math
import subprocess
import sys
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest

from qkdverify import fast
from qkdverify.errors import DomainError

pytestmark = pytest.mark.filterwarnings("error")

RUN = fast.Counts((0.37, 0.126, 0), (0.65, 0.25, 0.1), (217663, 29211, 425), (8473, 1460, 212))
VALID = {
    "background": 1.7e-6,
    "delta": 0.1,
    "delta_lower": 0.1,
    "delta_upper": 0.1,
    "detected": 1000,
    "deviation": 0.01,
    "ec_inefficiency": 1.22,
    "epsilon": 1e-10,
    "epsilon_cor": 1e-15,
    "epsilon_sec": 1e-10,
    "error_rate": 0.05,
    "error_yield_upper": 2e-5,
    "errors": 30,
    "intensity": 0.4,
    "kept": 1e5,
    "mean": 1000,
    "misalignment": 0.033,
    "observed": 1000,
    "phase_error": 0.07,
    "photons": 1,
    "probability": 0.3,
    "signal_gain_upper": 1.4e-4,
    "signal_intensity": 0.37,
    "signal_sent": 65,
    "signal_singles": 1e5,
    "signal_upper": 1e6,
    "single_yield": 3e-4,
    "tested": 1e5,
    "total": 5000,
    "transmittance": 0.01,
    "trials": 5000,
    "vacuum_error_gain_lower": 5e-7,
    "vacuum_events": 100,
    "vacuum_gain_upper": 2e-6,
    "vacuum_lower": 2e4,
    "vacuum_sent": 10,
    "vacuum_upper": 3e4,
    "weak_error_gain_upper": 3e-6,
    "weak_gain_lower": 4.5e-5,
    "weak_intensity": 0.126,
    "weak_lower": 2e5,
    "weak_sent": 25,
    "weak_upper": 3e5,
    "yield_lower": 3e-4,
}
TRIPLES = {"intensity": (0.5, 0.1, 0.02), "probability": (0.7, 0.2, 0.1)}
FUNCTIONS = [f for name in fast.__all__ if inspect.isfunction(f := getattr(fast, name))]
every_function = pytest.mark.parametrize("function", FUNCTIONS, ids=lambda f: f.__name__)


def arguments(function, change=lambda name, value: value):
    """Valid arguments, with `change` applied to each number and told its name in messages."""

    def triple(name, values):
        states = zip(("signal", "weak", "vacuum"), values, strict=True)
        return [change(f"{name} ({state})", value) for state, value in states]

    chosen = {}
    for name, parameter in inspect.signature(function).parameters.items():
        if parameter.annotation is fast.Counts:
            chosen[name] = fast.Counts(*(triple(f"{name}.{f}", v) for f, v in vars(RUN).items()))
        elif parameter.annotation == fast.Counts.__annotations__["sent"]:
            chosen[name] = triple(name, TRIPLES[name])
        elif parameter.default is parameter.empty:
            chosen[name] = change(name, VALID[name])
    return chosen


def names(function):
    found = []
    arguments(function, lambda name, _: found.append(name))
    return found


def call_with(function, target, replace):
    changed = arguments(function, lambda name, value: replace(value) if name == target else value)
    return leaves(function(**changed))


def leaves(result):
    if dataclasses.is_dataclass(result):
        result = tuple(vars(result).values())
    if isinstance(result, tuple):
        return [leaf for part in result for leaf in leaves(part)]
    return [result]


@every_function
def test_bad_values_are_refused_by_name(function):
    masked = np.ma.array([0.1, 0.2], mask=[False, True])
    ragged = [[0.1], [0.1, 0.2]]
    for name in names(function):
        for bad in (math.nan, math.inf, -math.inf, "0.1", 0.1 + 0j, None, True, 10**400, masked):
            for wrapped in (bad, ragged) if bad is masked else (bad, [bad, bad]):
                with pytest.raises(DomainError) as error:
                    call_with(function, name, lambda _, wrapped=wrapped: wrapped)
                assert str(error.value).startswith(name + " ")


@every_function
def test_scalars_give_floats_and_any_argument_broadcasts(function):
    expected = leaves(function(**arguments(function)))
    assert all(isinstance(value, float) and math.isfinite(value) for value in expected)
    for name in names(function):
        for shape in ((2, 3), (1,), (0,), (2, 0)):
            results = call_with(function, name, lambda value, shape=shape: np.full(shape, value))
            for result, value in zip(results, expected, strict=True):
                assert result.shape == shape
                np.testing.assert_allclose(result, value, rtol=1e-13)


@every_function
def test_arguments_are_neither_written_nor_returned(function):
    given = []

    def frozen(_, value):
        given.append(np.full(3, float(value)))
        given[-1].flags.writeable = False
        return given[-1]

    for result in leaves(function(**arguments(function, frozen))):
        assert not any(np.shares_memory(result, array) for array in given)


@every_function
def test_extreme_values_give_a_number_or_a_domain_error(function):
    answered = 0
    for name in names(function):
        for value in (0, 5e-324, 1e-300, 1e-100, 0.5, 1 - 2**-53, 1, 800, 1e18, 1.7e308, -1):
            try:
                with np.errstate(all="raise"):
                    results = call_with(function, name, lambda _, value=value: value)
            except DomainError:
                continue
            answered += 1
            assert not np.isnan(results).any(), (name, value)
    assert answered


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: fast.chernoff_interval([5, -1], 0.1), r"observed .* -1.0 at index 1"),
        (lambda: fast.chernoff_interval(2e18, 0.1), r"observed must lie in \[0, 1e\+18\]"),
        (lambda: fast.chernoff_interval(1, 0.6), "epsilon"),
        (lambda: fast.chernoff_interval(1, 1e-101), "epsilon"),
        (lambda: fast.chernoff_interval([1, 2], [0.1] * 3), r"observed \(2,\), epsilon \(3,\)"),
        (lambda: fast.closed_form_interval(100, 1e-10), "observed must exceed 6β"),
        (lambda: fast.binary_entropy(1.5), "probability"),
        (lambda: fast.chernoff_tail(-1, 5), "delta"),
        (lambda: fast.sampling_deviation(0, 10, 10, 0.1), "error_rate"),
        (lambda: fast.sampling_failure(0.6, 10, 10, 0.5), "deviation"),
        (lambda: fast.hoeffding_interval(11, 10, 0.1), "observed must not exceed trials"),
        (lambda: fast.single_photon_yield(0.1, 0.1, 1, 1, 1), "weak_intensity"),
        (lambda: fast.channel_yields(1.5, 0.1, 0, 0), "photons must be a whole number"),
        (lambda: fast.leakage(10, 11, 1.2), "errors"),
        (lambda: fast.leakage(10, 1, 0.9), "ec_inefficiency"),
        (lambda: fast.lim_single_errors((0.3, 0.2, 0.15), (0.3,) * 3, 1, 1), "signal"),
        (lambda: fast.lim_single_errors((0.5, 0.1, 0.1), (0.3,) * 3, 1, 1), "vacuum"),
        (lambda: fast.lim_single_errors((0.5, 0.1), (0.3,) * 3, 1, 1), "three entries"),
    ],
)
def test_messages_name_the_cause(call, message):
    with pytest.raises(DomainError, match=message):
        call()


def test_other_number_types_are_taken_at_their_value():
    expected = fast.chernoff_interval(150.0, 0.25)
    for count in (150, Fraction(150), Decimal(150), np.uint8(150), np.float32(150)):
        assert fast.chernoff_interval(count, Fraction(1, 4)) == expected


def test_import_loads_no_heavy_library():
    program = (
        "import sys, qkdverify.fast as f; f.chernoff_interval(1, .1); "
        "print(*{'sympy', 'matplotlib', 'scipy', 'mpmath', 'flint'} & set(sys.modules))"
    )
    done = subprocess.run([sys.executable, "-c", program], capture_output=True, check=True)
    assert done.stdout.strip() == b""

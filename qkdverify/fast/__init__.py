"""The formulas in NumPy floats, written apart from their SymPy originals and checked against them.

Every function takes numbers or arrays that broadcast together, and returns floats or new arrays.
An argument outside its domain raises `DomainError`. Nothing here is rounded toward less key: a
certified figure comes from `qkdverify.audit`.
"""

from qkdverify.fast._channel import channel_gains, channel_yields
from qkdverify.fast._chernoff import chernoff_deltas, chernoff_interval, failure_exponent
from qkdverify.fast._closed_forms import (
    closed_form_deltas,
    closed_form_interval,
    limit_delta,
    limit_interval,
    observed_delta,
    observed_interval,
    piecewise_interval,
)
from qkdverify.fast._counts import Counts
from qkdverify.fast._decoy import (
    single_photon_count,
    single_photon_error_rate,
    single_photon_error_yield,
    single_photon_yield,
    state_probabilities,
)
from qkdverify.fast._entropy import binary_entropy
from qkdverify.fast._intervals import (
    chernoff_hoeffding_interval,
    gaussian_deviations,
    gaussian_interval,
    hoeffding_interval,
    yin_mean_interval,
    yin_observed_interval,
)
from qkdverify.fast._lim import (
    lim_count_interval,
    lim_photon_probability,
    lim_sampling_deviation,
    lim_single_errors,
    lim_single_events,
    lim_vacuum_events,
)
from qkdverify.fast._lim_key import LimBounds, lim_key_bounds, lim_key_length
from qkdverify.fast._sampling import phase_error_bound, sampling_deviation, sampling_failure
from qkdverify.fast._tails import (
    chernoff_rate,
    chernoff_tail,
    interval_exponents,
    interval_failure,
    interval_failures,
    symmetric_tail,
)
from qkdverify.fast._zhang import METHODS, BasisBounds, Method, key_bounds, key_length, leakage

__all__ = [
    "METHODS",
    "BasisBounds",
    "Counts",
    "LimBounds",
    "Method",
    "binary_entropy",
    "channel_gains",
    "channel_yields",
    "chernoff_deltas",
    "chernoff_hoeffding_interval",
    "chernoff_interval",
    "chernoff_rate",
    "chernoff_tail",
    "closed_form_deltas",
    "closed_form_interval",
    "failure_exponent",
    "gaussian_deviations",
    "gaussian_interval",
    "hoeffding_interval",
    "interval_exponents",
    "interval_failure",
    "interval_failures",
    "key_bounds",
    "key_length",
    "leakage",
    "lim_count_interval",
    "lim_key_bounds",
    "lim_key_length",
    "lim_photon_probability",
    "lim_sampling_deviation",
    "lim_single_errors",
    "lim_single_events",
    "lim_vacuum_events",
    "limit_delta",
    "limit_interval",
    "observed_delta",
    "observed_interval",
    "phase_error_bound",
    "piecewise_interval",
    "sampling_deviation",
    "sampling_failure",
    "single_photon_count",
    "single_photon_error_rate",
    "single_photon_error_yield",
    "single_photon_yield",
    "state_probabilities",
    "symmetric_tail",
    "yin_mean_interval",
    "yin_observed_interval",
]

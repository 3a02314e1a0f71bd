"""A channel model: key rates and the best settings."""

from qkdverify.simulate.job import Simulation, simulate
from qkdverify.simulate.model import METHODS
from qkdverify.simulate.rates import (
    RateCurve,
    RatePoint,
    count_table,
    key_rate,
    maximum_distance,
    rate_curve,
)
from qkdverify.simulate.system import Settings, System

# `qkdverify.moved` serves the names that are not imported above.
__all__ = [  # noqa: F822
    "METHODS",
    "RULES",
    "Comparison",
    "RateCurve",
    "RatePoint",
    "Reproduction",
    "Settings",
    "Simulation",
    "System",
    "count_table",
    "key_rate",
    "maximum_distance",
    "paper_numbers",
    "rate_curve",
    "reproduce",
    "simulate",
]

"""The paper's channel model: key rates, optimised settings and the maximum distance."""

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

__all__ = [
    "METHODS",
    "RateCurve",
    "RatePoint",
    "Settings",
    "System",
    "count_table",
    "key_rate",
    "maximum_distance",
    "rate_curve",
]

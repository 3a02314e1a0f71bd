"""The paper's channel model: key rates, best settings, and its tables and figures remade.

`qkdverify.simulate.reliability` has the true failure probabilities and the Monte Carlo.
"""

from qkdverify.simulate.job import Simulation, simulate
from qkdverify.simulate.model import METHODS
from qkdverify.simulate.paper.comparison import RULES, Comparison
from qkdverify.simulate.paper.job import Reproduction, reproduce
from qkdverify.simulate.paper.model_numbers import paper_numbers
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

"""Section IV B, on key rates: Table III and Figs. 4 and 5."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from qkdverify.audit import audit
from qkdverify.simulate.model import Method
from qkdverify.simulate.rates import (
    RateCurve,
    count_table,
    key_rate,
    maximum_distance,
    maximum_distances,
    rate_curve,
)
from qkdverify.simulate.system import TABLE_II, TABLE_III, TABLE_III_DISTANCE

from .dataset import Dataset
from .model_numbers import SYMBOLS, TABLE_III_RATE

FINITE_METHODS: tuple[Method, ...] = ("gaussian", "chernoff", "chernoff-hoeffding")
# Each certified curve, and the `interval` of `audit` that gives it.
CERTIFIED = {"certified": "chernoff", "certified-exact": "exact"}
_STEP = 2.5


def table3() -> Dataset:
    """The paper's row, our rate at its settings, and our own optimum."""
    stated = key_rate(TABLE_III_DISTANCE, settings=TABLE_III)
    points = {
        "paper": replace(stated, rate=float(TABLE_III_RATE)),
        "ours at the paper's settings": stated,
        "ours optimised": key_rate(TABLE_III_DISTANCE),
    }
    return Dataset.of_rows(
        {"source": source, **{name: getattr(point, name) for name in ("rate", *SYMBOLS)}}
        for source, point in points.items()
    )


def figure4() -> Dataset:
    """Each method's optimised rate against distance, and two certified curves."""
    methods: tuple[Method, ...] = ("infinite-decoy", *FINITE_METHODS, "closed-form")
    named: dict[str, RateCurve] = {m: rate_curve(_distances(m), method=m) for m in methods}
    # Certifying is slow, so it takes longer steps, and goes on past the paper's last point.
    paper = named["chernoff"].distances.tolist()
    beyond = [round(paper[-1] + step / 5, 1) for step in range(1, 13)]
    kept = [km for km in paper if km % (2 * _STEP) == 0 or km > TABLE_III_DISTANCE]
    curve = rate_curve(kept + beyond)
    named |= {name: certify(curve, interval) for name, interval in CERTIFIED.items()}
    columns = ("distance", "rate", "key_bits", *SYMBOLS)
    return Dataset.of_rows(
        {"curve": name, **{column: getattr(point, column) for column in columns}}
        for name, curve in named.items()
        for point in curve.points
        if point.key_bits
    )


def certify(curve: RateCurve, interval: str) -> RateCurve:
    """The same points with the length that `audit` certifies for their whole counts."""
    system, table = curve.system, count_table(curve)
    keys = audit(
        table, epsilon=system.epsilon, ec_inefficiency=system.ec_inefficiency, interval=interval
    ).keys
    lengths = [sum(k.certified for k in keys if k.block == block.name) for block in table.blocks]
    points = (
        replace(point, key_bits=bits, rate=bits / system.pulses)
        for point, bits in zip(curve.points, lengths, strict=True)
    )
    return replace(curve, points=tuple(points))


def figure5() -> Dataset:
    """Each method's maximum distance in km against the number of pulses."""
    pulses = 10.0 ** np.arange(6.75, 16.1, 0.25)
    reaches = {m.replace("-", "_"): maximum_distances(pulses, method=m) for m in FINITE_METHODS}
    return Dataset.of(pulses=pulses, **reaches)


def _distances(method: Method) -> Iterable[float]:
    """Even steps, then tenths of a km over the last stretch, where the curve plunges."""
    furthest = maximum_distance(system=TABLE_II, method=method)
    tenths = int(furthest.distance * 10) if furthest else 0
    even = np.arange(0, tenths / 10, _STEP)
    return sorted({*even.tolist(), *((tenths - back) / 10 for back in (0, 1, 2, 4, 8, 14, 22))})

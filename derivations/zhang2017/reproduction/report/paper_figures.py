"""The paper's five figures. A star marks each value that the paper states."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from qkdverify.report.figures import BLUE, GREEN, GREY, ORANGE, PURPLE, RED, SKY, new_figure, png
from qkdverify.report.simulate import METHOD_NAMES
from qkdverify.simulate.system import TABLE_III_DISTANCE

from ..dataset import Dataset
from ..model_numbers import ASYMPTOTIC_REACH, TABLE_III_RATE
from ..tightness import DEVIATIONS, PAPER_CROSSOVER, TABLE_I

_LINES = {
    "infinite-decoy": (GREY, "-"),
    "gaussian": (ORANGE, ":"),
    "chernoff": (BLUE, "-"),
    "chernoff-hoeffding": (RED, "-."),
    "closed-form": (PURPLE, "-."),
    "certified": (SKY, "--"),
    "certified-exact": (GREEN, "--"),
}
CURVE_NAMES = METHOD_NAMES | {
    "chernoff": "The paper's method, Eq. 29",
    "certified": "Certified",
    "certified-exact": "Certified, exact intervals",
}
_STAR: dict[str, Any] = {"marker": "*", "markersize": 10, "linestyle": "", "zorder": 3}


def draw(datasets: Mapping[str, Dataset]) -> dict[str, bytes]:
    """Each figure as a PNG, by name."""
    return {
        "figure1": _widths(datasets["figure1"], datasets["table1"]),
        "figure2": _small_counts(datasets["figure2"]),
        "figure3": _fixed_deviation(datasets["figure3"], datasets["table1"]),
        "figure4": _rates(datasets["figure4"]),
        "figure5": _reaches(datasets["figure5"]),
    }


def _style(name: str) -> dict[str, Any]:
    name = name.replace("_", "-")
    colour, line = _LINES[name]
    return {"color": colour, "linestyle": line, "label": CURVE_NAMES[name]}


def _legend(panel: Axes, stars: str, **options: Any) -> None:
    panel.plot([], [], **_STAR, color="black", label=stars)
    panel.legend(fontsize="small", **options)


def _widths(data: Dataset, table: Dataset) -> bytes:
    figure, (panel,) = new_figure()
    for method in TABLE_I:
        style = _style(method)
        panel.semilogx(data["epsilon"], data[method], **style)
        panel.plot(10 ** table[f"{method}_paper"], DEVIATIONS, **_STAR, color=style["color"])
    label = "Chernoff+Hoeffding by Eq. D2 as printed"
    panel.plot(data["epsilon"], data["eq_d2_as_printed"], color=RED, linewidth=0.7, label=label)
    panel.set(xlabel="Failure probability ε", ylabel="Half-width of the interval / σ", ylim=0)
    _legend(panel, "The paper's Table I", loc="lower left")
    return png(figure)


def _small_counts(data: Dataset) -> bytes:
    figure, (ends, gap) = new_figure(2, width=9)
    observed = data["observed"]
    small = observed <= 100
    for method in ("gaussian", "chernoff"):
        for side in ("upper", "lower"):
            (line,) = ends.plot(observed[small], data[f"{method}_{side}"][small], **_style(method))
        line.set_label("")
    ends.plot(0, 23.719, **_STAR, color="black")
    ends.set(xlabel="Observed count χ", ylabel="Lower and upper bound on the mean")
    _legend(ends, "The paper: 23.7190")
    gap.axhline(0, color=GREY, linewidth=0.8)
    gap.plot(observed, data["chernoff_lower"] - data["gaussian_lower"], color=BLUE)
    gap.plot(PAPER_CROSSOVER, 0, **_STAR, color="black")
    gap.set(xlabel="Observed count χ", ylabel="Lower bound: Eq. 29 minus Gaussian")
    _legend(gap, f"The paper: they cross at {PAPER_CROSSOVER}")
    return png(figure)


def _fixed_deviation(data: Dataset, table: Dataset) -> bytes:
    figure, (panel,) = new_figure()
    observed = data["observed"]
    for n in DEVIATIONS:
        panel.loglog(observed, data[f"epsilon_at_{n}_sigma"], label=f"Deviation {n}σ")
    limits = 10 ** table["chernoff_paper"]
    panel.plot(np.full(len(limits), observed[-1]), limits, **_STAR, color="black")
    panel.set(xlabel="Observed count χ", ylabel="Failure probability ε, by Eq. A6")
    _legend(panel, "Table I, χ → ∞", loc="lower left")
    return png(figure)


def _rates(data: Dataset) -> bytes:
    figure, (rates, ratios) = new_figure(2, width=9.5, height=4.6)
    paper = data.where("curve", "chernoff")
    for name in _LINES:
        curve = data.where("curve", name)
        rates.semilogy(curve["distance"], curve["rate"], **_style(name))
        if name != "infinite-decoy":
            shared, mine, theirs = np.intersect1d(
                curve["distance"], paper["distance"], return_indices=True
            )
            ratios.plot(shared, curve["rate"][mine] / paper["rate"][theirs], **_style(name))
    rates.plot(TABLE_III_DISTANCE, float(TABLE_III_RATE), **_STAR, color="black")
    rates.set(xlabel="Distance (km)", ylabel="Key rate (bits a pulse)", ylim=(2e-8, 4e-3))
    _legend(rates, "The paper's Table III", loc="lower left")
    ratios.set(xlabel="Distance (km)", ylabel="Rate as a share of the paper's method")
    ratios.set_ylim(0.2, 1.3)
    return png(figure)


def _reaches(data: Dataset) -> bytes:
    figure, (panel,) = new_figure()
    for method in list(data.columns)[1:]:
        panel.semilogx(data["pulses"], data[method], **_style(method))
    label = f"The paper's limit, {ASYMPTOTIC_REACH} km"
    panel.axhline(float(ASYMPTOTIC_REACH), color=GREY, linewidth=0.8, label=label)
    panel.plot(1e7, 0, **_STAR, color="black", clip_on=False)
    panel.set(xlabel="Pulses sent, N", ylabel="Maximum distance (km)", ylim=(0, 150))
    _legend(panel, "The paper: no key for N ≤ 1e7", loc="lower right")
    return png(figure)

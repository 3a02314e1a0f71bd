"""True failure probabilities, plotted against the promised ε."""

from collections.abc import Mapping

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from qkdverify.report.figures import BLUE, GREEN, GREY, ORANGE, PURPLE, RED, SKY, new_figure, png

from ..dataset import Dataset
from ..failure_sweeps import (
    ERROR_RATE,
    FIXED_MEAN,
    LARGE_KEY,
    SMALL_TEST,
    TRIALS_PER_MEAN,
)

# Each method's name, colour and line.
INTERVALS = {
    "gaussian": ("Gaussian, Appendix C", ORANGE, "-"),
    "limit": ("Large-count limit, Eq. A9", ORANGE, "--"),
    "exact": ("Exact Poisson interval", GREEN, "-"),
    "chernoff": ("Chernoff, Eq. 29", BLUE, "-"),
    "closed-form": ("Closed form, Eq. 30 above 6β", PURPLE, "--"),
    "yin": ("Yin et al., count to mean", SKY, "-"),
    "chernoff-hoeffding": ("Chernoff+Hoeffding, Appendix D", RED, "-"),
    "hoeffding": ("Hoeffding", GREY, "-"),
    "observed": ("Mean to count, Eq. 33", BLUE, ":"),
    "yin-observed": ("Yin et al., mean to count", SKY, ":"),
}
SAMPLING = {
    "zhang2017": ("Eq. B2", BLUE, "-"),
    "lim2014": ("γ of Lim et al.", ORANGE, "-"),
    "exact": ("Exact hypergeometric tail", GREEN, "-"),
}
Styles = Mapping[str, tuple[str, str, str]]
_PROMISE = "Promised ε"


def draw(datasets: Mapping[str, Dataset]) -> dict[str, bytes]:
    """Each figure as a PNG, by name."""
    return {
        "interval-failures": _intervals(datasets["interval-failures"]),
        "sampling-failures": _sampling(datasets["sampling-failures"]),
    }


def _intervals(data: Dataset) -> bytes:
    figure, panels = new_figure(2, 2, width=10, height=8)
    laws = {"poisson": "Poisson", "binomial": f"Binomial, p = 1/{TRIALS_PER_MEAN}"}
    for (law, title), top, bottom in zip(laws.items(), panels[:2], panels[2:], strict=True):
        rows = data.where("law", law)
        _panel(top, rows, "mean", INTERVALS, floor=1e-26)
        top.set(title=title, xlabel="True mean")
        _panel(bottom, rows, "promised", INTERVALS, floor=1e-40)
        bottom.set(title=f"{title}; mean {FIXED_MEAN}", xlabel=_PROMISE)
    return _with_legend(figure, panels[-1])


def _sampling(data: Dataset) -> bytes:
    figure, panels = new_figure(3, width=10, height=4.2)
    captions = {
        "tested": (f"Equal samples, {ERROR_RATE:.0%} errors", "Bits tested"),
        "errors": (f"{SMALL_TEST:,} tested, {LARGE_KEY:,} kept", "Errors in all"),
        "promised": ("Table III's samples", _PROMISE),
    }
    for panel, (sweep, (title, label)) in zip(panels, captions.items(), strict=True):
        _panel(panel, data, sweep, SAMPLING, floor=1e-22)
        panel.set_xlabel(label)
        panel.set_title(title, fontsize="medium")
    panels[0].set_ylim(1e-18, 1e-6)
    return _with_legend(figure, panels[-1])


def _panel(panel: Axes, data: Dataset, sweep: str, styles: Styles, *, floor: float) -> None:
    """One sweep, named after the column that it varies. Values below `floor` leave the panel."""
    rows = data.where("sweep", sweep)
    for method, (name, colour, line) in styles.items():
        own = rows.where("method", method)
        if own.rows:
            shown = np.maximum(own["probability"], floor / 1e3)
            panel.loglog(own[sweep], shown, ".", ms=3, color=colour, linestyle=line, label=name)
    across, first = np.unique(rows[sweep], return_index=True)
    promised = rows["promised"][first]
    panel.plot(across, promised, color="black", linewidth=1, label=_PROMISE)
    panel.fill_between(across, promised, 2, color=RED, alpha=0.07, label="Promise broken")
    panel.set(ylabel="True failure probability", ylim=(floor, 2), xlim=(across[0], across[-1]))


def _with_legend(figure: Figure, source: Axes) -> bytes:
    handles, labels = source.get_legend_handles_labels()
    columns = len(labels) if len(labels) <= 5 else 4
    figure.legend(handles, labels, loc="outside lower center", ncols=columns, fontsize="small")
    return png(figure)

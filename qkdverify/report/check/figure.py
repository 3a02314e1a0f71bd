"""The error of checked code at each point, against its main argument and against ε."""

import math

from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.ticker import NullLocator

from qkdverify.check import CheckResult, Verdict
from qkdverify.report import figures

_LEAST, _MOST = 1e-17, 1e3
_BROKEN_LEVEL = 3e4
_COLOURS = {
    Verdict.PASS: figures.SKY,
    Verdict.LOOSE: figures.BLUE,
    Verdict.UNSAFE: figures.RED,
    Verdict.BROKEN: figures.GREY,
}
_MARKERS = {Verdict.PASS: ".", Verdict.LOOSE: "^", Verdict.UNSAFE: "v", Verdict.BROKEN: "x"}


def error_plot(result: CheckResult) -> bytes:
    """A PNG with one row of panels for each output."""
    target = result.target
    across = list(dict.fromkeys(filter(None, (target.axis, target.epsilon_name))))
    figure, panels = figures.new_figure(
        len(across), len(target.outputs), width=8.5, height=1.2 + 2.3 * len(target.outputs)
    )
    pairs = [(output.name, name) for output in target.outputs for name in across]
    legend: dict[str, Artist] = {}
    for panel, (output, name) in zip(panels, pairs, strict=True):
        _panel(panel, result, output, name)
        if name == across[0]:
            panel.set_ylabel(f"relative error of {output}", parse_math=False)
        handles, labels = panel.get_legend_handles_labels()
        legend |= dict(zip(labels, handles, strict=True))
    figure.legend(
        legend.values(), legend, loc="outside upper center", ncols=5, frameon=False, markerscale=2
    )
    return figures.png(figure)


def _panel(panel: Axes, result: CheckResult, output: str, name: str) -> None:
    index = result.target.names.index(name)
    dots: dict[Verdict, list[tuple[float, float]]] = {verdict: [] for verdict in _COLOURS}
    for trial in result.trials:
        item = next((item for item in trial.comparisons if item.output == output), None)
        if item:
            dots[item.verdict].append(
                (trial.point[index], min(max(abs(item.error), _LEAST), _MOST))
            )
        elif trial.problem:
            dots[Verdict.BROKEN].append((trial.point[index], _BROKEN_LEVEL))
    _scale(panel, [trial.point[index] for trial in result.trials])
    panel.set(yscale="log", ylim=(_LEAST / 5, _BROKEN_LEVEL * 5))
    for verdict, points in dots.items():
        if points:
            x, y = zip(*points, strict=True)
            style = {"marker": _MARKERS[verdict], "color": _COLOURS[verdict]}
            panel.plot(x, y, linestyle="", markersize=2.5, label=verdict.value, **style)  # type: ignore[arg-type]
    panel.axhline(
        max(result.tolerance, _LEAST),
        color="black",
        linewidth=0.8,
        linestyle="--",
        label="tolerance",
    )
    panel.set_yticks([1e-16, 1e-12, 1e-8, 1e-4, 1])
    panel.minorticks_off()
    panel.set_xlabel(name, parse_math=False)


def _scale(panel: Axes, values: list[float]) -> None:
    sizes = [abs(value) for value in values if value]
    if not sizes or max(sizes) < 100 * min(sizes):
        return
    if min(values) > 0:
        panel.set_xscale("log")
    else:
        least, most = (math.floor(math.log10(size)) for size in (min(sizes), max(sizes)))
        panel.set_xscale("symlog", linthresh=10.0**least)
        signs = sorted({math.copysign(1, value) for value in values if value})
        step = max(1, math.ceil((most - least) * len(signs) / 6))
        powers = [power for power in range(least + step // 2 + 1, most + 1) if power % step == 0]
        panel.set_xticks([0, *(sign * 10.0**power for sign in signs for power in powers)])
    panel.xaxis.set_minor_locator(NullLocator())

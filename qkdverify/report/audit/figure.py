"""The key of each block, against the number in its name where every name is one."""

import re
import warnings

from matplotlib.ticker import MaxNLocator

from qkdverify.audit import Audit
from qkdverify.report.audit.blocks import lengths
from qkdverify.report.figures import GREY, new_figure, png

_NUMBERED = re.compile(r"([^\d-]*?)\s*(-?\d{1,15}(?:[.,]\d+)?)\s*(\D*)")
_NAMED_TICKS, _MARKED_POINTS, _LOGARITHMIC_FROM = 12, 60, 30


def key_against_block(result: Audit) -> bytes:
    """The plot as a PNG."""
    names = [block.name for block in result.table.blocks]
    figure, (panel,) = new_figure()
    parts = [match.groups() for name in names if (match := _NUMBERED.fullmatch(name.strip()))]
    places = [float(number.replace(",", ".")) for _, number, _ in parts]
    label = "Block"
    if len(set(places)) == len(names) and len({(a, b) for a, _, b in parts}) == 1:
        before, unit = parts[0][0].strip(" =:#_")[:40], parts[0][2][:20]
        label = (before or ("Distance" if unit == "km" else label)) + f" ({unit})" * bool(unit)
        panel.xaxis.set_major_locator(
            MaxNLocator(steps=[1, 2, 5, 10], integer=all(p.is_integer() for p in places))
        )
    else:
        places, step = [*map(float, range(len(names)))], -(-len(names) // _NAMED_TICKS)
        ticks = [name[:24] for name in names[::step]]
        panel.set_xticks(places[::step], ticks, rotation=30, ha="right", parse_math=False)
    columns = lengths(result)
    keys = [bits for column in columns for bits in column.values if bits]
    logarithmic = bool(keys) and max(keys) > _LOGARITHMIC_FROM * min(keys)
    for column in columns:
        style = {"Certified": "o-", "Published": "+--"}.get(column.title, "v:")
        points = sorted(zip(places, column.values, strict=True))
        bits = [float(n) if n or not logarithmic else float("nan") for _, n in points]
        size = 5 if len(names) <= _MARKED_POINTS else 1.5
        panel.plot(sorted(places), bits, style, ms=size, lw=1, label=column.title)
    if empty := [place for place, n in zip(places, columns[0].values, strict=True) if not n]:
        floor = {"transform": panel.get_xaxis_transform(), "clip_on": False, "color": GREY}
        panel.plot(empty, [0] * len(empty), "x", label="No certified key", **floor)  # type: ignore[arg-type]
    panel.set(yscale="log") if logarithmic else panel.set_ylim(0, 1.08 * max(keys, default=1))
    panel.set_xlabel(label, parse_math=False)
    panel.set_ylabel("Key (bits)")
    panel.legend()
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # A name may be in any script.
        return png(figure)

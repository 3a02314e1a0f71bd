"""A line for each block: its keys, and what its counts say of the channel."""

import math
from collections.abc import Callable, Sequence
from itertools import groupby
from operator import itemgetter
from typing import Any, NamedTuple

from qkdverify.audit import Audit, Implied
from qkdverify.tables import BASES

_ALL_UP_TO, _FIRST, _LAST = 50, 20, 5


class Column(NamedTuple):
    """A value for each block, or `None` where it is unknown."""

    title: str
    values: Sequence[Any]
    shown: Callable[[Any], str] = "{:,}".format


def lengths(result: Audit) -> list[Column]:
    """The key lengths of each block."""
    blocks = [list(keys) for _, keys in groupby(result.keys, lambda key: key.block)]
    fields = {"Certified": "certified", "If rounded": "certified_if_rounded"}
    return [
        Column(title, [sum(getattr(key, name) for key in keys) for keys in blocks])
        for title, name in (fields | {"Published": "published"}).items()
        if getattr(result.keys[0], name) is not None
    ]


def block_table(result: Audit, name: Callable[[str], str]) -> list[list[str]]:
    """A header and rows. A long list is cut, and ends with the extremes of each column."""
    columns, names = lengths(result), [block.name for block in result.table.blocks]
    if len(set((factors := {key.block: key.ec_inefficiency for key in result.keys}).values())) > 1:
        columns.append(Column("f", [*factors.values()], lambda value: f"{float(value):g}"))
    for basis in BASES if result.implied else ():
        found = [one for one in result.implied if one.basis == basis]
        if not result.table.sent_is_relative:
            etas = [one.transmittance for one in found]
            columns.append(Column(f"Transmittance {basis}", etas, "{:.2e}".format))
        columns.append(Column(f"Errors {basis}", [one.error_rate for one in found], _percent))

    def row(label: str, pick: Callable[[Sequence[Any]], Any]) -> list[str]:
        values = [pick(column.values) for column in columns]
        return [
            label,
            *("–" if v is None else c.shown(v) for c, v in zip(columns, values, strict=True)),
        ]

    def rows(places: range) -> list[list[str]]:
        return [row(name(names[place]), itemgetter(place)) for place in places]

    def extreme(pick: Callable[..., Any]) -> Callable[[Sequence[Any]], Any]:
        return lambda values: pick((value for value in values if value is not None), default=None)

    header, size = ["Block", *(column.title for column in columns)], len(names)
    if size <= _ALL_UP_TO:
        return [header, *rows(range(size))]
    return [
        header,
        *rows(range(_FIRST)),
        [f"({size - _FIRST - _LAST:,} more)", *[""] * len(columns)],
        *rows(range(size - _LAST, size)),
        row("Least of all", extreme(min)),
        row("Most of all", extreme(max)),
    ]


def channel(found: Implied, *, relative: bool) -> str:
    """One basis in words."""
    eta = "transmittance unknown" + " without pulse counts" * relative
    if found.transmittance is not None:
        eta = f"transmittance {found.transmittance:.2e}"
        if found.transmittance > 0:
            eta += f" ({-10 * math.log10(found.transmittance):.1f} dB)"
    rate = "unknown" if found.error_rate is None else _percent(found.error_rate)
    state = f" in the {found.error_rate_of} state" * (found.error_rate_of not in ("", "signal"))
    return f"Basis {found.basis} implies: {eta}, error rate {rate}{state}"


def _percent(rate: float) -> str:
    return f"{100 * rate:#.3g}%".replace(".%", "%")

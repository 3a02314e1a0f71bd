"""The key that holds across everything that rounded numbers could stand for.

Each step takes the worst end of each range by itself. That is rigorous, but the pulses sent enter
several steps, and no one value is the worst for all. Cutting their ranges wins most of that back.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

from qkdverify.audit.result import Key
from qkdverify.tables import STATES, Block

if TYPE_CHECKING:
    from qkdverify.audit.leakage import Leakage
    from qkdverify.audit.procedure import ChainProcedure

_MOST_CUTS, _CUTS_A_TABLE = 16, 100
_NARROW = 1.002


def over_ranges(
    procedure: "ChainProcedure",
    block: Block,
    leakage: "Leakage",
    as_typed: Sequence[Key],
    blocks: int,
) -> Iterator[int]:
    """For each key, the least certified length over parts that together cover the ranges.

    A table of many `blocks` gets fewer cuts for each, which keeps its audit quick.
    """
    parts = [(block, procedure.certified(block, leakage))]
    for turn in range(min(_MOST_CUTS, _CUTS_A_TABLE // blocks) * len(as_typed)):
        place = turn % len(as_typed)
        worst = min(range(len(parts)), key=lambda part: parts[part][1][place])
        if as_typed[place].certified and (halves := _halves(parts[worst][0])):
            parts[worst : worst + 1] = [(h, procedure.certified(h, leakage)) for h in halves]
    for place, key in enumerate(as_typed):
        yield min(key.certified, *(lengths[place] for _, lengths in parts))


def _halves(block: Block) -> list[Block]:
    """The block with its widest range of pulses cut in two, unless all are narrow."""
    ranges = {
        (basis, name): getattr(getattr(block, basis), name).sent_range
        for basis in "zx"
        for name in STATES[:2]
    }
    (basis, name), (low, high) = max(ranges.items(), key=lambda item: item[1][1] / item[1][0])
    if high < low * _NARROW:
        return []
    counts, middle = getattr(block, basis), (low + high) / 2
    states = (
        replace(getattr(counts, name), sent=middle, sent_between=ends)
        for ends in ((low, middle), (middle, high))
    )
    return [replace(block, **{basis: replace(counts, **{name: state})}) for state in states]

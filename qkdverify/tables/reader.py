"""A file of counts, read into blocks."""

from collections.abc import Iterable, Iterator, Mapping
from fractions import Fraction
from itertools import product

from qkdverify.errors import InputError
from qkdverify.progress import Progress, silent
from qkdverify.tables.cells import Row
from qkdverify.tables.counts import (
    BASES,
    STATES,
    BasisCounts,
    Block,
    CountTable,
    ImpossibleCounts,
    StateCounts,
    show,
)
from qkdverify.tables.grid import FilePath, Grid, plain_name, read_grid
from qkdverify.tables.layout import Layout
from qkdverify.tables.mapping import ColumnMapping, PerState, check_version
from qkdverify.tables.numbers import quote
from qkdverify.tables.states import StateReader
from qkdverify.tables.vocabulary import SETTINGS, VERSION, Key, basis_named, key_named, state_named

_SUMMARIES = {"total", "totals", "subtotal", "grandtotal", "sum", "all", "mean", "average", "avg"}
# Three probabilities, each rounded to a whole percent.
_MAX_PROBABILITY_SUM = Fraction(1015, 1000)
_BLOCKS_BETWEEN_REPORTS = 1000

_Rows = dict[tuple[str, str], Row]


def read_counts(
    path: FilePath,
    *,
    allow_nonzero_vacuum: bool = False,
    allow_missing: bool = False,
    mapping: FilePath | None = None,
    columns: Mapping[str, str] | None = None,
    intensities: PerState | None = None,
    probabilities: PerState | None = None,
    qber_unit: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    sheet: str | None = None,
    progress: Progress = silent,
) -> CountTable:
    """Read a count table from CSV, TSV, xlsx or JSON, or raise an `InputError` that names the cell.

    `allow_nonzero_vacuum` admits a weakest intensity above 0, which Lim's analysis can use.
    `allow_missing` admits empty detections and errors, and lists them in each block's `missing`.
    `columns` pairs a quantity with a column's name, as in `{"Z.signal.detected": "n_key_mumax"}`.
    `intensities` and `probabilities` are those of signal, weak and vacuum, for a table without
    them. `mapping` is a JSON file of these three. `qber_unit`, "percent" or "fraction", is the unit
    of a QBER without a % sign. `encoding`, `decimal` and `sheet` are those of `read_grid`.
    """
    if qber_unit not in (None, "percent", "fraction"):
        raise InputError(f"qber_unit must be 'percent' or 'fraction', not {qber_unit!r}")
    stated = ColumnMapping(mapping, columns, intensities, probabilities)
    mapped = set(map(plain_name, stated.columns.values())) - {""}
    grid = read_grid(
        path,
        names=lambda name: key_named(name) is not None or plain_name(name) in mapped,
        encoding=encoding,
        decimal=decimal,
        sheet=sheet,
    )
    _check_versions(grid)
    layout = Layout(grid, stated)
    reader = StateReader(grid, layout, qber_unit)
    grouped = _group(grid, layout)
    reader.allow_missing = allow_missing
    blocks: list[Block] = []
    for name, rows in grouped.items():
        if len(blocks) % _BLOCKS_BETWEEN_REPORTS == _BLOCKS_BETWEEN_REPORTS - 1:
            progress(len(blocks), len(grouped), "Reading blocks")
        blocks.append(_block(name, rows, reader, layout.sent_is_relative, allow_nonzero_vacuum))
    return CountTable(
        tuple(blocks),
        (*grid.notes, *reader.notes, *_doubts(layout, blocks)),
        sent_is_relative=layout.sent_is_relative,
        parameters=dict(_settings(grid, layout)),
    )


def _check_versions(grid: Grid) -> None:
    """Before all else, since a later version may have other columns."""
    for name, text in grid.parameters:
        if key_named(name) == Key(VERSION):
            check_version(text, grid.source)
    if (column := grid.column(VERSION)) is not None:
        for row in grid.rows:
            if row.cells[column]:
                check_version(row.cells[column], grid.place(row, column))


def _group(grid: Grid, layout: Layout) -> dict[str, _Rows]:
    """For each block, the row that holds each basis and state."""
    labels = layout.labels
    blocks: dict[str, _Rows] = {}
    for row in grid.rows:
        if "block" in labels:
            name = str(labels["block"].text(row))
        else:
            name = "1" if labels else str(len(blocks) + 1)
        rows = blocks.setdefault(name, {})
        for slot in product(_label(row, layout, "basis"), _label(row, layout, "state")):
            if rows.setdefault(slot, row) is not row:
                source = labels.get("state") or labels.get("basis") or labels["block"]
                hint = "" if "block" in labels else "; several blocks need a block column"
                raise InputError(
                    f"{source.place(row)}: {_describe(name, slot, layout)} is repeated from "
                    f"row {rows[slot].number}{hint}"
                )
    for name, rows in blocks.items():
        first = next(iter(rows.values()))
        for slot in layout.slots:
            if slot not in rows:
                column = (labels.get("state") or labels["basis"]).name
                raise InputError(
                    f"{grid.source}, column {quote(column)}: the row for "
                    f"{_describe(name, slot, layout)} is missing from the block that starts at "
                    f"row {first.number}"
                )
    if len(blocks) > 1:
        _refuse_false_blocks(grid, blocks)
    return blocks


def _label(row: Row, layout: Layout, label: str) -> Iterable[str]:
    choices, named = (BASES, basis_named) if label == "basis" else (STATES, state_named)
    if (source := layout.labels.get(label)) is None:
        return choices
    if name := named(source.text(row)):
        return (name,)
    hint = "" if source.text(row).isascii() else "; if that looks garbled, give --encoding"
    raise InputError(
        f"{source.place(row)}: {quote(source.text(row))} is not a {label} "
        f"({', '.join(choices)}){hint}"
    )


def _describe(name: str, slot: tuple[str, str], layout: Layout) -> str:
    parts = {"block": f"block {quote(name)}", "basis": f"basis {slot[0]}", "state": slot[1]}
    return ", ".join(text for label, text in parts.items() if label in layout.labels)


def _refuse_false_blocks(grid: Grid, blocks: dict[str, _Rows]) -> None:
    """A row of totals, or one that was commented out, would add key that does not exist."""
    firsts = {name: next(iter(rows.values())) for name, rows in blocks.items()}
    all_marked = all(row.cells[0].startswith("#") for row in firsts.values())
    for name, row in firsts.items():
        for text in (name, row.cells[0]):
            if plain_name(text) in _SUMMARIES:
                raise InputError(
                    f"{grid.place(row)}: {quote(text)} looks like a summary of other blocks, whose "
                    "key it would count twice; remove or rename it"
                )
        if row.cells[0].startswith("#") and not all_marked:
            raise InputError(f"{grid.place(row)}: it may be commented out; remove the row or its #")


def _block(
    name: str, rows: _Rows, reader: StateReader, relative: bool, allow_nonzero_vacuum: bool
) -> Block:
    bases = []
    try:
        for basis in BASES:
            states: list[StateCounts] = []
            for state in STATES:
                states.append(reader.read(rows[basis, state], basis, state))
            if relative and (total := sum(one.sent for one in states)) > _MAX_PROBABILITY_SUM:
                raise ImpossibleCounts(
                    f"the probabilities of basis {basis} add up to {show(Fraction(total))}",
                    quantity="sent",
                )
            bases.append(BasisCounts(*states))
        places, reader.missing = reader.missing, {}
        block = Block(name, *bases, missing=frozenset(places), places=places or None)
        if not allow_nonzero_vacuum:
            block.require_true_vacuum()
        if not relative:
            block.require_enough_pulses()
    except ImpossibleCounts as error:
        basis, state = error.basis or basis, error.state or state
        raise reader.locate(error, rows[basis, state], basis, state) from None
    return block


def _doubts(layout: Layout, blocks: list[Block]) -> Iterator[str]:
    slots = layout.slots.values()
    if not layout.sent_is_relative and any(slot["probability"] for slot in slots):
        yield "The table gives both pulses sent and probabilities; the pulses were used."
    if len(blocks) > 2:
        *others, last = (block.z.signal.detected for block in blocks)
        if last and last == sum(others):
            yield (
                f"Block {quote(blocks[-1].name)} has as many signal detections as all others "
                "together. If it is their total, remove it: their key is counted twice."
            )


def _settings(grid: Grid, layout: Layout) -> Iterator[tuple[str, Fraction]]:
    for setting in SETTINGS:
        values = {
            source.number(row).value
            for source in layout.sources(Key(setting))
            for row in (grid.rows if source.column is not None else grid.rows[:1])
        }
        if len(values) > 1:
            raise InputError(
                f"{grid.source}: {setting} has several values, and an audit takes one; "
                f"leave it unread with --column {setting}="
            )
        for value in values:
            yield setting, value

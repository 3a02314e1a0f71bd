"""A table as it was understood, in the standard CSV, with the cell that each number comes from."""

from collections.abc import Iterator
from decimal import Decimal
from fractions import Fraction

from qkdverify.tables.blocks.states import Cells
from qkdverify.tables.counts import StateCounts
from qkdverify.tables.headers.sources import EXACT
from qkdverify.tables.headers.vocabulary import RANGE_OF, RANGES, RATE_OF, WIDE_RANGE_OF
from qkdverify.tables.numbers import Number
from qkdverify.tables.reader import Reading


def canonical_rows(reading: Reading) -> tuple[list[str], list[list[str]]]:
    """A header and rows that read back as the same blocks, with the same digits in doubt."""
    table = reading.table
    pulses = "probability" if table.sent_is_relative else "sent"
    records = []
    for position in range(len(table.blocks)):
        block, loose, cells = reading.built(position)
        settings = {name: _exact(value) for name, value in table.parameters.items()}
        if block.ec_inefficiency is not None:
            settings["ec_inefficiency"] = _exact(block.ec_inefficiency)
        states = ((*kind.z.states, *kind.x.states) for kind in (block, loose))
        for one, counts, wide in zip(cells, *states, strict=True):
            record = {"block": block.name, "basis": one.basis, "state": one.state}
            record |= {"intensity": _exact(counts.intensity), pulses: _typed(one.numbers["sent"])}
            record |= dict(_counts(one, counts)) | dict(_if_rounded(one, counts, wide)) | settings
            for quantity, source in one.sources.items():
                cell = (
                    f"from {source.name}"
                    if source.column is None
                    else source.grid.cell(one.row, source.column)
                )
                record[f"{pulses if quantity == 'sent' else quantity}_cell"] = cell
            records.append(record)
    unused = [name for name in RANGES if not any(record[name] for record in records)]
    header = [name for name in records[0] if name not in unused]
    return header, [[record[name] for name in header] for record in records]


def _counts(cells: Cells, counts: StateCounts) -> Iterator[tuple[str, str]]:
    ranges = {"detected": counts.detected_between, "errors": counts.errors_between}
    for quantity in RATE_OF:
        value = getattr(counts, quantity)
        if quantity not in cells.numbers:
            ranges[quantity] = None
            yield quantity, ""
        elif (
            cells.is_count(quantity)
            and not ranges[quantity]
            and cells.numbers[quantity].value == value
        ):
            yield quantity, _typed(cells.numbers[quantity])
        else:
            # A count that comes from a rate is not rounded, whatever zeros it ends in.
            is_round = value and value % 10 == 0
            ranges[quantity] = ranges[quantity] or ((value, value) if is_round else None)
            yield quantity, str(value)
    for quantity, ends in ranges.items():
        yield RANGE_OF[quantity], f"{ends[0]}..{ends[1]}" if ends else ""


def _if_rounded(cells: Cells, typed: StateCounts, wide: StateCounts) -> Iterator[tuple[str, str]]:
    """A count that comes from a rate is as uncertain as its total, which it no longer shows."""
    for quantity, name in WIDE_RANGE_OF.items():
        ends, own = (getattr(counts, f"{quantity}_range") for counts in (wide, typed))
        yield name, f"{ends[0]}..{ends[1]}" if ends != own and quantity in cells.numbers else ""


def _typed(number: Number) -> str:
    """With the digits that were given, which say how far it may be rounded."""
    if number.exponent == EXACT:
        return str(number.value)
    if number.value.denominator == 1 and number.exponent <= 0:
        return str(number.value)
    digits = Decimal(int(number.value / number.unit)).as_tuple().digits
    exact = Decimal((0, digits, number.exponent))
    return (
        f"{exact:e}"
        if number.exponent > 0 or (exact >= 1 and number.exponent == -3)
        else f"{exact:f}"
    )


def _exact(value: Fraction) -> str:
    places = 0
    while (value * 10**places).denominator != 1 and places < 10_000:
        places += 1
    # 1.125 could be taken for 1125.
    places += places == 3 and value >= 1
    return f"{Decimal((0, Decimal(int(value * 10**places)).as_tuple().digits, -places)):g}"

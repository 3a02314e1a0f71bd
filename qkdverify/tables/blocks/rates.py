"""Gains, error rates and probabilities, whose unit is easily mistaken."""

import re
from fractions import Fraction
from functools import cached_property

from qkdverify.errors import InputError
from qkdverify.tables.blocks.rounding import agrees
from qkdverify.tables.counts import Range, show
from qkdverify.tables.formats.cells import Row
from qkdverify.tables.formats.number_formats import Suffixed
from qkdverify.tables.headers.layout import Layout
from qkdverify.tables.headers.names import read_name
from qkdverify.tables.headers.sources import Source
from qkdverify.tables.numbers import Number, quote, shifted

# Scientific notation shows every other value, however small, so this zero is exact.
_SCIENTIFIC_ZERO = re.compile(r"0[.,]0+[eE][+-]?0+")
_FINER_THAN_ANY_COUNT = -20
_HAS_UNIT = re.compile(r"[%‰‱％]|ppm")
# Of so many dark counts, fewer than 1% are errors once in 1e15.
_ENOUGH_DARK_COUNTS = 50
_SAY_UNIT = {
    "qber": "write % after each value, or give --qber-unit percent or --qber-unit fraction",
    "gain": "write all as fractions, or % after each, or give --unit gain=percent",
    "probability": "write all as fractions, or % after each",
}


class RateReader:
    """Reads rates, and adds to `notes` what it had to assume."""

    def __init__(self, layout: Layout, notes: dict[str, str]) -> None:
        self._layout, self._notes = layout, notes

    def read(self, row: Row, source: Source) -> Number:
        """A rate that a count is taken from, or a probability."""
        rate, name = source.number(row), source.quantity
        if not rate.value and _SCIENTIFIC_ZERO.fullmatch(source.text(row)):
            return rate._replace(exponent=_FINER_THAN_ANY_COUNT)
        if not rate.percent and name != "probability":
            source.require_sure_unit()
        bare = not rate.percent and source.power is None
        if rate.value < 0:
            problem = "is negative"
        elif bare and rate.value > 1:
            problem = f"is above 1, so it may be a percentage; {_SAY_UNIT[name]}"
        elif rate.value > 1:
            problem = "is above 100%"
        elif bare and rate.value and name in self._written_with_unit:
            problem = f"has no unit where other values have one; {_SAY_UNIT[name]}"
        else:
            if bare and name == "qber":
                self._notes["bare"] = "A QBER without % was read as a fraction: 0.05 is 5%."
            return rate
        raise InputError(f"{source.place(row)}: {name} {quote(source.text(row))} {problem}")

    def check_agreement(self, row: Row, source: Source, count: Range, total: Range) -> None:
        """The count is what is used, so a rate without a sign may be in percent or not."""
        rate = source.number(row)
        shifts = () if rate.percent else {None: (-2,), 0: (-2,), -2: (2,)}.get(source.power, ())
        readings = [rate, *(shifted(rate, shift) for shift in shifts)]
        if not any(0 <= one.value <= 1 and agrees(count, one, total) for one in readings):
            raise InputError(
                f"{source.place(row)}: {quote(source.text(row))} does not agree with the counts, "
                f"{show(count[0])} of {show(total[0])}; correct one, or leave this column unread "
                f"with --column {source.quantity}="
            )

    def check_qber_unit(self, row: Row, source: Source, state: str, dark: Fraction | None) -> None:
        """Light errs at most half the time, and the `dark` counts of a true vacuum about half."""
        rate = source.number(row)
        is_stated = rate.percent or "qber" in self._layout.given_units
        is_scaled = rate.percent or bool(source.power)
        if is_scaled and dark is not None and 0 < rate.value <= Fraction(1, 100):
            if is_stated and dark < _ENOUGH_DARK_COUNTS:
                return
            problem = "would be a vacuum with almost no errors, so it may be a fraction"
        elif not (is_scaled or is_stated) and state == "signal" and rate.value > Fraction(3, 5):
            problem = "would be mostly errors, so it may be a percentage"
        else:
            return
        advice = "correct it or its unit" if is_stated else _SAY_UNIT["qber"]
        raise InputError(f"{source.place(row)}: qber {quote(source.text(row))} {problem}; {advice}")

    @cached_property
    def _written_with_unit(self) -> set[str]:
        columns = {
            one.column: one.quantity
            for one in self._layout.all_sources
            if one.quantity in _SAY_UNIT and one.column is not None
        }
        return {
            name
            for column, name in columns.items()
            for page in self._layout.grid.pages(column)
            if _HAS_UNIT.search("".join(page))
            or (Suffixed in set(map(type, page)) and any(map(_shows_unit, page)))
        }


def _shows_unit(cell: str) -> bool:
    return isinstance(cell, Suffixed) and any(
        scale.power for scale in read_name(cell.suffix).scales
    )

"""The cells of one state in one basis, read into its counts."""

import re
from collections.abc import Mapping
from fractions import Fraction
from typing import NamedTuple

from qkdverify.errors import InputError, LimitError
from qkdverify.limits import MAX_COUNT
from qkdverify.tables.blocks.rates import RateReader
from qkdverify.tables.blocks.rounded import whole_spread
from qkdverify.tables.blocks.rounding import counts_for, neighbours
from qkdverify.tables.counts import ImpossibleCounts, Range, StateCounts, exact_amount
from qkdverify.tables.formats.cells import Row
from qkdverify.tables.headers.layout import Layout, Slot
from qkdverify.tables.headers.sources import Source
from qkdverify.tables.headers.vocabulary import RANGE_OF, RATE_OF
from qkdverify.tables.numbers import Number, quote

# Which end of a range gives less key, 0 the low and 1 the high, for (detected, errors). Eq. 16
# adds the weak gain and error gain and subtracts the others; Eq. 3 charges the signal's errors.
_SAFE_ENDS = {"signal": (1, 1), "weak": (0, 1), "vacuum": (1, 0)}
_RANGE = re.compile(r"([0-9]{1,19})\.\.([0-9]{1,19})")

Ranges = Mapping[str, Range]


class Cells(NamedTuple):
    """What a row says of one basis and state.

    `sources` gives the cell that each of intensity, sent, detected and errors is taken from, and
    `numbers` its value; that of a count may be a rate. An empty cell has no number.
    """

    basis: str
    state: str
    row: Row
    slot: Slot
    sources: dict[str, Source]
    numbers: dict[str, Number]

    def is_count(self, quantity: str) -> bool:
        """Whether this is given, and not as a rate or a probability."""
        return quantity in self.numbers and self.sources[quantity].quantity == quantity

    def stated_range(self, quantity: str, names: Mapping[str, str] = RANGE_OF) -> Range | None:
        """The range that stands beside a count, as `--show-table` writes it: `8457..8478`."""
        for source in self.slot[names[quantity]] if quantity in self.numbers else ():
            if not source.is_blank(self.row) and (ends := _RANGE.fullmatch(source.text(self.row))):
                low, high = Fraction(ends[1]), Fraction(ends[2])
                if not low <= self.numbers[quantity].value <= high:
                    raise InputError(
                        f"{source.place(self.row)}: {quantity} lies outside this range"
                    )
                return low, high
        return None

    def is_point(self, quantity: str, typed: Ranges) -> bool:
        """Whether a count is one number, with nothing to say if it is rounded."""
        ends = typed.get(quantity)
        return ends is not None and ends[0] is ends[1] and not self.stated_range(quantity)


class StateReader:
    """Reads states, and keeps for `notes` what it had to assume."""

    def __init__(self, layout: Layout, allow_missing: bool) -> None:
        self._layout, self._allow_missing = layout, allow_missing
        self.notes: dict[str, str] = {}
        self.rates = RateReader(layout, self.notes)
        self._widest: dict[str, Fraction] = {}

    def cells(self, row: Row, basis: str, state: str) -> Cells:
        """Raises `ImpossibleCounts` without a place, which `locate` adds."""
        slot = self._layout.slots[basis, state]
        cells = Cells(basis, state, row, slot, {}, {})
        pulses = "probability" if self._layout.sent_is_relative else "sent"
        for quantity, name in (("intensity", "intensity"), ("sent", pulses)):
            cells.sources[quantity] = slot[name][0]
            cells.numbers[quantity] = self._agreed(row, slot[name])
        for quantity, rate in RATE_OF.items():
            rates = slot[rate] if quantity == "errors" or pulses == "sent" else []
            every = [*slot[quantity], *rates]
            filled = [source for source in every if not source.is_blank(row)]
            first = cells.sources[quantity] = (filled or every)[0]
            if filled or not self._allow_missing or first.is_cut_off(row):
                alike = [one for one in filled if one.quantity == quantity]
                cells.numbers[quantity] = self._agreed(row, alike or [first])
        return cells

    def typed(self, cells: Cells) -> dict[str, Range]:
        """The range of each count that is given as one: a point, unless the file says otherwise."""
        ranges = {"sent": (cells.numbers["sent"].value,) * 2}
        for quantity in filter(cells.is_count, RATE_OF):
            number, source = cells.numbers[quantity], cells.sources[quantity]
            ranges[quantity] = whole_spread(number, number.exponent * source.is_scaled(cells.row))
            if number.exponent > 0:
                self._note_range(cells, quantity, ranges[quantity])
            if stated := cells.stated_range(quantity):
                ranges[quantity] = stated
                self.notes["range"] = "Of a count's range, the end that gives less key was used."
        return ranges

    def counts(self, cells: Cells, given: Ranges, *, is_typed: bool = True) -> StateCounts:
        """The state, with each count that is given as one in its range of `given`."""
        detected, errors = self.ranges(cells, given)
        if is_typed:
            self._check_errors(cells, detected, errors)
            for quantity, count in zip(RATE_OF, (detected, errors), strict=True):
                if quantity in cells.numbers and not cells.is_count(quantity):
                    self._note_range(cells, quantity, count)
        intensity, sent = cells.numbers["intensity"].value, cells.numbers["sent"].value
        whole = detected[0].denominator == errors[0].denominator == 1
        is_exact = whole and detected == detected[::-1] and errors == errors[::-1]
        if (is_exact and is_typed) or errors[0] > detected[1]:
            return StateCounts(
                intensity, sent, detected[1], errors[0]
            )  # Raises in the latter case.
        if not whole:
            self.notes["fractional"] = (
                "Some counts are fractional, as no single run's are. Each was moved to the whole "
                "number next to it that gives less key."
            )
        detected, errors = neighbours(*detected), neighbours(*errors)
        detected = max(detected[0], errors[0]), min(detected[1], Fraction(MAX_COUNT))
        errors = errors[0], min(errors[1], detected[1])
        detected_end, errors_end = _SAFE_ENDS[cells.state]
        return StateCounts(
            intensity,
            sent,
            detected[detected_end],
            errors[errors_end],
            detected_between=detected,
            errors_between=errors,
            sent_between=(given["sent"][0], min(given["sent"][1], Fraction(MAX_COUNT))),
        )

    def ranges(self, cells: Cells, given: Ranges) -> tuple[Range, Range]:
        """Detections and errors, each from its count, else from its rate, else anything."""
        found = []
        total = (
            (Fraction(0), Fraction(MAX_COUNT)) if self._layout.sent_is_relative else given["sent"]
        )
        for quantity in RATE_OF:
            if quantity in given:
                total = given[quantity]
            elif quantity in cells.numbers:
                total = counts_for(cells.numbers[quantity], total)
            else:
                total = Fraction(0), Fraction(total[1] // 1)
            found.append(total)
        return found[0], found[1]

    def check_rates(self, cells: Cells, given: Ranges) -> None:
        """Every rate that was not used must agree with the counts."""
        detected, errors = self.ranges(cells, given)
        pairs = {"detected": (detected, given["sent"]), "errors": (errors, detected)}
        for quantity, (count, total) in pairs.items():
            # A rate out of nothing is 0/0, and is printed in many ways.
            if total[1] and (quantity == "errors" or not self._layout.sent_is_relative):
                for source in cells.slot[RATE_OF[quantity]]:
                    if source is not cells.sources[quantity] and not source.is_blank(cells.row):
                        self.rates.check_agreement(cells.row, source, count, total)

    def locate(self, error: ImpossibleCounts, row: Row, basis: str, state: str) -> InputError:
        """The same error, with the cell that it comes from."""
        slot, quantity = self._layout.slots[basis, state], error.quantity
        if quantity == "sent" and self._layout.sent_is_relative:
            quantity = "probability"
        source = (slot[quantity] or slot[RATE_OF[quantity]])[0]
        kind = LimitError if isinstance(error, LimitError) else InputError
        return kind(f"{source.place(row)}: {error}")

    def _agreed(self, row: Row, sources: list[Source]) -> Number:
        first, *others = sources
        number = self._number(row, first)
        for other in others:
            if self._number(row, other).value != number.value:
                raise InputError(
                    f"{first.place(row)}: {quote(first.text(row))} differs from "
                    f"{quote(other.text(row))} in {other.place(row)}"
                )
        return number

    def _number(self, row: Row, source: Source) -> Number:
        quantity = source.quantity
        if not source.is_count and quantity != "intensity":
            return self.rates.read(row, source)
        number = source.number(row)
        if number.percent:
            hint = f"; name the column {RATE_OF[quantity]}" if quantity in RATE_OF else ""
            raise InputError(f"{source.place(row)}: {quantity} cannot be a percentage{hint}")
        source.require_sure_unit()
        exact_amount(number.value, quantity)
        return number

    def _check_errors(self, cells: Cells, detected: Range, errors: Range) -> None:
        if "errors" not in cells.numbers:
            return
        source, row = cells.sources["errors"], cells.row
        is_dark = not cells.numbers["intensity"].value
        if not cells.is_count("errors"):
            self.rates.check_qber_unit(row, source, cells.state, detected[0] if is_dark else None)
        elif errors[0].denominator != 1 and errors[0] < 100 and cells.state != "vacuum":
            # A QBER of 3.89 or 0.0389, taken for a count, would hide nearly all errors.
            if detected[0].denominator == 1:
                raise InputError(
                    f"{source.place(row)}: {quote(source.text(row))} is not a whole number of "
                    "errors; if it is an error rate, name the column qber"
                )
        elif is_dark and "m" in self._layout.symbols and detected[0] > 100 + 20 * errors[1]:
            raise InputError(
                f"{source.place(row)}: dark counts err half the time, so n and m cannot be "
                "detections and errors; say what they are with --column"
            )

    def _note_range(self, cells: Cells, quantity: str, count: Range) -> None:
        (low, high), source = count, cells.sources[quantity]
        name = source.quantity if source.quantity != quantity else "count"
        if low < high and (width := (high - low) / high) > self._widest.get(name, 0):
            self._widest[name] = width
            self.notes[name] = (
                f"A rounded {name} stands for a range of counts, and the end that gives less key "
                f"was used. The widest is in {source.grid.line(cells.row)}: "
                f"{quote(source.text(cells.row))} means {low} to {high} {quantity}. Counts, or "
                "more digits, can give more key."
            )

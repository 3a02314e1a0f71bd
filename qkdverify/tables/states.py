"""The cells of one state in one basis, read into its counts."""

import re
from fractions import Fraction
from functools import cached_property

from qkdverify.errors import InputError, LimitError
from qkdverify.limits import MAX_COUNT
from qkdverify.tables.cells import Row
from qkdverify.tables.counts import ImpossibleCounts, Range, StateCounts, exact_amount, show
from qkdverify.tables.grid import Grid
from qkdverify.tables.layout import Layout, Source
from qkdverify.tables.numbers import Number, quote
from qkdverify.tables.rounding import agrees, counts_for, neighbours

# Which end of a range gives less key, 0 the low and 1 the high, for (detected, errors). Eq. 16
# adds the weak gain and error gain and subtracts the others; Eq. 3 charges the signal's errors.
_SAFE_ENDS = {"signal": (1, 1), "weak": (0, 1), "vacuum": (1, 0)}
_RATE_OF = {"detected": "gain", "errors": "qber"}
# Scientific notation shows every other value, however small, so this zero is exact.
_SCIENTIFIC_ZERO = re.compile(r"0[.,]0+[eE][+-]?0+")
_FINER_THAN_ANY_COUNT = -20
_SAY_UNIT = {
    "qber": "write % after each value, or give --qber-unit percent or --qber-unit fraction",
    "gain": "write all as fractions, or % after each",
    "probability": "write all as fractions, or % after each",
}


class StateReader:
    """Reads states, and keeps for `notes` what it had to assume."""

    def __init__(self, grid: Grid, layout: Layout, qber_unit: str | None) -> None:
        self._grid, self._layout, self._qber_unit = grid, layout, qber_unit
        self._notes: dict[str, str] = {}
        self._widest: dict[str, Fraction] = {}
        self.allow_missing = False
        self.missing: dict[tuple[str, str, str], str] = {}

    @property
    def notes(self) -> list[str]:
        """One for each kind of assumption, however many rows needed it."""
        return list(self._notes.values())

    def read(self, row: Row, basis: str, state: str) -> StateCounts:
        """Raises `ImpossibleCounts` without a place, which `locate` adds."""
        slot = self._layout.slots[basis, state]
        intensity = self._value(row, slot, "intensity")
        relative = self._layout.sent_is_relative
        sent = self._value(row, slot, "probability" if relative else "sent")
        empty = {
            name: sources[0].place(row)
            for name, rate in _RATE_OF.items()
            if self.allow_missing
            and (sources := slot[name] + slot[rate])
            and all(one.column is not None and not row.cells[one.column] for one in sources)
        }
        self.missing |= {(basis, state, name): place for name, place in empty.items()}
        if "detected" in empty:
            detected = Fraction(0), Fraction(MAX_COUNT if relative else sent // 1)
        else:
            detected = self._count(row, slot, "detected", None if relative else (sent, sent))
        if "errors" in empty:
            errors = Fraction(0), detected[1]
        else:
            errors = self._count(row, slot, "errors", detected)
        if "errors" in empty:
            pass
        elif not slot["errors"]:
            self._check_qber_unit(row, slot["qber"][0], state, intensity)
        elif errors[0].denominator != 1 and state != "vacuum":
            self._refuse_rate_as_errors(row, slot["errors"][0], errors[0], detected)
        whole = detected[0].denominator == errors[0].denominator == 1
        if (whole and not empty and slot["detected"] and slot["errors"]) or errors[0] > detected[1]:
            return StateCounts(
                intensity, sent, detected[1], errors[0]
            )  # Raises in the latter case.
        if not whole:
            self._notes["fractional"] = (
                "Some counts are fractional, as no single run's are. Each was moved to the whole "
                "number next to it that gives less key."
            )
        detected, errors = neighbours(*detected), neighbours(*errors)
        detected = max(detected[0], errors[0]), detected[1]
        errors = errors[0], min(errors[1], detected[1])
        detected_end, errors_end = _SAFE_ENDS[state]
        return StateCounts(
            intensity,
            sent,
            detected[detected_end],
            errors[errors_end],
            detected_between=detected,
            errors_between=errors,
        )

    def locate(self, error: ImpossibleCounts, row: Row, basis: str, state: str) -> InputError:
        """The same error, with the cell that it comes from."""
        slot, quantity = self._layout.slots[basis, state], error.quantity
        if quantity == "sent" and self._layout.sent_is_relative:
            quantity = "probability"
        source = (slot[quantity] or slot[_RATE_OF[quantity]])[0]
        kind = LimitError if isinstance(error, LimitError) else InputError
        return kind(f"{source.place(row)}: {error}")

    def _value(self, row: Row, slot: dict[str, list[Source]], quantity: str) -> Fraction:
        first, *others = slot[quantity]
        value = self._one_value(row, first, quantity)
        for other in others:
            if self._one_value(row, other, quantity) != value:
                raise InputError(
                    f"{first.place(row)}: {quote(first.text(row))} differs from "
                    f"{quote(other.text(row))} in {other.place(row)}"
                )
        return value

    def _one_value(self, row: Row, source: Source, quantity: str) -> Fraction:
        if quantity == "probability":
            return self._rate(row, source, quantity).value
        number = source.number(row, whole=quantity != "intensity")
        if number.percent or source.percent:
            hint = f"; name the column {_RATE_OF[quantity]}" if quantity in _RATE_OF else ""
            raise InputError(f"{source.place(row)}: {quantity} cannot be a percentage{hint}")
        return exact_amount(number.value, quantity)

    def _count(
        self, row: Row, slot: dict[str, list[Source]], quantity: str, total: Range | None
    ) -> Range:
        """From the count if it is given, else from its rate. Every other rate must agree."""
        rate_name = _RATE_OF[quantity]
        rates = slot[rate_name]
        if slot[quantity] or total is None:
            value = self._value(row, slot, quantity)
            count = value, value
        else:
            first, *rates = rates
            count = counts_for(self._rate(row, first, rate_name), total)
            self._note_range(row, first, rate_name, quantity, count)
        # A rate out of nothing is 0/0, and is printed in many ways.
        if rates and total is not None and total[1]:
            for source in rates:
                self._check_agreement(row, source, rate_name, count, total)
        return count

    def _check_agreement(
        self, row: Row, source: Source, name: str, count: Range, total: Range
    ) -> None:
        # The count is what is used, so a bare rate may be in either unit.
        rate = source.number(row)
        readings = [rate] if rate.percent else [rate, _as_percent(rate)]
        if not any(0 <= one.value <= 1 and agrees(count, one, total) for one in readings):
            raise InputError(
                f"{source.place(row)}: {quote(source.text(row))} does not agree with the counts, "
                f"{show(count[0])} of {show(total[0])}; correct one, or leave this column unread "
                f"with --column {name}="
            )

    def _rate(self, row: Row, source: Source, name: str) -> Number:
        rate = source.number(row)
        if not rate.value and _SCIENTIFIC_ZERO.fullmatch(source.text(row)):
            return rate._replace(exponent=_FINER_THAN_ANY_COUNT)
        stated = self._qber_unit if name == "qber" else None
        bare = not rate.percent and not source.percent and not stated
        if not rate.percent and (stated == "percent" or (source.percent and not stated)):
            rate = _as_percent(rate)
        if rate.value < 0:
            problem = "is negative"
        elif bare and rate.value > 1:
            problem = f"is above 1, so it may be a percentage; {_SAY_UNIT[name]}"
        elif rate.value > 1:
            problem = "is above 100%"
        elif bare and rate.value and name in self._written_in_percent:
            problem = f"has no % where other values have one; {_SAY_UNIT[name]}"
        else:
            if bare and name == "qber":
                self._notes["bare"] = "A QBER without % was read as a fraction: 0.05 is 5%."
            return rate
        raise InputError(f"{source.place(row)}: {name} {quote(source.text(row))} {problem}")

    @cached_property
    def _written_in_percent(self) -> set[str]:
        return {
            name
            for name, column in {
                (name, source.column)
                for slot in self._layout.slots.values()
                for name in _SAY_UNIT
                for source in slot[name]
            }
            if column is not None and any(row.cells[column][-1:] == "%" for row in self._grid.rows)
        }

    def _check_qber_unit(self, row: Row, source: Source, state: str, intensity: Fraction) -> None:
        """Light errs at most half the time, and dark counts about half."""
        written = source.number(row)
        if self._qber_unit or written.percent:
            return
        if source.percent and not intensity and 0 < written.value <= 1:
            problem = "would be a vacuum with almost no errors, so it may be a fraction"
        elif not source.percent and state == "signal" and written.value > Fraction(3, 5):
            problem = "would be mostly errors, so it may be a percentage"
        else:
            return
        raise InputError(
            f"{source.place(row)}: qber {quote(source.text(row))} {problem}; {_SAY_UNIT['qber']}"
        )

    def _refuse_rate_as_errors(
        self, row: Row, source: Source, errors: Fraction, detected: Range
    ) -> None:
        """A QBER of 3.89 or 0.0389, taken for a count, would hide nearly all errors."""
        if errors < 100 and detected[0].denominator == 1:
            raise InputError(
                f"{source.place(row)}: {quote(source.text(row))} is not a whole number of errors; "
                "if it is an error rate, name the column qber"
            )

    def _note_range(self, row: Row, source: Source, name: str, quantity: str, count: Range) -> None:
        low, high = count
        if low < high and (width := (high - low) / high) > self._widest.get(name, 0):
            self._widest[name] = width
            self._notes[name] = (
                f"A rounded {name} stands for a range of counts, and the end that gives less key "
                f"was used. The widest is in row {row.number}: {quote(source.text(row))} means "
                f"{low} to {high} {quantity}. Counts, or more digits, can give more key."
            )


def _as_percent(number: Number) -> Number:
    return Number(number.value / 100, number.digits, number.exponent - 2, True)

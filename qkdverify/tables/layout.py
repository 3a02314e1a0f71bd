"""Where each quantity stands in a table.

Long and wide tables are one case: a basis or a state is named either by a cell of the row or by
the name of the column.
"""

from dataclasses import dataclass
from fractions import Fraction
from itertools import product

from qkdverify.errors import InputError
from qkdverify.tables.cells import Native, Row
from qkdverify.tables.counts import BASES, STATES
from qkdverify.tables.grid import Grid, plain_name
from qkdverify.tables.mapping import ColumnMapping
from qkdverify.tables.numbers import Number, quote
from qkdverify.tables.vocabulary import LABELS, Key, in_percent, key_named

_OBSERVED = ("detected", "errors", "gain", "qber")
_PER_STATE = ("intensity", "probability", "sent", *_OBSERVED)


@dataclass(frozen=True)
class Source:
    """A column of a grid or, with no `column`, a `constant` that holds for every row."""

    grid: Grid
    name: str
    column: int | None = None
    constant: object = ""
    percent: bool = False

    def place(self, row: Row) -> str:
        """Where the value for this row comes from."""
        return self.name if self.column is None else self.grid.place(row, self.column)

    def text(self, row: Row) -> str:
        """The value as it was written."""
        return str(self.constant) if self.column is None else self.grid.text(row, self.column)

    def number(self, row: Row, *, whole: bool = False) -> Number:
        """The value, exactly."""
        if self.column is not None:
            return self.grid.number(row, self.column, whole=whole)
        if isinstance(self.constant, str) and not self.constant:
            raise InputError(f"{self.name}: the value is empty")
        if isinstance(self.constant, Fraction):
            return Number(self.constant, 0, 0)
        try:
            text = self.constant if isinstance(self.constant, str) else Native(self.constant)
            return self.grid.parse(text, whole=whole)
        except InputError as error:
            raise InputError(f"{self.name}: {error}") from None


class Layout:
    """`slots[basis, state][quantity]` lists the sources of a value; they must all agree."""

    def __init__(self, grid: Grid, mapping: ColumnMapping) -> None:
        self._grid = grid
        mapped = {key: self._named(key, name) for key, name in mapping.columns.items() if name}
        found = [
            (key, source)
            for key, source in self._recognised()
            if source not in mapped.values() and not any(one.covers(key) for one in mapping.columns)
        ]
        self.labels = {
            label: source
            for label in LABELS
            if (source := mapped.get(Key(label)) or self._label(label, found))
        }
        self._check_mapped(mapped)
        # A total such as "errors" in a wide table belongs to no single state.
        self._sources = [*mapped.items(), *(one for one in found if self._is_specific(one[0]))]
        self._refuse_repeats()
        for key, (value, place) in mapping.constants.items():
            constant = Native(value) if isinstance(value, str) else value
            self._sources.append((key, Source(grid, place, constant=constant)))
        self.slots = {
            slot: {quantity: self.sources(Key(quantity, *slot)) for quantity in _PER_STATE}
            for slot in product(BASES, STATES)
        }
        self.sent_is_relative = not all(slot["sent"] for slot in self.slots.values()) and any(
            slot["probability"] for slot in self.slots.values()
        )
        self._require_all()

    def sources(self, wanted: Key) -> list[Source]:
        """Every column or constant that gives this."""
        return [source for key, source in self._sources if key.covers(wanted)]

    def _column(self, index: int) -> Source:
        name = self._grid.header[index]
        return Source(self._grid, name, index, percent=in_percent(name))

    def _parameter(self, name: str, text: str) -> Source:
        place = f"{self._grid.source}, key {quote(name)}"
        return Source(self._grid, place, constant=text, percent=in_percent(name))

    def _named(self, key: Key, name: str) -> Source:
        grid = self._grid
        if grid.header.count(name) == 1:
            return self._column(grid.header.index(name))
        if (index := grid.column(name)) is not None:
            return self._column(index)
        for parameter, text in grid.parameters:
            if plain_name(parameter) == plain_name(name):
                return self._parameter(parameter, text)
        raise InputError(f"{grid.source}: no column {quote(name)} for {key}. {self._header()}")

    def _recognised(self) -> list[tuple[Key, Source]]:
        named = [(name, self._column(index)) for index, name in enumerate(self._grid.header)]
        named += [(name, self._parameter(name, text)) for name, text in self._grid.parameters]
        keys = [key_named(name) for name, _ in named]
        # Beside "nu", "mu" is the signal's intensity alone.
        beside_nu = Key("intensity", state="weak") in keys
        found = []
        for key, (name, source) in zip(keys, named, strict=True):
            if beside_nu and key == Key("intensity") and plain_name(name).endswith(("mu", "μ")):
                key = Key("intensity", state="signal")
            if key and (source.column is not None or key.quantity not in (*LABELS, *_OBSERVED)):
                found.append((key, source))
        return found

    def _label(self, label: str, found: list[tuple[Key, Source]]) -> Source | None:
        """A column called "block" outranks one called "run"."""
        sources = [source for key, source in found if key.quantity == label]
        sources = [source for source in sources if plain_name(source.name) == label] or sources
        if len(sources) > 1:
            raise self._repeated(Key(label), sources[0], sources[1])
        return sources[0] if sources else None

    def _is_specific(self, key: Key) -> bool:
        if key.quantity not in _PER_STATE:
            return key.quantity not in LABELS
        has_state = bool(key.state) or "state" in self.labels
        has_basis = bool(key.basis) or "basis" in self.labels
        return has_state and (has_basis or key.quantity in ("intensity", "probability"))

    def _check_mapped(self, mapped: dict[Key, Source]) -> None:
        used: dict[Source, Key] = {}
        for key, source in mapped.items():
            if key.quantity not in _OBSERVED:
                continue
            if not self._is_specific(key):
                raise InputError(
                    f"{self._grid.source}: the mapping of {key} must name a basis and a state, as "
                    f"in Z.signal.{key.quantity}, unless columns basis and state give them"
                )
            if used.setdefault(source, key) != key:
                raise InputError(
                    f"{self._grid.source}: {quote(source.name)} is mapped to both "
                    f"{used[source]} and {key}"
                )

    def _refuse_repeats(self) -> None:
        seen: dict[Key, Source] = {}
        for key, source in self._sources:
            if source.column is not None and seen.setdefault(key, source) is not source:
                raise self._repeated(key, seen[key], source)

    def _repeated(self, key: Key, first: Source, second: Source) -> InputError:
        return InputError(
            f"{self._grid.source}: columns {quote(first.name)} and {quote(second.name)} both give "
            f"{key}; remove one, or choose with --column {key}=NAME"
        )

    def _require_all(self) -> None:
        pulses = ("probability",) if self.sent_is_relative else ("sent",)
        for choices in (("detected", "gain"), ("errors", "qber"), ("intensity",), pulses):
            lacking = [key for key, slot in self.slots.items() if not any(map(slot.get, choices))]
            if lacking:
                raise self._missing(choices, *lacking[0])
        if self.sent_is_relative and not all(slot["detected"] for slot in self.slots.values()):
            raise InputError(
                f"{self._grid.source}: a gain gives a count only with the number of pulses; "
                "add a sent column in place of the probabilities"
            )

    def _missing(self, choices: tuple[str, ...], basis: str, state: str) -> InputError:
        quantity = choices[0]
        if quantity in ("intensity", "probability") or "basis" in self.labels:
            basis = ""
        key = Key(quantity, basis, "" if "state" in self.labels else state)
        wanted = " or ".join((str(key), *choices[1:]))
        fix = f"name it with --column {key}=NAME or --mapping"
        absent = [label for label in ("basis", "state") if label not in self.labels]
        present = set(map(key_named, self._grid.header))
        if absent and quantity in _OBSERVED and present & set(map(Key, choices)):
            wanted, fix = absent[0], f"name it with --column {absent[0]}=NAME"
        elif quantity == "intensity":
            fix += ", or give --intensities"
        elif quantity not in _OBSERVED:
            fix += ", or give --probabilities"
        return InputError(f"{self._grid.source}: no column for {wanted}; {fix}. {self._header()}")

    def _header(self) -> str:
        header = self._grid.header
        more = ", ..." if len(header) > 12 else ""
        return f"The header has {', '.join(map(quote, header[:12]))}{more}"

"""The numbers behind one table or figure."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

import numpy as np

from qkdverify.simulate.search import Floats

Cell = float | str | None


@dataclass(frozen=True)
class Dataset:
    """Named columns of equal length. `None` stands where there is no value."""

    columns: Mapping[str, tuple[Cell, ...]]

    @classmethod
    def of(cls, **columns: Iterable[Cell]) -> "Dataset":
        """From arrays or lists, in which NaN means no value."""
        return cls({name: tuple(map(_cell, column)) for name, column in columns.items()})

    @classmethod
    def of_rows(cls, rows: Iterable[Mapping[str, Cell]]) -> "Dataset":
        """From rows that all have the same names."""
        listed = list(rows)
        return cls.of(**{name: [row[name] for row in listed] for name in listed[0]})

    @property
    def rows(self) -> list[tuple[Cell, ...]]:
        """The cells row by row."""
        return list(zip(*self.columns.values(), strict=True))

    def __getitem__(self, name: str) -> Floats:
        """A column of numbers, with NaN for no value."""
        return np.array(self.columns[name], dtype=float)

    def where(self, name: str, value: Cell) -> "Dataset":
        """The rows that have this value in this column."""
        keep = [index for index, cell in enumerate(self.columns[name]) if cell == value]
        return Dataset({key: tuple(cells[i] for i in keep) for key, cells in self.columns.items()})


def _cell(value: Cell) -> Cell:
    if isinstance(value, np.generic):
        value = value.item()
    return None if isinstance(value, float) and math.isnan(value) else value

"""The rows of a long text, in a tenth of the memory of their cells."""

from array import array
from collections.abc import Iterable, Sequence
from functools import lru_cache
from itertools import islice
from typing import overload

from qkdverify.tables.formats.cells import Row

_CHUNK = 256


class PackedRows(Sequence[Row]):
    """Equally long rows. A few hundred cells of a column are one string, parted by NUL."""

    def __init__(self, rows: Iterable[Row]) -> None:
        self._numbers = array("i")
        self._chunks: list[list[str]] = []
        rest = iter(rows)
        while chunk := list(islice(rest, _CHUNK)):
            numbers, cells = zip(*chunk, strict=True)
            self._numbers.extend(numbers)
            self._chunks.append(list(map("\0".join, zip(*cells, strict=True))))
        chunks = self._chunks
        # The six rows of a block may lie in as many chunks.
        self._unpacked = lru_cache(8)(lambda at: [text.split("\0") for text in chunks[at]])

    def __len__(self) -> int:
        return len(self._numbers)

    @overload
    def __getitem__(self, index: int) -> Row: ...
    @overload
    def __getitem__(self, index: slice) -> list[Row]: ...
    def __getitem__(self, index: int | slice) -> Row | list[Row]:
        if isinstance(index, slice):
            return [self[one] for one in range(len(self))[index]]
        number = self._numbers[index]
        chunk, at = divmod(index % len(self), _CHUNK)
        return Row(number, [column[at] for column in self._unpacked(chunk)])

    def pages(self, column: int) -> Iterable[list[str]]:
        """The cells of a column, some thousands at a time."""
        for start in range(0, len(self._chunks), 64):
            yield "\0".join(chunk[column] for chunk in self._chunks[start : start + 64]).split("\0")

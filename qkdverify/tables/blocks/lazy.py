"""The blocks of a long table, which are built only when they are asked for."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any, overload

from qkdverify.tables.counts import Block


class LazyBlocks(Sequence[Block]):
    """Behaves as the tuple of its blocks, which were checked while the table was read."""

    is_checked = True

    def __init__(self, count: int, build: Callable[[int], Block]) -> None:
        self._blocks: list[Block | None] = [None] * count
        self._build = build

    def __len__(self) -> int:
        return len(self._blocks)

    @overload
    def __getitem__(self, index: int) -> Block: ...
    @overload
    def __getitem__(self, index: slice) -> tuple[Block, ...]: ...
    def __getitem__(self, index: int | slice) -> Block | tuple[Block, ...]:
        if isinstance(index, slice):
            return tuple(self[one] for one in range(len(self))[index])
        block = self._blocks[index] = self._blocks[index] or self._build(index % len(self))
        return block

    def __iter__(self) -> Iterator[Block]:
        return map(self.__getitem__, range(len(self)))

    def __eq__(self, other: object) -> bool:
        return isinstance(other, tuple | LazyBlocks) and tuple(self) == tuple(other)

    def __hash__(self) -> int:
        return hash(tuple(self))

    def __add__(self, other: Sequence[Block]) -> tuple[Block, ...]:
        return (*self, *other)

    def __radd__(self, other: Sequence[Block]) -> tuple[Block, ...]:
        return (*other, *self)

    def __reduce__(self) -> tuple[Any, ...]:
        return tuple, (tuple(self),)

    def __repr__(self) -> str:
        return f"<{len(self):,} blocks>"

"""Collections that know their size and build members on demand."""

import sys
from abc import abstractmethod
from bisect import bisect_right
from collections.abc import Callable, Iterator, Sequence
from itertools import accumulate, islice
from math import prod
from operator import index
from typing import Any, TypeVar, overload

from algebra import _limits
from algebra._numbers import split_index

T = TypeVar("T")


class Lazy(Sequence[T]):
    """A sequence with an exact `size`, which may be too large for `len`."""

    @property
    @abstractmethod
    def size(self) -> int:
        """The number of members."""

    @abstractmethod
    def _member(self, position: int) -> T: ...

    def __len__(self) -> int:
        _limits.require(self.size, sys.maxsize, "members for len()", "Use .size.")
        return self.size

    def __bool__(self) -> bool:
        return self.size > 0

    def __iter__(self) -> Iterator[T]:
        return map(self._member, range(self.size))

    @overload
    def __getitem__(self, position: int) -> T: ...
    @overload
    def __getitem__(self, position: slice) -> list[T]: ...
    def __getitem__(self, position: int | slice) -> T | list[T]:
        if isinstance(position, slice):
            return [self._member(i) for i in range(self.size)[position]]
        return self._member(range(self.size)[index(position)])

    def __repr__(self) -> str:
        first = [str(member) for member in islice(self, 8)]
        more = f", … {_limits.spell(self.size)} in all" if self.size > len(first) else ""
        return f"[{', '.join(first)}{more}]"


class Indexed(Lazy[T]):
    """The members `member(0)`, …, `member(size - 1)`."""

    def __init__(self, size: int, member: Callable[[int], T]) -> None:
        self._size, self._build = size, member

    @property
    def size(self) -> int:
        return self._size

    def _member(self, position: int) -> T:
        return self._build(position)


def size_of(collection: Sequence[Any]) -> int:
    return collection.size if isinstance(collection, Lazy) else len(collection)


def lazy_product(parts: Sequence[Sequence[Any]], build: Callable[[list[Any]], T]) -> Lazy[T]:
    """`build` of each choice of one member from every part, the last varying fastest."""
    sizes = [size_of(part) for part in parts]

    def member(position: int) -> T:
        digits = split_index(position, sizes)
        return build([part[i] for part, i in zip(parts, digits, strict=True)])

    return Indexed(prod(sizes), member)


def lazy_chain(parts: Sequence[Lazy[T]]) -> Lazy[T]:
    """The members of each part in turn."""
    starts = [0, *accumulate(part.size for part in parts)]

    def member(position: int) -> T:
        at = bisect_right(starts, position) - 1
        return parts[at]._member(position - starts[at])

    return Indexed(starts[-1], member)

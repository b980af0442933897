"""Which clique sizes a count covers."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import TypeVar

from pivoter.base.arguments import positive
from pivoter.errors import NotComputedError

Value = TypeVar("Value")


@dataclass(frozen=True)
class Sizes:
    """All sizes, those up to `max_k`, or the `chosen` ones, whose largest is then `max_k`."""

    max_k: int | None = None
    chosen: tuple[int, ...] | None = None

    @classmethod
    def of(cls, max_k: int | None, k: int | Iterable[int] | None) -> "Sizes":
        if k is None:
            return cls(None if max_k is None else positive("max_k", max_k))
        if max_k is not None:
            raise ValueError("give max_k or k, not both")
        chosen = sorted({positive("k", size) for size in (k if isinstance(k, Iterable) else [k])})
        if not chosen:
            raise ValueError("k must name at least one clique size")
        return cls(chosen[-1], tuple(chosen))

    def __contains__(self, k: int) -> bool:
        if self.chosen:
            return k in self.chosen
        return k >= 1 and (self.max_k is None or k <= self.max_k)

    def __str__(self) -> str:
        if self.chosen:
            return f"k = {', '.join(map(str, self.chosen))}"
        return f"k from 1 to {self.max_k}" if self.max_k else "all k from 1"

    def cut(self, degeneracy: int) -> int:
        """The largest size to search for: no clique has more than degeneracy + 1 vertices."""
        return min(self.max_k or degeneracy + 1, degeneracy + 1)

    def up_to(self, largest: int) -> list[int]:
        return [k for k in range(1, largest + 1) if k in self]

    def require(self, k: int) -> None:
        if not hasattr(k, "__index__") or k not in self:
            raise NotComputedError(f"k = {k!r} was not computed: this count covers {self}")


class BySize(Mapping[int, Value]):
    """A result whose keys are the sizes that have cliques. A subclass says what others read as."""

    def __init__(self, counts: dict[int, Value], sizes: Sizes) -> None:
        self._counts, self.sizes = counts, sizes

    @property
    def max_k(self) -> int | None:
        return self.sizes.max_k

    def __contains__(self, k: object) -> bool:
        return k in self._counts

    def __iter__(self) -> Iterator[int]:
        return iter(self._counts)

    def __len__(self) -> int:
        return len(self._counts)

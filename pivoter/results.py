"""Counts by clique size: of a whole graph, or of one vertex or edge."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import DTypeLike

from pivoter import exact
from pivoter.arrays import Array
from pivoter.sizes import Sizes

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True)
class Run:
    """The graph that was counted, and what the count took.

    `seconds` has the phases ``read``, ``order`` and ``count``. `longest_task` is the share of the
    threads' busy time that the longest single task took.
    """

    vertices: int
    edges: int
    degeneracy: int
    method: str
    seconds: dict[str, float]
    longest_task: float = 0.0


@dataclass(frozen=True)
class Shard:
    """Marks counts as share `index` of the count that `identity` describes."""

    index: int
    identity: dict[str, Any]


class Counts(Mapping[int, int]):
    """A mapping from k to the exact number of k-cliques.

    Its keys are the computed sizes that have cliques. Any other computed size reads as 0, and a
    size that was not computed raises `NotComputedError`.
    """

    def __init__(self, counts: Mapping[int, int], sizes: Sizes) -> None:
        self._counts = {k: counts[k] for k in sorted(counts) if counts[k] and k in sizes}
        self.sizes = sizes

    @property
    def max_k(self) -> int | None:
        return self.sizes.max_k

    def __getitem__(self, k: int) -> int:
        self.sizes.require(k)
        return self._counts.get(k, 0)

    def __contains__(self, k: object) -> bool:
        return k in self._counts

    def __iter__(self) -> Iterator[int]:
        return iter(self._counts)

    def __len__(self) -> int:
        return len(self._counts)

    def __repr__(self) -> str:
        items = (f"{k}: {exact.to_decimal(count)}" for k, count in self._counts.items())
        return f"{{{', '.join(items)}}}"

    def to_numpy(self, dtype: DTypeLike | None = None) -> Array:
        """The counts in order of k: int64 if they fit, and otherwise Python integers."""
        return exact.convert(np.array(list(self.values()), object), dtype)

    def to_pandas(self, dtype: DTypeLike | None = None) -> "pd.Series[Any]":
        """The counts as a Series indexed by k."""
        import pandas as pd

        values = self.to_numpy(dtype)
        return pd.Series(values, pd.Index(list(self), name="k"), values.dtype, name="count")


class CliqueCounts(Counts):
    """The counts of a whole graph. `tree_nodes` is the size of its SCT, if that was walked."""

    def __init__(
        self,
        counts: Mapping[int, int],
        sizes: Sizes,
        run: Run,
        tree_nodes: int | None = None,
        shard: Shard | None = None,
    ) -> None:
        super().__init__(counts, sizes)
        self.run = run
        self.tree_nodes = tree_nodes
        self.shard = shard

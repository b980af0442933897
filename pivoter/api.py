"""The counting functions."""

import os
import time
from collections.abc import Callable, Iterable
from typing import Any, TypeAlias, TypeVar

import numpy as np

from pivoter import memory
from pivoter.checkpoint import Checkpoint
from pivoter.convert import GraphLike, as_graph
from pivoter.division import share_of
from pivoter.graph import Graph
from pivoter.kernel.rows import Rows
from pivoter.local import EdgeCounts, LocalCounts, VertexCounts
from pivoter.results import CliqueCounts, Run, Shard
from pivoter.schedule import Schedule
from pivoter.sizes import Sizes
from pivoter.tasks import Task, all_cliques, dense_core
from pivoter.threads import positive

METHODS = ("factored", "sct")

Progress: TypeAlias = Callable[[float], None]
Local = TypeVar("Local", bound=LocalCounts)


class _Count:
    """What every count does first: check the method, get the graph and order it."""

    def __init__(self, graph: GraphLike, sizes: Sizes, method: str) -> None:
        if method not in METHODS:
            raise ValueError(f"method must be 'factored' or 'sct', not {method!r}")
        self.sizes, self.method, self.factored = sizes, method, method == "factored"
        self._times = [time.perf_counter()]
        self.graph: Graph = as_graph(graph)
        self._times.append(time.perf_counter())
        self.orientation = self.graph.orient()
        self._times.append(time.perf_counter())
        self.max_k = sizes.cut(self.orientation.degeneracy)

    def tasks(self) -> list[Task]:
        return all_cliques(self.orientation, dense_core(self.orientation) if self.factored else 0)

    def identity(self) -> dict[str, Any]:
        """What a checkpoint or another shard must share with this count."""
        return {
            "graph": self.orientation.digest(),
            "method": self.method,
            "k": self.sizes.chosen and list(self.sizes.chosen),
            "max_k": self.sizes.max_k,
        }

    def finish(self, schedule: Schedule) -> Run:
        seconds = np.diff([*self._times, time.perf_counter()]).tolist()
        return Run(
            self.graph.vertex_count,
            self.graph.edge_count,
            self.orientation.degeneracy,
            self.method,
            dict(zip(("read", "order", "count"), seconds, strict=True)),
            schedule.longest_task / (schedule.busy_seconds or 1),
        )


def count_cliques(
    graph: GraphLike,
    max_k: int | None = None,
    threads: int | None = None,
    method: str = "factored",
    *,
    k: int | Iterable[int] | None = None,
    progress: Progress | None = None,
    shard: tuple[int, int] | None = None,
    checkpoint: str | os.PathLike[str] | None = None,
) -> CliqueCounts:
    """Count the k-cliques of a graph exactly: for all k, up to `max_k`, or for the sizes `k`.

    `threads` defaults to the CPUs that this process may use. `method` is ``"factored"``, or
    ``"sct"`` for the algorithm of Jain and Seshadhri (WSDM 2020), which takes O(n 3^(a/3)) steps
    at worst for degeneracy a. `progress` is called now and then with a rough fraction done.

    ``shard=(i, n)`` counts only share i of n, for `save_shard` and `merge_shards`. `checkpoint`
    names a file that progress is saved to, and that a later call resumes from.

    >>> count_cliques([(1, 2), (2, 3), (1, 3), (3, 4)])
    {1: 4, 2: 4, 3: 1}
    """
    if shard is not None:
        shard = positive("a shard's index", shard[0]), positive("the number of shards", shard[1])
        if shard[0] > shard[1]:
            raise ValueError(f"there is no shard {shard[0]} of {shard[1]}")
    count = _Count(graph, Sizes.of(max_k, k), method)
    identity = count.identity() if shard or checkpoint is not None else {}
    saved = None
    if checkpoint is not None:
        saved = Checkpoint(checkpoint, identity | {"shard": shard and list(shard)})
    if saved and saved.tasks is not None:
        tasks, division = saved.tasks, saved.division
    else:
        tasks, division = share_of(count.orientation, *shard) if shard else (count.tasks(), None)

    schedule = Schedule(count.orientation, tasks, count.max_k, count.factored, threads)
    if saved:
        saved.division = division
        counts, nodes = saved.run(schedule, progress)
    else:
        schedule.run(progress)
        counts, nodes, _ = schedule.snapshot()

    run = count.finish(schedule)
    if shard:
        part = Shard(shard[0], identity | {"shards": shard[1], "division": division})
        return CliqueCounts(counts, count.sizes, run, shard=part)
    whole_tree = not count.factored and count.sizes.max_k is None
    return CliqueCounts(counts, count.sizes, run, 1 + nodes if whole_tree else None)


def count_vertex_cliques(
    graph: GraphLike,
    max_k: int | None = None,
    threads: int | None = None,
    method: str = "factored",
    *,
    k: int | Iterable[int] | None = None,
    progress: Progress | None = None,
) -> VertexCounts:
    """Count the k-cliques through each vertex. The arguments are those of `count_cliques`.

    >>> count_vertex_cliques([(1, 2), (2, 3), (1, 3), (3, 4)])[3]
    {1: 1, 2: 3, 3: 1}
    """
    return _count_local(VertexCounts, _Count(graph, Sizes.of(max_k, k), method), threads, progress)


def count_edge_cliques(
    graph: GraphLike,
    max_k: int | None = None,
    threads: int | None = None,
    method: str = "factored",
    *,
    k: int | Iterable[int] | None = None,
    progress: Progress | None = None,
) -> EdgeCounts:
    """Count the k-cliques through each edge. The arguments are those of `count_cliques`.

    >>> count_edge_cliques([(1, 2), (2, 3), (1, 3), (3, 4)])[2, 1]
    {2: 1, 3: 1}
    """
    return _count_local(EdgeCounts, _Count(graph, Sizes.of(max_k, k), method), threads, progress)


def _count_local(
    kind: type[Local], count: _Count, threads: int | None, progress: Progress | None
) -> Local:
    graph, orientation, ends = count.graph, count.orientation, len(kind.END_NAMES)
    sizes = [k for k in count.sizes.up_to(count.max_k) if k >= ends]
    free = memory.free_bytes()
    memory.check_table_fits(graph, orientation, ends, sizes, free)
    try:
        if ends == 1:
            rows = Rows(graph.vertex_count, sizes, np.diff(graph.offsets)[orientation.order], free)
        else:
            rows = Rows(graph.edge_count, sizes, None, free)
        schedule = Schedule(
            orientation,
            count.tasks(),
            max(sizes, default=1),
            count.factored,
            threads,
            rows,
            ends > 1,
        )
        schedule.run(progress)
    except MemoryError as error:
        raise MemoryError(f"{error}; {memory.WAY_OUT}") from None
    return kind(graph, orientation, rows, count.sizes, count.finish(schedule))

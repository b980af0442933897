"""The start and the end of a count."""

import time
from typing import Any

import numpy as np

from pivoter.base.sizes import Sizes
from pivoter.convert import GraphLike, as_graph
from pivoter.graph import Graph
from pivoter.results import Run
from pivoter.run.schedule import Schedule
from pivoter.run.tasks import Task, all_cliques, dense_core


class Count:
    """What every count or estimate does first: get the graph and order it, by the clock."""

    def __init__(self, graph: GraphLike, sizes: Sizes, method: str) -> None:
        self.sizes, self.method, self.factored = sizes, method, method != "sct"
        self._times = [time.perf_counter()]
        self.graph: Graph = as_graph(graph)
        self._times.append(time.perf_counter())
        self.orientation = self.graph.orient()
        self._times.append(time.perf_counter())
        self.max_k = sizes.cut(self.orientation.degeneracy)

    @property
    def read_at(self) -> float:
        return self._times[1]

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

    def finish(self, schedule: Schedule | None = None) -> Run:
        seconds = np.diff([*self._times, time.perf_counter()]).tolist()
        return Run(
            self.graph.vertex_count,
            self.graph.edge_count,
            self.orientation.degeneracy,
            self.method,
            dict(zip(("read", "order", "count"), seconds, strict=True)),
            schedule.longest_task / (schedule.busy_seconds or 1) if schedule else 0.0,
        )

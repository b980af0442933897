"""The forms in which jobs get a graph: arrays that load at once, and a plain edge list."""

from collections.abc import Iterable
from pathlib import Path

import numpy as np

from pivoter.base.atomic import replacing
from pivoter.graph import Graph
from pivoter.kernel.arrays import Array


def save_graph(graph: Graph, path: Path) -> None:
    with replacing(path) as stream:
        np.savez(stream, offsets=graph.offsets, neighbours=graph.neighbours)


def load_graph(path: Path) -> Graph:
    """The graph, with its vertices labelled from 0."""
    with np.load(path) as arrays:
        offsets = arrays["offsets"]
        return Graph(np.arange(len(offsets) - 1), offsets, arrays["neighbours"])


def save_edge_list(
    chunks: Iterable[Array], path: Path, line: bytes = b"%d %d\n", header: bytes = b""
) -> None:
    with replacing(path) as stream:
        stream.write(header)
        for pairs in chunks:
            stream.write(line * len(pairs) % tuple(pairs.ravel().tolist()))

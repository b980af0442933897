"""Graphs from other libraries' objects. None of those libraries is imported here."""

import sys
from collections.abc import Hashable, Iterable, Mapping
from typing import Any

import numpy as np

from pivoter.errors import InputError
from pivoter.graph import Graph
from pivoter.io.pairs import CHUNK_PAIRS, Pairs, narrow
from pivoter.io.table import headers
from pivoter.kernel.arrays import Array


def _is_instance(thing: object, module: str, name: str) -> bool:
    return module in sys.modules and isinstance(thing, getattr(sys.modules[module], name))


def from_object(thing: Any) -> Graph:
    if _is_instance(thing, "networkx", "Graph"):
        return from_networkx(thing)
    if _is_instance(thing, "igraph", "Graph"):
        names = thing.vs["name"] if "name" in thing.vs.attributes() else []
        named = None not in names and len(set(names)) == thing.vcount()
        labels = names if named else range(thing.vcount())
        return _from_pairs(((labels[u], labels[v]) for u, v in thing.get_edgelist()), labels)
    if _is_instance(thing, "networkit", "Graph"):
        return _from_pairs(thing.iterEdges(), thing.iterNodes())
    if _is_instance(thing, "pandas", "DataFrame"):
        return _from_frame(thing)
    if "scipy.sparse" in sys.modules and sys.modules["scipy.sparse"].issparse(thing):
        return _from_matrix(thing)
    if isinstance(thing, np.ndarray):
        return _from_array(np.asarray(thing))
    if isinstance(thing, Iterable) and not isinstance(thing, Mapping | bytes):
        return _from_pairs(thing)
    raise TypeError(
        f"cannot make a graph from a {type(thing).__name__}; pass a path, pairs, an (m, 2) array, "
        "a DataFrame, a sparse matrix, or a networkx, igraph or NetworKit graph"
    )


def from_networkx(graph: Any) -> Graph:
    return _from_pairs(graph.edges(), graph)


def _from_pairs(edges: Iterable[Any], vertices: Iterable[Hashable] = ()) -> Graph:
    pairs = Pairs()
    for vertex in vertices:
        pairs.declare(vertex)
    for number, edge in enumerate(edges):
        try:
            first, second, *rest = edge
            if isinstance(edge, str | bytes | Mapping) or (rest and not isinstance(edge, tuple)):
                raise ValueError
            pairs.add(first, second)
        except (TypeError, ValueError):
            raise InputError(f"edge {number} is not a pair of labels: {edge!r:.60}") from None
    if any(name is None or (isinstance(name, float) and name != name) for name in pairs.names):
        raise InputError("an edge has a missing endpoint (None or NaN)")
    if any(isinstance(name, np.integer) for name in pairs.names):
        pairs.rename([int(n) if isinstance(n, np.integer) else n for n in pairs.names])
    return pairs.to_graph()


def _from_columns(first: Array, second: Array) -> Graph:
    if all(ends.dtype.kind in "iu" and ends.max(initial=0) < 2**63 for ends in (first, second)):
        pairs = Pairs()
        for start in range(0, len(first), CHUNK_PAIRS):
            parts = [ends[start : start + CHUNK_PAIRS].astype(np.int64) for ends in (first, second)]
            pairs.chunks.append(narrow(np.column_stack(parts)))
        return pairs.to_graph()
    return _from_pairs(zip(first.tolist(), second.tolist(), strict=True))


def _from_matrix(matrix: Any) -> Graph:
    if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1]:
        raise InputError(f"an adjacency matrix is square, but this one has shape {matrix.shape}")
    pairs = np.column_stack(matrix.nonzero()).astype(np.int32, order="C")
    return Graph.from_chunks(np.arange(matrix.shape[0]), [pairs])


def _from_array(array: Array) -> Graph:
    """Two columns always mean edges, unless boolean. Other square arrays are adjacency matrices."""
    if array.shape == (0,):
        return _from_pairs([])
    if array.ndim == 2 and array.shape[1] == 2 and array.dtype != bool:
        return _from_columns(array[:, 0], array[:, 1])
    if array.ndim != 2 or array.shape[0] != array.shape[1] or array.dtype.kind not in "biuf":
        raise InputError(
            f"an array must be (m, 2) edges or a square adjacency matrix, not {array.shape}"
        )
    if np.isnan(array).any():
        raise InputError("the adjacency matrix has NaN entries")
    if (
        len(array) == 3
        and array.dtype != bool
        and array.diagonal().any()
        and not np.array_equal(array, array.T)
    ):
        raise InputError(
            "this 3 by 3 array may be three weighted edges or an adjacency matrix; "
            "pass array[:, :2] for edges, or array != 0 for a matrix"
        )
    return _from_matrix(array)


def _from_frame(frame: Any) -> Graph:
    labels = frame.index.tolist()
    if labels == frame.columns.tolist() and (len(labels) > 2 or labels not in ([0, 1], [0], [])):
        rows, columns = np.nonzero(frame.fillna(0).to_numpy())
        return _from_pairs(
            ((labels[u], labels[v]) for u, v in zip(rows, columns, strict=True)), labels
        )
    if frame.shape[1] < 2:
        raise InputError("a DataFrame of edges needs two columns")
    ends = [frame.iloc[:, at] for at in headers.endpoints(list(map(str, frame.columns))) or (0, 1)]
    for column in ends:
        if column.isna().any():
            raise InputError(f"column {column.name!r} has missing values")
    arrays = [end.to_numpy(None if end.dtype.kind in "iu" else object) for end in ends]
    return _from_columns(*arrays)

"""A graph from whatever the caller has."""

import os
from typing import Any, TypeAlias

import pivoter
from pivoter.graph import Graph

GraphLike: TypeAlias = Any
"""A `Graph`, or anything that `as_graph` takes."""


def as_graph(graph: GraphLike) -> Graph:
    """Make a `Graph`, keeping the labels, from any of these.

    A path; an iterable of pairs; an (m, 2) array; a DataFrame of edges; a square array, DataFrame
    or SciPy sparse matrix, whose non-zero entries are edges; a networkx, igraph or NetworKit graph.
    """
    if isinstance(graph, Graph):
        return graph
    if isinstance(graph, str | os.PathLike):
        return pivoter.read_graph(graph)
    from pivoter.io.objects import from_object

    return from_object(graph)

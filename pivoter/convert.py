"""A graph from whatever the caller has."""

import os
from typing import Any, TypeAlias

import pivoter
from pivoter.graph import Graph

GraphLike: TypeAlias = Any
"""A `Graph`, or anything that `as_graph` takes."""


def as_graph(graph: GraphLike) -> Graph:
    """Make a simple undirected graph from whatever holds one, keeping its labels.

    Parameters
    ----------
    graph : Graph, path or object
        A path; an iterable of pairs; an (m, 2) array; a DataFrame of edges; a square array,
        DataFrame or SciPy sparse matrix, whose non-zero entries are edges; or a networkx, igraph
        or NetworKit graph.

    Returns
    -------
    Graph
        Without loops, repeats or direction. A `Graph` is returned as it is.

    Raises
    ------
    InputError
        If the object is of a known kind, but cannot be read with confidence.
    TypeError
        If it is of no known kind.

    Notes
    -----
    Time and memory are linear in the input. Convert once if you count a graph several times.

    Examples
    --------
    >>> as_graph([("a", "b"), ("b", "a"), ("b", "c")])
    <Graph with 3 vertices and 2 edges>
    """
    if isinstance(graph, Graph):
        return graph
    if isinstance(graph, str | os.PathLike):
        return pivoter.read_graph(graph)
    from pivoter.io.objects import from_object

    return from_object(graph)

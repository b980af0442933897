"""Graphs from pairs of labels that keep their types."""

from collections.abc import Hashable, Iterable
from typing import Any

import numpy as np

from pivoter.errors import InputError
from pivoter.graph import Graph
from pivoter.io.pairs import CHUNK_PAIRS, Pairs, narrow
from pivoter.io.weights import is_missing
from pivoter.kernel.arrays import Array
from pivoter.kernel.graph.adjacency import build_small
from pivoter.prepare.adjacency import FEW_PAIRS


def finish(pairs: Pairs, declared: bool = False) -> Graph:
    """Unless the object `declared` its vertices, 7 beside "7" is taken for a mistake."""
    if any(map(is_missing, pairs.names)):
        raise InputError("an edge has a missing endpoint (None or NaN)")
    if any(isinstance(name, np.integer | np.str_) for name in pairs.names):
        pairs.rename([n.item() if isinstance(n, np.integer | np.str_) else n for n in pairs.names])
    for name in () if declared else pairs.names:
        if isinstance(name, float) and abs(name) > 2**53:
            raise InputError(f"the id {name!r} has been rounded to a float; keep ids as integers")
        if (
            isinstance(name, str)
            and name.strip().removeprefix("-").isdecimal()
            and len(name) < 99
            and int(name) in pairs.names
        ):
            raise InputError(
                f"the labels include both the number {int(name)} and the text {name!r}, which may "
                "be one vertex or two; give both ends one type"
            )
    return pairs.to_graph()


def from_edges(
    edges: Iterable[tuple[Any, Any, bool]], vertices: Iterable[Hashable] | None = None
) -> Graph:
    """Each item is two labels, and whether they are joined."""
    pairs = Pairs()
    for vertex in vertices or ():
        pairs.declare(vertex)
    for number, (first, second, is_edge) in enumerate(edges):
        try:
            pairs.add(first, second, is_edge)
        except TypeError:
            raise InputError(
                f"edge {number} is not a pair of labels: {(first, second)!r:.60}"
            ) from None
    return finish(pairs, vertices is not None)


def from_few_integers(pairs: Array) -> Graph | None:
    """The graph of an (m, 2) array of integers, if it is small enough for the quick way."""
    if len(pairs) > FEW_PAIRS or pairs.dtype.char in "LQ":
        return None
    made = build_small(pairs.astype(np.int64, copy=False), 0)
    return made and Graph(*made)


def from_columns(first: Array, second: Array, kept: Array | None = None) -> Graph:
    if all(ends.dtype.kind in "iu" and ends.max(initial=0) < 2**63 for ends in (first, second)):
        pairs = Pairs()
        if kept is not None:
            pairs.declare_integers(
                np.union1d(first[~kept].astype(np.int64), second[~kept].astype(np.int64))
            )
            first, second = first[kept], second[kept]
        for start in range(0, len(first), CHUNK_PAIRS):
            parts = [ends[start : start + CHUNK_PAIRS].astype(np.int64) for ends in (first, second)]
            pairs.chunks.append(narrow(np.column_stack(parts)))
        return pairs.to_graph()
    joined = [True] * len(first) if kept is None else kept.tolist()
    return from_edges(zip(first.tolist(), second.tolist(), joined, strict=True))

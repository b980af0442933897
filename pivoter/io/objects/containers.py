"""Graphs from Python's own containers: iterables of rows, and mappings."""

from collections.abc import Iterable, Iterator, Mapping, Sequence, Set
from itertools import chain, islice
from typing import Any, cast

import numpy as np

from pivoter.errors import InputError
from pivoter.graph import Graph
from pivoter.io import matrices, weights
from pivoter.io.objects import holders, labels
from pivoter.io.objects.tables import from_table
from pivoter.io.options import Options
from pivoter.io.table import headers
from pivoter.io.table.sample import MOST_ROWS

_SCALARS = (int, str, float, np.number)


def _row(number: int, row: Any, least: int) -> Sequence[Any]:
    cells: Any = row
    if not isinstance(row, tuple | list | np.ndarray):
        listed = _is_listing(row) and not isinstance(row, Mapping)
        cells = (row.tolist() if hasattr(row, "tolist") else list(row)) if listed else ()
    if len(cells) < least:
        raise InputError(f"edge {number} is not a pair of labels: {row!r:.60}")
    return cast(Sequence[Any], cells)


def _pairs(rows: Iterable[Any]) -> Iterator[tuple[Any, Any, bool]]:
    """Once the first rows have shown plain pairs, a later tuple may still carry a weight."""
    for number, row in enumerate(rows):
        if len(pair := _row(number, row, 2)) > 2 and not isinstance(pair, tuple):
            raise InputError(f"edge {number} is not a pair of labels: {row!r:.60}")
        yield pair[0], pair[1], True


def from_rows(rows: Iterable[Any], options: Options, warnings: list[str]) -> Graph:
    rest = iter(rows)
    head = list(islice(rest, MOST_ROWS))
    if head and all(isinstance(row, Mapping) for row in head):
        names = list(dict.fromkeys(key for row in head for key in row))
        records = [[row.get(name) for name in names] for row in chain(head, rest)]
        return from_table(holders.of_rows(records, names), options, warnings)
    names = list(getattr(head[0], "_fields", ())) if head else []
    head = [_row(number, row, 1) for number, row in enumerate(head)]
    plain = all(len(row) <= 2 and not isinstance(row[-1], list | set) for row in head)
    if plain and options == Options() and "Index" not in names:
        return labels.from_edges(_pairs(chain(head, rest)))
    head += (_row(number, row, 1) for number, row in enumerate(rest, len(head)))
    names = ["" if name == "Index" else name for name in names]  # as itertuples calls its index
    return from_table(holders.of_rows(head, names), options, warnings)


def _is_listing(value: Any) -> bool:
    return isinstance(value, Iterable) and not isinstance(value, str | bytes)


def _as_columns(mapping: Mapping[Any, Any], options: Options) -> bool:
    """Whether the keys name the columns of a table, and not vertices."""
    if options.format in ("edges", "adjlist") or options.columns:
        return options.format != "adjlist"
    lists = [
        value
        for value in mapping.values()
        if not isinstance(value, Mapping | Set) and hasattr(value, "__len__")
    ]
    if len(mapping) < 2 or len(lists) < len(mapping) or len(set(map(len, lists))) > 1:
        return False
    if not all(isinstance(key, str) for key in mapping) or not len(lists[0]):
        return False
    if any(isinstance(item, str) and item in mapping for items in lists for item in items):
        return False
    if headers.role_pairs(list(mapping)):
        return True
    raise InputError(
        "the keys of this mapping may be vertices or the names of columns; pass format='adjlist' "
        "for vertices and their neighbours, or format='edges' for columns, to as_graph"
    )


def _neighbours(mapping: Mapping[Any, Any], options: Options) -> Iterator[tuple[Any, Any, bool]]:
    for vertex, others in mapping.items():
        if not isinstance(others, Mapping):
            weights.refuse(options, "an adjacency list")
        for other in others:
            entry = others[other] if isinstance(others, Mapping) else None
            if isinstance(entry, int | float | np.number):  # a matrix, as to_dict() gives it
                yield vertex, other, bool(matrices.are_edges(np.array(entry), options))
            elif (
                isinstance(other, tuple)
                and other not in mapping
                and other[:1]
                and other[0] in mapping
            ):
                raise InputError(
                    f"the neighbour {other!r:.40} may be a vertex and a weight; give each vertex "
                    "a dict of its neighbours' weights instead"
                )
            else:
                yield vertex, other, weights.is_kept(entry, options, f"the edge at {vertex!r:.40}")


def from_mapping(mapping: Mapping[Any, Any], options: Options, warnings: list[str]) -> Graph:
    if mapping and all(isinstance(key, tuple) and len(key) == 2 for key in mapping):
        values = list(mapping.values())
        pointing = any(
            _is_listing(v) and any(isinstance(item, tuple) for item in v) for v in values
        )
        if not pointing and all(isinstance(value, (*_SCALARS, Mapping)) for value in values):
            return labels.from_edges(
                (u, v, weights.is_kept(w, options, f"the edge {(u, v)!r:.40}"))
                for (u, v), w in mapping.items()
            )
    if not all(map(_is_listing, mapping.values())):
        raise InputError(
            "a mapping must give each vertex a list of its neighbours, or each edge a weight"
        )
    if _as_columns(mapping, options):
        if len({len(column) for column in mapping.values()}) != 1:
            raise InputError("the columns of this mapping differ in length")
        return from_table(holders.of_columns(dict(mapping)), options, warnings)
    alone = ((vertex, vertex, False) for vertex in mapping)
    return labels.from_edges(chain(alone, _neighbours(mapping, options)))

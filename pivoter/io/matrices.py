"""Graphs from adjacency matrices, whether those come from files or objects."""

from collections.abc import Hashable, Iterable, Sequence

import numpy as np

from pivoter.errors import InputError
from pivoter.graph import Graph
from pivoter.io import weights
from pivoter.io.options import Options
from pivoter.io.pairs import Pairs
from pivoter.io.source.text import quoted
from pivoter.io.table import fields
from pivoter.io.table.sample import Matrix
from pivoter.io.table.shapes import is_numbering, key_for
from pivoter.kernel.arrays import Array


def parse_row(cells: list[str], line: int) -> Array:
    values = {cell: fields.number(cell) for cell in set(cells)}
    for cell, value in values.items():
        if value is None:
            raise InputError(
                f"line {line}: the matrix has the entry {quoted(cell)}, which is not a number"
            )
    return np.array([values[cell] for cell in cells], float)


def are_edges(entries: Array, options: Options) -> Array:
    """An entry that is zero or missing is never an edge, whatever the least weight."""
    weights.refuse_column(options, "a matrix")
    present = (entries != 0) & (entries == entries)
    return np.asarray(
        present if options.min_weight is None else present & (entries >= options.min_weight)
    )


def warn_if_complete(graph: Graph, options: Options, warnings: list[str]) -> Graph:
    n = graph.vertex_count
    if options.min_weight is None and n > 2 and 2 * graph.edge_count == n * (n - 1):
        warnings.append(
            "the matrix has no zeros off its diagonal, so the graph is complete; if its entries "
            "are weights, choose a threshold with --min-weight (min_weight= in Python)"
        )
    return graph


def _column_labels(
    reading: Matrix, rows: Sequence[Hashable], heads: Sequence[Hashable]
) -> list[Hashable]:
    """A column that matches a row takes that row's label: a CSV's header has only text."""
    if not reading.by_label:
        return list(rows)
    label_key = key_for(list(map(str, rows)), list(map(str, heads)))
    by_key = {label_key(str(label)): label for label in rows}
    return [by_key.get(label_key(str(head)), head) for head in heads]


def matrix_pairs(
    reading: Matrix,
    rows: Sequence[Hashable],
    heads: Sequence[Hashable],
    entries: Iterable[Array],
    width: int,
) -> Pairs:
    """`entries` gives the columns of each row's edges. Without row labels, `rows` are numbers."""
    if not reading.by_label:
        if width != len(rows):
            raise InputError(
                f"an adjacency matrix is square, but this one is {len(rows)} by {width}"
            )
        numbered = list(map(str, rows)) in (
            [str(n + start) for n in range(width)] for start in (0, 1)
        )
        rows = (
            heads
            if len(heads) == width and numbered and not is_numbering(list(map(str, heads)))
            else rows
        )
    elif width > len(heads):
        raise InputError(f"the matrix has {width} columns, and labels for only {len(heads)}")
    columns = _column_labels(reading, rows, heads)
    for labels in (rows, columns):
        if len(set(labels)) < len(labels):
            raise InputError(
                "a label of the matrix is repeated, so its vertices cannot be told apart"
            )
    pairs = Pairs()
    for label in (*rows, *columns):
        pairs.declare(label)
    places = np.array([pairs.names[label] for label in columns], np.int32)
    for row, found in enumerate(entries):
        pairs.named.frombytes(
            np.column_stack((np.full(len(found), row, np.int32), places[found])).tobytes()
        )
    return pairs

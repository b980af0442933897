"""Reading a table in memory in the way that `table.decide` says."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from pivoter.errors import InputError
from pivoter.graph import Graph
from pivoter.io import matrices, weights
from pivoter.io.objects import labels
from pivoter.io.objects.holders import Table, of_rows, text_of
from pivoter.io.options import Options
from pivoter.io.pairs import objects
from pivoter.io.table.decide import decide, weight_place
from pivoter.io.table.sample import Edges, Index, Matrix, Sample, describe
from pivoter.io.table.shapes import neighbours
from pivoter.kernel.arrays import Array


def _ends(table: Table, sample: Sample, place: int) -> Array:
    values = table.column(place, table.length)
    if np.ma.isMaskedArray(values):
        values = np.ma.getdata(values)
    if values.dtype.kind == "f" and np.isnan(values).any():
        raise InputError(f"{sample.title(place)} has missing values")
    if (
        values.dtype.kind == "f"
        and table.width > 2
        and (np.abs(values) < 2**53).all()
        and not (values % 1).any()
    ):
        return values.astype(np.int64)  # ids that became floats beside their weights
    return values


def _kept(table: Table, sample: Sample, reading: Edges, options: Options) -> Array | None:
    if options.min_weight is None:
        return None
    if table.length and table.rows is not None and isinstance(table.rows[0][-1], Mapping):
        values = objects(row[-1] for row in table.rows)
    else:
        values = table.column(weight_place(sample, reading.columns, options), table.length)
    if values.dtype.kind in "iuf" and not np.isnan(values).any() and not np.ma.is_masked(values):
        return np.asarray(values >= options.min_weight)
    return np.array(
        [weights.is_kept(w, options, f"edge {at}") for at, w in enumerate(values.tolist())], bool
    )


def _numbers(values: Array) -> Array:
    if values.dtype.kind in "biuf":
        return np.asarray(np.ma.filled(values, 0))
    numbers = list(map(weights.as_number, values.tolist()))
    if None in numbers:
        raise InputError(
            f"the matrix has the entry {values[numbers.index(None)]!r:.40}, which is not a number, "
            "so it is not clear what is an edge; replace the entries with 1 and 0"
        )
    return np.array(numbers, float)


def _from_matrix(table: Table, reading: Matrix, options: Options, warnings: list[str]) -> Graph:
    first = int(reading.row_labels)
    if reading.flush_right and table.rows is not None:
        padded = [
            [*row[:first], *[0] * (table.width - len(row)), *row[first:]] for row in table.rows
        ]
        table = of_rows(padded, table.keys)
    columns = [
        matrices.are_edges(_numbers(table.column(at, table.length)), options)
        for at in range(first, table.width)
    ]
    rows = table.column(0, table.length).tolist() if first else range(table.length)
    entries = map(np.flatnonzero, np.column_stack(columns)) if columns else ()
    pairs = matrices.matrix_pairs(reading, rows, table.keys[first:], entries, len(columns))
    return matrices.warn_if_complete(labels.finish(pairs, declared=True), options, warnings)


def from_table(table: Table, options: Options, warnings: list[str]) -> Graph:
    sample = table.sample()
    if table.width - (sample.name(0) == "") < 2 and options.format not in ("matrix", "adjlist"):
        raise InputError("a table of edges needs two columns")
    reading = decide(sample, options, warnings)
    if isinstance(reading, Edges):
        first, second = (_ends(table, sample, place) for place in reading.columns)
        graph = labels.from_columns(first, second, _kept(table, sample, reading, options))
    elif isinstance(reading, Matrix):
        graph = _from_matrix(table, reading, options, warnings)
    elif isinstance(reading, Index):
        weights.refuse(options, "a row of sources over a row of targets")
        rows = table.rows if table.rows is not None else table.head(table.length)
        if table.length != 2 or len(rows[0]) != len(rows[1]):
            raise InputError("an edge index has two rows of the same length")
        first, second = (row if isinstance(row, np.ndarray) else objects(row) for row in rows)
        graph = labels.from_columns(first, second)
    else:
        weights.refuse(options, "an adjacency list")
        skipped = sample.name(0) == ""
        lists = [
            [cell for cell in row[skipped:] if text_of(cell)] for row in table.head(table.length)
        ]
        graph = labels.from_edges(
            ((row[0], other, True) for row in lists for other in _listed(row[1:])),
            (row[0] for row in lists if row),
        )
    graph.reading = describe(reading)
    return graph


def _listed(cells: list[Any]) -> Iterable[Any]:
    """A row's neighbours, which may stand in one cell."""
    if len(cells) == 1 and isinstance(cells[0], str):
        return neighbours(["", cells[0]])[1:]
    return cells[0] if len(cells) == 1 and isinstance(cells[0], list | set | np.ndarray) else cells

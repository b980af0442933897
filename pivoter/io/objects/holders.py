"""One view of whatever holds a table: arrays, frames, Arrow and polars tables, and rows."""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from pivoter.errors import InputError
from pivoter.io.pairs import objects
from pivoter.io.table import headers
from pivoter.io.table.sample import MOST_CELLS, MOST_ROWS, Sample, Source
from pivoter.io.table.shapes import is_numbering
from pivoter.io.weights import is_missing
from pivoter.kernel.arrays import Array


def text_of(value: Any) -> str:
    if is_missing(value):
        return ""
    if isinstance(value, float | np.floating) and float(value).is_integer():
        return str(int(value))
    if isinstance(value, int) and value.bit_length() > 10_000:
        return hex(value)
    return str(value) or "''"


@dataclass
class Table:
    """`keys` are the columns' names, if any, and "" for row labels. `column` takes a place, and
    how many rows are wanted.
    """

    keys: list[Hashable]
    length: int
    width: int
    column: Callable[[int, int], Array]
    source: Source = "object"
    rows: Sequence[Sequence[Any]] | Array | None = (
        None  # if it was given by rows, which may be ragged
    )

    def head(self, count: int) -> list[Sequence[Any]]:
        if self.rows is not None:
            return [
                row.tolist() if isinstance(row, np.ndarray) else row for row in self.rows[:count]
            ]
        return list(
            zip(*(self.column(at, count).tolist() for at in range(self.width)), strict=True)
        )

    def sample(self) -> Sample:
        count = max(3, min(MOST_ROWS if self.width > 2 else 50, MOST_CELLS // max(self.width, 1)))
        rows = [[text_of(cell) for cell in row[:MOST_CELLS]] for row in self.head(count)]
        names = ["" if key == "" else text_of(key) for key in self.keys]
        return Sample(names, rows, self.length <= count, self.source, list(self.keys) or None)


def of_array(array: Array) -> Table:
    if names := array.dtype.names:
        return Table(
            list(names), len(array), len(names), lambda at, count: array[names[at]][:count]
        )
    if array.ndim != 2:
        raise InputError(f"an array must be a table of edges or a square matrix, not {array.shape}")
    length, width = array.shape
    return Table([], length, width, lambda at, count: array[:count, at], "array", array)


def of_rows(rows: Sequence[Sequence[Any]], names: Sequence[Hashable] = ()) -> Table:
    def column(at: int, count: int) -> Array:
        return objects(row[at] if at < len(row) else None for row in rows[:count])

    return Table(list(names), len(rows), max(map(len, rows), default=2), column, "object", rows)


def of_columns(columns: dict[Hashable, Any]) -> Table:
    arrays = [part if isinstance(part, np.ndarray) else objects(part) for part in columns.values()]
    return Table(list(columns), len(arrays[0]), len(arrays), lambda at, count: arrays[at][:count])


def _values(series: Any) -> Array:
    """A pandas column. Integers stay exact, even beside a missing value."""
    plain = isinstance(series.dtype, np.dtype) and series.dtype.kind in "iufb"
    whole = series.dtype.kind in "iu" and not series.isna().any()
    return np.asarray(
        series.to_numpy(getattr(series.dtype, "numpy_dtype", None) if plain or whole else object)
    )


def of_frame(frame: Any, index_has_ends: bool, keep_index: bool = False) -> Table:
    """The index comes first: as row labels, or as ordinary columns if it `index_has_ends`."""
    levels = (
        [frame.index.get_level_values(at) for at in range(frame.index.nlevels)]
        if index_has_ends
        else [frame.index]
    )
    keys = (
        [
            f"index level {at}" if level.name is None else level.name
            for at, level in enumerate(levels)
        ]
        if index_has_ends
        else [""]
    )
    labelled_already = frame.shape[1] and headers.is_row_label(str(frame.columns[0]))
    if not index_has_ends and (labelled_already or not keep_index) and _only_counts_rows(frame):
        levels, keys = [], []

    def column(at: int, count: int) -> Array:
        return _values(
            levels[at][:count] if at < len(levels) else frame.iloc[:count, at - len(levels)]
        )

    return Table([*keys, *frame.columns], len(frame), len(levels) + frame.shape[1], column)


def _only_counts_rows(frame: Any) -> bool:
    """Whether the index is 0, 1, 2, ..., and not also the columns' labels in another order."""
    if frame.index.dtype.kind != "i" or (frame.index != np.arange(len(frame))).any():
        return False
    heads = list(map(str, frame.columns))
    return (
        len(heads) != len(frame) or is_numbering(heads) or set(heads) != set(map(str, frame.index))
    )


def of_arrow(table: Any) -> Table:
    """Columns that were a pandas index come first."""
    index = [
        n
        for n in (table.schema.pandas_metadata or {}).get("index_columns", ())
        if isinstance(n, str)
    ]
    names = table.schema.names
    order = sorted(range(len(names)), key=lambda at: names[at] not in index)

    def column(at: int, count: int) -> Array:
        values = table.column(order[at])[:count]
        exact = (
            str(values.type).startswith(("int", "uint", "float", "double"))
            and not values.null_count
        )
        return np.asarray(values) if exact else objects(values.to_pylist())

    return Table([names[at] for at in order], table.num_rows, len(order), column)


def of_polars(frame: Any) -> Table:
    def column(at: int, count: int) -> Array:
        values = frame.to_series(at).head(count)
        exact = values.dtype.is_numeric() and not values.null_count()
        return np.asarray(values.to_numpy()) if exact else objects(values.to_list())

    return Table(list(frame.columns), frame.height, frame.width, column)

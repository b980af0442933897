"""The one decision of how a table is read, for files and objects alike.

The evidence counts in this order: the user's word, the table's shape, its header, and its values.
"""

from collections.abc import Hashable, Sequence

from pivoter.errors import InputError
from pivoter.io.options import Options
from pivoter.io.table import columns, headers, shapes
from pivoter.io.table.sample import Edges, Index, Lists, Reading, Sample
from pivoter.io.table.values import Column, Pair


def place_of(sample: Sample, column: Hashable) -> int:
    """A column by its name, or by its number from 1."""
    keys: Sequence[object] = sample.keys or sample.names
    if column in keys:
        return keys.index(column)
    if not isinstance(column, int):
        shown = [key for key in keys if key != ""][:20] or "no names"
        raise InputError(f"there is no column {column!r}; the header has {shown}")
    place = column - 1 + (sample.keys or []).count("")  # an object's row labels are no column
    if column < 1 or (place >= sample.width and not sample.source.endswith("file")):
        raise InputError(f"there is no column {column}; they are numbered from 1")
    return place


def _refuse_spaces_in_names(sample: Sample) -> None:
    widths = {len(row) for row in sample.rows} - {1}
    if (
        sample.source == "blank-separated file"
        and len(widths) > 1
        and not Column(sample, 1).numeric
    ):
        for row in sample.rows:
            if len(row) > 2 and row[2][:1].isalpha():
                shown = " ".join(row)[:40]
                seen = f"the row {shown!r} has {len(row)} fields, so names may hold spaces"
                raise sample.doubt(
                    f"{seen}, and need quotes. If they do not", [(0, 1), "adjlist", "sif"]
                )


def _refuse_entries_as_ends(sample: Sample, edges: Edges) -> None:
    if sample.width < 4 or len(sample.rows) < 5:
        return
    ends = Pair(*(Column(sample, place) for place in edges.columns))
    zeros = min(column.cells.count("0") for column in (ends.a, ends.b))
    if ends.clean < 0.5 and (
        3 * zeros > len(sample.rows) or ends.a.values | ends.b.values <= {"0", "1"}
    ):
        seen = f"{sample.title(*edges.columns)} look like the entries of a matrix"
        raise sample.doubt(f"{seen}. If they are the ends of edges", [edges.columns])


def decide(sample: Sample, options: Options, warnings: list[str]) -> Reading:
    if options.columns:
        first, second = sorted(place_of(sample, column) for column in options.columns)
        if first == second:
            raise InputError("--columns names one column twice")
        return Edges((first, second), "they were given")
    if options.format == "matrix":
        return shapes.labelled_matrix(sample) or shapes.forced_matrix(sample)
    if options.format == "adjlist":
        return Lists("the format was given")
    if options.format == "edge-index":
        return Index("the format was given")
    if sample.rows and options.format != "edges":
        found = shapes.index(sample) or shapes.matrix(sample) or shapes.lists(sample)
        if found:
            return found
        if not headers.role_pairs(sample.names):
            shapes.refuse_buried_matrix(sample)
    _refuse_spaces_in_names(sample)
    edges = columns.by_header(sample) or columns.by_values(sample, warnings)
    _refuse_entries_as_ends(sample, edges)
    return edges


def weight_place(sample: Sample, ends: tuple[int, int], options: Options) -> int:
    """The column that `min_weight` applies to."""
    if options.weight_column is not None:
        place = place_of(sample, options.weight_column)
        if place in ends:
            raise InputError(f"{sample.title(place)} cannot hold both the weights and an end")
        return place
    others = (Column(sample, place) for place in range(min(sample.width, 200)) if place not in ends)
    found = [
        c
        for c in others
        if c.values and c.numeric and (c.name is None or not headers.is_row_label(c.name))
    ]
    named = [c for c in found if (c.name or "").lower() == "weight"]
    named = named or [
        c for c in found if headers.WEIGHTS.intersection(headers.words_of(c.name or ""))
    ]
    if len(named or found) == 1:
        return (named or found)[0].place
    if not found:
        raise InputError("a least weight was given, but no other column holds numbers")
    option = "--weight-column" if sample.source.endswith("file") else "weight_column="
    titles = sample.title(*(column.place for column in (named or found)[:8]))
    raise InputError(f"{titles} could hold the weights; choose one with {option}")

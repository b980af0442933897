"""Tables that are no list of edges: adjacency matrices, 2 by m indices and adjacency lists."""

import math
import re
from collections.abc import Callable, Sequence
from itertools import pairwise

from pivoter.errors import InputError
from pivoter.io.table import fields, headers
from pivoter.io.table.sample import Index, Lists, Matrix, Sample

WIDE = 50  # columns: no table of edges has so many numbers, and little else
LONG_ROW = 5
Numbers = list[list[float]]


def _numbers(rows: list[list[str]]) -> Numbers | None:
    """Missing cells are zeros. None if any is text."""
    known: dict[str, float] = {}
    for row in rows:
        for cell in set(row) - known.keys():
            if (value := fields.number(cell)) is None:
                return None
            known[cell] = 0 if math.isnan(value) else value
    return [[known[cell] for cell in row] for row in rows]


def key_for(labels: Sequence[str], heads: Sequence[str]) -> Callable[[str], str]:
    """A key that is alike for a row's label and its column's, which R may have rewritten."""

    def loose(label: str) -> str:
        return re.sub(r"\W", ".", fields.canonical(re.sub(r"^X(?=\d)", "", label))).casefold()

    distinct = all(len(set(map(loose, side))) == len(set(side)) for side in (labels, heads))
    return loose if distinct else fields.canonical


def is_numbering(names: list[str]) -> bool:
    """Whether a program made up these column names: 0, 1, 2 or V1, V2, V3."""
    numbers = [re.sub(r"^(V|X|column_?|_c|f)", "", name) for name in names]
    return bool(names) and any(
        numbers == list(map(str, range(start, start + len(names)))) for start in (0, 1)
    )


def _tapers(rows: list[list[str]], step: int) -> bool:
    return len(rows) > 2 and all(len(b) - len(a) == step for a, b in pairwise(rows))


def _are_like_entries(values: list[float]) -> bool:
    """Whether numbers are unlike ids: many zeros, only zeros and ones, or fractions."""
    fractions = any(not math.isfinite(value) or value % 1 for value in values)
    return fractions or 4 * values.count(0) >= len(values) or set(values) <= {0, 1}


def _sign_of_matrix(cells: Numbers) -> str | None:
    """What about a square, or its top rows, is unlike a list of edges."""
    n = len(cells)
    cells = [row + [0] * (n - len(row)) for row in cells]
    values, diagonal = {value for row in cells for value in row}, {cells[i][i] for i in range(n)}
    pairs = [(cells[i][j], cells[j][i]) for i in range(n) for j in range(i)]
    even = len(diagonal) == 1
    if values <= {0, 1}:
        return "zeros and ones"
    if all(a == b for a, b in pairs) and (even or n > 3):
        return "symmetric numbers"
    if even and not all(map(any, zip(*pairs, strict=True))):
        return "numbers in one triangle"
    if any(not math.isfinite(value) or value % 1 for row in cells for value in row[:2]):
        return "fractions"
    return "numbers with an empty diagonal" if diagonal == {0} and n > 3 else None


def _is_total(cells: Numbers) -> bool:
    return all(math.isclose(sum(row[:-1]), row[-1]) for row in cells if row)


def refuse_buried_matrix(sample: Sample) -> None:
    """A matrix among other columns: the header names the values of one, over columns of entries."""
    names = set(sample.names)
    for place in range(min(sample.width, 2000) if sample.width > 4 else 0):
        cells = {row[place] for row in sample.rows[:50] if place < len(row)}
        if len(cells) == min(len(sample.rows), 50) > 3 and 2 * len(cells & names) > len(cells):
            raise InputError(
                f"this looks like a matrix whose row labels are in {sample.title(place)}; put "
                "that column first, and remove any that is not a vertex's"
            )


def labelled_matrix(sample: Sample) -> Matrix | None:
    """Row labels that match the column labels, in any order."""
    names, rows = sample.names[1:], sample.rows
    if len(names) < 2:
        return None
    label_key = key_for([row[0] for row in rows], names)
    heads, labels = set(map(label_key, names)), {label_key(row[0]) for row in rows}
    if len(heads) < len(names) or len(labels) < len(rows):
        return None
    if sample.width > len(sample.names) or not (
        labels == heads if sample.complete else labels <= heads
    ):
        return None
    body = [row[1:] for row in rows]
    cells = _numbers(body)
    ragged = len(set(map(len, body))) > 1
    if ragged and not (cells and _are_like_entries([value for row in cells for value in row])):
        listed = {label_key(cell) for row in body for cell in row} <= heads
        if listed or not cells:  # adjacency lists, whose first vertex is next to all the others
            return None
    # A small table of edges, under 0, 1, 2 or without a header, can match by chance.
    if len(names) <= 3 and (is_numbering(names) or fields.is_number(sample.names[0])):
        chance = headers.is_row_label(sample.names[0]) and names[0] != "0"
        if cells is None or not (chance or (len(names) == 3 and _sign_of_matrix(cells))):
            return None
    if cells is None:
        cell = next(cell for row in body for cell in row if fields.number(cell) is None)
        if not headers.is_row_label(sample.names[0]) and len(names) <= 3:
            return None
        raise InputError(
            f"this is a matrix with the entry {cell[:40]!r}, which is not a number, so it is not "
            "clear what is an edge; replace the entries with 1 and 0"
        )
    if rows[-1][0].lower() in ("all", "total", "sum") and len(rows) > 2 and _is_total(cells):
        raise InputError(
            f"the matrix ends with the totals {rows[-1][0]!r}; remove that row and column"
        )
    return Matrix("the row labels are the column labels", True, True, _tapers(body, -1))


def is_crosstab(sample: Sample) -> bool:
    """Labelled rows and columns of entries, with many labels in common."""
    heads, labels = set(sample.names[1:]), {row[0] for row in sample.rows}
    distinct = len(heads) + 1 == len(sample.names) == sample.width > 3 and len(labels) == len(
        sample.rows
    )
    if (
        not distinct
        or fields.is_number(sample.names[0])
        or 2 * len(heads & labels) < min(len(heads), len(labels))
    ):
        return False
    cells = _numbers([row[1:] for row in sample.rows])
    return cells is not None and _are_like_entries([value for row in cells for value in row])


def _goes_by_position(heads: list[str], labels: list[str]) -> bool:
    """Whether one side's labels are only a numbering. Numbers on both sides are labels."""
    both_numbers = all(map(fields.is_number, heads + labels))
    return not heads or (not both_numbers and (is_numbering(heads) or is_numbering(labels)))


def forced_matrix(sample: Sample) -> Matrix:
    """The user says that it is a matrix. Where are its labels?"""
    labels, square = [row[0] for row in sample.rows], sample.width == len(sample.rows) + 1
    row_labels = (
        _numbers([labels]) is None
        or (sample.name(0) is not None and headers.is_row_label(sample.names[0]))
        or (sample.complete and square)
        or is_crosstab(sample)
    )
    by_position = (square or not sample.complete) and _goes_by_position(sample.names[1:], labels)
    by_label = row_labels and bool(sample.names) and not by_position
    return Matrix("the format was given", row_labels, by_label, _tapers(sample.rows, -1))


def _triangle(sample: Sample, row_labels: bool, cells: Numbers) -> Matrix | None:
    """Rows that grow or shrink by one. Without labels, a missing diagonal would hide a vertex."""
    upper = _tapers(sample.rows, -1)
    diagonal = {row[0 if upper else -1] for row in cells if row}
    values = [value for row in cells for value in row]
    fractions = any(not math.isfinite(value) or value % 1 for value in values)
    if not _are_like_entries(values):
        return None
    others = values.count(0) - len(cells)
    by_chance = (max(others, 0) / max(len(values) - len(cells), 1)) ** len(cells)
    if all(cells) and ((diagonal == {0} and by_chance < 1e-3) or (diagonal == {1} and fractions)):
        return Matrix("it is one triangle of a square of numbers", row_labels, False, upper)
    seen = "this looks like one triangle of an adjacency matrix. If it includes the diagonal"
    raise sample.doubt(seen, ["matrix"])


def _refuse_oblong(sample: Sample, cells: Numbers) -> None:
    """A crosstab or an incidence matrix: labelled rows of numbers that are mostly alike."""
    values = [value for row in cells for value in row]
    width, unique = sample.width - 1, len({row[0] for row in sample.rows}) == len(cells)
    firsts = [row[0] for row in cells if row]
    binary = set(values) <= {0, 1} and (
        width > 2 or all(len(set(column)) == 2 for column in zip(*cells, strict=False))
    )
    sparse = (
        unique and width > 2 and 10 * values.count(0) >= 3 * len(values) and firsts.count(0) > 1
    )
    named = sample.name(0) is not None and (
        not is_numbering(sample.names[1:]) or is_crosstab(sample)
    )
    overlap = (
        named and unique and not set(sample.names[1:]).isdisjoint(row[0] for row in sample.rows)
    )
    texts = _numbers([row[:1] for row in sample.rows]) is None
    if width >= 2 and (
        overlap or (len(cells) > 2 and (sparse or (binary and (unique or not texts))))
    ):
        seen = "this looks like a matrix whose rows and columns are not the same vertices"
        ends = (1, 2) if sample.name(0) == "" else (0, 1)
        raise sample.doubt(seen, ["matrix", ends] if named else [ends])


def _has_column_of_weights(cells: Numbers) -> bool:
    """Whether whole numbers in two columns are followed by one of fractions or of time stamps."""
    columns = list(zip(*cells, strict=False))[2:]
    return any(all(value % 1 or value > 1e8 for value in column) for column in columns)


def matrix(sample: Sample) -> Matrix | None:
    if found := labelled_matrix(sample):
        return found
    n, rows = len(sample.rows), sample.rows
    if n < 2 or sample.width < 3 or headers.role_pairs(sample.names):
        return None
    if (after_first := _numbers([row[1:] for row in rows])) is None:
        return None
    first, distinct = _numbers([row[:1] for row in rows]), len({row[0] for row in rows}) == n
    labelled = first is None or (
        sample.name(0) is not None and headers.is_row_label(sample.names[0])
    )
    if first and not labelled and distinct and sample.complete and sample.width == n + 1 > 4:
        labelled = _sign_of_matrix(after_first) is not None
    labelled = labelled or is_crosstab(sample)
    if labelled and not distinct:
        return None
    cells = (
        after_first if labelled else [a + b for a, b in zip(first or (), after_first, strict=True)]
    )
    width, heads = sample.width - labelled, sample.names[labelled:]
    if not heads and (_tapers(rows, 1) or _tapers(rows, -1)):
        return _triangle(sample, labelled, cells)
    if labelled and first is None and not set(heads).isdisjoint(row[0] for row in rows):
        odd = sorted(set(heads).symmetric_difference(row[0] for row in rows))[0]
        seen = f"this looks like a matrix, but {odd[:40]!r} labels only a row or only a column"
        raise sample.doubt(f"{seen}. If it is a vertex all the same", ["matrix"])
    square = width == n if sample.complete else width > max(n, WIDE)
    by_position = not labelled or _goes_by_position(heads, [row[0] for row in rows])
    if square and n > 2 and by_position and (heads or len(set(map(len, rows))) == 1):
        sign = _sign_of_matrix(cells)
        if not sign and (sample.source.startswith("array") or is_numbering(heads)):
            sign = "numbers" if n > 3 or not any(cells[i][i] for i in range(n)) else None
        if (
            not sign
            and sample.source.startswith("array")
            and cells == [*map(list, zip(*cells, strict=True))]
        ):
            sign = "symmetric numbers"
        if sign:
            return Matrix(f"it is a square of {sign}", labelled)
        could_be_edges = (
            not sample.source.startswith("array") and any(cells[i][i] for i in range(n)) and n == 3
        )
        if (
            could_be_edges
            or _has_column_of_weights(cells)
            or headers.twin_pairs(sample.names)
            or (labelled and n == 3)
        ):
            return None
        seen = f"this {n} by {width} table may be weighted edges or an adjacency matrix"
        raise sample.doubt(seen, [(0 + labelled, 1 + labelled), "matrix"])
    if not headers.looks_like_header(sample.names):
        _refuse_oblong(sample, after_first)
    return None


def index(sample: Sample) -> Index | None:
    """Two long rows of labels: the sources, and the targets."""
    if not sample.complete or len(sample.rows) != 2 or sample.width < 3:
        return None
    if sample.names and not is_numbering([name for name in sample.names if name]):
        return None
    top, bottom = ([fields.canonical(cell) for cell in row] for row in sample.rows)
    integers = {fields.integer(cell) is not None for cell in top + bottom}
    fractions = integers != {True} and any(map(fields.is_number, top + bottom))
    if (
        len(top) != len(bottom)
        or len(integers) > 1
        or fractions
        or "" in top + bottom
        or sample.name(0) == ""
    ):
        return None
    ends, last = {*top[:2], *bottom[:2]}, {top[-1], bottom[-1]}
    loops = sum(u == v for u, v in zip(top, bottom, strict=True))
    long = len(top) >= LONG_ROW - (sample.source.startswith("array"))
    if (
        long
        and 2 * loops < len(top)
        and (integers == {True} or set(top) & set(bottom) or len(top) > WIDE)
    ):
        return Index("it has two long rows")
    if long or (
        len(last) == 2
        and (
            last & ends
            or (integers == {True} and (len(top) > 3 or sample.source.startswith("array")))
        )
    ):
        seen = f"these two rows may be two edges, or the sources and targets of {len(top)}"
        raise sample.doubt(seen, [(0, 1), "edge-index"])
    return None


def neighbours(cells: list[str]) -> list[str]:
    """A vertex and its neighbours, also from ``a: b c`` or ``a [b, c]``."""
    rest = [cell for cell in cells[1:] if cell]
    if len(rest) == 1 or (rest and rest[0].startswith("[")):
        text = ",".join(rest)
        if text.startswith("[") or re.search("[,;]", text):
            rest = [
                name for part in re.split("[,;]", text.strip("[]")) if (name := part.strip(" '"))
            ]
    return [cells[0].removesuffix(":"), *rest]


def lists(sample: Sample) -> Lists | None:
    """Each vertex once, with its neighbours after it."""
    if sample.names and len(sample.names) >= sample.width > 2:
        return None
    plain = [[cell for cell in row if cell] for row in sample.rows]
    if any(not row or not full[0] for row, full in zip(plain, sample.rows, strict=True)):
        return None
    if len(plain) > 1 and all(row[0].endswith(":") for row in plain):
        return Lists("each row starts with a label and a colon")
    rows = [[fields.canonical(cell) for cell in neighbours(row)] for row in plain]
    heads, widths = {row[0] for row in rows}, {len(row) for row in rows}
    extra = [cell for row in rows for cell in row[2:]]
    if not extra or len(rows) < 2:
        return None
    if sample.width == 2:  # lists within one cell, or else names with commas
        inside = sum(cell in heads for row in rows for cell in row[1:] if len(row) > 2)
        return Lists("the second column holds lists of vertices") if inside > len(extra) else None
    labels, integers = (
        heads | {row[1] for row in rows if row[1:]},
        all(fields.integer(c) is not None for c in extra[:999]),
    )
    known = 2 * sum(cell in labels for cell in extra) >= len(extra)
    closed = all(cell in heads for row in rows for cell in row[1:])
    unique = len(heads) == len(rows) and all(len(set(row[1:])) == len(row) - 1 for row in rows)
    many = len(widths - {1}) > 2
    spaced = sample.source == "blank-separated file" and not integers
    if unique and len(widths) > 1:
        alike = integers == all(fields.integer(head) is not None for head in heads)
        if closed and (not integers or many or 1 in widths):
            return Lists("each vertex starts one row, which lists other vertices")
        if not spaced and (known or (many and alike)) and (many or not integers):
            return Lists("each vertex starts one row, and the rows differ in length")
    if (many and known) or (
        unique and known and (len(widths) > 1 or (closed and (sample.width > 3 or not integers)))
    ):
        seen = "this looks like adjacency lists, but may be edges with further columns"
        raise sample.doubt(seen + ", and names may hold spaces" * spaced, ["adjlist", (0, 1)])
    return None

"""Working out an edge list's delimiter, title, header and endpoint columns from its first lines."""

import csv
import re
from collections import Counter
from dataclasses import dataclass, field
from typing import NamedTuple

from pivoter.errors import InputError
from pivoter.io.options import BLANKS, DELIMITERS, Options
from pivoter.io.table import fields, headers

DEFAULT_COMMENTS = "#%"
MAX_TITLE_ROWS = 8
SAMPLE_ROWS = 300


class Row(NamedTuple):
    line: int  # counted from 0 within the sample
    cells: list[str]


@dataclass
class Layout:
    """How to read a table. Its edges start after `skip` lines."""

    delimiter: str
    comments: str
    columns: tuple[int, int] = (0, 1)
    skip: int = 0
    header: list[str] | None = None
    first_row: list[str] | None = None
    warnings: list[str] = field(default_factory=list)


def is_comment(line: str, comments: str) -> bool:
    return line.lstrip(" \t").startswith(tuple(comments))


def _rows(lines: list[tuple[int, str]], delimiter: str) -> list[Row]:
    rows = []
    for number, line in lines:
        try:
            cells = fields.split(line, delimiter)
        except csv.Error:
            cells = line.split(delimiter) if delimiter != BLANKS else [line]
        while cells and not cells[-1]:
            cells.pop()
        if cells:
            rows.append(Row(number, cells))
    return rows


def _column(rows: list[Row], column: int) -> list[str]:
    return [row.cells[column] for row in rows if column < len(row.cells)]


def _are_integers(cells: list[str]) -> bool:
    return all(fields.integer(cell) is not None for cell in cells)


def _fit(rows: list[Row], delimiter: str) -> tuple[bool, ...]:
    """Signs that a delimiter gave these rows, the most telling first."""
    pairs = [pair for row in rows if len(pair := [cell for cell in row.cells if cell][:2]) == 2]
    # A space inside a number is more likely the true delimiter than a group of digits.
    numeric = sum(_are_integers(pair) and " " not in "".join(pair) for pair in pairs)
    most = bool(pairs) and 2 * len(pairs) >= len(rows)
    clean = delimiter != BLANKS or not any(c[-1] in ",;|" for pair in pairs[-3:] for c in pair)
    shared = {pair[0] for pair in pairs} & {pair[1] for pair in pairs}
    return (
        bool(pairs) and 2 * numeric > len(pairs) and 2 * numeric >= len(rows) - MAX_TITLE_ROWS,
        bool(pairs) and clean and any(map(headers.looks_like_header, pairs[:MAX_TITLE_ROWS])),
        most and delimiter == "\t",
        most and clean and bool(shared),
        most and delimiter != BLANKS,
        most,
    )


def _guess_delimiter(lines: list[tuple[int, str]]) -> str:
    rows = {mark: _rows(lines, mark) for mark in DELIMITERS.values()}
    if any(not all(row.cells) for row in rows["\t"]) and all(
        len(row.cells) == 2 for row in rows[BLANKS]
    ):
        return BLANKS  # tabs that indent or align two columns
    used = [mark for mark in rows if mark == BLANKS or any(mark in line for _, line in lines)]
    fits = {mark: _fit(rows[mark], mark) for mark in used}
    best = [mark for mark in fits if fits[mark] == max(fits.values())]
    if "\t" in best and BLANKS in fits and sum("\t" not in line for _, line in lines[1:]) > 0:
        return BLANKS if all(len(row.cells) == 2 for row in rows[BLANKS]) else "\t"
    if len(set(best) - {BLANKS}) > 1 and any(fits[best[0]]):
        raise InputError(
            f"both {best[0]!r} and {best[1]!r} could separate the columns; choose with --delimiter"
        )
    return best[0] if any(fits[best[0]]) else BLANKS


def _is_not_edge(row: Row, below: list[Row]) -> bool:
    """Whether a leading row is a header or a title, judging by the rows below it."""
    below = [other for other in below if other.cells != row.cells]
    words = [cell for cell in row.cells if cell and not fields.is_number(cell)]
    seen = {cell for other in below for cell in other.cells}
    if not words or seen.intersection(row.cells[:2]).intersection(words):
        return False
    if _are_integers([cell for cell in row.cells[:2] if cell] or ["x"]):
        return False
    if headers.looks_like_header(row.cells):
        return headers.shape(words[0]) not in set(map(headers.shape, seen))
    body = below[min(MAX_TITLE_ROWS, len(below) // 2) :]
    # With a number at one end, it is more likely a damaged edge than a header.
    for column, cell in enumerate([] if any(map(fields.is_number, row.cells[:2])) else row.cells):
        values = [value for value in _column(body, column) if value]
        numeric = values and all(fields.is_number(v) or _are_integers([v]) for v in values)
        if numeric and cell in words and cell not in fields.MISSING:
            return True
    widths = Counter(len(other.cells) for other in body)
    unusual = bool(body) and len(row.cells) not in widths and not seen.intersection(row.cells)
    return unusual and (len(widths) == 1 or len(row.cells) == 1)


def _leading_rows(rows: list[Row], header: bool | None) -> int:
    """How many rows come before the edges."""
    if header is False or not rows:
        return 0
    for count, row in enumerate(rows[:MAX_TITLE_ROWS], 1):
        if _are_integers(row.cells[:2]) and len(row.cells) > 1:
            break
        if headers.looks_like_header(row.cells) and _is_not_edge(row, rows[count:]):
            above = {cell for title in rows[: count - 1] for cell in title.cells[:2]}
            if above.isdisjoint(cell for other in rows[count:] for cell in other.cells if cell):
                return count
    count = 0
    while count < min(MAX_TITLE_ROWS, len(rows)) and _is_not_edge(rows[count], rows[count + 1 :]):
        count += 1
    if header and (count == 0 or len(rows[count - 1].cells) < 2):
        return min(count + 1, len(rows))
    # pandas heads unnamed columns 0,1 and puts an empty cell over its index.
    unnamed = len(rows) > count + 1 and not rows[count].cells[0] and rows[count + 1].cells[0]
    return count + bool(unnamed and len(rows[count].cells) > 2)


def _chosen_columns(options: Options, names: list[str]) -> tuple[int, int]:
    places = []
    for column in options.columns or ():
        if isinstance(column, str) and column not in names:
            raise InputError(f"there is no column {column!r}; the header has {names or 'no names'}")
        places.append(names.index(column) if isinstance(column, str) else column - 1)
    if places[0] == places[1]:
        raise InputError("--columns names one column twice")
    return min(places), max(places)


def _guess_columns(layout: Layout, names: list[str], body: list[Row]) -> tuple[int, int]:
    if found := headers.endpoints(names):
        return found
    width = max((len(row.cells) for row in body), default=0)
    used = [column for column in range(width) if any(_column(body, column))]
    if len(used) > 2 and names[used[0] : used[0] + 1] == [""]:
        del used[0]  # the row numbers of R and pandas
    if len(used) < 2:
        return 0, 1
    first, second, third = [*used, width][:3]
    one, two, three = (_column(body, column) for column in (first, second, third))
    if len(body) > 1 and 2 * len(three) > len(body):
        advice = f"name the endpoints with --columns, such as {first + 1},{second + 1}"
        if set(one) <= {"e", "a"} and _are_integers(two + three):
            raise InputError(f"file looks like DIMACS without its 'p' line; else {advice}")
        relation = not any(map(fields.is_number, two)) and set(two).isdisjoint(one + three)
        if relation and (set(one) & set(three) or not any(map(str.isalnum, "".join(two)))):
            raise InputError(f"column {second + 1} looks like a relation, not a vertex; {advice}")
        numbers = [fields.integer(cell) for cell in one]
        counting = numbers[0] is not None and numbers == [*range(numbers[0], numbers[0] + len(one))]
        if counting and set(two) & set(three):
            message = f"column {first + 1} may number the rows rather than name a vertex; {advice}"
            if names or not _are_integers(two):
                raise InputError(message)
            layout.warnings.append(message)
    return first, second


def _refuse_other_shapes(layout: Layout, body: list[Row]) -> None:
    """Refuse tables that would read as edges, wrongly."""
    advice = "if the first two columns are the edges, pass --columns 1,2"
    widths = {len(row.cells) for row in body}
    if len(widths) == 1 and min(widths) >= 3 and min(SAMPLE_ROWS - 2, *widths) - 1 <= len(body):
        cells = [row.cells[-len(body) :] for row in body]
        binary = {fields.integer(cell) for row in cells for cell in row[1:]} <= {0, 1}
        symmetric = cells == [list(column) for column in zip(*cells, strict=False)]
        if len(body) <= min(widths) and (symmetric or binary) and len(body) > 2:
            raise InputError(f"file looks like an adjacency matrix, not an edge list; {advice}")
    if layout.header is None and layout.columns == (0, 1):
        labels = set(_column(body, 0) + _column(body, 1))
        extra = [cell for row in body for cell in row.cells[2:]]
        if len(widths - {1}) > 2 and 2 * sum(cell in labels for cell in extra) > len(extra):
            raise InputError(f"file looks like adjacency lists, not an edge list; {advice}")
    if layout.delimiter == BLANKS and not _are_integers(_column(body, 1)) and len(widths - {1}) > 1:
        for row in body:
            if len(row.cells) > 2 and row.cells[2][0].isalpha():
                raise InputError(
                    f"line {row.line + 1} has {len(row.cells)} fields, so names may hold spaces; "
                    f"quote them, or {advice}"
                )


def guess_layout(sample: list[str], options: Options) -> Layout:
    comments = DEFAULT_COMMENTS if options.comments is None else options.comments
    lines = [(number, line) for number, line in enumerate(sample) if line.strip()]
    remarks = [item for item in lines if is_comment(item[1], comments)]
    lines = [item for item in lines if not is_comment(item[1], comments)][:SAMPLE_ROWS]
    hint = re.fullmatch(r'"?sep=([ -~\t])"?', lines[0][1]) if lines else None  # Excel's
    skip = lines.pop(0)[0] + 1 if hint else 0
    delimiter = options.delimiter or (hint[1] if hint else _guess_delimiter(lines))
    layout = Layout(delimiter, comments, skip=skip)

    rows = _rows(lines, delimiter)
    by_name = any(isinstance(column, str) for column in options.columns or ())
    above = _rows([item for item in remarks if rows and item[0] < rows[0].line][-1:], delimiter)
    leading = _leading_rows(rows, options.header or (by_name and not above) or options.header)
    body = rows[leading:]
    width = max((len(row.cells) for row in body[:20]), default=0)
    names: list[str] = []
    if leading:
        layout.skip = rows[leading - 1].line + 1
        if len(rows[leading - 1].cells) > 1:
            layout.header = names = rows[leading - 1].cells
        numbered = [fields.integer(cell) for cell in _column(body, 0)] == [*range(1, len(body) + 1)]
        if len(names) == width - 1 and numbered and sample[body[0].line].startswith('"'):
            names = ["", *names]  # R's write.table has no heading over its row numbers
    elif above and (delimiter != BLANKS or by_name) and len(above[0].cells) >= width:
        names = [above[0].cells[0].lstrip(comments + " "), *above[0].cells[1:]]
    layout.first_row = body[0].cells if body else None

    if options.columns:
        layout.columns = _chosen_columns(options, names)
    else:
        layout.columns = _guess_columns(layout, names, body)
        _refuse_other_shapes(layout, body)
    return layout

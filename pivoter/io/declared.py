"""Formats that declare their size and then list pairs: DIMACS, PACE, Matrix Market and KONECT."""

import re

from pivoter.errors import InputError
from pivoter.graph import MAX_VERTICES, Graph
from pivoter.io import fields
from pivoter.io.edge_list import quoted
from pivoter.io.pairs import Pairs, check_declared
from pivoter.io.text import Text
from pivoter.kernel.scanner import Scanner

PROBLEM_LINE = re.compile(r"\s*p\s+[A-Za-z]+\s+(\d+)\s+(\d+)\b", re.ASCII)
_SIZES = re.compile(r"[%\s]*(\d+)\s+(\d+)\s+(\d+)\s*", re.ASCII)


def whole_number(field: str, line: int) -> int:
    number = fields.integer(field) if len(field) < 30 else None
    if number is None:
        raise InputError(f"line {line}: {quoted(field)} is not a usable whole number")
    return number


def index(field: str, line: int, vertices: int) -> int:
    """A vertex's number, counted from 1."""
    number = whole_number(field, line)
    if not 1 <= number <= vertices:
        raise InputError(f"index {number} on line {line} is outside 1..{vertices}")
    return number


def declared_vertices(field: str, line: int) -> int:
    vertices = whole_number(field, line)
    if not 0 <= vertices <= MAX_VERTICES:
        raise InputError(f"header declares {vertices:,} vertices; the limit is {MAX_VERTICES:,}")
    return vertices


def _read_pairs(
    text: Text, vertices: int, comments: str, tags: str = "", first: str | None = None
) -> Pairs:
    pairs = Pairs()

    def read_line(line: str) -> None:
        cells = line.split()
        if not cells or cells[0][0] in comments:
            return
        if len(cells[0]) == 1 and cells[0] in tags:
            del cells[0]
        if len(cells) < 2:
            raise InputError(f"line {text.line} has only one field: {quoted(line)}")
        pairs.add(index(cells[0], text.line, vertices), index(cells[1], text.line, vertices))

    if first is not None:
        read_line(first)
    pairs.read(text, Scanner(0, 0, 1, comments.encode(), tags.encode(), 1, vertices), read_line)
    return pairs


def _mismatch(declared: int, found: int, what: str) -> str:
    return f"header declares {declared} {what} but the file has {found}"


def read_dimacs(text: Text, warnings: list[str]) -> Graph:
    line = next((line for line in text if line.strip()[:1] not in "c#%"), "")
    problem = PROBLEM_LINE.match(line)
    if not problem:
        raise InputError(f"line {text.line} should be 'p edge VERTICES EDGES': {quoted(line)}")
    vertices, edges = declared_vertices(problem[1], text.line), whole_number(problem[2], text.line)
    # The other letters start weights, coordinates and parameters.
    pairs = _read_pairs(text, vertices, "cndvx#%", tags="ea")
    found = len(pairs)
    # Some published instances count each edge twice, or list it twice.
    if found < edges and 2 * found != edges:
        raise InputError(_mismatch(edges, found, "edges"))
    graph = pairs.to_declared_graph(vertices, 1)
    if edges not in (found, graph.edge_count):
        warnings.append(_mismatch(edges, found, "edges"))
    return graph


def read_matrix_market(text: Text, warnings: list[str]) -> Graph:
    commented, line = None, ""
    for line in text:
        if re.match(r"%+\s*MatrixMarket\s+\w+\s+array", line.strip(), re.IGNORECASE):
            raise InputError("file is a dense Matrix Market array; save it in coordinate form")
        if line.strip()[:1] not in "%":
            break
        commented, line = _SIZES.fullmatch(line) or commented, ""
    sizes, first = _SIZES.fullmatch(line), None
    if commented and not (sizes and sizes[1] == sizes[2] and int(sizes[3][:18]) > 1):
        sizes, first = commented, line
    if not sizes:
        raise InputError(f"line {text.line} should be 'ROWS COLUMNS ENTRIES': {quoted(line)}")
    rows, columns = (declared_vertices(size, text.line) for size in sizes.groups()[:2])
    entries = whole_number(sizes[3], text.line)
    if rows != columns:
        raise InputError(f"the matrix is {rows} by {columns}, but an adjacency matrix is square")
    pairs = _read_pairs(text, rows, "%", first=first)
    if len(pairs) != entries:
        raise InputError(_mismatch(entries, len(pairs), "entries"))
    return pairs.to_declared_graph(rows, 1)


def read_konect(text: Text, warnings: list[str]) -> Graph:
    """In a bipartite file, the second side's numbers follow the first side's."""
    lines = [*filter(str.strip, text.sample()[0]), "", ""]
    bipartite = re.match(r"\s*%\s*bip\b", lines[0]) is not None
    sizes = _SIZES.fullmatch(lines[1]) if lines[1].lstrip().startswith("%") else None
    sides = [declared_vertices(size, 2) for size in sizes.groups()[1:]] if sizes else []
    pairs = _read_pairs(text, max(sides, default=MAX_VERTICES), "%")
    if sizes and len(pairs) < whole_number(sizes[1], 2):
        raise InputError(_mismatch(int(sizes[1]), len(pairs), "edges"))
    pairs.settle()
    if bipartite:
        used = [max(int(part[:, side].max(initial=0)) for part in pairs.chunks) for side in (0, 1)]
        if sides and (used[0] > sides[0] or used[1] > sides[1]):
            raise InputError(f"header declares sides of {sides} vertices but ids reach {used}")
        check_declared(sum(sides), len(pairs))
        pairs.chunks = [part + [0, (sides or used)[0]] for part in pairs.chunks]  # noqa: RUF005
    if not sides:
        return pairs.to_graph()
    return pairs.to_declared_graph(sum(sides) if bipartite else max(sides), 1)

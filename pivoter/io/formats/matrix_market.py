"""Matrix Market, in coordinate form."""

import re

from pivoter.errors import InputError
from pivoter.graph import Graph
from pivoter.io.formats.declared import (
    SIZES,
    declared_vertices,
    mismatch,
    read_pairs,
    whole_number,
)
from pivoter.io.options import Options
from pivoter.io.source.text import Text, quoted


def read_matrix_market(text: Text, options: Options, warnings: list[str]) -> Graph:
    commented, line = None, ""
    for line in text:
        if re.match(r"%+\s*MatrixMarket\s+\w+\s+array", line.strip(), re.IGNORECASE):
            raise InputError("file is a dense Matrix Market array; save it in coordinate form")
        if line.strip()[:1] not in "%":
            break
        commented, line = SIZES.fullmatch(line) or commented, ""
    sizes, first = SIZES.fullmatch(line), None
    if commented and not (sizes and sizes[1] == sizes[2] and int(sizes[3][:18]) > 1):
        sizes, first = commented, line
    if not sizes:
        raise InputError(f"line {text.line} should be 'ROWS COLUMNS ENTRIES': {quoted(line)}")
    rows, columns = (declared_vertices(size, text.line) for size in sizes.groups()[:2])
    entries = whole_number(sizes[3], text.line)
    if rows != columns:
        raise InputError(f"the matrix is {rows} by {columns}, but an adjacency matrix is square")
    pairs = read_pairs(text, options, rows, "%", first=first)
    if len(pairs) != entries:
        raise InputError(mismatch(entries, len(pairs), "entries"))
    return pairs.to_declared_graph(rows, 1)

"""A table of text, read in the way that `table.decide` says."""

import csv
import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice

import numpy as np

from pivoter.errors import InputError
from pivoter.graph import Graph
from pivoter.io import matrices, weights
from pivoter.io.formats.edge_list import read_edge_list
from pivoter.io.options import BLANKS, DELIMITERS, Options
from pivoter.io.pairs import Pairs
from pivoter.io.source.text import Text, from_code_page, quoted
from pivoter.io.table import fields
from pivoter.io.table.decide import decide
from pivoter.io.table.layout import Layout, guess_layout, is_comment
from pivoter.io.table.sample import Edges, Index, Matrix, describe
from pivoter.io.table.shapes import neighbours
from pivoter.kernel.arrays import Array

_TUPLE = re.compile(r"\s*(\([^()]*,[^()]*\)|\[[^][]*,[^][]*\]),?\s*")
_WRAPPING = re.compile(rb"(?m)^[ \t]*[(\[](.*)[)\]],?[ \t]*$")
_SINGLE_QUOTED = re.compile(rb"(?m)(^|,)[ \t]*u?'([^'\"\n]*)'(?=,|$)")


def _without_brackets(lines: bytes) -> bytes:
    """``('a', 2)`` as ``"a", 2``."""
    return _SINGLE_QUOTED.sub(rb'\1"\2"', _WRAPPING.sub(rb"\1", lines))


def _rows(text: Text, layout: Layout) -> Iterator[list[str]]:
    for line in text:
        if not is_comment(line, layout.comments):
            try:
                cells = fields.split(line, layout.delimiter, text)
            except csv.Error as error:
                raise InputError(f"line {text.line} has unbalanced quotes ({error})") from None
            if any(cells):
                yield cells


def _as_labels(pairs: Pairs, options: Options) -> Graph:
    names = [from_code_page(str(name)) for name in pairs.names]
    numbers = [fields.integer(name) for name in names]
    pairs.rename(names if None in numbers or options.labels else numbers)
    return pairs.to_graph()


def _read_matrix(text: Text, layout: Layout, reading: Matrix, options: Options) -> Graph:
    first, labels, entries, lengths = int(reading.row_labels), list[str](), list[Array](), []
    for cells in _rows(text, layout):
        labels.append(cells[0] if first else str(len(labels)))
        row = matrices.parse_row(cells[first:], text.line)
        shift = len(entries) * reading.flush_right
        entries.append(np.flatnonzero(matrices.are_edges(row, options)) + shift)
        lengths.append(len(row) + shift)
    heads = layout.sample.names[first:]
    steps = set(np.diff(lengths).tolist())
    if layout.delimiter == BLANKS and not (steps <= {0} or steps == {1}):
        raise InputError("the matrix's rows differ in length, so its entries cannot be placed")
    # Empty cells may pad the rows, or be left off their ends.
    used = max((int(found[-1]) + 1 for found in entries if len(found)), default=0)
    size = len(heads) if reading.by_label else len(labels)
    width = (
        size if used <= size <= max(lengths, default=0) + bool(heads) else max(lengths, default=0)
    )
    if used <= size < layout.sample.width - first:
        width = layout.sample.width - first
    if (
        reading.by_label
        and options.format != "matrix"
        and not layout.sample.complete
        and len(labels) != size
    ):
        raise InputError(
            f"the matrix has {size} labelled columns but {len(labels)} rows; it may be cut short"
        )
    return _as_labels(matrices.matrix_pairs(reading, labels, heads, entries, width), options)


def _read_index(text: Text, layout: Layout, options: Options) -> Graph:
    weights.refuse(options, "a row of sources over a row of targets")
    rows, pairs = [list(filter(None, row)) for row in islice(_rows(text, layout), 3)], Pairs()
    if len(rows) != 2 or len(rows[0]) != len(rows[1]):
        raise InputError("an edge index has two rows of the same length")
    for first, second in zip(*rows, strict=True):
        pairs.add(first, second)
    return _as_labels(pairs, options)


def _read_lists(text: Text, layout: Layout, options: Options) -> Graph:
    weights.refuse(options, "an adjacency list")
    pairs = Pairs()
    for cells in _rows(text, layout):
        vertex, *others = neighbours(cells)
        if not vertex:
            raise InputError(f"line {text.line} does not start with a vertex")
        pairs.declare(vertex)
        for other in others:
            pairs.add(vertex, other)
    return _as_labels(pairs, options)


def read_table(text: Text, options: Options, warnings: list[str]) -> Graph:
    lines = [line for line in text.sample()[0][:50] if line.strip() and not is_comment(line, "#%")]
    if (
        lines
        and all(map(_TUPLE.fullmatch, lines[1:] or lines))
        and options.delimiter in (None, ",")
    ):
        text.rewrite(_without_brackets)
        options = replace(options, delimiter=",")
    elif len(lines) > 1 and all(line.lstrip().startswith("((") for line in lines):
        raise InputError("its lines are tuples within tuples; give each vertex a plain label")
    layout = guess_layout(*text.sample(), options)
    reading = decide(layout.sample, options, warnings)
    for _ in islice(text, layout.skip):
        pass
    if isinstance(reading, Edges):
        graph = read_edge_list(text, layout, reading.columns, options, warnings)
    elif isinstance(reading, Matrix):
        graph = matrices.warn_if_complete(
            _read_matrix(text, layout, reading, options), options, warnings
        )
    else:
        graph = (_read_index if isinstance(reading, Index) else _read_lists)(text, layout, options)
    shown = layout.header or []
    graph.reading = (
        {
            "delimiter": {v: k for k, v in DELIMITERS.items()}.get(
                layout.delimiter, layout.delimiter
            ),
            "header": ", ".join([*map(quoted, shown[:20]), *["..."] * (len(shown) > 20)]) or "none",
        }
        | describe(reading)
        | graph.reading
    )
    return graph

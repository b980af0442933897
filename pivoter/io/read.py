"""Reading a graph file: unwrapping it, telling its format, and calling that format's reader."""

import os
import sys
import warnings
from collections.abc import Sequence
from contextlib import nullcontext
from itertools import islice
from pathlib import Path

from pivoter.errors import InputError, InputWarning
from pivoter.graph import Graph
from pivoter.io import declared, detect, lists
from pivoter.io.edge_list import read_edge_list
from pivoter.io.markup import read_markup
from pivoter.io.options import Options
from pivoter.io.text import Text
from pivoter.io.unwrap import Content, unwrap

_READERS = {
    "dimacs": declared.read_dimacs,
    "mtx": declared.read_matrix_market,
    "konect": declared.read_konect,
    "metis": lists.read_metis,
    "pajek": lists.read_pajek,
}


def read_graph(
    path: str | os.PathLike[str],
    *,
    format: str | None = None,
    delimiter: str | None = None,
    header: bool | None = None,
    columns: Sequence[int | str] | None = None,
    skip: int = 0,
    comments: str | None = None,
    labels: str | None = None,
    encoding: str | None = None,
    member: str | None = None,
) -> Graph:
    """Read a graph file, or standard input for ``"-"``, as a simple undirected graph.

    Compression, encoding, format and layout are told from the content, and each keyword overrides
    one guess. `columns` are two names, or numbers from 1; `skip` drops leading lines; `comments`
    are the characters that start one; ``labels="text"`` keeps ids as written; `member` picks a
    file from an archive. Raises `InputError` for a file that cannot be read with confidence, and
    issues an `InputWarning` for a doubtful guess.
    """
    options = Options(format, delimiter, header, columns, skip, comments, labels, encoding, member)
    name = "standard input" if path == "-" else os.fspath(path)
    doubts: list[str] = []
    try:
        with (
            nullcontext(sys.stdin.buffer) if path == "-" else Path(path).open("rb") as stream,
            unwrap(stream, name, member) as content,
        ):
            graph = _read(content, options, doubts)
    except InputError as error:
        raise InputError(f"{name}: {error}") from None
    if not graph.vertex_count:
        doubts.append("file has no edges")
    for doubt in doubts:
        warnings.warn(f"{name}: {doubt}", InputWarning, stacklevel=2)
    return graph


def _read(content: Content, options: Options, doubts: list[str]) -> Graph:
    kind = options.format or ("edges" if options.describes_table else None)
    kind = kind or detect.markup_format(content.stream.head)
    encoding = None
    if kind in ("graphml", "gml"):
        graph = read_markup(content.stream.read(), kind)
    else:
        text = Text(content.stream, options.encoding)
        encoding = text.encoding
        for _ in islice(text, options.skip):
            pass
        sample, complete = text.sample()
        if not options.format:
            detect.refuse_foreign(sample, content.name)
        kind = kind or detect.line_format(sample, complete, content.name)
        graph = (
            read_edge_list(text, options, doubts)
            if kind == "edges"
            else _READERS[kind](text, doubts)
        )
    packing = ", ".join(content.layers) or "none"
    graph.reading = {
        "format": kind,
        "packing": packing,
        "encoding": encoding or "utf-8",
    } | graph.reading
    return graph

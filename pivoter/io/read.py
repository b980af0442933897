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
from pivoter.io.formats import detect, dimacs, konect, matrix_market, metis, pajek
from pivoter.io.formats.edge_list import read_edge_list
from pivoter.io.formats.markup import read_markup
from pivoter.io.options import Options
from pivoter.io.source.text import Text
from pivoter.io.source.unwrap import Content, unwrap

_READERS = {
    "dimacs": dimacs.read_dimacs,
    "mtx": matrix_market.read_matrix_market,
    "konect": konect.read_konect,
    "metis": metis.read_metis,
    "pajek": pajek.read_pajek,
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
    """Read a graph file as a simple undirected graph.

    Compression, encoding, format and layout are told from the content. Each keyword overrides one
    of those guesses.

    Parameters
    ----------
    path : path
        A file, or ``"-"`` for standard input.
    format : str, optional
        One of edges, dimacs, mtx, konect, metis, pajek, graphml and gml.
    delimiter : str, optional
        A character, or blanks, tab, comma, semicolon or pipe.
    header : bool, optional
        Whether the first row is a header rather than an edge.
    columns : pair of str or int, optional
        The endpoints' columns, by name or by number from 1.
    skip : int
        The number of leading lines to ignore.
    comments : str, optional
        The characters that start a comment line, by default ``#`` and ``%``.
    labels : {"text"}, optional
        Keep ids as they are written, even if they all spell integers.
    encoding : str, optional
        A text encoding, such as cp1251.
    member : str, optional
        The file to read from an archive.

    Returns
    -------
    Graph
        Its `reading` says how the file was read.

    Raises
    ------
    InputError
        If the file cannot be read with confidence. The message names the cause.
    OSError
        If it cannot be opened.
    ValueError
        If a keyword has a value that makes no sense.

    Warns
    -----
    InputWarning
        If the file was read, but a guess may be wrong.

    Notes
    -----
    Time and memory are linear in the file. Lines of plain integers are read many times faster than
    lines with names.

    Examples
    --------
    >>> from pathlib import Path
    >>> _ = Path("friends.csv").write_text("since,from,to\\n2019,Ann,Bo\\n2021,Bo,Cy\\n")
    >>> read_graph("friends.csv").labels.tolist()
    ['Ann', 'Bo', 'Cy']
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

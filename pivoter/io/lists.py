"""Formats that list each vertex's neighbours, or may: METIS and Pajek."""

import re
from array import array
from collections.abc import Iterable

import numpy as np

from pivoter.errors import InputError
from pivoter.graph import Graph
from pivoter.io.declared import declared_vertices, index, whole_number
from pivoter.io.edge_list import from_code_page, quoted
from pivoter.io.pairs import Pairs, check_declared, objects
from pivoter.io.text import Text

_METIS_HEADER = re.compile(r"\s*(\d+)\s+(\d+)(?:\s+([01]{1,3})(?:\s+(\d{1,6}))?)?\s*", re.ASCII)
_PAJEK_VERTEX = re.compile(r'\s*\S+\s*(?:"([^"]*)"|(\S+))?')


def parse_metis(lines: Iterable[str], first_line: int = 1) -> Graph:
    numbered = (item for item in enumerate(lines, first_line) if item[1].lstrip()[:1] != "%")
    number, line = next((item for item in numbered if item[1].strip()), (1, ""))
    header = _METIS_HEADER.fullmatch(line)
    if not header:
        raise InputError(f"line {number} should be METIS's 'VERTICES EDGES': {quoted(line)}")
    vertices, edges = declared_vertices(header[1], number), whole_number(header[2], number)
    has_size, has_weights, has_edge_weights = map(int, (header[3] or "").zfill(3))
    skipped = has_size + has_weights * int(header[4] or 1)
    degrees, heads = array("q"), array("i")
    for number, line in numbered:
        cells = line.split()[skipped :: 1 + has_edge_weights]
        if len(degrees) < vertices:
            degrees.append(len(cells))
            heads.extend(_indices(cells, number, vertices))
        elif line.strip():
            raise InputError(f"line {number} is past the {vertices} vertices that METIS declares")
    # An editor may trim the empty lines of the last vertices; the edge count shows if it was more.
    if len(heads) != 2 * edges:
        raise InputError(
            f"METIS header declares {edges} edges, or {2 * edges} neighbours, but the file has "
            f"{len(heads)}; pass --input-format edges if it is an edge list"
        )
    check_declared(vertices, edges)
    tails = np.repeat(np.arange(len(degrees), dtype=np.int32), degrees)
    pairs = np.column_stack((tails, np.frombuffer(heads, np.int32) - 1))
    graph = Graph.from_chunks(np.arange(1, vertices + 1), [pairs])
    if graph.edge_count != edges or graph.repeats_dropped != edges:
        raise InputError(
            f"METIS lists each of its {edges} edges at both ends, but these lists do not agree; "
            "pass --input-format edges if it is an edge list"
        )
    graph.repeats_dropped = 0  # the format itself lists each edge twice
    return graph


def _indices(cells: list[str], line: int, vertices: int) -> list[int]:
    if all(map(str.isdecimal, cells)) and max(map(len, cells), default=0) < 19:
        numbers = list(map(int, cells))
        if not numbers or 1 <= min(numbers) <= max(numbers) <= vertices:
            return numbers
    return [index(cell, line, vertices) for cell in cells]


def read_metis(text: Text, warnings: list[str]) -> Graph:
    return parse_metis(text, text.line + 1)


def read_pajek(text: Text, warnings: list[str]) -> Graph:
    pairs, names = Pairs(), dict[int, str]()
    section, vertices, row = "", None, 0
    for line in text:
        cells = line.split()
        if not cells or cells[0][0] in "%#":
            continue
        if cells[0][0] == "*":
            section, row = cells[0].lower(), 0
            if section == "*vertices":
                if vertices is not None:
                    break  # a project file goes on with partitions and other networks
                vertices = declared_vertices(" ".join(cells[1:2]), text.line)
        elif vertices is None:
            raise InputError(f"line {text.line} comes before Pajek's *Vertices: {quoted(line)}")
        elif section == "*vertices":
            match = _PAJEK_VERTEX.match(line)
            name = from_code_page(match[1] or match[2] or "") if match else ""
            names[index(cells[0], text.line, vertices)] = name
        elif section in ("*arcs", "*edges", "*arcslist", "*edgeslist"):
            ends = _indices(cells if section.endswith("list") else cells[:2], text.line, vertices)
            if len(ends) < 2 and not section.endswith("list"):
                raise InputError(f"line {text.line} has only one field: {quoted(line)}")
            for end in ends[1:]:
                pairs.add(ends[0], end)
        elif section == "*matrix" and len(cells) == vertices and row < vertices:
            row += 1
            for column, cell in enumerate(cells, 1):
                if cell.strip("-+0."):
                    pairs.add(row, column)
        elif section not in ("*partition", "*vector", "*permutation", "*cluster"):
            raise InputError(f"line {text.line} does not fit Pajek's {quoted(section)} section")
    if vertices is None:
        raise InputError("Pajek file has no *Vertices line")
    graph = pairs.to_declared_graph(vertices, 1)
    labels = (
        [names.get(vertex) or str(vertex) for vertex in range(1, vertices + 1)] if names else []
    )
    if len(set(labels)) < len(labels):
        warnings.append("some Pajek labels repeat, so the vertices go by their numbers")
    elif any(label != str(vertex) for vertex, label in enumerate(labels, 1)):
        graph.labels = objects(labels)
    return graph

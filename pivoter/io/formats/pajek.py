"""Pajek networks and projects."""

import re

import numpy as np

from pivoter.errors import InputError
from pivoter.graph import Graph
from pivoter.io import matrices, weights
from pivoter.io.formats.declared import (
    declared_vertices,
    index,
    indices,
)
from pivoter.io.options import Options
from pivoter.io.pairs import Pairs, objects
from pivoter.io.source.text import Text, from_code_page, quoted

_PAJEK_VERTEX = re.compile(r'\s*\S+\s*(?:"([^"]*)"|(\S+))?')


def read_pajek(text: Text, options: Options, warnings: list[str]) -> Graph:
    pairs, names = Pairs(), dict[int, str]()
    section, vertices, row, first_mode = "", None, 0, 0
    weights.refuse_column(options, "Pajek")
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
                first_mode = int(cells[2]) if re.fullmatch("[0-9]{1,9}", "".join(cells[2:3])) else 0
        elif vertices is None:
            if section not in ("", "*network"):  # before those, it is a title
                raise InputError(f"line {text.line} comes before Pajek's *Vertices: {quoted(line)}")
        elif section == "*vertices":
            match = _PAJEK_VERTEX.match(line)
            name = from_code_page(match[1] or match[2] or "") if match else ""
            names[index(cells[0], text.line, vertices)] = name
        elif section in ("*arcs", "*edges", "*arcslist", "*edgeslist"):
            ends = indices(cells if section.endswith("list") else cells[:2], text.line, vertices)
            if len(ends) < 2 and not section.endswith("list"):
                raise InputError(f"line {text.line} has only one field: {quoted(line)}")
            weight = "".join(cells[2:3]) if cells[2:] and not section.endswith("list") else "1"
            for end in ends[1:]:
                pairs.add(ends[0], end, weights.is_kept(weight, options, f"line {text.line}"))
        elif (
            section == "*matrix"
            and len(cells) == vertices - first_mode
            and row < (first_mode or vertices)
        ):
            row += 1  # with two modes, the rows are the first and the columns the second
            for column in np.flatnonzero(
                matrices.are_edges(matrices.parse_row(cells, text.line), options)
            ).tolist():
                pairs.add(row, first_mode + column + 1)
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

"""KONECT's ``out.*`` files."""

import re

from pivoter.errors import InputError
from pivoter.graph import MAX_VERTICES, Graph
from pivoter.io.formats.declared import (
    SIZES,
    declared_vertices,
    mismatch,
    read_pairs,
    whole_number,
)
from pivoter.io.options import Options
from pivoter.io.pairs import check_declared
from pivoter.io.source.text import Text


def read_konect(text: Text, options: Options, warnings: list[str]) -> Graph:
    """In a bipartite file, the second side's numbers follow the first side's."""
    lines = [*filter(str.strip, text.sample()[0]), "", ""]
    bipartite = re.match(r"\s*%\s*bip\b", lines[0]) is not None
    sizes = SIZES.fullmatch(lines[1]) if lines[1].lstrip().startswith("%") else None
    sides = [declared_vertices(size, 2) for size in sizes.groups()[1:]] if sizes else []
    pairs = read_pairs(text, options, max(sides, default=MAX_VERTICES), "%")
    if sizes and len(pairs) < whole_number(sizes[1], 2):
        raise InputError(mismatch(int(sizes[1]), len(pairs), "edges"))
    if bipartite and not sides and options.min_weight is not None:
        raise InputError("a least weight needs the line that gives the sizes of both sides")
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

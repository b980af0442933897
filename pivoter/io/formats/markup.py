"""GraphML and GML, by way of networkx."""

import io
import re
from typing import Any

from pivoter.errors import InputError
from pivoter.graph import Graph
from pivoter.io.objects import from_networkx


def _parse_gml(networkx: Any, data: bytes) -> Any:
    text = data.decode("utf-8-sig", "replace")
    # Published files repeat edges without saying so, which networkx refuses.
    if not re.search(r"\bmultigraph\s+1", text):
        text = re.sub(r"(?m)^(\s*graph\s*\[)", r"\1 multigraph 1 ", text, count=1)
    graph = networkx.parse_gml(text, label="id")
    labels = dict(graph.nodes(data="label"))
    distinct = None not in labels.values() and len(set(labels.values())) == len(labels)
    return networkx.relabel_nodes(graph, labels) if distinct else graph


def read_markup(data: bytes, kind: str) -> Graph:
    try:
        import networkx
    except ImportError:
        raise InputError(f"reading {kind} needs networkx: pip install networkx") from None
    try:
        parsed = (
            _parse_gml(networkx, data) if kind == "gml" else networkx.read_graphml(io.BytesIO(data))
        )
    except MemoryError:
        raise
    except Exception as error:  # networkx lets many kinds escape on malformed files
        raise InputError(f"file is not valid {kind} ({error})") from None
    if all(
        isinstance(node, str) and re.fullmatch(r"0|-?[1-9][0-9]{0,99}", node) for node in parsed
    ):
        parsed = networkx.relabel_nodes(parsed, int)
    return from_networkx(parsed)

"""Telling a file's format from its first lines, and refusing what only resembles a graph."""

import re

from pivoter.errors import InputError
from pivoter.io.formats.dimacs import PROBLEM_LINE
from pivoter.io.formats.metis import parse_metis

_CONVERT = "; convert it to an edge list"
_REFUSED = {
    r"(<\?xml[^>]*>\s*)?(<!--.*?-->\s*)*<(!doctype\s+html|html|head|body|title|h1)[\s>]": (
        "an HTML page, not a graph; the download may have failed"
    ),
    r"version https://git-lfs": "a Git LFS pointer, not a graph; run 'git lfs pull'",
    r"/annex/objects/": "a git-annex pointer, not a graph",
    r"<\?xml|<gexf": "XML, but not GraphML" + _CONVERT,
    r'\{\s*["}]|\[\s*[\[{"]': "JSON" + _CONVERT,
    r'(strict\s+)?(di)?graph\s*("[^"]*"|\w*)\s*\{': "a Graphviz graph" + _CONVERT,
    r"(Weighted)?AdjacencyGraph\s*\n": "a Ligra adjacency graph" + _CONVERT,
    r"dim 0:?\s*\n": "a flagser complex" + _CONVERT,
    r"dl[\s,]+n\s*=": "a UCINET file" + _CONVERT,
    r"nodedef>": "a GDF file" + _CONVERT,
    r"\{\\rtf": "rich text; save it as plain text",
    r"(\d{3}:? )?(not found|forbidden|access denied|bad gateway)\s*$": "a server's error message",
    r"[^\n]*[\x01-\x08\x0e-\x19]": "binary, not text",
}
_REFUSED_SUFFIXES = {".sif": "a Cytoscape SIF file", ".adjlist": "a set of adjacency lists"}


def markup_format(head: bytes) -> str | None:
    """GraphML and GML, which are not read by line."""
    if re.match(rb"\W{0,4}(<\?xml[^>]*>\s*)?(<!--.*?-->\s*|<!DOC[^>]*>\s*)*<graphml", head, re.S):
        return "graphml"
    preamble = rb"(\xef\xbb\xbf)?(\s*(#|Creator\b|Version\b)[^\n]*\n)*"
    return "gml" if re.match(preamble + rb"\s*graph\s*\[", head) else None


def refuse_foreign(sample: list[str], name: str) -> None:
    start = "\n".join(sample[:50]).lstrip()[:4096]
    for pattern, what in _REFUSED.items():
        if re.match(pattern, start, re.IGNORECASE | re.DOTALL):
            raise InputError(f"file is {what}")
    for suffix, what in _REFUSED_SUFFIXES.items():
        if name.lower().endswith(suffix):
            raise InputError(f"file is {what}{_CONVERT}")


def _is_metis(sample: list[str], complete: bool, name: str) -> bool:
    rows = [line.split() for line in sample if not line.lstrip().startswith("%")]
    if not all(cell.isdecimal() for row in rows[:300] for cell in row):
        return False
    if name.lower().endswith(".metis"):
        return True
    widths = {len(row) for row in rows[1:]} - {0}
    if complete:
        try:
            return parse_metis(sample).edge_count > 0 or name.lower().endswith(".graph")
        except InputError:
            pass
    if name.lower().endswith(".graph"):
        return bool(widths - {2, 3}) or (not complete and len(widths) > 1)
    return not complete and len(widths) > 3


def line_format(sample: list[str], complete: bool, name: str) -> str:
    lines = [line.strip() for line in sample if line.strip()]
    first = lines[0] if lines else ""
    if re.match(r"%+\s*MatrixMarket", first, re.IGNORECASE):
        return "mtx"
    if re.fullmatch(r"%\s*(sym|asym|bip)(\s+\w+)?", first):
        return "konect"
    content = next((line for line in lines if line[0] not in "#%"), "")
    if re.match(r"\*(vertices\s+\d|network\b)", content, re.IGNORECASE):
        return "pajek"
    problem = next((line for line in lines if line[0] not in "c#%"), "")
    if PROBLEM_LINE.match(problem) or (not problem and not complete and first.startswith("c ")):
        return "dimacs"
    if name.lower().endswith((".clq", ".col", ".dimacs")) and re.match(r"[cp](\s|$)", first):
        return "dimacs"
    return "metis" if content and _is_metis(sample, complete, name) else "edges"

"""Telling column names from vertex names, and finding the endpoints among them."""

import re
from collections.abc import Sequence

_SOURCES = {"source", "src", "from", "start", "origin", "tail", "sender", "follower", "citing"}
_TARGETS = {
    *("target", "tgt", "dst", "dest", "destination", "to", "end", "head", "sink"),
    *("receiver", "recipient", "followee", "followed", "cited"),
}
_FILLERS = {"node", "vertex", "id", "name", "label", "index", "user", "key"}
_NOUNS = {
    *_FILLERS,
    *("actor", "author", "coauthor", "character", "city", "col", "column", "gene", "interactor"),
    *("item", "page", "person", "protein", "row", "word", "friend", "neighbor", "neighbour"),
    *("parent", "child", "ego", "alter", "left", "right", "first", "second", "bait", "prey"),
    *("member", "partner", "contact", "account", "company", "entity", "endpoint", "var"),
    *("von", "nach", "quelle", "ziel", "origen", "destino", "cible", "de", "vers"),
}
_ENDINGS = [("1", "2"), ("a", "b"), ("0", "1"), ("x", "y"), ("i", "j"), ("u", "v"), ("one", "two")]


def _words(name: str) -> list[str]:
    return [word.lower() for word in re.findall(r"[A-Z]+(?![a-z])|[A-Z]?[a-z]+|\d+|[^\W_]", name)]


def _are_twins(first: str, second: str) -> bool:
    """Whether two names differ only as node1 and node2, or Gene A and Gene B, do."""
    a, b = _words(first), _words(second)
    return len(a) == len(b) and [(x, y) for x, y in zip(a, b, strict=True) if x != y] in (
        [ending] for ending in _ENDINGS
    )


def _with_role(names: Sequence[str], role: set[str]) -> list[int]:
    """The columns that name the role, best first: alone, with a word such as "id", or at all."""
    words = [set(_words(name)) for name in names]
    having = [column for column, found in enumerate(words) if found & role]
    return sorted(having, key=lambda column: len(words[column] - role - _FILLERS))


def endpoints(names: Sequence[str]) -> tuple[int, int] | None:
    """The two columns that a header names as an edge's ends."""
    sources, targets = _with_role(names, _SOURCES), _with_role(names, _TARGETS)
    found = [(a, a + 1) for a in range(len(names) - 1) if _are_twins(names[a], names[a + 1])][:1]
    if sources and targets and sources[0] != targets[0]:
        found.append((min(sources[0], targets[0]), max(sources[0], targets[0])))
    # "start" and "end" after two named people are times, not endpoints.
    if (
        found
        and found[-1][0] >= 2
        and looks_like_header(names[:2])
        and "start" in _words(names[found[-1][0]])
    ):
        return 0, 1
    return min(found, default=None)


def looks_like_header(names: Sequence[str]) -> bool:
    """Whether at least two fields are made of words that people head columns with."""
    known = _SOURCES | _TARGETS | _NOUNS
    endings = {ending for pair in _ENDINGS for ending in pair}
    fields = [set(_words(name)) for name in names]
    return sum(bool(words & known) and words <= known | endings for words in fields) >= 2


def shape(name: str) -> str:
    """A name without its digits or final letter, which numbered vertices such as node7 share."""
    return re.sub(r"\d+|(?<=[_ ])[a-zA-Z]$|(?<=[a-z])[A-Z]$", "", name)

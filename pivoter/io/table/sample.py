"""The first rows of a table, from a file or an object, and the ways in which it can be read."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Literal, NamedTuple, TypeAlias

from pivoter.errors import InputError

MOST_ROWS = 2000
MOST_CELLS = 200_000
FORMAT_MEANINGS = {
    "matrix": "an adjacency matrix",
    "adjlist": "a vertex and its neighbours on each row",
    "sif": "a vertex, a relation and its neighbours",
    "edge-index": "a row of sources over a row of targets",
}


class Edges(NamedTuple):
    columns: tuple[int, int]
    why: str


class Matrix(NamedTuple):
    """Unless it goes `by_label`, the columns are in the order of the rows."""

    why: str
    row_labels: bool = False
    by_label: bool = False
    flush_right: bool = False  # an upper triangle whose rows leave out their empty cells


class Index(NamedTuple):
    why: str


class Lists(NamedTuple):
    why: str


Source: TypeAlias = Literal["file", "blank-separated file", "array file", "array", "object"]
Reading: TypeAlias = Edges | Matrix | Index | Lists


@dataclass
class Sample:
    """Cells are text, and empty where they are missing. A name is empty over row labels."""

    names: list[str]
    rows: list[list[str]]
    complete: bool  # whether these are all the rows
    source: Source
    keys: list[object] | None = None  # what `columns=` calls an object's columns

    @cached_property
    def width(self) -> int:
        return max(map(len, self.rows), default=len(self.names))

    def name(self, column: int) -> str | None:
        return self.names[column] if column < len(self.names) else None

    def title(self, *columns: int) -> str:
        """Columns as a message names them."""
        numbers = (self.keys[at] if self.keys else at + 1 for at in columns)
        names = (
            repr(name[:40]) if (name := self.name(at)) else str(number)
            for at, number in zip(columns, numbers, strict=True)
        )
        return f"column{'s' * (len(columns) > 1)} {' and '.join(names)}"

    def option(self, reading: tuple[int, int] | str) -> str:
        """What to pass for a reading, and what that reading is."""
        in_file = self.source.endswith("file")
        if isinstance(reading, str):
            option = f"--input-format {reading}" if in_file else f"format={reading!r}"
            return f"{option} for {FORMAT_MEANINGS[reading]}"
        if not in_file:
            return f"columns={tuple(self.keys[at] if self.keys else at + 1 for at in reading)!r}"
        named = f" for {self.title(*reading)}" if self.names else ""
        return f"--columns {reading[0] + 1},{reading[1] + 1}{named}"

    def doubt(self, seen: str, readings: Iterable[tuple[int, int] | str]) -> InputError:
        options = ", or ".join(dict.fromkeys(map(self.option, readings)))
        comma = "," if ". If " in seen else ";"
        return InputError(
            f"{seen}{comma} pass {options}{'' if self.source.endswith('file') else ' to as_graph'}"
        )


def describe(reading: Reading) -> dict[str, str]:
    """For `Graph.reading`, and so for ``pivoter info``."""
    if isinstance(reading, Edges):
        columns = f"{reading.columns[0] + 1},{reading.columns[1] + 1}"
        return {"format": "edges", "columns": columns, "why": reading.why}
    names = {Matrix: "matrix", Index: "edge-index", Lists: "adjlist"}
    return {"format": names[type(reading)], "why": reading.why}

"""What the values of a table say: endpoints share a vocabulary, and seldom repeat as a pair."""

import re
from collections.abc import Iterable
from functools import cached_property

from pivoter.io.table import fields, headers
from pivoter.io.table.sample import Sample

_DATE_OR_DATA = re.compile(r"\d{1,4}[-/]\d\d?[-/]\d\d|\d\d?:\d\d|[{\[]|.*[:}]$")


class Column:
    def __init__(self, sample: Sample, place: int) -> None:
        self.place, self.name = place, sample.name(place)
        self.cells = [
            fields.canonical(row[place]) if place < len(row) else "" for row in sample.rows
        ]
        self.values = set(self.cells) - {""}

    @cached_property
    def numeric(self) -> bool:
        return all(fields.number(value) is not None for value in self.values)

    @cached_property
    def measures(self) -> bool:
        """Whether it holds what no id is: fractions, dates, attributes, or mostly nothing."""
        if 2 * self.cells.count("") > len(self.cells):
            return True
        if self.numeric:
            return any(fields.integer(value) is None for value in self.values - fields.MISSING)
        return all(map(_DATE_OR_DATA.match, self.values))

    @property
    def named_attribute(self) -> bool:
        return headers.is_attribute(self.name or "")

    @property
    def unique(self) -> bool:
        return len(self.values) == len(self.cells)

    @property
    def few(self) -> bool:
        """Whether it has as few values as a relation or a type would."""
        return 2 * len(self.values) <= len(self.cells)

    @cached_property
    def _integers(self) -> list[int]:
        numbers = [fields.integer(cell) for cell in self.cells]
        return [n for n in numbers if n is not None] if None not in numbers else []

    @property
    def counts_rows(self) -> bool:
        numbers = self._integers
        return len(numbers) > 1 and numbers == [*range(numbers[0], numbers[0] + len(numbers))]

    @property
    def sorted_with_repeats(self) -> bool:
        return bool(self._integers) and not self.unique and self._integers == sorted(self._integers)


class Pair:
    """Two columns, taken as the ends of edges."""

    def __init__(self, a: Column, b: Column) -> None:
        self.a, self.b, self.places = a, b, (a.place, b.place)
        self.vertices = len(a.values | b.values)
        self.sharing = len(a.values & b.values) / (self.vertices or 1)

    def __contains__(self, column: Column) -> bool:
        return column.place in self.places

    @property
    def numeric(self) -> bool:
        return self.a.numeric and self.b.numeric

    @cached_property
    def clean(self) -> float:
        """The share of the rows that are neither a loop nor a repeat."""
        edges = {(u, v) for u, v in zip(self.a.cells, self.b.cells, strict=True) if u != v}
        return len(edges) / (len(self.a.cells) or 1)

    @property
    def strength(self) -> float:
        return self.sharing * self.clean

    def determines(self, other: "Pair") -> bool:
        """Whether the other's labels follow from ours, as names or types do from ids."""
        if set(self.places) & set(other.places):
            return False
        ours = self.a.cells + self.b.cells
        return any(
            len(set(zip(ours, theirs, strict=True))) == len(set(ours))
            for theirs in (other.a.cells + other.b.cells, other.b.cells + other.a.cells)
        )


def finest(pair: Pair, others: Iterable[Pair]) -> Pair:
    """Of ids and names for each end, those that tell the most vertices apart."""
    finer = [
        other
        for other in others
        if other.sharing and other.vertices > pair.vertices and other.determines(pair)
    ]
    return max(finer, key=lambda other: other.vertices, default=pair)

"""Reading a table with an edge on each line."""

import csv
import operator
import re
import unicodedata
from collections.abc import Collection
from contextlib import suppress
from dataclasses import dataclass
from itertools import compress
from typing import cast

import numpy as np

from pivoter.errors import InputError
from pivoter.graph import Graph
from pivoter.io import weights
from pivoter.io.options import BLANKS, Options
from pivoter.io.pairs import Pairs
from pivoter.io.source.text import Text, from_code_page, quoted
from pivoter.io.table import fields
from pivoter.io.table.decide import weight_place
from pivoter.io.table.layout import Layout, is_comment, trimmed
from pivoter.kernel.arrays import Array, Offsets
from pivoter.kernel.graph.names import Names
from pivoter.kernel.graph.scanner import Scanner

# Among integer ids, names on at most this share of the lines are taken for damage.
STRAY_SHARE = 0.01
AS_TEXT = "--labels text accepts it as a name"
SPREADSHEET_ERROR = re.compile(r"\s*(#(REF!|N/A|VALUE!|NAME\?|DIV/0!|NUM!|NULL!))[,;\t]")


def read_edge_list(
    text: Text, layout: Layout, columns: tuple[int, int], options: Options, warnings: list[str]
) -> Graph:
    return _Reader(text, layout, columns, options, warnings).read()


@dataclass
class _Reader:
    text: Text
    layout: Layout
    columns: tuple[int, int]
    options: Options
    warnings: list[str]

    def __post_init__(self) -> None:
        self.pairs = Pairs()
        self.delimiter = 0 if self.layout.delimiter == BLANKS else ord(self.layout.delimiter)
        heading = (
            self.layout.header[0].encode(errors="surrogateescape") if self.layout.header else None
        )
        self.names = Names(self.delimiter, *self.columns, self.layout.comments.encode(), heading)
        self.first_row = trimmed(self.layout.sample.rows[0]) if self.layout.sample.rows else []
        self.reading: dict[str, str] = {}
        self.weight: int | None = None
        rows = self.layout.sample.rows
        if self.options.min_weight is not None and not (rows and "{" in "".join(rows[0][2:3])):
            self.weight = weight_place(self.layout.sample, self.columns, self.options)
            self.reading["weights"] = f"column {self.weight + 1}"

    def _is_edge(self, line: str, cells: list[str]) -> bool:
        if self.options.min_weight is None:
            return True
        if self.weight is not None:
            value = "".join(cells[self.weight : self.weight + 1])
        else:  # networkx writes an edge's attributes as a dict
            name = re.escape(weights.attribute_name(self.options))
            found = re.search(rf"""['"]{name}['"]: *(?:np\.\w+\()?([^,)}}]*)""", line)
            value = found[1] if found else ""
        return weights.is_kept(value, self.options, f"line {self.text.line}")

    def read(self) -> Graph:
        comments = self.layout.comments.encode()
        scanner = Scanner(self.delimiter, *self.columns, comments, b"", -(2**63), 2**63 - 1)
        sizes = self._take_possible_sizes()
        weighted = self.options.min_weight is not None
        self.pairs.read(self.text, None if weighted else scanner, self._read_line, self.names)
        self._interpret_names(len(self.pairs) + bool(sizes))
        graph = (sizes and self._as_declared(*sizes)) or self.pairs.to_graph()
        self._doubt_first_row(graph)
        graph.reading = self.reading
        return graph

    def _read_line(self, line: str) -> None:
        number = self.text.line
        if is_comment(line, self.layout.comments):
            if error_cell := SPREADSHEET_ERROR.match(line):
                raise InputError(f"line {number} starts with the spreadsheet error {error_cell[1]}")
            return
        try:
            cells = fields.split(line, self.layout.delimiter, self.text)
        except csv.Error as error:
            raise InputError(f"line {number} has unbalanced quotes ({error})") from None
        header = self.layout.header
        if not any(cells) or (header and cells[: len(header)] == header):
            return
        first, second = self.columns
        if len(cells) <= second:
            have = "only one field" if len(cells) == 1 else f"only {len(cells)} fields"
            hint = "; if it is a vertex with no neighbours, pass --input-format adjlist"
            hint *= len(cells) == 1 and self.layout.sample.width == 2
            raise InputError(f"line {number} has {have}: {quoted(line)}{hint}")
        if not cells[first] or not cells[second]:
            raise InputError(f"line {number} has an empty endpoint: {quoted(line)}")
        places = self.names.number(cells[first], number), self.names.number(cells[second], number)
        self.pairs.add_places(*places, self._is_edge(line, cells))

    def _take_possible_sizes(self) -> tuple[int, int, list[int]] | None:
        """Set aside a first line ``n m`` or ``n n m``: only the whole file shows what it is."""
        row, options = self.first_row, self.options
        if not row or self.layout.skip or options.header is False or options.labels:
            return None
        if self.columns != (0, 1) or not all(c.isascii() and c.isdigit() for c in row):
            return None
        if max(map(len, row)) > 18 or any(str(int(cell)) != cell for cell in row):
            return None
        if options.min_weight is not None and len(row) == 3:
            return None
        if len(row) != 2 and (len(row) != 3 or row[0] != row[1]):
            return None
        for line in self.text:
            if not is_comment(line, self.layout.comments) and any(map(str.isdigit, line)):
                break
        return int(row[0]), int(row[-1]), [int(row[0]), int(row[1])]

    def _as_declared(self, vertices: int, edges: int, pair: list[int]) -> Graph | None:
        """The graph that the first line declares, or None after adding that line as an edge."""
        following = len(self.pairs)
        if self.reading["labels"] == "text":
            self.pairs.add(str(pair[0]), str(pair[1]))
            return None
        if self.pairs.settle() is not None:
            low, high = self.pairs.bounds() or (0, -1)
            first = int(high == vertices)
            fit = low >= first and high <= vertices and vertices > 0
            if fit and edges == following:
                self.reading["header"] = f"{vertices} vertices, {edges} edges"
                try:
                    return self.pairs.to_declared_graph(vertices, first)
                except InputError as error:
                    raise InputError(f"{error}; --no-header reads it as an edge") from None
            close = abs(edges - following) <= max(1, following // 10) or 2 * edges == following
            if following > 2 and (
                (fit and (close or edges > vertices))
                or (edges == following and high <= 2 * vertices)
            ):
                self.warnings.append(
                    f"the first line may declare {vertices} vertices and {edges} edges, but "
                    f"{following} edges follow, with ids {low}..{high}, so it was read as an edge; "
                    "--header or --no-header settles it"
                )
        self.pairs.add(pair[0], pair[1])
        return None

    def _interpret_names(self, rows: int) -> None:
        """Make every label an integer if all spell one, and otherwise make every label text."""
        names, initials, first_lines = self.names.collect()
        del self.names
        self.pairs.adopt(names)

        def starting(letters: str) -> list[int]:
            wanted = np.zeros(256, bool)
            wanted[list(letters.encode())] = True
            return wanted[initials].nonzero()[0].tolist()

        numbers = {at: fields.integer(names[at]) for at in starting(fields.NUMBER_STARTS)}
        words = np.ones(len(names), bool)
        words[[at for at, number in numbers.items() if number is not None]] = False
        if not self.options.labels:
            for at in starting(fields.NUMBER_STARTS + self.layout.comments):
                self._refuse_damage(names[at], first_lines[at])
            self._refuse_strays(names, first_lines, words, rows)
        if not words.any() and not self.options.labels:
            self.reading["labels"] = "integers"
            self.pairs.rename(list(numbers.values()))
            if len(self.pairs.names) < len(names):
                self.warnings.append(
                    "different spellings of one integer, such as 7 and 007, were read as one "
                    "vertex; --labels text keeps them apart"
                )
            return
        self.reading["labels"] = "text"
        if not all(map(str.isascii, names)) and re.search("[\udc80-\udcff]", "".join(names)):
            self.warnings.append(
                "file is not UTF-8, so names were read as Windows-1252; --encoding names another"
            )
            self.reading["encoding"] = "cp1252"
            self.pairs.rename([from_code_page(name) for name in names])
        self.pairs.spill(str)
        self._doubt_lookalikes()

    def _doubt_lookalikes(self) -> None:
        names = cast(Collection[str], self.pairs.labels)
        joined = "\0".join(names)  # no text file has a zero byte
        folded = unicodedata.normalize("NFKC", joined).casefold()
        if joined in (folded, folded.upper()) and joined.isascii():
            return
        seen: dict[str, str] = {}
        for name, key in zip(names, folded.split("\0"), strict=True):
            other = seen.setdefault(key, name)
            if other != name:
                self.warnings.append(
                    f"{quoted(other)} and {quoted(name)} differ only in case or Unicode form, "
                    "and were read as different vertices"
                )
                return

    def _refuse_damage(self, name: str, line: int) -> None:
        if fields.is_rounded(name):
            raise InputError(f"line {line}: the id {name} has been rounded; {AS_TEXT}")
        if self.options.comments is None and is_comment(name, self.layout.comments):
            if name in fields.MISSING or len(name) == 1:
                raise InputError(f"line {line} has only one endpoint, then {quoted(name)}")
            raise InputError(
                f"line {line}: the name {quoted(name)} starts like a comment, so lines may "
                "have been skipped wrongly; pass --comments '' if the file has no comments"
            )

    def _refuse_strays(
        self, names: list[str], first_lines: Offsets, words: Array, rows: int
    ) -> None:
        """`words` marks the names that spell no integer."""
        if not words.any():
            return
        places = np.frombuffer(self.pairs.named, np.int32)
        uses = np.ones(len(places), bool) if words.all() else words[places]
        recurring = np.count_nonzero(uses) > np.count_nonzero(words)
        lines = np.count_nonzero(uses.view(np.uint16))  # each has the two ends of one line
        few = 2 * lines <= rows and lines <= max(1, STRAY_SHARE * rows) and not recurring
        missing = all(name in fields.MISSING for name in compress(names, words))
        if few or (missing and not words.all()):
            at = int(words.argmax())
            raise InputError(
                f"line {first_lines[at]}: {quoted(names[at])} is not an integer, "
                f"unlike the other ids; {AS_TEXT}"
            )

    def _doubt_first_row(self, graph: Graph) -> None:
        row, layout = self.first_row, self.layout
        if row and not layout.header and self.options.header is None and graph.edge_count > 2:
            ends = [row[column] for column in self.columns if column < len(row)]
            if self.reading["labels"] == "text":
                degrees = []
                for end in ends:
                    with suppress(ValueError):
                        degrees.append(len(graph.adjacent(operator.indexOf(graph.labels, end))))
                if degrees == [1, 1]:
                    self.warnings.append(
                        f"the first row ({', '.join(map(quoted, ends))}) was read as an edge, but "
                        "its names occur nowhere else; --header or --no-header settles it"
                    )

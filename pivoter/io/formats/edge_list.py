"""Reading a table with an edge on each line."""

import csv
import re
import unicodedata
from dataclasses import dataclass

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
from pivoter.kernel.graph.scanner import Scanner

# Among integer ids, names on at most this share of the lines are taken for damage.
STRAY_SHARE = 0.01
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
        self.first_lines: list[int] = []  # where each of the names first occurs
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
        layout = self.layout
        delimiter = 0 if layout.delimiter == BLANKS else ord(layout.delimiter)
        limits = np.iinfo(np.int64)
        scanner = Scanner(
            delimiter, *self.columns, layout.comments.encode(), b"", limits.min, limits.max
        )
        sizes = self._take_possible_sizes()
        self.pairs.read(
            self.text, scanner if self.options.min_weight is None else None, self._read_line
        )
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
        self.pairs.add(cells[first], cells[second], self._is_edge(line, cells))
        if len(self.pairs.names) > len(self.first_lines):
            self.first_lines += [number] * (len(self.pairs.names) - len(self.first_lines))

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
        names = [str(name) for name in self.pairs.names]
        numbers = [fields.integer(name) for name in names]
        if not self.options.labels:
            self._refuse_damage(names, numbers, rows)
        if None not in numbers and not self.options.labels:
            self.reading["labels"] = "integers"
            self.pairs.rename(numbers)
            if len(self.pairs.names) < len(names):
                self.warnings.append(
                    "different spellings of one integer, such as 7 and 007, were read as one "
                    "vertex; --labels text keeps them apart"
                )
            return
        self.reading["labels"] = "text"
        if any("\udc80" <= letter <= "\udcff" for letter in set("".join(names))):
            self.warnings.append(
                "file is not UTF-8, so names were read as Windows-1252; --encoding names another"
            )
            self.reading["encoding"] = "cp1252"
            self.pairs.rename([from_code_page(name) for name in names])
        self.pairs.spill(str)
        self._doubt_lookalikes()

    def _doubt_lookalikes(self) -> None:
        seen: dict[str, str] = {}
        for name in map(str, self.pairs.names):
            other = seen.setdefault(unicodedata.normalize("NFKC", name).casefold(), name)
            if other != name:
                self.warnings.append(
                    f"{quoted(other)} and {quoted(name)} differ only in case or Unicode form, "
                    "and were read as different vertices"
                )
                return

    def _refuse_damage(self, names: list[str], numbers: list[int | None], rows: int) -> None:
        advice = "--labels text accepts it as a name"
        for name, line in zip(names, self.first_lines, strict=True):
            if fields.is_rounded(name):
                raise InputError(f"line {line}: the id {name} has been rounded; {advice}")
            if self.options.comments is None and is_comment(name, self.layout.comments):
                if name in fields.MISSING or len(name) == 1:
                    raise InputError(f"line {line} has only one endpoint, then {quoted(name)}")
                raise InputError(
                    f"line {line}: the name {quoted(name)} starts like a comment, so lines may "
                    "have been skipped wrongly; pass --comments '' if the file has no comments"
                )
        words = np.array([number is None for number in numbers], bool)
        if not words.any():
            return
        places = np.frombuffer(self.pairs.named, np.int32)
        recurring = np.bincount(places)[words] > 1
        missing = np.array([name in fields.MISSING for name in names])[words]
        lines = int(words[places].reshape(-1, 2).any(axis=1).sum())
        few = 2 * lines <= rows and lines <= max(1, STRAY_SHARE * rows) and not recurring.any()
        if few or (missing.all() and not words.all()):
            at = int(words.argmax())
            raise InputError(
                f"line {self.first_lines[at]}: {quoted(names[at])} is not an integer, "
                f"unlike the other ids; {advice}"
            )

    def _doubt_first_row(self, graph: Graph) -> None:
        row, layout = self.first_row, self.layout
        if row and not layout.header and self.options.header is None and graph.edge_count > 2:
            ends = [row[column] for column in self.columns if column < len(row)]
            if self.reading["labels"] == "text" and all(end in self.pairs.names for end in ends):
                degrees = [len(graph.adjacent(graph.vertex_of(end))) for end in ends]
                if degrees == [1, 1]:
                    self.warnings.append(
                        f"the first row ({', '.join(map(quoted, ends))}) was read as an edge, but "
                        "its names occur nowhere else; --header or --no-header settles it"
                    )

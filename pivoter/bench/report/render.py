"""A table of results, and its Markdown, CSV and LaTeX forms."""

import re
from dataclasses import dataclass, field, replace
from itertools import groupby
from typing import NamedTuple

from pivoter.io.write.cells import csv_field
from pivoter.io.write.escape import latex, markdown, markdown_table

PAPER = "Paper (other hardware)"


class Cell(NamedTuple):
    text: str
    spread: str = ""
    state: str = ""  # for the page's style: "idle" or "alarm"


class Column(NamedTuple):
    group: str
    name: str
    late: bool = False  # at the end of the CSV, where it moves none of the released columns
    aside: str = ""  # on the page, which is narrow, it stands apart under this title

    def __str__(self) -> str:
        return f"{self.group}: {self.name}" if self.group else self.name


@dataclass
class Panel:
    """One quantity. Its first `keys` columns say what a row is, and are alike in every panel."""

    title: str
    unit: str  # empty if its columns need no mark in a CSV
    keys: int
    columns: list[Column] = field(default_factory=list)
    rows: list[list[Cell]] = field(default_factory=list)
    sections: list[str] = field(default_factory=list)  # the heading that each row is under

    def parts(self) -> list[tuple[str, list[list[Cell]]]]:
        """The rows under each heading, without those that have nothing to show."""
        idle = {"", "unavailable"} if self.unit else {""}
        pairs = zip(self.sections, self.rows, strict=True)
        telling = [pair for pair in pairs if {cell.text for cell in pair[1][self.keys :]} - idle]
        return [
            (name, [row for _, row in run]) for name, run in groupby(telling, lambda pair: pair[0])
        ]

    def for_page(self) -> list["Panel"]:
        panels = []
        for aside in dict.fromkeys(column.aside for column in self.columns):
            kept = [i for i, c in enumerate(self.columns) if i < self.keys or c.aside == aside]
            columns, rows = (
                [self.columns[i] for i in kept],
                [[r[i] for i in kept] for r in self.rows],
            )
            panels.append(replace(self, title=aside or self.title, columns=columns, rows=rows))
        return panels

    @property
    def groups(self) -> list[tuple[str, int]]:
        """Each run of columns under one heading, with its width."""
        return [(name, len(list(run))) for name, run in groupby(c.group for c in self.columns)]


@dataclass
class Table:
    name: str
    title: str
    panels: list[Panel]
    notes: list[str]


def spans(row: list[Cell]) -> list[tuple[Cell, int]]:
    """The cells with their widths: neighbours that are all unavailable become one."""
    merged: list[tuple[Cell, int]] = []
    for cell, run in groupby(row):
        width = len(list(run))
        merged += [(cell, width)] if cell.text == "unavailable" else [(cell, 1)] * width
    return merged


def to_markdown(table: Table) -> str:
    parts = [f"# {markdown(table.title)}"]
    for panel in table.panels:
        rows = []
        for section, part in panel.parts():
            rows += [[f"{section}:", *[""] * (len(panel.columns) - 1)]] * bool(section)
            rows += (
                [f"{c.text} ({c.spread})" if c.spread else c.text for c in row] for row in part
            )
        parts += [f"## {panel.title}", markdown_table([list(map(str, panel.columns)), *rows])]
    return "\n\n".join([*parts, *map(markdown, table.notes)]) + "\n"


def to_csv(table: Table) -> str:
    """The panels side by side. A column with ranges is followed by a column of them."""
    early: list[list[str]] = []
    late: list[list[str]] = []
    for number, panel in enumerate(table.panels):
        for place in range(panel.keys if number else 0, len(panel.columns)):
            column, cells = panel.columns[place], [row[place] for row in panel.rows]
            name = f"{column} ({panel.unit})" if panel.unit else str(column)
            columns = late if column.late else early
            columns.append([name, *(_plain(cell.text, place >= panel.keys) for cell in cells)])
            if any(cell.spread for cell in cells):
                columns.append([f"{column} (range)", *(cell.spread for cell in cells)])
    return "".join(",".join(map(csv_field, row)) + "\n" for row in zip(*early, *late, strict=True))


def _plain(text: str, is_figure: bool) -> str:
    return text.replace(",", "") if is_figure and re.fullmatch(r"[0-9,]+", text) else text


def _with_math(text: str) -> str:
    return re.sub(r"\b([Cc])\\_k(\([ve]\))?", r"$\1_k\2$", latex(text))


def _latex_cell(cell: Cell, width: int) -> str:
    text = latex(cell.text)
    if cell.spread:
        text += rf"\\[-4pt]\tiny {latex(cell.spread)}"
        text = r"\begin{tabular}[t]{@{}r@{}}" + text + r"\end{tabular}"
    return rf"\multicolumn{{{width}}}{{c}}{{{text}}}" if width > 1 else text


def _latex_panel(panel: Panel) -> list[str]:
    heads, rules, start = [], "", 1
    for name, width in panel.groups:
        heads.append(rf"\multicolumn{{{width}}}{{c}}{{{latex(name)}}}")
        rules += rf"\cmidrule(lr){{{start}-{start + width - 1}}}" * bool(name)
        start += width
    rows = []
    for section, part in panel.parts():
        heading = rf"\multicolumn{{{len(panel.columns)}}}{{l}}{{\emph{{{latex(section)}}}}} \\"
        rows += [heading] * bool(section)
        rows += (" & ".join(_latex_cell(*span) for span in spans(row)) + r" \\" for row in part)
    return [
        r"\sbox0{\footnotesize\tabcolsep=3pt",
        rf"\begin{{tabular}}{{l{'r' * (len(panel.columns) - 1)}}}",
        r"\toprule",
        " & ".join(heads) + r" \\ " + rules,
        " & ".join(_with_math(column.name) for column in panel.columns) + r" \\",
        r"\midrule",
        *rows,
        r"\bottomrule",
        r"\end{tabular}}",
        r"\ifdim\wd0>\linewidth\resizebox{\linewidth}{!}{\usebox0}\else\usebox0\fi",
    ]


def to_latex(table: Table) -> str:
    """For ``\\input`` into a document with booktabs and graphicx; it also compiles by itself."""
    lines = [
        r"% Needs booktabs and graphicx. Outside a document, the next lines start one.",
        r"\expandafter\ifx\csname @nodocument\endcsname\relax\def\PivoterEnd{}\else",
        r"\documentclass{article}\usepackage{booktabs,graphicx}\usepackage[margin=15mm]{geometry}",
        r"\def\PivoterEnd{\end{document}}\begin{document}\fi",
    ]
    lines += [r"\begin{table*}\centering", rf"\caption{{{latex(table.title.partition('. ')[2])}}}"]
    for panel in table.panels:
        lines += [rf"\par\medskip{{\small {panel.title}}}\par\smallskip", *_latex_panel(panel)]
    notes = "\n".join(map(_with_math, table.notes))
    lines += [r"\par\medskip\parbox{\linewidth}{\scriptsize", notes + "}", r"\end{table*}"]
    return "\n".join([*lines, r"\PivoterEnd"]) + "\n"


FORMATS = {"md": to_markdown, "csv": to_csv, "tex": to_latex}

"""The paper's three tables, filled in from a run."""

from collections import defaultdict
from collections.abc import Callable
from decimal import Decimal
from typing import NamedTuple

from pivoter.bench.catalog import Dataset
from pivoter.bench.plan import METHODS
from pivoter.bench.report.evaluation import Evaluation
from pivoter.bench.report.render import Cell, Column, Panel, Table
from pivoter.bench.runs import Job, Repeats

PAPER = "Paper (other hardware)"
TITLES = {"factored": "Pivoter factored", "sct": "Pivoter sct"}
TASKS = {"global": "C_k", "vertex": "c_k(v)", "edge": "c_k(e)"}


class Line(NamedTuple):
    """A row's subject: a graph, and perhaps a k."""

    dataset: Dataset
    k: int | None = None


class Timed(NamedTuple):
    column: Column
    algorithm: str
    threads: int
    task: str = "global"
    k: int | None = None


Facts = dict[Column, Callable[[Line], str]]


def figure(value: float) -> str:
    """Three significant digits, without an exponent."""
    return f"{value:.0f}" if value >= 1000 else format(Decimal(f"{value:#.3g}"), "f")


def _count(text: str) -> str:
    return "" if not text else f"{int(text):,}" if len(text) <= 21 else f"{Decimal(text):.3E}"


def _threads(number: int) -> str:
    return f"{number} thread{'s' * (number != 1)}"


def _cell(repeats: Repeats | None, column: str) -> Cell:
    if repeats is None:
        return Cell("")
    if repeats.status == "timeout" and column == "seconds":
        return Cell(f"> {round(float(repeats['time_limit']), 3):g} s")
    if repeats.status == "out-of-memory":
        return Cell("out of memory")
    if repeats.status in ("error", "unavailable"):
        return Cell(repeats.status)
    values = repeats.values(column)
    if not values:
        return Cell("")
    if repeats.status == "timeout":
        return Cell(f"> {figure(max(values))}")
    text = figure(repeats.median(column))
    if column != "seconds":
        return Cell(text)
    spread = f"{figure(min(values))}\N{EN DASH}{figure(max(values))}" if len(values) > 1 else ""
    return Cell(text + {"wrong": " WRONG", "unchecked": " ?"}.get(repeats.verdict, ""), spread)


def _table(
    run: Evaluation, lines: list[Line], before: Facts, timed: list[Timed], after: Facts
) -> tuple[list[Panel], list[str]]:
    """Panels of time and memory, and the notes that every table has."""
    keys: Facts = {Column("", "Graph"): lambda line: line.dataset.name}
    if any(line.k for line in lines):
        keys[Column("", "k")] = lambda line: str(line.k)

    def jobs(item: Timed) -> list[Repeats | None]:
        shapes = ((line.dataset.name, item.k or line.k) for line in lines)
        return [
            run.jobs.get(Job(name, item.algorithm, item.task, k, item.threads))
            for name, k in shapes
        ]

    def facts(columns: Facts) -> list[tuple[Column, list[Cell]]]:
        return [(column, [Cell(fact(line)) for line in lines]) for column, fact in columns.items()]

    def panel(title: str, unit: str, columns: list[tuple[Column, list[Cell]]]) -> Panel:
        columns = facts(keys) + [item for item in columns if any(cell.text for cell in item[1])]
        rows = [list(row) for row in zip(*(cells for _, cells in columns), strict=True)]
        return Panel(title, unit, len(keys), [column for column, _ in columns], rows)

    times, peaks = (
        [(item.column, [_cell(repeats, quantity) for repeats in jobs(item)]) for item in timed]
        for quantity in ("seconds", "peak_mb")
    )
    panels = [
        panel("Time in seconds", "", facts(before) + times + facts(after)),
        panel("Peak memory in MB", "peak MB", peaks),
    ]
    return panels, _notes(run, {line.dataset.name: line.dataset for line in lines})


def _notes(run: Evaluation, datasets: dict[str, Dataset]) -> list[str]:
    notes = [
        "Times are medians, with the range of the repeats; they include ordering but not reading. "
        "> N s passed its time limit, and ? marks an answer that nothing else confirmed. "
        "Peak memory is that of the whole process.",
        "Pivoter sct is the algorithm of the paper; Pivoter factored is the default method here.",
        *(f"Measured on {machine}." for machine in run.machines),
    ]
    if any(dataset.generator for dataset in datasets.values()):
        notes.append("Graphs named generated- are synthetic, and are not graphs of the paper.")
    if any(dataset.paper for dataset in datasets.values()):
        notes.append(
            "Paper columns are quoted from Jain and Seshadhri (WSDM 2020), who used a 1.4 GHz "
            "Opteron 6272, with 40 threads for kClist and 30 for parallel Pivoter."
        )
    missing = defaultdict(list)
    for name in datasets:
        if reason := run.survey[name].get("reason"):
            missing[reason].append(name)
    return notes + [
        f"Unavailable ({reason}): {', '.join(names)}." for reason, names in missing.items()
    ]


def _paper(key: str) -> Callable[[Line], str]:
    return lambda line: str(line.dataset.paper.get(key, ""))


def _outside(run: Evaluation, one_k: bool, k: int | None = None) -> list[Timed]:
    threads = {name: run.plan.contender_threads(name) for name in run.plan.contenders(one_k)}
    size = f"k={k}, " if k else "" if one_k else "all k, "
    return [Timed(Column(name, size + _threads(n)), name, n, k=k) for name, n in threads.items()]


def main_table(run: Evaluation) -> Table:
    def size(key: str) -> Callable[[Line], str]:
        return lambda line: _count(str(run.survey[line.dataset.name].get(key, "")))

    sizes = {Column("", key.title()): size(key) for key in ("vertices", "edges", "degeneracy")}
    sizes[Column("", "Max clique")] = lambda line: str(max(run.counts(line.dataset), default=""))
    timed, threads = [], run.plan.threads
    for method in METHODS:
        timed += [
            Timed(Column(TITLES[method], name), method, 1, task) for task, name in TASKS.items()
        ]
        timed.append(Timed(Column(TITLES[method], f"C_k, {_threads(threads)}"), method, threads))
    quoted = {Column(PAPER, name): _paper(key) for key, name in TASKS.items()}
    quoted[Column(PAPER, "C_k parallel")] = _paper("parallel")
    lines = [Line(dataset) for dataset in run.plan.datasets]
    panels, notes = _table(run, lines, sizes, timed + _outside(run, one_k=False), quoted)
    notes.insert(
        0, "C_k is global, c_k(v) per vertex and c_k(e) per edge; on one thread unless stated."
    )
    return Table("main", "Table 1. Clique counts for all k", panels, notes)


def comparison_table(run: Evaluation) -> Table:
    k, threads = run.plan.config["comparison_k"], run.plan.baseline_threads

    def error(line: Line) -> str:
        repeats, exact = run.baseline(line.dataset, "turan-shadow"), run.counts(line.dataset).get(k)
        if not repeats or repeats.status != "ok" or not exact:
            return ""
        off, spread = abs(int(repeats["estimate"]) - exact), int(repeats["standard_error"])
        return f"{off / exact:.2%} (s.e. {spread / exact:.2%})"

    def shadow(line: Line) -> str:
        repeats = run.baseline(line.dataset, "turan-shadow")
        return _count(repeats["shadow_size"]) if repeats else ""

    group = f"k={k}, {_threads(threads)}"
    timed = [
        Timed(Column(group, "Turán-Shadow"), "turan-shadow", threads, k=k),
        Timed(Column(group, f"kClist{threads}"), "kclist", threads, k=k),
        *(Timed(Column("all k, 1 thread", TITLES[m]), m, 1) for m in reversed(METHODS)),
        *_outside(run, one_k=True, k=k),
        *_outside(run, one_k=False),
    ]
    after = {
        Column("Turán-Shadow", "error"): error,
        Column("Turán-Shadow", "shadow size"): shadow,
        Column(PAPER, "TS, k=13"): _paper("turan-shadow"),
        Column(PAPER, "kClist40, k=13"): _paper("kclist"),
        Column(PAPER, "Pivoter"): _paper("global"),
    }
    lines = [Line(dataset) for dataset in run.plan.datasets if 2 in dataset.tables]
    title = f"Table 2. The baselines at k = {k}, and Pivoter for all k"
    return Table("comparison", title, *_table(run, lines, {}, timed, after))


def cutoff_table(run: Evaluation) -> Table:
    def count(line: Line) -> str:
        fitting = (
            r for job, r in run.jobs.items() if (job.dataset, job.k) == (line.dataset.name, line.k)
        )
        return _count(next((r["count"] for r in fitting if r.usable and r["count"]), ""))

    def quoted(place: int) -> Callable[[Line], str]:
        return lambda line: str(line.dataset.paper.get("by_k", {}).get(line.k, [""] * 3)[place])

    threads, for_kclist = run.plan.threads, run.plan.baseline_threads
    timed = [
        Timed(Column(_threads(for_kclist), f"kClist{for_kclist}"), "kclist", for_kclist),
        *(Timed(Column(_threads(threads), TITLES[m]), m, threads) for m in reversed(METHODS)),
        *_outside(run, one_k=True),
    ]
    names = ("k-cliques", "kClist40", "Pivoter")
    after = {Column(PAPER, name): quoted(place) for place, name in enumerate(names)}
    sizes = run.plan.config["cutoff_k"]
    lines = [
        Line(dataset, k) for dataset in run.plan.datasets if 3 in dataset.tables for k in sizes
    ]
    panels, notes = _table(run, lines, {Column("", "k-cliques"): count}, timed, after)
    notes.append(
        "The paper prints 4.49E+15 for the 7-cliques of com-lj, a misprint for 4.49E+14 "
        "(449,022,426,169,164). Its counts are cut, not rounded."
    )
    return Table("com-lj", "Table 3. Counting up to a given k", panels, notes)


def all_tables(run: Evaluation) -> list[Table]:
    return [main_table(run), comparison_table(run), cutoff_table(run)]

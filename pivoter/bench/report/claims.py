"""The paper's claims, each judged as it states it, on the graphs that it is about.

They concern its own algorithm, `sct`. Other graphs are shown apart, as evidence.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

from pivoter.bench.catalog import Dataset
from pivoter.bench.plan import KCLIST_THREADS
from pivoter.bench.report.evaluation import Evaluation
from pivoter.bench.runs import Repeats

NEAR = 10  # our reading of the paper's "quite close to m"
PAPER_K = 13
PAPER_CUTOFFS = (7, 8, 9, 10)


def bounds(repeats: Repeats | None) -> tuple[float, float]:
    """What a run shows about a job's time: a time-out gives only a lower bound."""
    if repeats and repeats.usable:
        return repeats.median(), repeats.median()
    if repeats and repeats.status == "timeout":
        return float(repeats["time_limit"]), math.inf
    return 0, math.inf


def _at_most(first: Repeats | None, factor: float, second: Repeats | None) -> bool | None:
    (least, most), (other_least, other_most) = bounds(first), bounds(second)
    return True if most <= factor * other_least else False if least > factor * other_most else None


def _tree_near_edges(run: Evaluation, dataset: Dataset) -> bool | None:
    nodes = run.tree_nodes(dataset)
    return None if nodes is None else bool(nodes <= NEAR * run.graphs[dataset.name]["edges"])


def _ahead_at_cutoffs(run: Evaluation, dataset: Dataset) -> bool | None:
    found = {
        _at_most(run.at_k(dataset, "sct", k), 1, run.at_k(dataset, "kclist", k))
        for k in PAPER_CUTOFFS
    }
    return False if False in found else None if None in found else True


def _finished(dataset: Dataset) -> bool:
    return "gave_up_after" not in dataset.paper


def _hard(dataset: Dataset) -> bool:
    return 2 in dataset.tables


@dataclass(frozen=True)
class Statement:
    text: str
    about: Callable[[Dataset], bool]  # which of the paper's graphs
    test: Callable[[Evaluation, Dataset], bool | None]
    of_most: bool = False
    of_kclist: bool = False


STATEMENTS = (
    Statement(
        "Per-vertex counts take at most twice the time of global counts",
        _finished,
        lambda run, d: _at_most(run.all_k(d, "sct", "vertex"), 2, run.all_k(d, "sct")),
    ),
    Statement(
        f"For most graphs, the SCT's size is close to m (we take at most {NEAR} m nodes)",
        _finished,
        _tree_near_edges,
        of_most=True,
    ),
    Statement(
        f"On the hard graphs, all k on one thread is quicker than Turán-Shadow at k = {PAPER_K}",
        _hard,
        lambda run, d: _at_most(run.all_k(d, "sct"), 1, run.at_k(d, "turan-shadow", PAPER_K)),
    ),
    Statement(
        f"On the hard graphs, all k on one thread is quicker than kClist40 at k = {PAPER_K}",
        _hard,
        lambda run, d: _at_most(run.all_k(d, "sct"), 1, run.at_k(d, "kclist", PAPER_K)),
        of_kclist=True,
    ),
    Statement(
        "On the hard graphs, all k is 100 times as quick as kClist40 at the largest clique",
        _hard,
        lambda run, d: _at_most(run.all_k(d, "sct"), 1 / 100, run.kclist_at_largest(d)),
        of_kclist=True,
    ),
    Statement(
        "On the hardest graph, parallel Pivoter is quicker than kClist40 for k = 7 to 10",
        lambda dataset: 3 in dataset.tables,
        _ahead_at_cutoffs,
        of_kclist=True,
    ),
)


class Tally(NamedTuple):
    true_of: list[str]
    false_of: list[str]


class Finding(NamedTuple):
    claim: str
    verdict: str  # held, not held, undecided or not tested
    remark: str
    paper: Tally
    others: Tally


def _tally(run: Evaluation, statement: Statement, datasets: list[Dataset]) -> Tally:
    found = {dataset.name: statement.test(run, dataset) for dataset in datasets}
    return Tally(*([name for name in found if found[name] is side] for side in (True, False)))


def _finding(run: Evaluation, statement: Statement) -> Finding:
    subjects = [
        d for d in (*run.plan.datasets, *run.plan.left_out) if d.paper and statement.about(d)
    ]
    paper = _tally(run, statement, [d for d in subjects if d in run.present])
    true, false = map(len, paper)
    needed = len(subjects) // 2 + 1 if statement.of_most else len(subjects)
    remark = f"{true + false} of its {len(subjects)} graphs tested"
    if not true + false:
        verdict, remark = "not tested", ""
    else:
        verdict = (
            "held"
            if true >= needed
            else "not held"
            if len(subjects) - false < needed
            else "undecided"
        )
    threads = run.plan.threads_of("kclist")
    if statement.of_kclist and threads < KCLIST_THREADS and remark:
        remark += f"; kClist had {threads} of the paper's {KCLIST_THREADS} threads"
        verdict = "undecided" if verdict == "held" else verdict  # with more, it might have won
    others = _tally(run, statement, [d for d in run.present if not d.paper])
    return Finding(statement.text, verdict, remark, paper, others)


def findings(run: Evaluation) -> list[Finding]:
    return [_finding(run, statement) for statement in STATEMENTS]

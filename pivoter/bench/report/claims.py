"""The paper's claims, put to the test of one run. They are about its own algorithm, `sct`."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from pivoter.bench.catalog import Dataset
from pivoter.bench.report.evaluation import Evaluation
from pivoter.bench.runs import Repeats

NEAR = 10  # our reading of the paper's "quite close to m"


class Finding(NamedTuple):
    claim: str
    outcome: str
    held_on: list[str]
    failed_on: list[str]


def _bounds(repeats: Repeats | None) -> tuple[float, float]:
    """What a run shows about a job's time: a time-out gives only a lower bound."""
    if repeats and repeats.usable:
        return repeats.median(), repeats.median()
    if repeats and repeats.status == "timeout":
        return float(repeats["time_limit"]), float("inf")
    return 0, float("inf")


def _at_most(first: Repeats | None, factor: float, second: Repeats | None) -> bool | None:
    (least, most), (other_least, other_most) = _bounds(first), _bounds(second)
    return True if most <= factor * other_least else False if least > factor * other_most else None


def _vertex_within_twice(run: Evaluation, dataset: Dataset) -> bool | None:
    return _at_most(run.all_k(dataset, "sct", "vertex"), 2, run.all_k(dataset, "sct"))


def _tree_near_edges(run: Evaluation, dataset: Dataset) -> bool | None:
    nodes = run.tree_nodes(dataset)
    return None if nodes is None else bool(nodes <= NEAR * run.survey[dataset.name]["edges"])


def _ahead_of(baseline: str, run: Evaluation, dataset: Dataset) -> bool | None:
    return _at_most(run.all_k(dataset, "sct"), 1, run.baseline(dataset, baseline))


def findings(run: Evaluation) -> list[Finding]:
    """A claim has held if it is true of every graph that could test it."""
    k = run.plan.config["comparison_k"]
    tests: dict[str, Callable[[Evaluation, Dataset], bool | None]] = {
        "Per-vertex counts take at most twice the time of global counts": _vertex_within_twice,
        f"The SCT's size is near m (at most {NEAR} m nodes)": _tree_near_edges,
        f"Pivoter for all k is ahead of kClist at k = {k}": partial(_ahead_of, "kclist"),
        f"Pivoter for all k is ahead of Turán-Shadow at k = {k}": partial(
            _ahead_of, "turan-shadow"
        ),
    }
    found = []
    for claim, test in tests.items():
        outcomes = {dataset.name: test(run, dataset) for dataset in run.present}
        held, failed = ([n for n, o in outcomes.items() if o is wanted] for wanted in (True, False))
        outcome = "not held" if failed else "held" if held else "not tested"
        found.append(Finding(claim, outcome, held, failed))
    return found

"""What an estimate counts exactly, because a forecast says that it is cheap.

The forecasts are in units of work, from a fixed number of probes. So the choice depends neither on
the machine's speed nor on the number of threads, unless a count runs out of time or proves twenty
times as dear as allowed.
"""

import time
from dataclasses import dataclass, field

import numpy as np

from pivoter.graph import Orientation
from pivoter.run.schedule import Schedule
from pivoter.run.tasks import Roots, Task, all_cliques, dense_core

# A unit of work is a nanosecond or two.
WHOLE_WORK = 4e9
PART_WORK = 2e8
PROBES = 200
PROBING_WORK = 1e8
SMALL_ROOTS = (65, 49, 33, 17)
MOST_EXACT_K = 8


@dataclass
class Exact:
    """`counts` are those of the whole graph, for all sizes `up_to` one. `of_small_roots` are those
    of the roots that have fewer than `below` later neighbours, for all sizes.
    """

    counts: dict[int, int]
    up_to: int
    of_small_roots: dict[int, int] = field(default_factory=dict)
    below: int = 2


def _count_if_cheap(
    orientation: Orientation,
    tasks: list[Task],
    max_k: int,
    threads: int | None,
    most_work: float,
    deadline: float,
) -> dict[int, int] | None:
    schedule = Schedule(orientation, tasks, max_k, True, threads)
    forecast = schedule.forecast()
    while forecast.probes < PROBES and forecast.spent < PROBING_WORK:
        forecast.probe()
        if forecast.work * forecast.probes > 10 * most_work * PROBES:
            return None
    if forecast.work > most_work:
        return None
    finished = schedule.run_until(
        lambda: time.monotonic() > deadline or schedule.work > 20 * most_work
    )
    return schedule.snapshot()[0] if finished else None


def trivial(orientation: Orientation) -> Exact:
    degrees = np.diff(orientation.offsets)
    counts = {1: len(degrees), 2: len(orientation.targets)}
    return Exact(counts, 2, {1: int((degrees < 2).sum()), 2: int((degrees == 1).sum())})


def count_what_is_cheap(
    exact: Exact, orientation: Orientation, max_k: int, threads: int | None, seconds: float
) -> None:
    """Extend `exact`, which stays sound if this is interrupted. It gives up after `seconds`."""
    deadline, tasks = time.monotonic() + seconds, all_cliques(orientation, dense_core(orientation))
    scale, linear = min(1, seconds / 10), 100 * len(orientation.targets)
    whole = _count_if_cheap(
        orientation, tasks, max_k, threads, scale * WHOLE_WORK + linear, deadline
    )
    if whole is not None:
        exact.counts, exact.up_to = whole, max_k
        return
    deadline, most_work = time.monotonic() + seconds / 2, scale * PART_WORK + linear
    for below in SMALL_ROOTS:
        roots: list[Task] = [Roots(len(orientation.order) - 1, -1, -1, below)]
        if (
            small := _count_if_cheap(orientation, roots, max_k, threads, most_work, deadline)
        ) is not None:
            exact.of_small_roots, exact.below = small, below
            break
    for k in range(3, min(max_k, MOST_EXACT_K + 1)):
        if (counts := _count_if_cheap(orientation, tasks, k, threads, most_work, deadline)) is None:
            break
        exact.counts, exact.up_to = counts, k

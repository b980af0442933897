"""The built-in contenders, and the fresh process in which one of them is measured once.

An adapter does the timed work, and returns a function that describes the answer afterwards.
"""

import dataclasses
import json
import os
import sys
import time
from collections.abc import Callable
from functools import partial
from math import comb
from pathlib import Path
from statistics import median
from typing import Any, TypeAlias

import numpy as np

from pivoter import api, baselines, kernel
from pivoter.base.exact import to_decimal
from pivoter.bench.data.binary import load_graph
from pivoter.bench.measure.gauges import READY, WAITING, own_peak_mb
from pivoter.bench.runs import RECOUNT
from pivoter.estimate import estimate_cliques
from pivoter.graph import Graph
from pivoter.io.write import estimates
from pivoter.io.write.frequencies import frequencies
from pivoter.local import LocalCounts

ESTIMATE_SAMPLES = 50_000  # as many as Turán-Shadow draws
ENOUGH_SECONDS = 0.1
MOST_CALLS = 25

Answer: TypeAlias = Callable[[], dict[str, Any]]


def _decimals(counts: Any) -> dict[int, str]:
    return {k: to_decimal(count) for k, count in counts.items()}


def implied_counts(table: LocalCounts) -> dict[int, str]:
    """A k-clique has k vertices and C(k, 2) edges, so local counts sum to multiples of C_k."""
    sums = dict.fromkeys(table.k, 0)
    for chunk in table.chunks():
        # A chunk has under 2^21 counts, so these sums of 32-bit halves are exact in floats.
        for place, halves in enumerate(chunk.counts.view("<u4").T):
            for k, part in zip(sums, np.bincount(chunk.columns, halves).tolist(), strict=False):
                sums[k] += int(part) << 32 * place
    shares = {k: divmod(total, comb(k, len(table.END_NAMES))) for k, total in sums.items()}
    # A sum that does not divide is wrong, and 0 is sure to be judged so.
    return _decimals({k: 0 if rest else count for k, (count, rest) in shares.items()})


def _pivoter(method: str, graph: Graph, task: str, k: int | None, threads: int) -> Answer:
    if task in ("global", RECOUNT):
        counts = api.count_cliques(graph, k, threads, method)
        return lambda: {
            "counts": _decimals({size: counts[size] for size in range(1, k + 1)} if k else counts),
            "tree_nodes": counts.tree_nodes,
            "longest_task": counts.run.longest_task,
        }
    count = api.count_vertex_cliques if task == "vertex" else api.count_edge_cliques
    table = count(graph, k, threads, method)
    return lambda: {
        "counts": implied_counts(table),
        "frequencies": frequencies(table) if task == "vertex" else None,
    }


def _kclist(graph: Graph, task: str, k: int, threads: int) -> Answer:
    count = baselines.count_kclist(graph, k, threads)
    return lambda: {"counts": _decimals({k: count})}


def _turan_shadow(graph: Graph, task: str, k: int, threads: int) -> Answer:
    estimate = baselines.estimate_turan_shadow(graph, k, threads)
    return lambda: dataclasses.asdict(estimate)


def _estimate(graph: Graph, task: str, k: None, threads: int) -> Answer:
    """Without its exact shortcuts, or an easy graph would test nothing."""
    found = estimate_cliques(graph, threads=threads, samples=ESTIMATE_SAMPLES, exact=False)
    return lambda: estimates.fields(found)


ADAPTERS: dict[str, tuple[str, Callable[..., Answer]]] = {
    "factored": ("pivoter.kernel.engine", partial(_pivoter, "factored")),
    "sct": ("pivoter.kernel.engine", partial(_pivoter, "sct")),
    "estimate": ("pivoter.kernel.engine", _estimate),
    "kclist": ("pivoter.baselines.kclist", _kclist),
    "turan-shadow": ("pivoter.baselines.turan_shadow", _turan_shadow),
}


def _shuffled(graph: Graph) -> Graph:
    """The same graph under other numbers, which gives the search another order and other sets."""
    numbers = np.random.default_rng(0).permutation(graph.vertex_count).astype(np.int32)
    return Graph.from_chunks(graph.labels, [numbers[chunk] for chunk in graph.edge_chunks()])


def _probe() -> float:
    """Seconds for a fixed piece of interpreter work: how fast the machine is just now."""
    start, total = time.perf_counter(), 0
    for number in range(150_000):
        total += number & 7
    return time.perf_counter() - start


def _repeated(call: Callable[[], object], seconds: float, before: float) -> dict[str, Any]:
    """Call a short job again until its time means something, with probes between the calls."""
    times, probes, unprobed = [seconds], [before, _probe()], 0.0
    while sum(times) < ENOUGH_SECONDS and len(times) < MOST_CALLS:
        start = time.perf_counter()
        result = call()
        times.append(time.perf_counter() - start)
        del result  # after the clock, as for the first call
        if (unprobed := unprobed + times[-1]) > 2 * before:
            probes.append(_probe())
            unprobed = 0
    return {"seconds": median(times), "calls": len(times), "probe_seconds": median(probes)}


def main(job: dict[str, Any], path: Path) -> None:
    module, adapter = ADAPTERS[job["algorithm"]]
    kernel.load(module)
    print(WAITING, flush=True)
    if not sys.stdin.readline():
        return
    start = time.perf_counter()
    graph = load_graph(path)
    report: dict[str, Any] = {"read_seconds": time.perf_counter() - start}
    if job["task"] == RECOUNT:
        graph = _shuffled(graph)
    before = _probe()
    print(READY, flush=True)
    call = partial(adapter, graph, job["task"], job["k"], job["threads"])
    start = time.perf_counter()
    try:
        answer = call()
    except MemoryError as error:
        print(json.dumps({"status": "out-of-memory", "detail": str(error)}))
        return
    seconds, report["peak_mb"] = time.perf_counter() - start, own_peak_mb()
    print(READY, flush=True)
    report["answer"] = answer()
    del answer
    print(json.dumps(report | _repeated(call, seconds, before)))


if __name__ == "__main__":
    main(json.loads(sys.argv[1]), Path(sys.argv[2]))
    sys.stdout.flush()
    os._exit(0)  # an orderly exit takes longer than many counts

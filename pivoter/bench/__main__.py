"""The steps that the workflow's rules run: ``python -m pivoter.bench STEP ARGUMENTS``.

Each imports only what it needs, since a run starts hundreds of them.
"""

import json
import os
import sys
from collections import defaultdict
from pathlib import Path
from typing import TYPE_CHECKING, Any

from pivoter.base.atomic import write_text
from pivoter.bench import paths

if TYPE_CHECKING:
    from pivoter.bench.report.evaluation import Evaluation


def _load(path: str | Path) -> Any:
    return json.loads(Path(path).read_text())


def _evaluation(config: str) -> "Evaluation":
    from pivoter.bench import plan, runs
    from pivoter.bench.report import evaluation

    return evaluation.Evaluation(
        plan.Plan(json.loads(config)), _load(paths.SURVEY), runs.read(paths.RUNS)
    )


def obtain(spec: str) -> None:
    from pivoter.bench import catalog
    from pivoter.bench.data import obtain

    dataset = catalog.Dataset(**json.loads(spec)["dataset"])
    mirror, offline = os.environ["PIVOTER_MIRROR"] or None, os.environ["PIVOTER_OFFLINE"] == "1"
    write_text(dataset.record, json.dumps(obtain.obtain(dataset, mirror, offline)))


def survey(records: str, strict: str) -> None:
    """Collect the graphs' records, and name those that are unavailable."""
    found = {name: _load(path) for name, path in json.loads(records).items()}
    missing = defaultdict(list)
    for name, record in found.items():
        if record["status"] != "ok":
            missing[record["reason"]].append(name)
    message = "; ".join(f"{', '.join(names)} ({reason})" for reason, names in missing.items())
    if missing and strict == "True":
        raise ValueError(f"strict=true, and these graphs are unavailable: {message}")
    if missing:
        print(f"warning: unavailable, so left out of this run: {message}", file=sys.stderr)
    write_text(paths.SURVEY, json.dumps(found))


def export(binary: str, output: str) -> None:
    from pivoter.bench.data.binary import load_graph, save_edge_list

    save_edge_list(load_graph(Path(binary)).edge_chunks(), Path(output))


def generate(kind: str, edges: str, output: str) -> None:
    """Write a generated graph of any size as an edge list."""
    from pivoter.bench.data.binary import save_edge_list
    from pivoter.bench.data.generate import GENERATORS

    if kind not in GENERATORS:
        raise ValueError(f"the kinds are {', '.join(GENERATORS)}")
    save_edge_list(GENERATORS[kind](int(edges)), Path(output))


def measure(spec: str, output: str) -> None:
    from pivoter.bench.measure import job

    write_text(output, json.dumps(job.measure(json.loads(spec))))


def gather(config: str) -> None:
    from pivoter.bench import plan, runs
    from pivoter.bench.measure import gather
    from pivoter.bench.track import history

    rows = gather.gather(plan.Plan(json.loads(config)), _load(paths.SURVEY))
    write_text(paths.RUNS, runs.dumps(rows))
    history.append(paths.RUNS)


def tables(config: str) -> None:
    from pivoter.bench.report import render, tables

    for table in tables.all_tables(_evaluation(config)):
        for suffix, to_text in render.FORMATS.items():
            write_text(paths.table(table.name, suffix), to_text(table))


def _figure(config: str, name: str) -> None:
    from pivoter.bench.report import figures
    from pivoter.io.write import plot

    with plot.style():
        figure = figures.DRAWINGS[name](_evaluation(config))
        plot.save_figure(figure, paths.figure(name, "png"), paths.figure(name, "pdf"))


def figures(config: str) -> None:
    from concurrent.futures import ProcessPoolExecutor
    from functools import partial

    from pivoter.bench.report.figures import DRAWINGS
    from pivoter.run.threads import usable_cpus

    with ProcessPoolExecutor(min(usable_cpus(), len(DRAWINGS))) as pool:
        list(pool.map(partial(_figure, config), reversed(DRAWINGS)))


def report(config: str, output: str) -> None:
    from pivoter.bench.report import page

    write_text(output, page.to_html(_evaluation(config)))


def verify(output: str) -> None:
    from pivoter.bench import runs

    jobs = runs.by_job(runs.read(paths.RUNS))
    for job, repeats in jobs.items():
        if repeats.status == "error":
            print(f"warning: {job} failed: {repeats['detail']}", file=sys.stderr)
    if wrong := [str(job) for job, repeats in jobs.items() if repeats.verdict == "wrong"]:
        raise ValueError("wrong counts, shown in results/report.html:\n  " + "\n  ".join(wrong))
    write_text(output, "No count was found wrong.\n")


def regression(baseline: str, threshold: str) -> None:
    from pivoter.bench import runs
    from pivoter.bench.track import compare, history

    rows = runs.read(paths.RUNS)
    old = history.find_baseline(baseline, rows)
    comparison = compare.compare(runs.read(old), rows, compare.Rule(float(threshold)))
    write_text(paths.RESULTS / "regression.md", comparison.render(markdown=True) + "\n")
    print(f"Compared with {old}", *comparison.warnings, comparison.render(), sep="\n")
    if comparison.failed:
        raise ValueError("there is a regression")


def shard(record: str, index: str, shards: str, threads: str, output: str) -> None:
    """Count one share. A job that is stopped resumes from its checkpoint."""
    import signal

    import pivoter
    from pivoter.bench.data.binary import load_graph

    graph = _load(record)
    if graph["status"] != "ok":
        raise ValueError(f"the graph is unavailable: {graph['reason']}")
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    checkpoint = Path(output).with_suffix(f".{graph['digest']}.checkpoint")
    counts = pivoter.count_cliques(
        load_graph(Path(record).with_suffix(".npz")),
        threads=int(threads),
        shard=(int(index), int(shards)),
        checkpoint=checkpoint,
    )
    pivoter.save_shard(counts, output)
    checkpoint.unlink()


STEPS: list[Any] = [obtain, survey, export, generate, measure, gather, tables, figures, report]
STEPS += [verify, regression, shard]

if __name__ == "__main__":
    by_name = {step.__name__: step for step in STEPS}
    if len(sys.argv) < 2 or sys.argv[1] not in by_name:
        sys.exit(f"usage: python -m pivoter.bench {{{','.join(by_name)}}} ARGUMENTS")
    try:
        by_name[sys.argv[1]](*sys.argv[2:])
    except ValueError as error:
        sys.exit(f"error: {error}")

"""Measuring one job: a fresh process for each repeat. Every way of ending is a result."""

import json
import os
import re
import shlex
import signal
import statistics
import sys
from collections.abc import Generator
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from pivoter.bench.limits import repeat_allowance
from pivoter.bench.measure import machine
from pivoter.bench.measure.watch import Watched, standing_by, start, watch

PAPER_FACTOR = 100
BATCH = 4  # repeats whose processes start up together, since that takes longer than most counts


def _ending(run: Watched) -> dict[str, Any] | None:
    """How a run failed, if it did."""
    if run.status != "ok":
        return {"status": run.status, "peak_mb": run.peak_mb}
    if run.returncode:
        print(run.output, file=sys.stderr)
        last_line = (run.output.strip().splitlines() or [""])[-1][:200]
        starved = run.returncode == -signal.SIGKILL or re.search(
            "MemoryError|bad_alloc", run.output
        )
        detail = f"exit status {run.returncode}: {last_line}"
        return {"status": "out-of-memory" if starved else "error", "detail": detail}
    return None


def _builtin_runs(spec: dict[str, Any], limit: float) -> Generator[dict[str, Any], None, None]:
    arguments = json.dumps(spec["job"]), spec["graph"]
    command = [sys.executable, "-P", "-m", "pivoter.bench.measure.contenders", *arguments]
    # NumPy's idle BLAS threads would spin beside the count.
    env = os.environ | {"OPENBLAS_NUM_THREADS": "1", "OMP_NUM_THREADS": "1"}
    for done in range(0, spec["repeats"], BATCH):
        with standing_by(command, env, min(BATCH, spec["repeats"] - done)) as batch:
            for started in batch:
                run = watch(started, limit, spec["memory_limit_mb"])
                yield _ending(run) or {"status": "ok", **json.loads(run.output.splitlines()[-1])}


def _run_outside(spec: dict[str, Any], limit: float) -> dict[str, Any]:
    """The template is split into words before it is filled in, and no shell sees it."""
    job, contender = spec["job"], spec["contender"]
    values = {"graph": spec["graph"], "k": str(job["k"]), "threads": str(job["threads"])}
    command = [
        re.sub(r"\{(graph|k|threads)\}", lambda name: values[name[1]], word)
        for word in shlex.split(contender["command"])
    ]
    env = os.environ | {"OMP_NUM_THREADS": values["threads"]}
    try:
        run = watch(start(command, env), limit, spec["memory_limit_mb"])
    except OSError as error:
        return {"status": "error", "detail": f"cannot run {command[0]}: {error.strerror}"}
    if failure := _ending(run):
        return failure
    try:
        found = re.findall(contender["count"], run.output, re.MULTILINE)
        pairs = [(job["k"], found[-1])] if job["k"] else [found[0], *found]
        counts = {int(k): str(int(count.replace(",", ""))) for k, count in pairs}
        if pattern := contender.get("seconds"):
            run.seconds = float(re.findall(pattern, run.output, re.MULTILINE)[-1])
    except (IndexError, ValueError):
        print(run.output, file=sys.stderr)
        return {"status": "error", "detail": "its output does not match 'count' or 'seconds'"}
    answer = {"counts": counts, "partial": True}  # the pattern may leave sizes out
    return {
        "status": "ok",
        "seconds": run.seconds,
        "peak_mb": run.peak_mb or None,
        "answer": answer,
    }


def _time_limit(spec: dict[str, Any]) -> float:
    limit = float(spec["time_limit"])
    if spec["pace_setter"]:
        repeats = json.loads(Path(spec["pace_setter"]).read_text())["repeats"]
        if all(repeat["status"] == "ok" for repeat in repeats):
            return min(limit, PAPER_FACTOR * statistics.median(r["seconds"] for r in repeats))
    return limit


def measure(spec: dict[str, Any]) -> dict[str, Any]:
    limit, spent = _time_limit(spec), 0.0
    repeats: list[dict[str, Any]] = []
    outside = (_run_outside(spec, limit) for _ in range(spec["repeats"]))
    runs = outside if spec["contender"] else _builtin_runs(spec, limit)
    for repeat in runs:
        # A run can pass a limit between two looks at it.
        if repeat["status"] == "ok" and (repeat["peak_mb"] or 0) > spec["memory_limit_mb"]:
            repeat = {"status": "out-of-memory", "peak_mb": repeat["peak_mb"]}
        elif repeat["status"] == "ok" and repeat["seconds"] > limit:
            repeat = {"status": "timeout", "peak_mb": repeat["peak_mb"]}
        if repeats and "answer" in repeat:
            repeat["answer"].pop("frequencies", None)
        repeats.append(repeat)
        spent += repeat.get("seconds", 0)
        if repeat["status"] != "ok" or spent > repeat_allowance(limit):
            break
    runs.close()
    return {
        "job": spec["job"],
        "time_limit": limit,
        "memory_limit_mb": spec["memory_limit_mb"],
        "fingerprint": spec["fingerprint"],
        "measured_at": datetime.now(UTC).isoformat(timespec="milliseconds"),
        **machine.describe(spec["machine"]),
        "repeats": repeats,
    }

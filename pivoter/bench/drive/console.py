"""One line for each job, in place of Snakemake's dozen. Its log file still gets them all."""

import json
import logging
import statistics
import sys
from collections.abc import Callable
from pathlib import Path

from pivoter.bench.measure.store import Result, status_of
from pivoter.bench.runs import RECOUNT, Job

STILL_SHOWN = ("Nothing to be done", "Submitted job", "Job ")


def describe(result: Result) -> str:
    job, status, last = Job(**result["job"]), status_of(result), result["repeats"][-1]
    if status == "ok":
        ending = f"{statistics.median(repeat['seconds'] for repeat in result['repeats']):.3g} s"
    elif status == "timeout":
        ending = f"timed out at {result['time_limit']:g} s"
    else:
        ending = ": ".join(filter(None, (status, last.get("detail"))))
    ending = ending.removeprefix("skipped: ") if job.task == RECOUNT else ending
    what = f"{job.dataset}: shuffled recount" if job.task == RECOUNT else job
    return f"{what}: {ending}{' (kept)' * (result['kept'] and 'measured_at' in result)}"


class Console(logging.Filter):
    """`measurements` gives the result file of each measuring job of this run, by Snakemake's id."""

    def __init__(self, measurements: Callable[[], dict[int, str]]) -> None:
        super().__init__()
        self._measurements = measurements
        self._files: dict[int, str] = {}
        self._done: set[int] = set()

    def filter(self, record: logging.LogRecord) -> bool:
        event = str(getattr(record, "event", ""))
        if event.lower().endswith("job_info"):
            self._files |= self._measurements()
        elif (
            event.lower().endswith("job_finished")
            and (job := vars(record)["job_id"]) in self._files
        ):
            self._done.add(job)
            line = describe(json.loads(Path(self._files[job]).read_text()))
            print(
                f"[{len(self._files) - len(self._done):3} left] {line}", file=sys.stderr, flush=True
            )
        return record.levelno > logging.INFO or str(record.msg).startswith(STILL_SHOWN)

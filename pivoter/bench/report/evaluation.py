"""A finished run, as the tables, figures and report see it. They only read results."""

import json
from dataclasses import dataclass
from typing import Any

from pivoter.bench import runs
from pivoter.bench.catalog import Dataset
from pivoter.bench.measure.verify import Claim
from pivoter.bench.plan import METHODS, Plan, result_of
from pivoter.bench.runs import Job, Repeats


@dataclass
class Evaluation:
    plan: Plan
    survey: dict[str, Any]
    rows: list[runs.Row]

    def __post_init__(self) -> None:
        self.jobs = runs.by_job(self.rows)

    @property
    def present(self) -> list[Dataset]:
        return [d for d in self.plan.datasets if self.survey[d.name]["status"] == "ok"]

    @property
    def machines(self) -> list[str]:
        """A sentence on each machine and commit that measured something."""
        variants = {row["machine"]: row["variant"] for row in self.rows if row["variant"]}
        return sorted(
            {
                f"{row['cpu']}, {row['cpus']} CPUs, {row['memory_gib']} GiB, {row['system']}, "
                f"CPU variant {variants.get(row['machine'], 'unknown')}, commit {row['commit']}"
                for row in self.rows
                if row["cpu"]
            }
        )

    def all_k(self, dataset: Dataset, method: str, task: str = "global") -> Repeats | None:
        """A method's run for all k on one thread."""
        return self.jobs.get(Job(dataset.name, method, task, None, 1))

    def baseline(self, dataset: Dataset, algorithm: str) -> Repeats | None:
        k, threads = self.plan.config["comparison_k"], self.plan.baseline_threads
        return self.jobs.get(Job(dataset.name, algorithm, "global", k, threads))

    def answer(self, dataset: Dataset, task: str) -> dict[str, Any] | None:
        """The answer for all k of some Pivoter job that finished and was not found wrong."""
        for job, repeats in self.jobs.items():
            fits = (job.dataset, job.task, job.k) == (dataset.name, task, None)
            if fits and job.algorithm in METHODS and repeats.usable:
                return dict(json.loads(result_of(job).read_text())["repeats"][0]["answer"])
        return None

    def counts(self, dataset: Dataset) -> dict[int, int]:
        answer = self.answer(dataset, "global")
        return dict(Claim.of({"algorithm": "", "k": None}, answer).counts) if answer else {}

    def tree_nodes(self, dataset: Dataset) -> int | None:
        for threads in (1, self.plan.threads):
            repeats = self.jobs.get(Job(dataset.name, "sct", "global", None, threads))
            if repeats and repeats.usable:
                return int(repeats["tree_nodes"])
        return None

"""What a run consists of: its graphs, its jobs, and their limits. The rules ask this module."""

import dataclasses
import hashlib
import importlib.metadata
import json
import os
import shlex
import shutil
from collections.abc import Iterable, Iterator, Mapping
from datetime import timedelta
from pathlib import Path
from typing import Any

import psutil
import yaml

from pivoter.bench import paths
from pivoter.bench.catalog import Dataset, slug
from pivoter.bench.config import Config, ConfigError, suggestion
from pivoter.bench.limits import repeat_allowance
from pivoter.bench.runs import Job
from pivoter.run.threads import usable_cpus

METHODS = ("factored", "sct")
SUITE_SECONDS = {"builtin": 4, "small": 20, "own": 600, "paper": 3600}
DAY = 86_400
PAPER_BASELINE_SECONDS, PAPER_PIVOTER_SECONDS = 2 * DAY, 6 * DAY
KCLIST_THREADS = 40
MEMORY_SHARE = 0.8


def key_of(job: Job) -> str:
    """A job's place under ``results/jobs``."""
    parts = (slug(job.algorithm), job.task, f"k{job.k or 'all'}", f"t{job.threads}")
    return f"{slug(job.dataset)}/{'-'.join(parts)}"


def result_of(job: Job) -> Path:
    return paths.RESULTS / "jobs" / f"{key_of(job)}.json"


def digest(files: Iterable[Path], *settings: object) -> str:
    hashed = hashlib.sha256(repr(settings).encode())
    for path in files:
        hashed.update(path.read_bytes())
    return hashed.hexdigest()[:16]


def _stamp(path: Path) -> tuple[int, int] | None:
    return (path.stat().st_size, path.stat().st_mtime_ns) if path.is_file() else None


def _datasets(config: Config) -> tuple[dict[str, Dataset], list[Dataset]]:
    """Every known graph by name, and those of this run."""
    catalog = yaml.safe_load(Path(config["catalog"] or paths.CATALOG).read_text())
    known = {
        name: Dataset(name, suite, **entry)
        for suite, entries in catalog.items()
        for name, entry in entries.items()
    }
    for name, entry in config["graphs"].items():
        if name in known:
            raise ConfigError(f"graphs.{name}: that name belongs to the {known[name].suite} suite")
        known[name] = Dataset(name, "own", **({"tables": [2]} | entry))
    for name in config["only"]:
        if name not in known:
            raise ConfigError(f"only: there is no graph {name!r}; {suggestion(name, known)}")
    chosen = [
        dataset
        for dataset in known.values()
        if (config["suite"] in ("all", dataset.suite) or dataset.suite == "own")
        and dataset.name in (config["only"] or known)
    ]
    if not chosen and not config["shard_graph"]:
        raise ConfigError(f"no graph is left to run with suite={config['suite']}")
    return known, chosen


class Plan:
    def __init__(self, config: Config) -> None:
        self.config = config
        known, self.datasets = _datasets(config)
        self.threads: int = config["threads"] or usable_cpus()
        self.baseline_threads = min(self.threads, KCLIST_THREADS)
        self.sharded: Dataset | None = None
        if name := config["shard_graph"]:
            if name not in known and not Path(name).is_file():
                raise ConfigError(f"shard_graph is no file or graph; {suggestion(name, known)}")
            self.sharded = known.get(name) or Dataset(f"file {name}", "own", path=name)
        self.by_slug = {item.slug: item for item in (*self.datasets, self.sharded) if item}
        self.by_name = {item.name: item for item in self.datasets}
        self.jobs = {
            key_of(job): job for dataset in self.datasets for job in self._jobs_of(dataset)
        }

    def contender_threads(self, name: str) -> int:
        contender = self.config["contenders"][name]
        return int(
            contender.get("threads", self.threads if "{threads}" in contender["command"] else 1)
        )

    def contenders(self, one_k: bool) -> list[str]:
        """The outside programs that count one size a run, or else all sizes."""
        items = self.config["contenders"].items()
        return [name for name, contender in items if ("{k}" in contender["command"]) == one_k]

    def _jobs_of(self, dataset: Dataset) -> Iterator[Job]:
        config, name = self.config, dataset.name
        methods = [method for method in METHODS if method in config["algorithms"]]
        for method in methods:
            yield from (Job(name, method, task, None, 1) for task in config["tasks"])
            if "global" in config["tasks"]:
                yield Job(name, method, "global", None, self.threads)
        for contender in self.contenders(one_k=False):
            yield Job(name, contender, "global", None, self.contender_threads(contender))
        one_k = {name: self.contender_threads(name) for name in self.contenders(one_k=True)}
        one_k |= {a: self.baseline_threads for a in config["algorithms"] if a not in METHODS}
        if 2 in dataset.tables:
            yield from (Job(name, a, "global", config["comparison_k"], t) for a, t in one_k.items())
        one_k.pop("turan-shadow", None)
        one_k |= dict.fromkeys(methods, self.threads)
        for k in config["cutoff_k"] if 3 in dataset.tables else ():
            yield from (Job(name, a, "global", k, threads) for a, threads in one_k.items())

    def time_limit(self, job: Job) -> float:
        if self.config["limits"] == "paper":
            most = PAPER_PIVOTER_SECONDS if job.algorithm in METHODS else PAPER_BASELINE_SECONDS
            return float(min(most, self.config["time_limit"] or most))
        return float(self.config["time_limit"] or SUITE_SECONDS[self.by_name[job.dataset].suite])

    def longest_seconds(self, job: Job) -> float:
        """Repeats stop once they pass their allowance, so only the last can be long."""
        limit = self.time_limit(job)
        return min(limit * int(self.config["repeats"]), limit + repeat_allowance(limit))

    def memory_limit_mb(self) -> float:
        most = MEMORY_SHARE * psutil.virtual_memory().total / 1e6
        return float(self.config["memory_limit_mb"] or int(most))

    def pace_setter(self, job: Job) -> Job | None:
        """Under the paper's limits, the Pivoter job whose time bounds this baseline's."""
        if self.config["limits"] != "paper" or job.algorithm in METHODS:
            return None
        cut = 3 in self.by_name[job.dataset].tables and job.k in self.config["cutoff_k"]
        shape = (job.k, self.threads) if cut else (None, 1)
        options = (Job(job.dataset, method, "global", *shape) for method in reversed(METHODS))
        return next((option for option in options if key_of(option) in self.jobs), None)

    def obtain_spec(self, dataset: Dataset, code: str) -> dict[str, Any]:
        source = _stamp(Path(dataset.path).expanduser()) if dataset.path else None
        fields: dict[str, Any] = dataclasses.asdict(dataset) | {"tables": [], "paper": {}}
        return {"dataset": fields, "fingerprint": digest([], code, source)}

    def measure_spec(self, job: Job, code: str) -> dict[str, Any]:
        """All that a measurement depends on. A change to any of it repeats the measurement."""
        dataset, setter = self.by_name[job.dataset], self.pace_setter(job)
        contender = self.config["contenders"].get(job.algorithm)
        words = shlex.split(contender["command"]) if contender else []
        programs = [_stamp(Path(shutil.which(word) or word[:255])) for word in words]
        spec = {
            "job": job._asdict(),
            "graph": str(dataset.edge_list if contender else dataset.binary),
            "contender": contender,
            "time_limit": self.time_limit(job),
            "pace_setter": setter and str(result_of(setter)),
            "memory_limit_mb": self.memory_limit_mb(),
            "repeats": self.config["repeats"],
            "machine": self.config["machine"],
        }
        environment = importlib.metadata.version("numpy"), os.environ.get("PIVOTER_VARIANT")
        return spec | {"fingerprint": digest([], code, spec, programs, environment)}

    def available_jobs(self, survey: Mapping[str, Any]) -> list[Job]:
        return [job for job in self.jobs.values() if survey[job.dataset]["status"] == "ok"]

    def forget_failures(self) -> None:
        """Drop the records of graphs that may be had this time, so that they are tried again."""
        config = self.config
        for dataset in self.by_slug.values():
            if not dataset.record.exists():
                continue
            if json.loads(dataset.record.read_text())["status"] == "ok":
                stale = not dataset.binary.exists()
            else:
                online = dataset.url and not config["offline"]
                stale = bool(online or config["strict"] or dataset.local_copies(config["mirror"]))
            if stale:
                dataset.record.unlink()

    def announcement(self) -> str:
        """What will be downloaded, and the longest that the measurements can take."""
        config = self.config
        absent = [
            dataset
            for dataset in self.datasets
            if dataset.url
            and not dataset.local_copies(config["mirror"])
            and not dataset.binary.exists()
        ]
        skipped = {dataset.name for dataset in absent} if config["offline"] else set()
        jobs = [job for job in self.jobs.values() if job.dataset not in skipped]
        longest = timedelta(seconds=round(sum(map(self.longest_seconds, jobs))))
        downloads = "".join(f"\n  {d.name}: {d.url}" for d in absent if d.name not in skipped)
        return (
            f"To download:{downloads or ' nothing'}{' (offline)' * config['offline']}\n"
            f"To measure: at most {len(jobs)} jobs on {len(self.datasets) - len(skipped)} graphs. "
            f"If every one ran to its time limit, counting would take {longest}."
        )

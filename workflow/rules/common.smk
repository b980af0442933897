# The plan of this run, and the functions that the rules call.

import json
import math
import os
import sys
from pathlib import Path

from snakemake.exceptions import WorkflowError

from pivoter.bench import paths
from pivoter.bench.config import ConfigError
from pivoter.bench.config import load_config
from pivoter.bench.plan import Plan
from pivoter.bench.plan import digest
from pivoter.bench.plan import result_of
from pivoter.bench.resume import clear_stale_locks

try:
    PLAN = Plan(load_config(config))
except ConfigError as error:
    logger.error(f"Mistake in the config: {error}")
    sys.exit(2)

if workflow.is_main_process:
    PLAN.forget_failures()
    RUN_LOCK = clear_stale_locks()
    if workflow.dag_settings:
        workflow.dag_settings.force_incomplete = True  # as --rerun-incomplete does

# Passed this way, a change of mirror does not make graphs that are already prepared out of date.
os.environ.update(
    PIVOTER_MIRROR=PLAN.config["mirror"] or "", PIVOTER_OFFLINE=str(int(PLAN.config["offline"]))
)

PYTHON = sys.executable
ENVIRONMENT = str(paths.ROOT / "environment.yml")
BUILT = ["results/built.txt"] if paths.IN_CHECKOUT else []
COUNTING_CODE = digest(paths.counting_code())
READING_CODE = digest(paths.reading_code())
REPORT_CODE = digest(paths.report_code())
# For loading the graph and starting Python, on top of a job's limits.
SPARE_MINUTES = 10
SPARE_MB = 500


def step(name, *arguments):
    """The words of a command for pivoter/bench/__main__.py. Rules quote each with :q."""
    words = (json.dumps(word) if isinstance(word, dict) else str(word) for word in arguments)
    return [PYTHON, "-P", "-m", "pivoter.bench", name, *words]


def report_step(name, *arguments):
    """Settings that change no result are left out, so that changing them redraws nothing."""
    idle = {"mirror": None, "offline": False, "strict": False, "shard_graph": None, "shards": 1}
    idle |= {"baseline": "", "threshold": 0, "threads": PLAN.threads}
    return step(name, PLAN.config | idle, *arguments)


def obtain_step(wildcards):
    spec = PLAN.obtain_spec(PLAN.by_slug[wildcards.graph], READING_CODE)
    return step("obtain", spec)


def job_of(wildcards):
    return PLAN.jobs[f"{wildcards.graph}/{wildcards.job}"]


def job_inputs(wildcards):
    job = job_of(wildcards)
    dataset, setter = PLAN.by_name[job.dataset], PLAN.pace_setter(job)
    outside = job.algorithm in PLAN.config["contenders"]
    graph = dataset.edge_list if outside else dataset.record
    return [graph, *BUILT, *([result_of(setter)] if setter else [])]


def job_step(wildcards):
    job = job_of(wildcards)
    return step("measure", PLAN.measure_spec(job, COUNTING_CODE), result_of(job))


def job_threads(wildcards):
    """Claiming every core keeps a timed job alone; on a cluster, the profile does that."""
    return job_of(wildcards).threads if workflow.non_local_exec else workflow.cores


def job_minutes(wildcards):
    return math.ceil(PLAN.longest_seconds(job_of(wildcards)) / 60) + SPARE_MINUTES


def smallest_first(wildcards):
    return len(PLAN.datasets) - PLAN.datasets.index(PLAN.by_slug[wildcards.graph])


def all_results(wildcards):
    survey = json.loads(Path(checkpoints.survey.get().output[0]).read_text())
    return [result_of(job) for job in PLAN.available_jobs(survey)]


def everything(wildcards):
    """Snakemake remakes a missing file only if the target names it."""
    return [
        *(dataset.record for dataset in PLAN.datasets),
        *all_results(wildcards),
        *rules.tables.output,
        *rules.figures.output,
        paths.RUNS,
        *rules.report.output,
        *rules.verify.output,
    ]


def sharded_counts(wildcards):
    if not PLAN.sharded:
        raise WorkflowError("say which graph to count: --config shard_graph=NAME_OR_FILE shards=N")
    return f"results/sharded/{PLAN.sharded.slug}/counts.json"


def all_shards(wildcards):
    shards = PLAN.config["shards"]
    folder = f"results/sharded/{wildcards.graph}"
    return [f"{folder}/{index}-of-{shards}.json" for index in range(1, shards + 1)]

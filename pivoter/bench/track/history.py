"""The history of runs: ``results/history/MACHINE/TIME-COMMIT-HASH.csv``, each a ``runs.csv``.

Files are only ever added, whole, under names of their own. So neither a crash, nor two runs at
once, nor a merge in git can damage it.
"""

import hashlib
import re
from pathlib import Path

from pivoter.base.atomic import write_text
from pivoter.bench import runs
from pivoter.bench.catalog import slug
from pivoter.bench.paths import HISTORY
from pivoter.errors import InputError


def _measurements(rows: list[runs.Row]) -> set[tuple[runs.Job, str]]:
    jobs = runs.by_job(rows).items()
    return {(job, repeats["measured_at"]) for job, repeats in jobs if repeats["measured_at"]}


def latest_row(rows: list[runs.Row]) -> runs.Row:
    return max(rows, key=lambda row: row.get("measured_at", ""))


def entries(machine: str) -> list[Path]:
    """A machine's runs, oldest first."""
    return sorted((HISTORY / slug(machine)).glob("*.csv"))


def append(runs_file: Path) -> Path | None:
    """Add a run, unless the history already has all its measurements."""
    rows = runs.read(runs_file)
    new = _measurements(rows)
    if not new:
        return None
    last = latest_row(rows)
    for entry in reversed(entries(last["machine"])):
        new -= _measurements(runs.read(entry))
        if not new:
            return None
    text = runs_file.read_text("utf-8")
    time = re.sub(r"[-:.]|\+.*", "", last["measured_at"])
    name = f"{time}-{last['commit']}-{hashlib.sha256(text.encode()).hexdigest()[:8]}.csv"
    path = HISTORY / slug(last["machine"]) / name
    path.parent.mkdir(parents=True, exist_ok=True)
    write_text(path, text)
    return path


def find_baseline(choice: str, rows: list[runs.Row]) -> Path:
    """A file; or this machine's latest earlier run, of the commit `choice` unless ``previous``."""
    if Path(choice).is_file():
        return Path(choice)
    present = _measurements(rows)
    earlier = [
        entry
        for entry in entries(latest_row(rows)["machine"])
        if not present <= _measurements(runs.read(entry))
    ]
    commits = [entry.stem.split("-", 1)[1].rsplit("-", 1)[0] for entry in earlier]
    for entry, commit in zip(reversed(earlier), reversed(commits), strict=True):
        if choice == "previous" or commit.startswith(choice) or choice.startswith(commit):
            return entry
    known = ", ".join(dict.fromkeys(commits)) or "none"
    raise InputError(f"no earlier run on this machine fits baseline={choice}; its commits: {known}")

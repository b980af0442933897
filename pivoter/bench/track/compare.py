"""Comparing two runs. A regression needs both size and confidence."""

import math
import statistics
from dataclasses import dataclass, field

from pivoter.bench import runs
from pivoter.bench.runs import Repeats
from pivoter.errors import InputError
from pivoter.io.write.escape import markdown_table

FLOOR_MB = 10.0
CONFIDENT_REPEATS = 3


@dataclass(frozen=True)
class Rule:
    threshold: float = 1.25
    floor: float = 0.05
    across_machines: bool = False

    def __post_init__(self) -> None:
        if not 1 < self.threshold < math.inf or not self.floor >= 0:
            raise ValueError("the threshold is a ratio above 1, and the floor is not negative")

    def grew(self, old: list[float], new: list[float], floor: float) -> bool:
        """The medians differ by the threshold and the floor, and the ranges do not overlap.

        With too few repeats for a range to mean much, the threshold is squared.
        """
        if not old or not new:
            return False
        few = min(len(old), len(new)) < CONFIDENT_REPEATS
        before, after = statistics.median(old), statistics.median(new)
        large = after > before * self.threshold ** (1 + few) and after - before > floor
        return large and min(new) > max(old)

    def slowed(self, old: Repeats, new: Repeats) -> bool:
        """Where runs have a probe of the machine's speed, the slowdown must outlast that too."""
        if not self.grew(old.values("seconds"), new.values("seconds"), self.floor):
            return False
        probed = all(row.get("probe_seconds") for row in old.rows + new.rows)
        return not probed or self.grew(_in_probes(old), _in_probes(new), 0)


def _in_probes(repeats: Repeats) -> list[float]:
    return [float(row["seconds"]) / float(row["probe_seconds"]) for row in repeats.rows]


@dataclass
class Comparison:
    rows: list[list[str]] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    failures: int = 0

    @property
    def failed(self) -> bool:
        return self.failures > 0

    def render(self, markdown: bool = False) -> str:
        rows = [
            ["job", "old s", "new s", "time", "old MB", "new MB", "memory", "finding"],
            *self.rows,
        ]
        ending = f"{self.failures} of {len(self.rows)} jobs got worse."
        if markdown:
            return "\n\n".join([markdown_table(rows, left=(0, 7)), ending, *self.warnings])
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        lines = (
            "  ".join([row[0].ljust(widths[0]), *map(str.rjust, row[1:7], widths[1:7]), row[7]])
            for row in rows
        )
        return "\n".join([*map(str.rstrip, lines), ending])


def _cells(old: Repeats, new: Repeats, column: str) -> list[str]:
    values = [
        r.median(column) if r.status == "ok" and r.values(column) else None for r in (old, new)
    ]
    ratio = f"{values[1] / values[0]:.2f}x" if values[0] and values[1] is not None else ""
    return [*("" if value is None else f"{value:.4g}" for value in values), ratio]


def _differ(old: Repeats, new: Repeats, column: str) -> bool:
    before, after = ({row.get(column, "") for row in r.rows} - {""} for r in (old, new))
    return bool(before and after) and before != after


def _faults(old: Repeats, new: Repeats, rule: Rule, comparable: bool) -> list[str]:
    if new.verdict == "wrong" and old.verdict != "wrong":
        return ["wrong count"]
    if new.status != "ok":
        newly = old.status == "ok" or (new.status == "error" and old.status != "error")
        return [f"newly fails: {new.status}"] if newly and old.status != "unavailable" else []
    if old.status != "ok":
        return []
    changed = _differ(old, new, "count") or _differ(old, new, "counts_digest")
    larger = rule.grew(old.values("peak_mb"), new.values("peak_mb"), FLOOR_MB)
    found = {
        "count changed": changed and not (old.verdict == "wrong" and new.verdict == "correct"),
        "slower": comparable and rule.slowed(old, new),
        "more memory": comparable and larger,
    }
    return [fault for fault, present in found.items() if present]


def compare(old_rows: list[runs.Row], new_rows: list[runs.Row], rule: Rule) -> Comparison:
    old_jobs, new_jobs = runs.by_job(old_rows), runs.by_job(new_rows)
    result, foreign = Comparison(), False
    for job, new in new_jobs.items():
        old = old_jobs.get(job)
        if old is None or old.status == new.status == "unavailable":
            continue
        moved = _differ(old, new, "machine") or _differ(old, new, "cpu")
        foreign |= moved
        faults = _faults(old, new, rule, rule.across_machines or not moved)
        remark = "" if new.status == old.status == "ok" else f"{old.status}, now {new.status}"
        if not remark and not moved and rule.slowed(new, old):
            remark = "faster"
        finding = "REGRESSION: " + ", ".join(faults) if faults else remark
        result.rows.append(
            [str(job), *_cells(old, new, "seconds"), *_cells(old, new, "peak_mb"), finding]
        )
        result.failures += bool(faults)
    if not result.rows:
        raise InputError("the two runs have no measured job in common")
    if foreign:
        judged = "" if rule.across_machines else ", so time and memory are shown but not judged"
        result.warnings.append(f"the runs are from different machines{judged}")
    if lost := len(old_jobs.keys() - new_jobs.keys()):
        result.warnings.append(f"{lost} jobs of the old run are not in the new one")
    return result

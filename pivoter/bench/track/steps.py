"""The steps of ``workflow/rules/track.smk``."""

from pivoter.base.atomic import write_text
from pivoter.bench import paths, runs
from pivoter.bench.measure.gather import rows_of
from pivoter.bench.measure.outcomes import Outcomes
from pivoter.bench.plan import Plan
from pivoter.bench.track import compare, history


def gather(plan: str) -> None:
    write_text(paths.RUNS, runs.dumps(rows_of(Outcomes(Plan.loads(plan)))))
    history.append(paths.RUNS)


def regression(baseline: str, threshold: str) -> None:
    rows = runs.read(paths.RUNS)
    old = history.find_baseline(baseline, rows)
    comparison = compare.compare(runs.read(old), rows, compare.Rule(float(threshold)))
    write_text(paths.RESULTS / "regression.md", comparison.render(markdown=True) + "\n")
    print(f"Compared with {old}", *comparison.warnings, comparison.render(), sep="\n")
    if comparison.failed:
        raise ValueError("there is a regression")

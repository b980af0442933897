"""The steps of ``workflow/rules/track.smk``."""

from pivoter.base.atomic import write_text
from pivoter.bench import paths, runs
from pivoter.bench.measure.gather import rows_of
from pivoter.bench.measure.outcomes import Outcomes
from pivoter.bench.plan import Plan
from pivoter.bench.track import history, recorded


def gather(plan: str) -> None:
    write_text(paths.RUNS, runs.dumps(rows_of(Outcomes(Plan.loads(plan)))))
    history.append(paths.RUNS)


def regression(baseline: str, threshold: str) -> None:
    rows = runs.read(paths.RUNS)
    earlier = history.find_baseline(baseline, rows)
    comparison = recorded.compare(
        history.last_measurements(earlier), rows, recorded.Rule(float(threshold))
    )
    write_text(paths.RESULTS / "regression.md", comparison.render("markdown") + "\n")
    print(
        f"Compared with {earlier[-1]}{', and earlier runs' * (len(earlier) > 1)}",
        *comparison.warnings,
        comparison.render(),
        sep="\n",
    )
    if comparison.failed:
        raise ValueError("there is a regression")

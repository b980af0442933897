"""A comparison of commits as a table, as Markdown for a pull request, or as JSON."""

import json
import math
from typing import Any

from pivoter.bench.track.commits import verdicts
from pivoter.bench.track.commits.duel import Duel
from pivoter.bench.track.commits.verdicts import Line
from pivoter.io.write.escape import markdown, markdown_table, text_table

FORMAT_VERSION = 1


def _cells(line: Line) -> list[str]:
    scale, unit = (1000, "ms") if line.unit == "s" else (1, line.unit)
    values = [f"{scale * value:.1f} {unit}" if value else "" for value in (line.old, line.new)]
    ratio = line.ratio
    interval = f"{ratio.low:.2f} to {ratio.high:.2f}" if ratio and ratio.low else ""
    finding = ": ".join(
        filter(None, ("REGRESSION" * line.is_regression, line.finding, line.detail))
    )
    return [line.job, *values, f"{ratio.value:.2f}" if ratio else "", interval, finding]


def _conclusion(duel: Duel) -> str:
    def jobs(among: tuple[str, ...]) -> str:
        return ", ".join(line.job for line in duel.lines if line.finding in among)

    percent = f"{100 * (duel.threshold - 1):.3g}%"
    if duel.verdict == verdicts.REGRESSION:
        return f"Regression in {', '.join(line.job for line in duel.lines if line.is_regression)}."
    if duel.verdict == verdicts.PASS:
        return f"Pass: the counts agree, and no job got worse by {percent}."
    if failing := jobs(("old side fails",)):
        return f"Inconclusive, and not a pass: the old side fails in {failing}."
    return (
        f"Inconclusive, and not a pass: the machine is too noisy to rule out {percent} in "
        f"{jobs(verdicts.UNDECIDED)}. Give it more --seconds, or a quieter machine."
    )


def _fields(line: Line) -> dict[str, Any]:
    ratio = line.ratio
    interval = [ratio.low, ratio.high] if ratio and math.isfinite(ratio.high) else None
    return vars(line) | {"ratio": ratio and ratio.value, "interval": interval}


def render(duel: Duel, format: str) -> str:
    if format == "json":
        fields = {"format_version": FORMAT_VERSION, "verdict": duel.verdict} | vars(duel)
        del fields["lines"]
        return json.dumps(fields | {"jobs": list(map(_fields, duel.lines))})
    rows = [["job", "old", "new", "ratio", "interval", "finding"], *map(_cells, duel.lines)]
    sides = f"Old is {duel.old}, and new is {duel.new}."
    if format == "markdown":
        return "\n\n".join(
            [f"**{markdown(_conclusion(duel))}**", markdown(sides), markdown_table(rows, (0, 5))]
        )
    return "\n".join([sides, text_table(rows, (0, 5)), _conclusion(duel)])

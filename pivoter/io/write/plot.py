"""The paper's two kinds of plot: C_k against k, and the distribution of counts over vertices.

Counts can pass the range of a float, so we draw their logarithms and label the axes in powers.
"""

import math
from collections.abc import Mapping
from contextlib import AbstractContextManager
from decimal import Decimal
from pathlib import Path
from typing import TYPE_CHECKING, Any

import matplotlib as mpl
import numpy as np
import seaborn as sns
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from pivoter.base.atomic import replacing
from pivoter.estimates import CliqueEstimates, SizeEstimate
from pivoter.io.write.frequencies import Frequencies, frequencies
from pivoter.results import Counts

if TYPE_CHECKING:
    from pivoter.local import LocalCounts

MARKERS = "os^Dv<>PX"


def style() -> AbstractContextManager[None]:
    settings: Any = sns.axes_style("ticks") | sns.plotting_context("paper", font_scale=1.15)
    return mpl.rc_context(settings | {"pdf.fonttype": 42, "axes.grid": True, "grid.alpha": 0.4})


def as_text(name: str) -> str:
    """A user's name as a label: no mathematics, and not hidden from legends by an underscore."""
    return ("\u200b" if name.startswith("_") else "") + name.replace("$", r"\$")


def save_figure(figure: Figure, *paths: Path) -> None:
    """Lay the figure out once, and save it in the format of each path."""
    figure.draw_without_rendering()
    figure.set_layout_engine("none")
    box = figure.get_tightbbox().padded(0.1)
    for path in paths:
        with replacing(path) as stream:
            figure.savefig(stream, format=path.suffix[1:].lower(), dpi=160, bbox_inches=box)


def _in_powers(axis: Axis) -> None:
    axis.set_major_locator(MaxNLocator(7, integer=True, min_n_ticks=1))
    axis.set_major_formatter(lambda power, _: f"$10^{{{power:g}}}$")


def _draw_estimates(axes: Axes, name: str, sizes: Mapping[int, SizeEstimate], colour: Any) -> None:
    """A dashed line in its 95% band. Only exact sizes get a solid mark."""
    ks, kinds = np.array(list(sizes)), np.array([size.kind for size in sizes.values()])
    powers = np.array([float(Decimal(size.count or 1).log10()) for size in sizes.values()])
    spread = 1.96 * np.array([size.relative_error for size in sizes.values()])
    exact, doubtful = kinds == "exact", kinds == "unreliable"
    label = as_text(name) + " (estimate, with 95% band)" * (not exact.all())
    axes.plot(ks, powers, "-" if exact.all() else "--", color=colour, label=label, linewidth=1)
    low, high = np.log10(np.maximum(1 - spread, 0.01)), np.log10(1 + spread)
    axes.fill_between(ks, powers + low, powers + high, color=colour, alpha=0.3, linewidth=0)
    axes.plot(ks[exact], powers[exact], "o", color=colour, markersize=3)
    if doubtful.any():
        axes.plot(
            ks[doubtful], powers[doubtful], "x", color=colour, markersize=4, label="unreliable"
        )


def draw_trends(axes: Axes, series: Mapping[str, Mapping[int, Any]]) -> None:
    """Each series maps k to a count, or to a `SizeEstimate`."""
    colours = sns.color_palette("colorblind")
    for index, (name, counts) in enumerate(series.items()):
        colour = colours[index % len(colours)]
        if any(isinstance(count, SizeEstimate) for count in counts.values()):
            _draw_estimates(axes, name, counts, colour)
            continue
        axes.plot(
            list(counts),
            [math.log10(count) for count in counts.values()],
            label=as_text(name),
            color=colour,
            marker=MARKERS[index % len(MARKERS)],
            markersize=4,
            markevery=max(1, len(counts) // 20),
        )
    axes.set(xlabel="clique size $k$", ylabel="number of $k$-cliques, $C_k$")
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    _in_powers(axes.yaxis)
    sns.despine(ax=axes)


def draw_frequencies(axes: Axes, points: Frequencies, items: str = "vertices") -> None:
    colours = sns.color_palette("colorblind", len(points))
    for index, (k, pairs) in enumerate(points.items()):
        powers, numbers = np.array(pairs).T
        sns.scatterplot(
            x=powers,
            y=np.log10(numbers),
            ax=axes,
            label=f"$k = {k}$",
            color=colours[index],
            marker=MARKERS[index % len(MARKERS)],
            s=12,
            linewidth=0,
            alpha=0.75,
            rasterized=True,
        )
    axes.set(xlabel="number of $k$-cliques, $r$", ylabel=f"{items} in exactly $r$ $k$-cliques")
    _in_powers(axes.xaxis)
    _in_powers(axes.yaxis)
    sns.despine(ax=axes)


def _draw_errors(axes: Axes, estimates: CliqueEstimates) -> None:
    """The band again, relative to the estimate: over many powers of ten, it is too thin to see."""
    spread = np.array([196 * size.relative_error for size in estimates.values()])
    axes.fill_between(list(estimates), -spread, spread, alpha=0.4, linewidth=0)
    trusted = [196 * size.relative_error for size in estimates.values() if size.kind == "estimated"]
    limit = 1.2 * max(trusted or spread.tolist())
    axes.set(xlabel="clique size $k$", ylabel="95% band, %", ylim=(-limit, limit))
    sns.despine(ax=axes)


def plot_result(result: "Counts | CliqueEstimates | LocalCounts", title: str, path: Path) -> None:
    with style():
        banded = isinstance(result, CliqueEstimates) and any(
            size.relative_error for size in result.values()
        )
        figure = Figure(figsize=(5.5, 3.8 + banded))
        panels = figure.subplots(
            1 + banded, sharex=True, squeeze=False, height_ratios=[3, 1][: 1 + banded]
        )
        axes = panels[0, 0]
        if isinstance(result, Counts | CliqueEstimates):
            draw_trends(axes, {title: result})
        else:
            items = "vertices" if len(result.END_NAMES) == 1 else "edges"
            draw_frequencies(axes, frequencies(result), items)
        if banded and isinstance(result, CliqueEstimates):
            _draw_errors(panels[1, 0], result)
            axes.set_xlabel("")
            axes.legend(frameon=False, fontsize="small")
        axes.set_title(as_text(title))
        save_figure(figure, path)

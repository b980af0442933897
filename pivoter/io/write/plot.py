"""The paper's two kinds of plot: C_k against k, and the distribution of counts over vertices.

Counts can pass the range of a float, so we draw their logarithms and label the axes in powers.
"""

import math
from collections.abc import Mapping
from contextlib import AbstractContextManager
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


def draw_trends(axes: Axes, series: Mapping[str, Mapping[int, int]]) -> None:
    colours = sns.color_palette("colorblind")
    for index, (name, counts) in enumerate(series.items()):
        axes.plot(
            list(counts),
            [math.log10(count) for count in counts.values()],
            label=as_text(name),
            color=colours[index % len(colours)],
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


def plot_result(result: "Counts | LocalCounts", title: str, path: Path) -> None:
    with style():
        figure = Figure(figsize=(5.5, 3.8))
        axes = figure.subplots()
        if not isinstance(result, Counts):
            items = "vertices" if len(result.END_NAMES) == 1 else "edges"
            draw_frequencies(axes, frequencies(result), items)
        else:
            draw_trends(axes, {title: result})
        axes.set_title(as_text(title))
        save_figure(figure, path)

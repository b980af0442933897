"""What the figures share."""

import math

from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.ticker import NullLocator


def one_axes(width: float = 5.2, height: float = 3.6) -> tuple[Figure, Axes]:
    figure = Figure(figsize=(width, height))
    return figure, figure.subplots()


def nothing(reason: str) -> Figure:
    figure, axes = one_axes(height=1)
    axes.text(0.5, 0.5, f"Not drawn: so far, this run has no {reason}.", ha="center", va="center")
    axes.set_axis_off()
    return figure


def legend_beside(axes: Axes) -> None:
    axes.legend(loc="center left", bbox_to_anchor=(1.01, 0.5), frameon=False, fontsize="small")


def whole_decades(axis: Axis) -> tuple[float, float]:
    """Label a logarithmic axis plainly. Returns limits at which it always has labels."""
    low, high = map(math.log10, axis.get_view_interval())
    axis.set_major_formatter("{x:,g}")
    axis.set_minor_locator(NullLocator())
    return 10 ** math.floor(low), 10 ** math.ceil(high)


def in_seconds(axes: Axes) -> None:
    axes.set(yscale="log", ylabel="seconds")
    axes.set_ylim(whole_decades(axes.yaxis))

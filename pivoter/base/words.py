"""Sizes, amounts and times as a person would say them."""

from itertools import groupby

_UNITS = {"year": 31_557_600, "day": 86_400, "hour": 3600, "minute": 60, "second": 1}


def spans(sizes: list[int]) -> str:
    """Ascending sizes as text, such as ``1 to 7, 10``."""
    runs = ([k for _, k in run] for _, run in groupby(enumerate(sizes), lambda at: at[1] - at[0]))
    return ", ".join(f"{run[0]} to {run[-1]}" if run[1:] else str(run[0]) for run in runs)


def some(number: int, noun: str) -> str:
    return f"{number} {noun}{'s' * (number != 1)}"


def duration(seconds: float) -> str:
    """To two digits, since it is a forecast."""
    unit = next((name for name, length in _UNITS.items() if seconds >= 1.5 * length), "second")
    number = float(f"{seconds / _UNITS[unit]:.2g}")
    shown = f"{number:,.0f}" if 10 <= number < 1e9 else f"{number:.2g}"
    return f"{shown} {unit}{'s' * (number != 1)}"

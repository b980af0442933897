"""Checking the arguments of public functions."""

import operator


def positive(name: str, value: int) -> int:
    """Check an argument that must be a whole number from 1 up."""
    if isinstance(value, bool) or not hasattr(value, "__index__"):
        raise TypeError(f"{name} must be a whole number, not {value!r}")
    if value < 1:
        raise ValueError(f"{name} must be at least 1, not {value}")
    return operator.index(value)

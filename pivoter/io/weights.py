"""Keeping only the edges of at least some weight. Their ends stay vertices either way."""

import math
from collections.abc import Mapping
from contextlib import suppress
from typing import Any

import numpy as np

from pivoter.errors import InputError
from pivoter.io.options import Options
from pivoter.io.table import fields


def is_missing(value: Any) -> bool:
    if value is None or type(value).__name__ in ("NAType", "NaTType", "MaskedConstant"):
        return True
    return isinstance(value, float | np.floating) and bool(value != value)


def as_number(value: Any) -> float | None:
    """NaN for a missing value, and None for one that is no number."""
    if is_missing(value):
        return math.nan
    if isinstance(value, str):
        return fields.number(value.strip())
    with suppress(TypeError, ValueError, OverflowError):
        return float(value)
    return None


def is_kept(weight: Any, options: Options, where: str) -> bool:
    """A weight is a number, or a mapping of attributes that has one."""
    if options.min_weight is None:
        return True
    if isinstance(weight, Mapping):
        weight = weight.get(attribute_name(options))
    number = as_number(weight)
    if number is None or math.isnan(number):
        what = (
            "no weight"
            if number is not None
            else f"the weight {str(weight)[:40]!r}, which is no number"
        )
        raise InputError(f"{where} has {what}, so a least weight cannot be applied")
    return number >= options.min_weight


def attribute_name(options: Options) -> str:
    return "weight" if options.weight_column is None else str(options.weight_column)


def refuse_column(options: Options, what: str) -> None:
    if options.weight_column is not None:
        raise InputError(f"{what} has only one kind of weight, so leave out the weight column")


def refuse(options: Options, what: str) -> None:
    if options.min_weight is not None:
        raise InputError(f"{what} has no weights, so a least weight cannot be applied")

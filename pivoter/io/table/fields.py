"""Splitting a line of a table into fields, and telling what a field spells."""

import csv
import math
import re
from collections.abc import Iterable
from contextlib import suppress
from decimal import Decimal
from itertools import chain

from pivoter.io.options import BLANKS

MAX_DIGITS = 4000  # converting takes quadratic time, and Python will not print many more
MISSING = {"NA", "N/A", "#N/A", "NaN", "nan", "NULL", "null", "None", "<NA>", "-", "?", "\\N"}
NUMBER_STARTS = "+-0123456789"

_TRUTHS = {"true": 1.0, "false": 0.0}
_NUMBER = re.compile(r"[-+]?(\d+([.,]\d*)?|[.,]\d+)([eE][-+]?\d+)?", re.ASCII)
_PLAIN = re.compile(r"[-+]?\d+(?:[.,]0{1,2}|\.0*)?", re.ASCII)
_SCIENTIFIC = re.compile(r"[-+]?\d(\.\d+)?[eE]\+\d{1,3}", re.ASCII)
_GROUPED = re.compile(r"-?[1-9]\d{0,2}([, '\xa0\u202f])\d{3}(\1\d{3})*", re.ASCII)
_ROUNDED = re.compile(r"\d[.,]\d{1,5}E\+(1[1-9]|[2-9]\d)", re.ASCII)


def split(line: str, delimiter: str, more: Iterable[str] = ()) -> list[str]:
    """A line's fields, trimmed. A quoted one may go on into `more`. Raises `csv.Error`."""
    if delimiter == BLANKS:
        line, more = line.strip(), ()
    quote = "'" if line.startswith("'") and line.count("'") >= 4 and '"' not in line else '"'
    if quote not in line:
        if delimiter == BLANKS or (delimiter == "\t" and "\t" not in line and _all_numbers(line)):
            return line.split()
        return [field.strip() for field in line.split(delimiter)]
    if delimiter == BLANKS:
        line = line.replace("\t", " ")

    def parse(lines: Iterable[str], escape: str | None) -> list[str]:
        rows = csv.reader(
            (text + "\n" for text in lines),
            delimiter=delimiter,
            quotechar=quote,
            escapechar=escape,
            skipinitialspace=True,
            strict=True,
        )
        return [field.strip() for field in next(rows)]

    try:
        return parse([line], None)
    except csv.Error:
        if f"\\{quote}" in line:  # as R's write.table escapes them
            return parse([line], "\\")
        line = re.sub(f"{quote} +(?={re.escape(delimiter)}|$)", quote, line)
        return parse(chain([line], more), None)


def _all_numbers(line: str) -> bool:
    return all(map(is_number, line.split()))


def is_number(field: str) -> bool:
    return _NUMBER.fullmatch(field) is not None


def integer(field: str) -> int | None:
    """The integer that a field spells: 7, +7, 007, 7.0, 7e+00 or 7,000. Otherwise None."""
    if len(field) > MAX_DIGITS:
        return None
    if field.isascii() and field.isdigit():
        return int(field)
    if _GROUPED.fullmatch(field):
        return int(Decimal(re.sub(r"[^-\d]", "", field)))
    if _PLAIN.fullmatch(field) or _SCIENTIFIC.fullmatch(field):
        value = Decimal(field.replace(",", "."))
        if value == value.to_integral_value():
            return int(value)
    return None


def is_rounded(field: str) -> bool:
    """Whether a long id has lost digits on its way through a spreadsheet or a float."""
    if _ROUNDED.fullmatch(field):
        return True
    return _SCIENTIFIC.fullmatch(field) is not None and abs(float(field)) > 2**53


def number(field: str) -> float | None:
    """The value of a matrix's cell or of a weight. NaN if it is missing, and None if it is text."""
    if not field or field in MISSING or field == ".":
        return math.nan
    if field.lower() in _TRUTHS:
        return _TRUTHS[field.lower()]
    if is_number(field) or field.lower().lstrip("+-") in ("inf", "infinity"):
        with suppress(ValueError):
            return float(field.replace(",", "."))
    return None


def canonical(field: str) -> str:
    """One spelling for the fields that name the same vertex."""
    if field.isdecimal() and field[0] != "0":
        return field
    value = integer(field) if field[:1] in NUMBER_STARTS else None
    return field if value is None else str(value)

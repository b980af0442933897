"""CSV cells that stay text when a spreadsheet opens them."""

import re
from collections.abc import Hashable
from decimal import Decimal

# Text that already looks guarded is guarded again, so that the guard can always be undone.
_FORMULA = re.compile(r"'*(\s*[=+\-@]|[\t\r])")


def csv_text(value: Hashable) -> str:
    return format(Decimal(value), "f") if type(value) is int else str(value)


def csv_field(value: Hashable) -> str:
    """Text that a spreadsheet would run as a formula gets a leading apostrophe."""
    text = csv_text(value)
    if not isinstance(value, int | float) and _FORMULA.match(text):
        text = "'" + text
    # Spreadsheets in some regions split on semicolons, which would start a new cell.
    return '"' + text.replace('"', '""') + '"' if re.search(r'[,;\t"\r\n]', text) else text


def unguard(text: str) -> str:
    return text[1:] if text.startswith("'") and _FORMULA.match(text) else text

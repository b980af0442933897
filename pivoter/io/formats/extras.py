"""Importing a library that only some formats need."""

import importlib
from typing import Any

from pivoter.errors import InputError


def library(module: str, extra: str, kind: str) -> Any:
    try:
        return importlib.import_module(module)
    except ImportError:
        name = module.partition(".")[0]
        raise InputError(
            f"reading {kind} needs {name}; install Pivoter with its '{extra}' extra"
        ) from None

"""The compiled code, and the choice of the CPU variant that runs."""

import importlib
import importlib.util
import os
from types import ModuleType

from pivoter.kernel.adjacency import supported_level

VARIANTS = ("portable", "avx2", "avx512")
OVERRIDE = "PIVOTER_VARIANT"


def available_variants() -> list[str]:
    """The variants that were built and that this CPU runs, fastest last."""
    return [
        name
        for name in VARIANTS[: supported_level() + 1]
        if importlib.util.find_spec(f"pivoter.kernel.engine_{name}")
    ]


def cpu_variant() -> str:
    """The variant in use: the fastest available, unless ``PIVOTER_VARIANT`` names another."""
    name = os.environ.get(OVERRIDE) or _AVAILABLE[-1]
    if name not in _AVAILABLE:
        raise ValueError(f"{OVERRIDE} is {name!r}, but this machine runs {', '.join(_AVAILABLE)}")
    return name


def load(module: str) -> ModuleType:
    """Import the variant in use of a compiled module, such as ``pivoter.kernel.engine``."""
    return importlib.import_module(f"{module}_{cpu_variant()}")


_AVAILABLE = available_variants()

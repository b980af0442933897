"""The compiled code, and the choice of the CPU variant that runs."""

import importlib
import importlib.util
import os
from functools import cache
from types import ModuleType

VARIANTS = ("portable", "avx2", "avx512")
OVERRIDE = "PIVOTER_VARIANT"

_import = cache(importlib.import_module)


@cache
def available_variants() -> list[str]:
    """The variants that were built and that this CPU runs, fastest last."""
    from pivoter.kernel.cpu import supported_level  # the workflow loads this package unbuilt

    return [
        name
        for name in VARIANTS[: supported_level() + 1]
        if importlib.util.find_spec(f"pivoter.kernel.engine_{name}")
    ]


def cpu_variant() -> str:
    """The name of the compiled variant in use.

    It is the fastest that this CPU runs, unless ``PIVOTER_VARIANT`` names another.

    Returns
    -------
    {"portable", "avx2", "avx512"}

    Raises
    ------
    ValueError
        If ``PIVOTER_VARIANT`` names a variant that cannot run here.

    Notes
    -----
    The CPU is asked once, so later calls cost next to nothing. All variants give the same counts.

    Examples
    --------
    >>> cpu_variant() in ("portable", "avx2", "avx512")
    True
    """
    available = available_variants()
    name = os.environ.get(OVERRIDE) or available[-1]
    if name not in available:
        raise ValueError(f"{OVERRIDE} is {name!r}, but this machine runs {', '.join(available)}")
    return name


def load(module: str) -> ModuleType:
    """Import the variant in use of a compiled module, such as ``pivoter.kernel.engine``."""
    return _import(f"{module}_{cpu_variant()}")

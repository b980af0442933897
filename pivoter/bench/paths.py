"""Where the workflow's files are, in a checkout or an installed package, and where it writes."""

from pathlib import Path

PACKAGE = Path(__file__).parents[1]
IN_CHECKOUT = not (PACKAGE / "workflow").is_dir()
# In a wheel, the folders that stand beside the package in a checkout are inside it.
ROOT = PACKAGE.parent if IN_CHECKOUT else PACKAGE
SNAKEFILE = ROOT / "Snakefile"
WORKFLOW = ROOT / "workflow"
CATALOG = ROOT / "datasets" / "catalog.yaml"

DOWNLOADS = Path("datasets/downloads")
PREPARED = Path("datasets/prepared")
RESULTS = Path("results")
HISTORY = RESULTS / "history"
RUNS = RESULTS / "runs.csv"
SURVEY = RESULTS / "graphs.json"

_MEASURING = ("contenders", "gauges", "measure", "watch")
_WRITERS = ("atomic", "cells", "parquet", "write")

TABLES = ("main", "comparison", "com-lj")
FIGURES = {
    "timings": "Time for all k on one thread, beside kClist for one k. Lines show the range.",
    "frequency-1": "How many vertices are in exactly r k-cliques.",
    "frequency-2": "The same distribution for a second graph.",
    "tree-size": "Nodes of the Succinct Clique Tree against edges, where sct finished.",
    "trends": "The number of k-cliques against k.",
    "growth": "Clique counts of an earlier and a later version of a citation graph.",
    "history": "The time of each job over this machine's runs, by commit.",
}


def kernel_sources() -> list[Path]:
    """What the extensions are built from. An installed package has nothing to build."""
    if not IN_CHECKOUT:
        return []
    found = [*(PACKAGE / "kernel").iterdir(), *(ROOT / "baselines").iterdir()]
    sources = [path for path in found if path.suffix in (".pyx", ".pxd", ".pxi", ".h")]
    return sorted([ROOT / "setup.py", *sources])


def counting_code() -> list[Path]:
    """The files that a measurement's time or answer can depend on."""
    for_show = {"plot.py", "progress.py", "__main__.py"}
    library = [path for path in PACKAGE.glob("*.py") if path.name not in for_show]
    measuring = [PACKAGE / "bench" / f"{name}.py" for name in _MEASURING]
    compiled = kernel_sources() or list(PACKAGE.glob("*/*.so"))
    packages = [PACKAGE / "kernel" / "__init__.py", ROOT / "baselines" / "__init__.py"]
    return sorted([*library, *measuring, *compiled, *packages])


def reading_code() -> list[Path]:
    """The files that a prepared graph can depend on."""
    preparing = [PACKAGE / "bench" / f"{name}.py" for name in ("aminer", "generate", "obtain")]
    compiled = [path for path in kernel_sources() if path.stem in ("scanner", "adjacency")]
    readers = [path for path in (PACKAGE / "io").glob("*.py") if path.stem not in _WRITERS]
    return sorted([*readers, *preparing, *compiled])


def report_code() -> list[Path]:
    return sorted([*(PACKAGE / "bench").glob("*.*"), PACKAGE / "plot.py"])


def figure(name: str, suffix: str) -> Path:
    return RESULTS / "figures" / f"{name}.{suffix}"


def table(name: str, suffix: str) -> Path:
    return RESULTS / "tables" / f"{name}.{suffix}"

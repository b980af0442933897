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


def _files(*patterns: str) -> list[Path]:
    found = (path for pattern in patterns for path in PACKAGE.glob(pattern))
    return sorted(path for path in found if path.is_file() and path.suffix != ".pyc")


def kernel_sources() -> list[Path]:
    """What the extensions are built from. An installed package has nothing to build."""
    if not IN_CHECKOUT:
        return []
    found = [*(PACKAGE / "kernel").rglob("*"), *(ROOT / "baselines").iterdir()]
    sources = [path for path in found if path.suffix in (".pyx", ".pxd", ".pxi", ".h")]
    return sorted([ROOT / "setup.py", *sources])


def counting_code() -> list[Path]:
    """The files that a measurement's time or answer can depend on."""
    library = _files("[!_]*.py", "base/*.py", "run/*.py", "kernel/*.py", "bench/measure/*.py")
    return [*library, *(kernel_sources() or _files("**/*.so")), ROOT / "baselines/__init__.py"]


def reading_code() -> list[Path]:
    """The files that a prepared graph can depend on."""
    return _files("io/*.py", "io/[!w]*/*.py", "kernel/graph/*.pyx", "bench/data/*.py")


def report_code() -> list[Path]:
    return _files("bench/**/*", "io/write/*.py")


def figure(name: str, suffix: str) -> Path:
    return RESULTS / "figures" / f"{name}.{suffix}"


def table(name: str, suffix: str) -> Path:
    return RESULTS / "tables" / f"{name}.{suffix}"

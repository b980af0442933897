"""Building a commit, or the working tree, away from the user's checkout. Builds are kept."""

import compileall
import hashlib
import importlib.util
import io
import os
import shutil
import subprocess
import sys
import sysconfig
import tarfile
import tempfile
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from pivoter.base.atomic import write_text
from pivoter.errors import InputError

COMPILED_FROM = (".pyx", ".pxd", ".pxi", ".h", "setup.py")
PACKAGED = ("pivoter/", "baselines/", "setup.py", "pyproject.toml")
FOLDERS = ("pivoter/", "baselines/", "datasets/", "workflow/")
TOP_FILES = ("setup.py", "pyproject.toml", "README.md", "LICENSE", "Snakefile", "environment.yml")
MOST_KEPT = 60


class BuildError(InputError):
    """A side that does not compile."""


@dataclass(frozen=True)
class Build:
    name: str
    folder: Path  # holds the package


def cache() -> Path:
    usual = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "pivoter"
    return Path(os.environ.get("PIVOTER_CACHE") or usual).absolute()


def _git(*words: str) -> bytes:
    run = subprocess.run(["git", "--no-optional-locks", *words], capture_output=True)
    if run.returncode:
        raise InputError(f"git: {run.stderr.decode(errors='replace').strip()}")
    return run.stdout


def _commit(revision: str) -> str:
    """A fresh clone of another branch knows `main` only as `origin/main`."""
    for name in (revision, f"origin/{revision}"):
        with suppress(InputError):
            return (
                _git("rev-parse", "--verify", "--end-of-options", f"{name}^{{commit}}")
                .decode()
                .strip()
            )
    raise InputError(f"this repository has no commit {revision!r}")


def sources(revision: str | None) -> tuple[str, dict[str, bytes]]:
    """A side's name and files. None is the working tree, with the new files that git would add."""
    top = Path(os.fsdecode(_git("rev-parse", "--show-toplevel")).rstrip("\n"))
    if revision is None:
        listed = _git(
            "-C", str(top), "ls-files", "-z", "--cached", "--others", "--exclude-standard"
        )
        paths = (top / name for name in os.fsdecode(listed).split("\0"))
        ours = (
            path
            for path in paths
            if path.is_file() and _is_needed(path.relative_to(top).as_posix())
        )
        name, files = (
            "the working tree",
            {p.relative_to(top).as_posix(): p.read_bytes() for p in ours},
        )
    else:
        commit, files = _commit(revision), {}
        name = commit[:7] if commit.startswith(revision) else f"{revision} ({commit[:7]})"
        with tarfile.open(fileobj=io.BytesIO(_git("-C", str(top), "archive", commit))) as archive:
            for item in archive:
                if item.isfile() and _is_needed(item.name) and (data := archive.extractfile(item)):
                    files[item.name] = data.read()
    if "pivoter/__init__.py" not in files or "setup.py" not in files:
        raise BuildError(f"{name} has no Pivoter to build; run this in a clone of Pivoter")
    return name, files


def _is_needed(name: str) -> bool:
    return name.startswith(FOLDERS) or name in TOP_FILES


def _key(files: Mapping[str, bytes], wanted: Callable[[str], bool]) -> str:
    flags = [os.environ.get(name) for name in ("CC", "CFLAGS", "LDFLAGS", "PIVOTER_CHECKED")]
    hashed = hashlib.sha256(repr((sysconfig.get_config_var("SOABI"), flags)).encode())
    for name in sorted(filter(wanted, files)):
        hashed.update(f"{name} {len(files[name])} ".encode(errors="replace") + files[name])
    return hashed.hexdigest()[:16]


def _install(name: str, source: Path, target: Path, compiles: bool) -> None:
    """With the build tools at hand this needs no network. Otherwise pip fetches them."""
    if all(map(importlib.util.find_spec, ("Cython", "setuptools"))):
        words = ["setup.py", "--quiet", "build", "--build-lib", str(target)]
    else:
        words = ["-m", "pip", "install", "--quiet", "--no-deps", "--target", str(target), "."]
    env = os.environ | {"PIVOTER_DEFER_BUILD": str(int(not compiles)), "PIVOTER_THIS_CPU": "1"}
    run = subprocess.run(
        [sys.executable, *words],
        cwd=source,
        env=env,
        capture_output=True,
        text=True,
        errors="replace",
    )
    if run.returncode:
        log = cache() / "failed-build.log"
        write_text(log, run.stdout + run.stderr)
        raise BuildError(f"{name} does not build; the output is in {log}")


def build(revision: str | None, tell: Callable[[str], None]) -> Build:
    """Sides that differ only in Python share their compiled modules."""
    name, files = sources(revision)
    compiled = _key(files, lambda file: file.endswith(COMPILED_FROM))
    builds = cache() / "builds"
    folder = builds / f"{compiled}-{_key(files, lambda file: file.startswith(PACKAGED))}"
    if not folder.exists():
        builds.mkdir(parents=True, exist_ok=True)
        twin = next(builds.glob(f"{compiled}-*"), None)
        tell(f"building {name}{'' if twin else ', which takes a minute or two'}")
        with tempfile.TemporaryDirectory(dir=cache()) as scratch:
            source, target = Path(scratch, "source"), Path(scratch, "built")
            for file, data in files.items():
                (source / file).parent.mkdir(parents=True, exist_ok=True)
                (source / file).write_bytes(data)
            _install(name, source, target, compiles=not twin)
            for module in twin.rglob("*.so") if twin else ():
                shutil.copy(module, target / module.relative_to(twin or ""))
            compileall.compile_dir(target, quiet=2, ddir=folder)
            try:
                target.rename(folder)
            except OSError:
                if not folder.exists():  # or else another comparison built it meanwhile
                    raise
    folder.touch()
    for unused in sorted(builds.iterdir(), key=lambda path: -path.stat().st_mtime)[MOST_KEPT:]:
        shutil.rmtree(unused, ignore_errors=True)
    return Build(name, folder)

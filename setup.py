"""Builds the Cython extensions. All other metadata is in pyproject.toml."""

import os
import platform
import sys
import sysconfig
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup
from setuptools.command.build_py import build_py

KERNEL = Path("pivoter/kernel")
GENERATED = Path("build/variants")
CPUS = min(os.cpu_count() or 1, 8)

# PIVOTER_CHECKED=1 turns on bounds checks and debug symbols, for use under a sanitizer.
CHECKED = os.environ.get("PIVOTER_CHECKED") == "1"
DIRECTIVES = {
    "language_level": 3,
    "boundscheck": CHECKED,
    "initializedcheck": CHECKED,
    "wraparound": False,
    "cdivision": True,
    "auto_pickle": False,
}

# Setting CFLAGS drops Python's own -O3, so it is passed here.
FLAGS = ["-O1", "-g"] if CHECKED else ["-O3", "-g0"]
FLAGS += ["-Wno-unused-function"]
AVX2 = ["-mavx2", "-mbmi", "-mbmi2", "-mpopcnt"]
AVX512 = [*AVX2, "-mavx512f", "-mavx512vl", "-mavx512bw", "-mavx512dq", "-mavx512vpopcntdq"]
VARIANTS: dict[str, list[str]] = {"portable": []}
if platform.machine() == "x86_64" and "universal" not in sysconfig.get_platform():
    VARIANTS |= {"avx2": AVX2, "avx512": AVX512}

PER_VARIANT = {
    "pivoter.kernel.engine": KERNEL / "engine.pyx",
    "pivoter.baselines.kclist": Path("baselines/kclist.pyx"),
    "pivoter.baselines.turan_shadow": Path("baselines/turan_shadow.pyx"),
}
PLAIN = ["adjacency", "rows", "scanner"]


def extension(name: str, source: Path, flags: list[str]) -> Extension:
    return Extension(
        name,
        [str(source)],
        include_dirs=[str(KERNEL)],
        depends=[str(header) for header in KERNEL.glob("*.h")],
        extra_compile_args=FLAGS + flags,
    )


def variant(name: str, source: Path, suffix: str) -> Extension:
    """Cython names a module after its file, so each variant is a one-line file of its own."""
    stub = GENERATED / f"{source.stem}_{suffix}.pyx"
    if not stub.exists():
        GENERATED.mkdir(parents=True, exist_ok=True)
        stub.write_text(f'include "{source.name}"\n')
    return extension(f"{name}_{suffix}", stub, VARIANTS[suffix])


def extensions() -> list[Extension]:
    modules = [variant(*module, suffix) for module in PER_VARIANT.items() for suffix in VARIANTS]
    modules += [extension(f"pivoter.kernel.{name}", KERNEL / f"{name}.pyx", []) for name in PLAIN]
    return list(
        cythonize(
            modules,
            build_dir="build/checked" if CHECKED else "build/cython",
            include_path=[".", str(KERNEL), "baselines"],
            compiler_directives=DIRECTIVES,
            nthreads=CPUS if sys.platform == "linux" else 0,
        )
    )


class BuildWithWorkflow(build_py):  # type: ignore[misc]
    """Put the workflow's top-level files in the package, beside its copy of workflow/."""

    def run(self) -> None:
        super().run()
        if not self.editable_mode:
            for name in ("Snakefile", "environment.yml"):
                self.copy_file(name, str(Path(self.build_lib, "pivoter", name)))


# The Makefile installs with PIVOTER_DEFER_BUILD=1, and leaves compiling to the workflow's rule.
setup(
    ext_modules=[] if os.environ.get("PIVOTER_DEFER_BUILD") == "1" else extensions(),
    cmdclass={"build_py": BuildWithWorkflow},
    options={"build_ext": {"parallel": CPUS}},
)

"""What the sdist and the wheel hold. Nothing is compiled here."""

import os
import shutil
import subprocess
import sys
import tarfile
import zipfile
from pathlib import Path

ROOT = Path(__file__).parents[1]


def test_the_sdist_has_every_source_and_the_wheel_one_top_level_name(tmp_path):
    clutter = (".*", "build", "dist", "results", "downloads", "prepared", "*.so", "*.egg-info")
    source = shutil.copytree(ROOT, tmp_path / "source", ignore=shutil.ignore_patterns(*clutter))
    command = [sys.executable, "-m", "build", "--no-isolation", "--outdir", tmp_path, source]
    subprocess.run(command, env=os.environ | {"PIVOTER_DEFER_BUILD": "1"}, check=True, cwd=tmp_path)

    with tarfile.open(next(tmp_path.glob("*.tar.gz"))) as sdist:
        packed = {name.partition("/")[2] for name in sdist.getnames()}
    compiled = [*source.glob("*/**/*.px[di]"), *source.glob("*/**/*.pyx"), *source.glob("*/**/*.h")]
    assert len(compiled) > 10
    assert {str(path.relative_to(source)) for path in compiled} <= packed

    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        names = {name for name in wheel.namelist() if ".dist-info/" not in name}
    assert {name.partition("/")[0] for name in names} == {"pivoter"}
    needed = [
        "Snakefile",
        "datasets/catalog.yaml",
        "bench/report/page.html",
        "baselines/__init__.py",
    ]
    needed += [str(path.relative_to(source / "pivoter")) for path in source.glob("pivoter/**/*.py")]
    needed += [str(path.relative_to(source)) for path in source.glob("workflow/**/*.*")]
    assert {f"pivoter/{name}" for name in needed} <= names

"""The examples in the manual and the docstrings are run, and their output compared."""

import doctest
import os
import re
import subprocess
import sys
from pathlib import Path

import pytest
import yaml

from pivoter import api, tree
from pivoter.bench.config import load_config
from pivoter.bench.plan import Plan

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(language):
    pattern = re.compile(rf"```{language}\n(.*?)```", re.DOTALL)
    found = {page.name: "".join(pattern.findall(page.read_text())) for page in PAGES}
    return [pytest.param(text, id=name) for name, text in found.items() if text]


@pytest.mark.parametrize("text", blocks("python"))
def test_python_examples(text):
    result = doctest.DocTestRunner().run(doctest.DocTestParser().get_doctest(text, {}, "", "", 0))
    assert result.attempted
    assert not result.failed


@pytest.mark.parametrize("module", [api, tree])
def test_docstring_examples(module):
    result = doctest.testmod(module)
    assert result.attempted
    assert not result.failed


@pytest.mark.parametrize("text", blocks("console"))
def test_command_examples(text, tmp_path):
    env = os.environ | {"PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}
    for example in re.split(r"(?m)^\$ ", text)[1:]:
        command, _, expected = example.partition("\n")
        assert (
            subprocess.check_output(command, shell=True, cwd=tmp_path, env=env, text=True)
            == expected
        )


@pytest.mark.parametrize("text", blocks("yaml"))
def test_config_examples(text):
    config = yaml.safe_load(text)
    algorithms = {job.algorithm for job in Plan(load_config(config)).jobs.values()}
    assert algorithms >= set(config["contenders"])


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\((?!https?:)([^)#]+)", page.read_text())
    assert [target for target in targets if not (page.parent / target).exists()] == []

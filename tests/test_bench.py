import os
import sys
from contextlib import suppress
from pathlib import Path

import psutil
import pytest

from pivoter.bench import escape, history, runs
from pivoter.bench.config import ConfigError, load_config
from pivoter.bench.plan import Plan
from pivoter.bench.verify import Claim, Judge
from pivoter.bench.watch import standing_by, start, watch
from pivoter.cli import main
from pivoter.errors import InputError


@pytest.mark.parametrize(
    ("overrides", "message"),
    [
        ({"suit": "small"}, "unknown setting 'suit'; did you mean 'suite'"),
        ({"suite": "biultin"}, "did you mean 'builtin'"),
        ({"only": "email-enron"}, "did you mean 'email-Enron'"),
        ({"repeats": 0}, "repeats: 0 is less"),
        ({"graphs": {"g": {"pth": "g.txt"}}}, "in graphs.g; did you mean 'path'"),
        ({"graphs": {"com-lj": "stand-in.txt"}}, "belongs to the paper suite"),
        ({"contenders": {"p": {"comand": "p", "count": ""}}}, "did you mean 'command'"),
        ({"contenders": {"p": {"command": "p {graph}", "count": "(.)"}}}, "k and the count"),
    ],
)
def test_config_mistakes_get_a_helpful_message(overrides, message):
    with pytest.raises(ConfigError, match=message):
        Plan(load_config(overrides))


def test_the_paper_suite_and_its_limits():
    plan = Plan(load_config({"suite": "paper", "limits": "paper", "strict": "true", "threads": 64}))
    assert len(plan.datasets) == 12
    assert plan.config["strict"] is True
    job = runs.Job("web-Stanford", "kclist", "global", 13, 40)
    assert job in plan.jobs.values()
    assert plan.pace_setter(job) == runs.Job("web-Stanford", "sct", "global", None, 1)
    assert plan.time_limit(job) == 2 * 86_400


def run_python(script, seconds=60, memory_mb=1e6):
    return watch(start([sys.executable, "-c", script], dict(os.environ)), seconds, memory_mb)


def test_limits_stop_the_whole_process_tree():
    script = (
        "import subprocess as s; p = s.Popen(['sleep', '99']); print(p.pid, flush=True); p.wait()"
    )
    run = run_python(script, seconds=3)
    assert run.status == "timeout"
    with suppress(psutil.NoSuchProcess):
        grandchild = psutil.Process(int(run.output))
        psutil.wait_procs([grandchild], timeout=2)
        assert grandchild.status() == psutil.STATUS_ZOMBIE
    greedy = "import time; data = b'x' * 200_000_000; time.sleep(50)"
    assert run_python(greedy, memory_mb=100).status == "out-of-memory"


def test_processes_that_stand_by_run_only_when_watched(tmp_path):
    script = "import sys; print('waiting', flush=True); input(); open(sys.argv[1], 'a').write('x')"
    marks = tmp_path / "marks"
    with standing_by([sys.executable, "-c", script, str(marks)], dict(os.environ), 3) as batch:
        assert not marks.exists()
        assert watch(batch[0], 60, 1e6).returncode == 0
    assert marks.read_text() == "x"
    assert all(started.process.returncode is not None for started in batch)
    with standing_by([sys.executable, "-c", "import absent"], dict(os.environ), 1) as (broken,):
        run = watch(broken, 60, 1e6)
    assert run.returncode == 1
    assert "No module named 'absent'" in run.output


@pytest.mark.skipif(sys.platform != "linux", reason="reads Linux's high-water mark")
def test_the_peak_is_the_childs_own_however_brief():
    ballast = b"x" * 300_000_000
    brief = "import time; len(b'x' * 120_000_000); time.sleep(0.5)"
    assert 120 < run_python(brief).peak_mb < 200 < len(ballast) / 1e6


def test_verdicts():
    good, other = Claim("a", {1: 5, 2: 7, 3: 2}, True), Claim("b", {3: 2}, False)
    bad, short = Claim("c", {3: 9}, False), Claim("d", {1: 5, 2: 7}, True)

    def verdicts(known, *claims):
        judge = Judge(Claim("known", known, False), list(claims))
        return [judge.of_claim(claim)[0] for claim in claims]

    assert verdicts({}, good, good) == verdicts({1: 5, 2: 7}, good, good) == ["unchecked"] * 2
    assert verdicts({}, good, other, bad, short) == ["correct", "correct", "wrong", "wrong"]
    assert verdicts({}, good, bad) == ["wrong", "wrong"]
    assert verdicts({3: 9}, good, other, bad) == ["wrong", "wrong", "correct"]
    judge = Judge(Claim("known", {5: 1000}, False), [])
    estimates = [(5, 1039, 10), (5, 1050, 10), (5, 1001, 0), (6, 1, 1)]
    assert [judge.of_estimate(*e)[0] for e in estimates] == [
        "correct",
        "wrong",
        "wrong",
        "unchecked",
    ]


def test_escapes():
    assert escape.latex("a_b & 100% <é> 图") == r"a\_b \& 100\% \textless{}é\textgreater{} (U+56FE)"
    assert escape.markdown("_a_b_ | <i>*&") == r"\_a_b\_ \| &lt;i>\*&amp;"


def write_runs(path, seconds=(1.0, 1.1, 1.05), **changes):
    row = {"dataset": "=g|", "algorithm": "sct", "task": "global", "threads": 1, "status": "ok"}
    row |= {
        "verdict": "correct",
        "peak_mb": 100,
        "counts_digest": "a",
        "machine": "m",
        "commit": "abc",
    }
    rows = [row | {"repeat": i, "seconds": s} | changes for i, s in enumerate(seconds, 1)]
    path.write_text(runs.dumps(rows))
    return path


SLOW = (1.5, 1.6, 1.55)


@pytest.mark.parametrize(
    ("old", "new", "words", "finding"),
    [
        ({}, {}, [], None),
        ({}, {"seconds": SLOW}, [], "slower"),
        ({}, {"seconds": SLOW}, ["--threshold", "2"], None),
        ({}, {"seconds": (1.0, 1.6, 1.7)}, [], None),
        ({}, {"seconds": (1.5,)}, [], None),
        ({}, {"seconds": (2.0,)}, [], "slower"),
        ({"seconds": (0.001,) * 3}, {"seconds": (0.004,) * 3}, [], None),
        ({"probe_seconds": 0.01}, {"seconds": SLOW, "probe_seconds": 0.015}, [], None),
        ({"probe_seconds": 0.01}, {"seconds": SLOW, "probe_seconds": 0.01}, [], "slower"),
        ({}, {"peak_mb": 200}, [], "more memory"),
        ({}, {"counts_digest": "b"}, [], "count changed"),
        ({}, {"verdict": "wrong"}, [], "wrong count"),
        ({}, {"status": "timeout"}, [], "newly fails"),
        ({"status": "timeout"}, {"status": "timeout"}, [], None),
        ({}, {"seconds": SLOW, "machine": "other"}, [], None),
        ({}, {"seconds": SLOW, "machine": "other"}, ["--across-machines"], "slower"),
    ],
)
def test_compare(tmp_path, capsys, old, new, words, finding):
    files = write_runs(tmp_path / "old", **old), write_runs(tmp_path / "new", **new)
    assert main(["compare", *map(str, files), "--format", "markdown", *words]) == bool(finding)
    out, err = capsys.readouterr()
    assert r"| =g\|: sct" in out
    assert f"REGRESSION: {finding}" in out if finding else "REGRESSION" not in out
    assert ("different machines" in err) == ("machine" in new)


def test_history_only_grows_and_only_by_new_measurements(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    present = tmp_path / "runs.csv"
    first = history.append(write_runs(present, measured_at="2026-01-01T00:00:00.000+00:00"))
    assert history.append(present) is None
    with pytest.raises(InputError, match="no earlier run"):
        history.find_baseline("previous", runs.read(present))
    second = history.append(
        write_runs(present, measured_at="2026-01-02T00:00:00.000", commit="def")
    )
    history.append(write_runs(present, measured_at="2026-01-03T00:00:00.000", commit="def"))
    assert history.entries("m")[:2] == [first, second]
    assert history.find_baseline("previous", runs.read(present)) == second
    assert history.find_baseline("ab", runs.read(present)) == first


def test_runs_of_version_1_still_open_and_later_ones_are_refused(tmp_path):
    stored = Path(__file__).parent / "stored" / "runs-v1.csv"
    assert (
        runs.by_job(runs.read(stored))[runs.Job("=g|", "sct", "global", None, 1)].median() == 1.05
    )
    (tmp_path / "new").write_text(stored.read_text().replace(",1\n", ",2\n"))
    with pytest.raises(InputError, match="format version 2"):
        runs.read(tmp_path / "new")

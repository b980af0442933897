"""The Snakefile end to end, on tiny graphs, in folders of its own."""

import bz2
import gzip
import json
import os
import shlex
import shutil
import signal
import subprocess
import sys
import time

import pytest
import truth
import yaml
from archives import tarred, zipped

from pivoter.bench import paths, runs

ODD_NAME = "my <b>'odd'</b> & \"50%\" $(touch x) {g}_1"
EDGES = truth.random_edges(25, 0.7)
TINY = {"repeats": 1, "threads": 1, "comparison_k": 5, "cutoff_k": [4], "suite": "none"}


def bench(folder, *words, succeeds=True, **config):
    (folder / "config.yaml").write_text(yaml.safe_dump(TINY | config))
    run = truth.command("bench", *words, "--cores", "2", "--configfile", "config.yaml", cwd=folder)
    output = run.stdout + run.stderr
    assert (run.returncode == 0) == succeeds, output
    return output


def jobs_in(folder):
    return runs.by_job(runs.read(folder / paths.RUNS))


def aminer(edges):
    records = (
        f"#*Caf\udce9 {paper}\n#@A. Author\n#index{paper}\n#%\n"
        + "".join(f"#%{u}\n" for u, v in edges if v == paper)
        for paper in range(25)
    )
    return ("\ufeff25\n" + "\n".join(records)).encode("utf-8", "surrogateescape")


@pytest.fixture(autouse=True)
def no_mirror(monkeypatch):
    monkeypatch.delenv("PIVOTER_MIRROR", raising=False)


def test_all_algorithms_an_odd_name_and_outside_programs(tmp_path):
    truth.write_edges(tmp_path / "it's here.txt", EDGES)
    pivoter = shlex.join(truth.PIVOTER)
    config = {
        "graphs": {ODD_NAME: {"path": "it's here.txt", "tables": [2, 3]}, "lost": "absent.txt"},
        "contenders": {
            "all & sundry": {
                "command": pivoter + " count {graph} --format csv",
                "count": r"^(\d+),(\d+)",
            }
        },
    }
    output = bench(tmp_path, **config)
    assert output.count("warning: unavailable") == 1
    jobs = jobs_in(tmp_path)
    outcomes = {(job.dataset, r.status, r.verdict) for job, r in jobs.items()}
    assert outcomes == {(ODD_NAME, "ok", "correct"), ("lost", "unavailable", "unchecked")}
    assert len({job.algorithm for job in jobs}) == 5
    assert jobs[runs.Job(ODD_NAME, "kclist", "global", 5, 1)]["count"] == str(
        truth.brute_force(EDGES)[5]
    )

    report = (tmp_path / "results/report.html").read_text()
    assert "my &lt;b&gt;" in report
    assert "<b>" not in report
    assert report.count("data:image/png") == len(paths.FIGURES)
    assert "there is no file absent.txt" in (tmp_path / paths.table("main", "md")).read_text()
    assert not (tmp_path / "x").exists()
    for name in paths.TABLES if shutil.which("pdflatex") else ():
        subprocess.run(
            ["pdflatex", "-halt-on-error", paths.table(name, "tex")], cwd=tmp_path, check=True
        )

    assert "Nothing to be done" in bench(tmp_path, **config)
    assert len(list((tmp_path / paths.HISTORY).rglob("*.csv"))) == 1
    assert "strict=true" in bench(tmp_path, succeeds=False, strict=True, **config)


def test_the_paper_suite_on_small_files_in_the_real_formats(tmp_path, server, monkeypatch):
    monkeypatch.setenv("PIVOTER_OFFLINE", "0")  # the catalogue below has loopback addresses only
    real = yaml.safe_load(paths.CATALOG.read_text())["paper"]
    counts = truth.brute_force(EDGES)
    entries = {name: real[name] for name in ("dblp-v5", "dblp-v7", "com-lj")}
    for entry in entries.values():
        entry |= {"url": server.url + entry["url"].rpartition("/")[2], "counts": counts}
    (tmp_path / "catalog.yaml").write_text(yaml.safe_dump({"paper": entries}))
    snap = "# Undirected graph\r\n# FromNodeId\tToNodeId\r\n"
    snap += "".join(f"{7 * u}\t{7 * v}\r\n{7 * v}\t{7 * u}\r\n" for u, v in EDGES)
    server.files = {
        "DBLP-citation-Feb21.tar.bz2": bz2.compress(
            tarred({"DBLP-citation-Feb21.txt": aminer(EDGES)})
        ),
        "DBLP_citation_2014_May.zip": zipped({"d/a.txt": "x", "d/publications.txt": aminer(EDGES)}),
    }
    config = {"suite": "paper", "catalog": "catalog.yaml", "tasks": ["global"], "limits": "paper"}
    config |= {"algorithms": ["sct", "kclist"], "cutoff_k": [7]}
    output = bench(tmp_path, "results/runs.csv", **config)
    assert f"com-lj: {server.url}" in output
    assert "com-lj (download failed: HTTP 404" in output
    first = jobs_in(tmp_path)

    server.files["com-lj.ungraph.txt.gz"] = gzip.compress(snap.encode())
    bench(tmp_path, **config)
    second = jobs_in(tmp_path)
    assert {r.verdict for job, r in second.items() if job.algorithm == "sct"} == {"correct"}
    dblp = runs.Job("dblp-v7", "sct", "global", None, 1)
    assert second[dblp]["measured_at"] == first[dblp]["measured_at"]
    limit = float(second[runs.Job("com-lj", "kclist", "global", 7, 1)]["time_limit"])
    assert limit == pytest.approx(
        100 * second[runs.Job("com-lj", "sct", "global", 7, 1)].median(), 0.01
    )
    assert "misprint" in (tmp_path / paths.table("com-lj", "md")).read_text()


def test_limits_are_results_and_a_wrong_count_fails_after_the_report(tmp_path):
    truth.write_edges(tmp_path / "endless.txt", truth.multipartite([3] * 30)[0])
    greedy = shlex.join(
        [sys.executable, "-c", "import time; x = b'x' * 400_000_000; time.sleep(9)"]
    )
    config = {
        "graphs": {"endless": {"path": "endless.txt", "counts": {3: 109620}}},
        "algorithms": ["sct"],
        "tasks": ["global"],
        "contenders": {
            "liar": {"command": "echo 3 7 {graph}", "count": r"(\d) (\d)"},
            "greedy": {"command": greedy + " {graph} {k}", "count": "(.)"},
            "absent": {"command": "no-such-program {graph} {k}", "count": "(.)"},
        },
        "time_limit": 3,
        "memory_limit_mb": 150,
    }
    assert "wrong counts" in bench(tmp_path, succeeds=False, **config)
    statuses = {job.algorithm: repeats.status for job, repeats in jobs_in(tmp_path).items()}
    assert statuses == {
        "sct": "timeout",
        "liar": "ok",
        "greedy": "out-of-memory",
        "absent": "error",
    }
    assert "| > 3 s |" in (tmp_path / paths.table("main", "md")).read_text()
    assert "WRONG" in (tmp_path / "results/report.html").read_text()


def test_a_killed_run_resumes(tmp_path):
    truth.write_edges(tmp_path / "g.txt", EDGES)
    config = {"graphs": {"g": "g.txt"}, "algorithms": ["factored"]}
    (tmp_path / "config.yaml").write_text(yaml.safe_dump(TINY | config))
    command = [*truth.PIVOTER, "bench", "--cores", "2", "--configfile", "config.yaml"]
    with subprocess.Popen(command, cwd=tmp_path, start_new_session=True) as process:
        logs = tmp_path / "results/logs/measure"
        while len(list(logs.rglob("*.log"))) < 2 and process.poll() is None:
            time.sleep(0.01)
        os.killpg(process.pid, signal.SIGKILL)
    first = min((tmp_path / "results/jobs").rglob("*.json"), key=lambda path: path.stat().st_mtime)
    before = first.read_text()
    bench(tmp_path, "results/runs.csv", **config)
    assert [repeats.status for repeats in jobs_in(tmp_path).values()] == ["ok"] * 3
    assert first.read_text() == before


def test_the_regression_rule(tmp_path):
    truth.write_edges(tmp_path / "g.txt", EDGES)
    peer = tmp_path / "peer.txt"
    contender = {"command": "head peer.txt {graph}", "count": r"(\d):(\d+)", "seconds": "took (.*)"}
    config = {"graphs": {"g": "g.txt"}, "algorithms": [], "contenders": {"peer": contender}}
    peer.write_text("1:25 took 1.0\n")
    assert "no earlier run" in bench(tmp_path, "regression", succeeds=False, **config)
    peer.write_text("1:25 took 1.01\n")
    assert "0 of 1 jobs got worse" in bench(tmp_path, "regression", **config)
    peer.write_text("1:25 took 3.0\n")
    assert "REGRESSION: slower" in bench(tmp_path, "regression", succeeds=False, **config)


def test_shards_through_a_cluster_executor(tmp_path):
    truth.write_edges(tmp_path / "g.txt", EDGES)
    cluster = [
        "--executor",
        "cluster-generic",
        "--cluster-generic-submit-cmd",
        "bash",
        "--jobs",
        "3",
    ]
    cluster += ["--seconds-between-status-checks", "1"]
    output = bench(tmp_path, "sharded", *cluster, graphs={"g": "g.txt"}, shard_graph="g", shards=3)
    assert output.count("\nrule shard:") == 3  # and not "localrule"
    counts = json.loads((tmp_path / "results/sharded/g/counts.json").read_text())["counts"]
    assert counts == {str(k): str(count) for k, count in truth.brute_force(EDGES).items()}


def test_only_counting_code_is_in_a_measurements_fingerprint():
    names = {path.name for path in paths.counting_code()}
    assert {"recursion.pxd", "degrees.h", "kclist.pyx", "schedule.py", "setup.py"} <= names
    assert names.isdisjoint({"figures.py", "plot.py", "tables.py", "page.py"})


def test_the_workflow_lints_clean(tmp_path):
    assert "Congratulations" in bench(tmp_path, "--lint", suite="all")

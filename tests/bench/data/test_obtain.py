import gzip
import hashlib
import socket
from pathlib import Path

import pytest
import truth

import pivoter
from pivoter.bench.catalog import Dataset
from pivoter.bench.data import download, generate
from pivoter.bench.data.binary import load_graph
from pivoter.bench.data.obtain import obtain

TEXT = "".join(f"{u}\t{v}\r\n" for u, v in truth.complete(12)).encode()
BODY = gzip.compress(b"# K12\r\n" + TEXT)


@pytest.fixture(autouse=True)
def in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(download, "PAUSE_SECONDS", 0)


def dataset(base):
    sha256 = hashlib.sha256(BODY).hexdigest()
    return Dataset(
        "k12", "paper", url=base + "k12.gz", sha256=sha256, counts={1: 12, 2: 66, 3: 220}
    )


@pytest.mark.parametrize(
    ("faults", "ranges"),
    [
        ([], [None]),
        (["busy", "busy"], [None] * 3),
        (["cut"] * 4, [None, "bytes=20-", "bytes=40-", "bytes=60-", "bytes=80-"]),
        (["cut", "no ranges"], [None, "bytes=20-"]),
    ],
)
def test_downloads_retry_and_resume(server, faults, ranges):
    server.files["k12.gz"], server.faults, k12 = BODY, faults, dataset(server.url)
    assert obtain(k12, None, False)["edges"] == 66
    assert [asked for _, asked in server.requests] == ranges
    assert list(k12.download.parent.iterdir()) == [k12.download]
    assert k12.download.read_bytes() == BODY
    assert pivoter.count_cliques(load_graph(k12.binary)) == truth.complete_counts(12)


@pytest.mark.parametrize("stale", [b"\x1f\x8b rubbish", BODY + b"more"])
def test_a_bad_partial_file_from_an_earlier_run_is_replaced(server, stale):
    server.files["k12.gz"], k12 = BODY, dataset(server.url)
    k12.download.parent.mkdir(parents=True)
    Path(f"{k12.download}.part").write_bytes(stale)
    assert obtain(k12, None, False)["status"] == "ok"


@pytest.mark.parametrize(
    ("body", "faults", "reason"),
    [
        (None, [], "HTTP 404"),
        (BODY, ["busy"] * 3, "HTTP 503"),
        (b"<html><body>Please log in</body></html>", [], "HTML page"),
        (gzip.compress(TEXT[:-7]), [], "another graph"),
        (BODY[:-20], [], "truncated"),
    ],
)
def test_a_bad_download_is_unavailable_and_leaves_no_file(server, body, faults, reason):
    server.files["k12.gz"], server.faults, k12 = body, faults, dataset(server.url)
    record = obtain(k12, None, False)
    assert record["status"] == "unavailable"
    assert reason in record["reason"]
    assert not [path for path in Path().rglob("*") if path.is_file()]


@pytest.mark.parametrize(("listening", "reason"), [(False, "refused"), (True, "timed out")])
def test_an_unreachable_server(monkeypatch, listening, reason):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    monkeypatch.setattr(download, "TIMEOUT_SECONDS", 0.2)
    with socket.socket() as silent:
        silent.bind(("127.0.0.1", 0))
        if listening:
            silent.listen()
        record = obtain(dataset(f"http://127.0.0.1:{silent.getsockname()[1]}/"), None, False)
    assert reason in record["reason"]


def test_a_repacked_archive_is_accepted_with_a_warning(server, capsys):
    server.files["k12.gz"] = gzip.compress(TEXT)
    assert obtain(dataset(server.url), None, False)["status"] == "ok"
    assert "another SHA-256" in capsys.readouterr().err


def test_offline_uses_the_mirror_and_never_the_network(server, tmp_path):
    k12 = dataset(server.url)
    assert "offline" in obtain(k12, str(tmp_path), True)["reason"]
    (tmp_path / "k12.gz").write_bytes(BODY)
    assert obtain(k12, str(tmp_path), True)["status"] == "ok"
    assert server.requests == []


@pytest.mark.parametrize("kind", generate.GENERATORS)
def test_generated_graphs_are_seeded(kind):
    graph = Dataset(kind, "builtin", generator=kind, edges=20_000)
    first, second = obtain(graph, None, True), obtain(graph, None, True)
    assert first == second
    assert 15_000 < first["edges"] < 30_000
    if kind in generate.CLOSED_FORMS:
        assert pivoter.count_cliques(load_graph(graph.binary)) == first["closed_form"]

import truth

from pivoter.bench.track import stages


def test_every_stage_runs_beside_its_yardstick(monkeypatch, capsys, tmp_path):
    monkeypatch.setattr(stages, "ROUNDS", 1)
    monkeypatch.setattr(stages, "SMALL_GRAPHS", 2)
    truth.write_edges(tmp_path / "g.txt", truth.random_edges(40, 0.3))
    stages.stages("g.txt", "2000")
    rows = [line.split() for line in capsys.readouterr().out.splitlines() if " / " in line]
    assert len(rows) == 11
    assert all(float(seconds) > 0 for row in rows for seconds in row[-3:-1])

"""The step of ``workflow/rules/shards.smk``."""

import json
import signal
from pathlib import Path

import pivoter
from pivoter.bench.data.binary import load_graph


def shard(record: str, index: str, shards: str, threads: str, output: str) -> None:
    """Count one share. A job that is stopped resumes from its checkpoint."""
    graph = json.loads(Path(record).read_text())
    if graph["status"] != "ok":
        raise ValueError(f"the graph is unavailable: {graph['reason']}")
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    checkpoint = Path(output).with_suffix(f".{graph['digest']}.checkpoint")
    counts = pivoter.count_cliques(
        load_graph(Path(record).with_suffix(".npz")),
        threads=int(threads),
        shard=(int(index), int(shards)),
        checkpoint=checkpoint,
    )
    pivoter.save_shard(counts, output)
    checkpoint.unlink()

"""Storing the shares of a global count, and adding them up."""

import os
from collections import Counter
from collections.abc import Iterable
from itertools import islice

from pivoter.base.atomic import write_text
from pivoter.base.sizes import Sizes
from pivoter.errors import InputError
from pivoter.io.write.counts import summary
from pivoter.results import CliqueCounts, Run
from pivoter.run import stored


def shard_text(counts: CliqueCounts) -> str:
    if counts.shard is None:
        raise ValueError("these counts are of a whole graph; pass shard=(i, n) to count_cliques")
    fields = {"shard": counts.shard.index, "identity": counts.shard.identity}
    return stored.dumps("shard", fields | summary(counts))


def save_shard(counts: CliqueCounts, path: str | os.PathLike[str]) -> None:
    """Store one share of a count, for `merge_shards`.

    Parameters
    ----------
    counts : CliqueCounts
        The result of ``count_cliques(graph, shard=(i, n))``.
    path : path
        The JSON file to write. It is replaced whole or not at all.

    Returns
    -------
    None

    Raises
    ------
    ValueError
        If the counts are of a whole graph.
    OSError
        If the file cannot be written.

    Notes
    -----
    The file holds one number for each clique size, so its cost does not depend on the graph's size.

    Examples
    --------
    >>> import pivoter
    >>> save_shard(pivoter.count_cliques([(1, 2)], shard=(1, 1)), "only.json")
    >>> pivoter.merge_shards(["only.json"])
    {1: 2, 2: 1}
    """
    write_text(path, shard_text(counts))


def merge_shards(paths: Iterable[str | os.PathLike[str]]) -> CliqueCounts:
    """Add up shards 1 to n of one count.

    Parameters
    ----------
    paths : iterable of paths
        The files that `save_shard` wrote, in any order.

    Returns
    -------
    CliqueCounts
        The counts of the whole graph. Their `run.seconds` are the sums of the shards'.

    Raises
    ------
    InputError
        If a shard is missing, repeated, damaged, or from another count.
    OSError
        If a file cannot be opened.

    Notes
    -----
    It reads each file once, and does not need the graph.

    Examples
    --------
    >>> import pivoter
    >>> for i in (1, 2):
    ...     save_shard(pivoter.count_cliques([(1, 2), (2, 3), (1, 3)], shard=(i, 2)), f"{i}.json")
    >>> merge_shards(["1.json", "2.json"])
    {1: 3, 2: 3, 3: 1}
    """
    parts = [(path, stored.load("shard", path)) for path in paths]
    if not parts:
        raise InputError("there are no shards to merge")
    first_path, first = parts[0]
    identity = first["identity"]
    shares = identity["shards"]
    seen: dict[int, object] = {}
    counts, seconds = Counter[int](), dict.fromkeys(first["seconds"], 0.0)
    for path, part in parts:
        if problem := stored.difference(identity, part["identity"]):
            raise InputError(
                f"{path}: shard is from {problem}, so it does not go with {first_path}"
            )
        if part["shard"] in seen:
            raise InputError(
                f"{path}: shard {part['shard']}/{shares} is repeated; {seen[part['shard']]} has it"
            )
        seen[part["shard"]] = path
        counts.update(part["counts"])
        seconds = {phase: time + part["seconds"][phase] for phase, time in seconds.items()}
    if len(seen) < shares:
        missing = (f"{index}/{shares}" for index in range(1, shares + 1) if index not in seen)
        more = ", ..." if shares - len(seen) > 8 else ""
        raise InputError(f"missing shards: {', '.join(islice(missing, 8))}{more}")
    run = Run(first["vertices"], first["edges"], first["degeneracy"], identity["method"], seconds)
    chosen = identity["k"]
    return CliqueCounts(counts, Sizes.of(None if chosen else identity["max_k"], chosen), run)

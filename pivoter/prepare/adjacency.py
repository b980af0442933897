"""From chunks of pairs to sorted adjacency arrays, in linear time."""

from collections import deque
from collections.abc import Iterator, Sequence

import numpy as np

from pivoter.base import parallel
from pivoter.base.parallel import Span
from pivoter.kernel.arrays import Offsets, Vertices
from pivoter.kernel.graph import adjacency

FEW_PAIRS = 64 * 64  # which may be those of a graph that fits a bit matrix of one word


def _pieces(chunks: list[Vertices]) -> list[Vertices]:
    size = parallel.STEPS
    return [chunk[at : at + size] for chunk in chunks for at in range(0, len(chunk), size)]


def _used_up(pieces: deque[Vertices]) -> Iterator[Vertices]:
    while pieces:
        yield pieces.popleft()


def renumber(chunks: list[Vertices], isolated: Vertices, largest: int) -> Offsets:
    """Replace ids from 0 to `largest`, in place, by their places among those that occur.

    `chunks` are (m, 2) arrays, and `isolated` further ids. Returns the distinct ids, ascending.
    """
    pieces = [piece.reshape(-1) for piece in _pieces(chunks)]
    threads = parallel.threads_for(sum(map(len, chunks)))
    present = np.zeros(largest + 1, np.uint8)
    parallel.each(adjacency.mark_ids, [(ids, present) for ids in (*pieces, isolated)], threads)
    labels = np.flatnonzero(present.view(bool))
    if len(labels) <= largest:
        up_to = np.cumsum(present, dtype=np.int32)
        parallel.each(adjacency.replace_ids, [(ids, up_to) for ids in pieces], threads)
    return labels


def _group_by_lower_end(chunks: list[Vertices], cursors: Offsets) -> tuple[Offsets, Vertices]:
    """Lists of higher neighbours, in the pairs' order and with repeats. Empties `chunks`."""
    lanes = list(map(deque, parallel.deal(_pieces(chunks), len(cursors))))
    chunks.clear()
    parallel.in_lanes(lambda lane, pairs: adjacency.count_lower_ends(pairs, cursors[lane]), lanes)
    offsets = adjacency.to_cursors(cursors, None)
    higher = np.empty(offsets[-1] + 1, np.int32)
    parallel.in_lanes(
        lambda lane, pairs: adjacency.list_higher_ends(pairs, cursors[lane], higher),
        list(map(_used_up, lanes)),
    )
    return offsets, higher


def build(vertices: int, chunks: list[Vertices]) -> tuple[Offsets, Vertices, int, int]:
    """Adjacency arrays from (m, 2) chunks of vertex numbers, which it frees as it goes.

    Returns the offsets, the neighbours, and how many loops and repeats it dropped.
    """
    if vertices == 0:
        return np.zeros(1, np.int64), np.empty(0, np.int32), 0, 0
    lines = sum(map(len, chunks))
    if len(chunks) == 1 and lines <= FEW_PAIRS:
        made = adjacency.build_small(chunks[0].astype(np.int64), vertices)
        if made and len(made[0]) == vertices:
            chunks.clear()
            return made[1:]
    # Each thread takes eight bytes a vertex. Beyond two threads, that is held to eight a line.
    threads = min(parallel.threads_for(lines), max(2, lines // vertices))
    cursors = np.zeros((threads, vertices), np.int64)
    upper, higher = _group_by_lower_end(chunks, cursors)
    lanes: list[Sequence[Span]] = parallel.deal(parallel.spans(upper), threads)
    lengths = np.empty(vertices, np.int32)
    cursors.fill(0)
    parallel.in_lanes(
        lambda lane, span: adjacency.sort_lists(upper, higher, *span, lengths, cursors[lane]), lanes
    )
    offsets = adjacency.to_cursors(cursors, lengths)
    neighbours = np.empty(offsets[-1], np.int32)

    def fill(lane: int, span: Span) -> None:
        packed = higher[upper[span[0]] :]
        adjacency.fill_lists(packed, lengths, *span, offsets, cursors[lane], neighbours)

    higher[-1] = 0  # the spare entry, which a pass may look ahead to
    if len(neighbours):
        parallel.in_lanes(fill, lanes)
    proper = int(upper[-1])
    return offsets, neighbours, lines - proper, proper - len(neighbours) // 2

"""Building sorted adjacency arrays from pairs of vertices, in linear time.

Pairs come as chunks of int32, which are freed as they are used. Counting sorts do the sorting.
"""

from libc.stdint cimport int32_t, int64_t

from pivoter.kernel.graph.loops cimport AHEAD, check_signals
from pivoter.kernel.machine cimport prefetch, word

import numpy as np


cdef object starts_of(sizes):
    offsets = np.zeros(len(sizes) + 1, np.int64)
    np.cumsum(sizes, out=offsets[1:])
    return offsets


cdef int scatter(
    const int64_t[::1] offsets, const int32_t[::1] targets, int64_t[::1] cursors, int32_t[::1] out
) except -1:
    """Append each vertex to the lists of its targets, which therefore come out ascending."""
    cdef int64_t v, at, last = len(targets) - 1
    for v in range(len(offsets) - 1):
        check_signals(v)
        for at in range(offsets[v], offsets[v + 1]):
            prefetch(&cursors[targets[min(at + 2 * AHEAD, last)]])
            prefetch(&out[0] + cursors[targets[min(at + AHEAD, last)]])
            out[cursors[targets[at]]] = v
            cursors[targets[at]] += 1
    return 0


cdef tuple group_by_lower_end(int64_t vertices, list chunks):
    """Lists of higher neighbours, in any order and with repeats. Empties `chunks`."""
    cdef const int32_t[:, ::1] pairs
    cdef int64_t[::1] cursors = np.zeros(vertices, np.int64)
    cdef int64_t i, last, lines = 0
    cdef int32_t u, v
    for pairs in chunks:
        check_signals(0)
        lines += len(pairs)
        for i in range(len(pairs)):
            u, v = pairs[i, 0], pairs[i, 1]
            if min(u, v) < 0 or max(u, v) >= vertices:
                raise ValueError(f"edge ({u}, {v}) is outside 0..{vertices - 1}")
            cursors[min(u, v)] += u != v
    offsets = starts_of(cursors)
    cursors = offsets[:vertices].copy()
    higher = np.empty(offsets[vertices], np.int32)
    cdef int32_t[::1] out = higher
    while chunks:
        check_signals(0)
        pairs = chunks.pop()
        last = len(pairs) - 1
        for i in range(len(pairs)):
            u, v = pairs[min(i + AHEAD, last), 0], pairs[min(i + AHEAD, last), 1]
            prefetch(&cursors[min(u, v)])
            u, v = pairs[i, 0], pairs[i, 1]
            if u != v:
                out[cursors[min(u, v)]] = max(u, v)
                cursors[min(u, v)] += 1
    return offsets, higher, lines - len(higher)


cdef object drop_repeats(int64_t[::1] offsets, int32_t[::1] targets):
    """Compact the lists in place. Returns how many lists hold each vertex."""
    cdef int64_t v, at, start = 0, kept = 0, last = len(targets) - 1
    # For each vertex: one more than the last list that held it, and the number of lists.
    state = np.zeros((len(offsets) - 1, 2), np.int32)
    cdef int32_t[:, ::1] seen = state
    cdef int32_t target
    for v in range(len(offsets) - 1):
        check_signals(v)
        for at in range(start, offsets[v + 1]):
            prefetch(&seen[targets[min(at + AHEAD, last)], 0])
            target = targets[at]
            if seen[target, 0] <= v:
                seen[target, 0] = v + 1
                seen[target, 1] += 1
                targets[kept] = target
                kept += 1
        start = offsets[v + 1]
        offsets[v + 1] = kept
    return state[:, 1]


def renumber(list chunks, isolated, int64_t largest):
    """Replace ids from 0 to `largest`, in place, by their places among those that occur.

    `chunks` are (m, 2) arrays, and `isolated` further ids. Returns the distinct ids, ascending.
    """
    present = np.zeros(largest // 64 + 1, np.uint64)
    cdef word[::1] bits = present
    cdef int32_t[::1] ids
    cdef int64_t i
    for chunk in [*chunks, isolated]:
        ids = chunk.reshape(-1)
        for i in range(len(ids)):
            bits[ids[i] >> 6] |= <word>1 << (ids[i] & 63)
    occurs = np.unpackbits(present.view(np.uint8), bitorder="little")
    labels = np.flatnonzero(occurs)
    if len(labels) == largest + 1:
        return labels
    cdef int32_t[::1] up_to = np.cumsum(occurs, dtype=np.int32)
    for chunk in chunks:
        check_signals(0)
        ids = chunk.reshape(-1)
        for i in range(len(ids)):
            prefetch(&up_to[ids[min(i + 2 * AHEAD, len(ids) - 1)]])
            ids[i] = up_to[ids[i]] - 1
    return labels


def build(int64_t vertices, list chunks):
    """Sorted adjacency arrays from (m, 2) chunks of vertex numbers, which it frees as it goes.

    Returns the offsets, the neighbours, and how many loops and repeats it dropped.
    """
    if vertices == 0:
        return np.zeros(1, np.int64), np.empty(0, np.int32), 0, 0
    upper, higher, loops = group_by_lower_end(vertices, chunks)
    lower_degrees = drop_repeats(upper, higher)
    repeats = len(higher) - int(upper[vertices])
    higher.resize(upper[vertices], refcheck=False)
    offsets = starts_of(lower_degrees + np.diff(upper))
    neighbours = np.empty(offsets[vertices], np.int32)
    middles = offsets[:vertices].copy()
    scatter(upper, higher, middles, neighbours)
    del higher, upper
    fill_upper(offsets, lower_degrees.copy(), middles, neighbours)
    return offsets, neighbours, loops, repeats


cdef int fill_upper(
    const int64_t[::1] offsets, const int32_t[::1] lower_degrees, int64_t[::1] cursors,
    int32_t[::1] neighbours,
) except -1:
    """Complete each list with its higher neighbours, given the lower ones."""
    cdef int64_t v, at, vertices = len(cursors)
    cdef int32_t u
    for v in range(vertices):
        check_signals(v)
        for at in range(offsets[v], offsets[v] + lower_degrees[v]):
            u = neighbours[at]
            neighbours[cursors[u]] = v
            cursors[u] += 1
    return 0

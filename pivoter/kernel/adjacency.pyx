"""Building adjacency arrays from pairs, and orienting them by degeneracy, all in linear time."""

from cpython.exc cimport PyErr_CheckSignals
from libc.stdint cimport int32_t, int64_t, uint32_t

from pivoter.kernel.machine cimport cpu_level, prefetch, word

import numpy as np

include "dag.pxi"

cdef enum:
    # How many steps ahead a scatter asks for its cache lines; large graphs wait on memory.
    AHEAD = 16
    BATCH = 2048
    SIGNAL_MASK = (1 << 16) - 1

ctypedef fused State:
    uint32_t
    word


def supported_level():
    """The most capable variant that this CPU runs: 0 portable, 1 avx2, 2 avx512."""
    return cpu_level()


cdef inline int check_signals(int64_t step) except -1:
    return PyErr_CheckSignals() if step & SIGNAL_MASK == 0 else 0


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


def orient(offsets, neighbours, states):
    """Order the vertices by core number, removing those of degree at most k for k = 0, 1, ...

    Each removal's consequences are followed at once, so that a clique's vertices stay together.
    Returns the order, and by place in it the ascending lists of later neighbours: (order, offsets,
    targets). No list is longer than its vertex's core number.

    `states` start as the degrees, and need two bits more than the number of edges does.
    """
    if states.dtype == np.uint32:
        return peel[uint32_t](offsets, neighbours, states)
    return peel[word](offsets, neighbours, states)


cdef tuple peel(const int64_t[::1] offsets, const int32_t[::1] neighbours, State[::1] states):
    """A vertex's state goes down by one as each neighbour is removed. While the vertex is in the
    queue, `queued` is added. Afterwards it is the complement of the next free place in its list.
    """
    cdef int32_t vertices = len(offsets) - 1, head = 0, tail = 0, left = vertices, i, v, kept
    cdef State state, level = 0, queued = <State>1 << 8 * sizeof(State) - 2
    cdef int64_t at, seen = 0, edges = len(neighbours) // 2
    cdef int64_t room = BATCH + AHEAD + np.asarray(states).max(initial=0)
    order, starts = np.empty(vertices, np.int32), np.zeros(vertices + 1, np.int64)
    targets = np.empty(edges + 1, np.int32)
    cdef int32_t[::1] queue = order, out = targets, remaining = np.arange(vertices, dtype=np.int32)
    cdef int64_t[::1] ends = starts
    cdef State[::1] places = np.zeros(room, np.asarray(states).dtype)
    cdef int32_t[::1] heads = np.empty(room, np.int32)
    while head < vertices:
        # A vertex is scanned about once for each level up to its core number: O(m) in all.
        kept = 0
        for i in range(left):
            v = remaining[min(i + AHEAD, left - 1)]
            prefetch(&neighbours[0] + (offsets[v] if states[v] <= level else 0))
            v = remaining[kept] = remaining[i]
            if states[v] <= level:
                states[v] += queued
                queue[tail] = v
                tail += 1
            kept += states[v] < queued
            while head < tail:
                check_signals(head)
                prefetch(&neighbours[0] + offsets[queue[min(head + AHEAD // 4, tail - 1)]])
                v = queue[head]
                ends[head + 1] = ends[head] + (states[v] - queued)
                states[v] = ~ends[head]
                for at in range(offsets[v], offsets[v + 1]):
                    v = neighbours[at]
                    state = states[v]
                    places[seen], heads[seen] = ~state, head
                    seen += 1
                    states[v] = state = state - 1
                    if state <= level:
                        states[v] += queued
                        queue[tail] = v
                        tail += 1
                        prefetch(&offsets[v])
                head += 1
                if seen >= BATCH or head == vertices:
                    write_arcs(&places[0], &heads[0], seen, &out[0], <State>edges)
                    seen = 0
        left = kept
        level += 1
    return order, starts, targets[:edges]


cdef inline void write_arcs(
    const State* places, const int32_t* heads, int64_t count, int32_t* targets, State edges
) noexcept:
    """In a pass of their own, the cache misses overlap. Other edges go to the spare last place."""
    cdef int64_t i
    for i in range(count):
        prefetch(targets + min(places[i + AHEAD], edges))
        targets[min(places[i], edges)] = heads[i]


def to_blocks(const int64_t[::1] offsets, const int32_t[::1] targets):
    """Ascending lists as blocks, `vertex // 32 << 32 | bits`: (offsets, blocks)."""
    starts, blocks = np.zeros(len(offsets), np.int64), np.empty(len(targets) + 1, np.uint64)
    cdef int64_t[::1] ends = starts
    cdef word[::1] out = blocks
    cdef int64_t v, at, last = -1
    cdef word group, block, fresh
    for v in range(len(offsets) - 1):
        check_signals(v)
        block = ~<word>0
        for at in range(offsets[v], offsets[v + 1]):
            group = <uint32_t>targets[at] >> 5
            fresh = group != block >> 32
            last += fresh
            block = block & (fresh - 1) | group << 32 | <word>1 << (targets[at] & 31)
            out[last] = block
        ends[v + 1] = last + 1
    return starts, blocks


def find_arcs(orientation, const int32_t[::1] tails, const int32_t[::1] heads):
    """Where each arc is in the orientation's `targets`, or -1."""
    cdef Dag dag = view_dag(orientation)
    found = np.empty(len(tails), np.int64)
    cdef int64_t[::1] out = found
    cdef int64_t i
    for i in range(len(tails)):
        out[i] = find_arc(&dag, tails[i], heads[i])
    return found

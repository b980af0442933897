# One thread's state, its scratch memory, and the pieces of work that it hands back.

# A function that takes a Width is compiled three times. Its first argument carries no value:
# it makes the number of words a constant, and so unrolls the loops, in the common cases.
ctypedef signed char OneWord
ctypedef short TwoWords
ctypedef int ManyWords

ctypedef fused Width:
    OneWord
    TwoWords
    ManyWords


cdef struct Subgraph:
    # A bit matrix. Sets of its vertices and coefficients of their polynomials take `words` words.
    int words
    word* rows
    int32_t* ids  # each vertex's index in the root's subgraph


cdef struct Slot:
    word* data
    size_t size


cdef struct Search:
    bint factored
    const uint8_t* stop
    int64_t nodes  # of the SCT; meaningful when not factored

    # Work is counted in steps of a nanosecond or two. Once it passes `limit`, sets of more
    # than `grain` vertices are handed back as pieces instead of being counted.
    int64_t work
    int64_t limit
    int grain
    int root_words
    word* pieces
    size_t piece_count
    size_t piece_room

    Slot* slots
    int slots_used
    int slot_count

    Slot entries  # of the cache
    Slot binomials[BINOMIAL_ROWS]
    int binomial_of[BINOMIAL_ROWS]


cdef int64_t NO_LIMIT = <int64_t>1 << 62


class Stopped(Exception):
    """The stop flag was raised, and the task's partial result is void."""


cdef int raise_stopped() except -1 with gil:
    raise Stopped


cdef inline int check_stop(Search* s) except -1 nogil:
    return raise_stopped() if is_set(s.stop) else 0


cdef inline int words_of(Width _w, const Subgraph* g) noexcept nogil:
    if Width is OneWord:
        return 1
    elif Width is TwoWords:
        return 2
    else:
        return g.words


cdef inline word* fit(Slot* slot, size_t size) except NULL nogil:
    if slot.size <= size:
        slot.data = <word*>resized(slot.data, (size + 1) * sizeof(word))
        slot.size = size + 1
    return slot.data


cdef int add_slots(Search* s) except -1 nogil:
    s.slots = <Slot*>resized(s.slots, (s.slot_count + 64) * sizeof(Slot))
    memset(s.slots + s.slot_count, 0, 64 * sizeof(Slot))
    s.slot_count += 64
    return 0


cdef inline word* take(Search* s, size_t size) except NULL nogil:
    """Borrow `size` words. Restoring `s.slots_used` returns all that was borrowed since."""
    if s.slots_used == s.slot_count:
        add_slots(s)
    s.slots_used += 1
    return fit(&s.slots[s.slots_used - 1], size)


cdef inline int32_t* take_ints(Search* s, size_t count) except NULL nogil:
    return <int32_t*>take(s, count // 2 + 1)


cdef inline word* take_zeros(Search* s, size_t size) except NULL nogil:
    return <word*>memset(take(s, size), 0, size * sizeof(word))


cdef void free_search(Search* s) noexcept nogil:
    cdef int i
    for i in range(s.slot_count):
        free(s.slots[i].data)
    for i in range(BINOMIAL_ROWS):
        free(s.binomials[i].data)
    free(s.slots)
    free(s.entries.data)
    free(s.pieces)


# A piece stands for the cliques that have all of its held vertices and any of its members.
# It is stored as its anchor (see Worker), then those two sets in the root's numbering.
# A piece starts as the set that was left uncounted; each caller then adds its own part.

cdef inline word* piece_at(Search* s, size_t index) noexcept nogil:
    return s.pieces + index * (2 * s.root_words + 1)


cdef void add_ids(word* out, const Subgraph* g, const word* members) noexcept nogil:
    cdef int v = next_member(members, g.words, 0)
    while v >= 0:
        insert(out, g.ids[v])
        v = next_member(members, g.words, v + 1)


cdef int hand_back(Search* s, const Subgraph* g, const word* members) except -1 nogil:
    cdef size_t size = 2 * s.root_words + 1
    if (s.piece_count + 1) * size > s.piece_room:
        s.pieces = <word*>resized(s.pieces, 2 * (s.piece_count + 1) * size * sizeof(word))
        s.piece_room = 2 * (s.piece_count + 1) * size
    memset(piece_at(s, s.piece_count), 0, size * sizeof(word))
    add_ids(piece_at(s, s.piece_count) + 1 + s.root_words, g, members)
    s.piece_count += 1
    return 0


cdef inline void hold_in_pieces(Search* s, size_t first, int vertex) noexcept nogil:
    cdef size_t i
    for i in range(first, s.piece_count):
        insert(piece_at(s, i) + 1, vertex)


cdef inline void join_to_pieces(
    Search* s, size_t first, const Subgraph* g, const word* members
) noexcept nogil:
    cdef size_t i
    for i in range(first, s.piece_count):
        add_ids(piece_at(s, i) + 1 + s.root_words, g, members)
        s.nodes -= size_of(members, g.words)  # the piece will count these pivots again


cdef inline int must_hand_back(Search* s, int size) except -1 nogil:
    if size <= s.grain:
        return False
    check_stop(s)
    return s.work > s.limit

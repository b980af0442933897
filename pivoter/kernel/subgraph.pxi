# Building bit matrices: from the oriented graph, and from a set within another matrix.


cdef struct Mark:
    # For 32 consecutive vertices: which are in the subgraph, and the index of the first that is.
    uint32_t members
    uint32_t first


cdef struct Blocks:
    # Out-neighbours again, as `vertex // 32 << 32 | bits`: one step tests up to 32 of them.
    const int64_t* offsets
    const word* blocks
    Mark* marks  # all zero between uses


cdef inline size_t matrix_words(int size) noexcept nogil:
    """Room for whole 64-row tiles, and for the one word past them that leaves and `place` touch."""
    return <size_t>64 * words_for(size) * words_for(size) + 1


cdef inline void transpose(word* tile, int size) noexcept nogil:
    """Transpose a square of bits whose side is a power of two, by swapping ever smaller corners."""
    cdef int half = 32, start, i
    cdef word swapped, mask = <word>0xFFFFFFFF
    while half:
        if half < size:
            start = 0
            while start < size:
                for i in range(start, start + half):
                    swapped = (tile[i] >> half ^ tile[i + half]) & mask
                    tile[i] ^= swapped << half
                    tile[i + half] ^= swapped
                start += 2 * half
        half >>= 1
        mask ^= mask << half


cdef inline void mirror_corner(word* rows, int size) noexcept nogil:
    cdef word tile[64]
    cdef int i
    for i in range(size):
        tile[i] = rows[i]
    transpose(tile, size)
    for i in range(size):
        rows[i] |= tile[i]


cdef void mirror(word* rows, int size) noexcept nogil:
    """Make an upper-triangular matrix symmetric."""
    cdef word tile[64]
    cdef size_t i, j, k, words = words_for(size)
    # Constant sizes let the compiler unroll the transposition.
    if size <= 16:
        mirror_corner(rows, 16)
    elif size <= 32:
        mirror_corner(rows, 32)
    else:
        for i in range(words):
            for j in range(i, words):
                for k in range(64):
                    tile[k] = rows[(64 * i + k) * words + j]
                transpose(tile, 64)
                for k in range(64):
                    rows[(64 * j + k) * words + i] |= tile[k]


cdef inline void mark_all(const Blocks* graph, const int32_t* vertices, int size) noexcept nogil:
    cdef int i
    cdef int32_t v
    for i in reversed(range(size)):
        v = vertices[i]
        graph.marks[v >> 5] = Mark(graph.marks[v >> 5].members | <uint32_t>1 << (v & 31), i)


cdef inline void unmark_all(const Blocks* graph, const int32_t* vertices, int size) noexcept nogil:
    cdef int i
    for i in range(size):
        graph.marks[vertices[i] >> 5] = Mark(0, 0)


cdef inline int64_t count_arcs(
    Search* s, const Blocks* graph, const int32_t* vertices, int size
) noexcept nogil:
    """The number of arcs among ascending `vertices`."""
    cdef int64_t at, arcs = 0
    cdef int i
    mark_all(graph, vertices, size)
    for i in range(size - 1):
        for at in range(graph.offsets[vertices[i]], graph.offsets[vertices[i] + 1]):
            arcs += popcount(graph.blocks[at] & graph.marks[graph.blocks[at] >> 32].members)
    unmark_all(graph, vertices, size)
    s.work += size * (size + 10)
    return arcs


cdef inline void build_upper(
    Search* s, const Blocks* graph, const int32_t* vertices, int size, word* rows
) noexcept nogil:
    """Put the arcs among ascending `vertices` in all rows but the last. Wide ones must be zero."""
    cdef int i, words = words_for(size)
    cdef int64_t at, start, stop
    cdef word row, block
    cdef Mark mark
    mark_all(graph, vertices, size)
    for i in range(size - 1):
        start, stop = graph.offsets[vertices[i]], graph.offsets[vertices[i] + 1]
        s.work += 10 + stop - start
        if words == 1:
            row = 0
            for at in range(start, stop):
                mark = graph.marks[graph.blocks[at] >> 32]
                row |= extract_bits(graph.blocks[at], mark.members) << mark.first
            rows[i] = row
        else:
            for at in range(start, stop):
                block = graph.blocks[at]
                mark = graph.marks[block >> 32]
                if block & mark.members:
                    place(rows + <size_t>i * words, mark.first, extract_bits(block, mark.members))
    unmark_all(graph, vertices, size)


cdef inline bint are_twins(const Subgraph* g, size_t u, size_t v) noexcept nogil:
    """Whether two vertices have the same neighbours, each other apart."""
    cdef size_t i, words = g.words
    cdef word differences
    for i in range(words):
        differences = g.rows[u * words + i] ^ g.rows[v * words + i]
        if differences & ~((bit(u) if u >> 6 == i else 0) | (bit(v) if v >> 6 == i else 0)):
            return False
    return True


cdef inline bint should_pack(
    Width w, const Subgraph* g, const word* members, int size, int budget
) noexcept nogil:
    if Width is OneWord:
        # A vector scan of half a word costs a third as much, which a few scans repay.
        return HAS_VECTOR_SCAN and 21 <= size <= 32 and members[0] >> 32 != 0 and budget > 2
    else:
        return words_for(size) < words_of(w, g) and budget > 2


cdef inline int pack(
    Width w, Search* s, const Subgraph* g, const word* members, int size, Subgraph* packed
) except -1 nogil:
    """Renumber `members` from zero, in the same order, as a matrix of fewer words."""
    cdef int words = words_of(w, g), i, j, position, index = 0
    cdef size_t v
    cdef word bits, row
    packed.words = words_for(size)
    packed.rows = take_zeros(s, <size_t>max(size, 64) * packed.words + 2)
    packed.ids = take_ints(s, size)
    for i in range(words):
        bits = members[i]
        while bits:
            v = 64 * i + lowest_bit(bits)
            bits &= bits - 1
            position = 0
            row = 0
            for j in range(words):
                if packed.words == 1:
                    row |= extract_bits(g.rows[v * words + j], members[j]) << (position & 63)
                else:
                    place(
                        packed.rows + <size_t>index * packed.words,
                        position,
                        extract_bits(g.rows[v * words + j], members[j]),
                    )
                position += popcount(members[j])
            packed.rows[<size_t>index * packed.words] |= row
            packed.ids[index] = g.ids[v]
            index += 1
    s.work += 2 * size * words
    return 0

# Which rule to apply to a set. Global and local counts share this choice.

cdef enum Rule:
    EDGELESS  # no edges, or no room for a clique of more than two
    UNIVERSAL  # `part` are adjacent to all the others, and each contributes a factor 1 + x
    FACTOR  # `part` is completely joined to the rest, and is the smaller side
    PEEL  # count the cliques through each vertex of `part`, removing it afterwards
    THIN  # a near-clique, which is worth planning; failing that, peel `part`

cdef enum:
    # A near-clique misses at most this many edges for 100 vertices, and at one vertex.
    THIN_PERCENT = 150
    THIN_HUB = 12
    # A plan repays its making in sets of this size; in smaller ones, only among paths and cycles.
    THIN_SIZE = 100
    THIN_PATH_SIZE = 36
    THIN_BUDGET = 6  # with less room left for cliques, the plain search is shallow enough
    # From this density on, peeling the vertex of least degree beats pivoting.
    DENSE_PERCENT = 60
    # In smaller sets, a search for joins pays only if some vertex misses a single edge.
    ALWAYS_SEPARATE = 32


cdef inline Degrees scan_degrees(
    Width w, const Subgraph* g, const word* members, int size, word* universal
) noexcept nogil:
    cdef Degrees seen = Degrees(~<word>0, 0, 0)
    cdef int i, words = words_of(w, g)
    cdef word bits, full, degree, v
    if Width is OneWord and HAS_VECTOR_SCAN:
        universal[0] = vector_scan(g.rows, members[0], size - 1, &seen)
        return seen
    for i in range(words):
        bits = members[i]
        full = 0
        while bits:
            v = 64 * i + lowest_bit(bits)
            degree = size_of_both(g.rows + v * words, members, words)
            full |= bits & -bits & -<word>(degree + 1 == <word>size)
            bits &= bits - 1
            seen.sum += degree
            seen.lowest = min(seen.lowest, degree << 32 | v)
            seen.highest = max(seen.highest, degree << 32 | <uint32_t>~v)
        universal[i] = full
    return seen


cdef inline bint separate(
    Width w, const Subgraph* g, const word* members, int start, word* unreached, word* waiting
) noexcept nogil:
    """Search the complement from `start`. Returns whether some members stay `unreached`."""
    if Width is OneWord:
        unreached[0] = unreached_in_word(g.rows, members[0], start)
        return unreached[0] != 0
    else:
        return separate_words(g.rows, words_of(w, g), members, start, unreached, waiting)


cdef inline word unreached_in_word(const word* rows, word members, int start) noexcept nogil:
    cdef word row, waiting = bit(start), left = members ^ waiting
    while left and waiting:
        row = rows[lowest_bit(waiting)]
        left, waiting = left & row, waiting & waiting - 1 | left & ~row
    return left


cdef inline bint separate_words(
    const word* rows, int words, const word* members, int start, word* unreached, word* waiting
) noexcept nogil:
    cdef int i, v = start
    cdef word left, row
    assign(unreached, members, words)
    remove(unreached, v)
    clear(waiting, words)
    while v >= 0:
        left = 0
        for i in range(words):
            row = rows[<size_t>v * words + i]
            waiting[i] |= unreached[i] & ~row
            unreached[i] &= row
            left |= unreached[i]
        if not left:
            return False
        v = -1
        for i in range(words):
            if waiting[i]:
                v = 64 * i + lowest_bit(waiting[i])
                waiting[i] &= waiting[i] - 1
                break
    return True


cdef inline bint is_thin(int64_t size, Degrees seen) noexcept nogil:
    cdef int64_t most_missed = size - 1 - <int64_t>(seen.lowest >> 32)
    if size < (THIN_PATH_SIZE if most_missed <= 2 else THIN_SIZE) or most_missed > THIN_HUB:
        return False
    return 50 * (size * (size - 1) - seen.sum) <= THIN_PERCENT * size


cdef inline Rule choose(
    Width w, Search* s, const Subgraph* g, const word* members, int size, int budget,
    word* part, word* scratch, int64_t* edges,
) noexcept nogil:
    cdef int i, words = words_of(w, g)
    cdef Degrees seen = scan_degrees(w, g, members, size, part)
    cdef int least = <uint32_t>seen.lowest, pivot = <uint32_t>~seen.highest
    cdef int most = seen.highest >> 32
    s.work += 40 + size * words
    edges[0] = seen.sum // 2
    if budget <= 2 or most == 0:
        return EDGELESS
    if most == size - 1:
        return UNIVERSAL
    if s.factored:
        # The smaller side of a join is adjacent to at least half of the set.
        if most >= (size - 2 if size < ALWAYS_SEPARATE else size // 2) and separate(
            w, g, members, least, part, scratch
        ):
            if 2 * size_of(part, words) > size:
                subtract(part, members, part, words)
            return FACTOR
        if 100 * seen.sum >= <int64_t>DENSE_PERCENT * size * (size - 1):
            for i in range(words):
                part[i] = bit(least) if least >> 6 == i else 0
            return THIN if budget >= THIN_BUDGET and is_thin(size, seen) else PEEL
    # The paper's step. With the pivot's non-neighbours peeled, the pivot is universal.
    subtract(part, members, g.rows + <size_t>pivot * words, words)
    remove(part, pivot)
    return PEEL

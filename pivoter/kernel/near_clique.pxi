# Counting a planned near-clique: branch in the plan's order, factor, and remember every set.
#
# Vertices are renumbered so that the next one to branch on is always a set's lowest. The time goes
# into multiplying, so each polynomial is kept only as wide as its largest term.

cdef enum:
    LANES = 4  # rows are padded to whole vectors


cdef struct Region:
    int words
    int budget
    word* misses
    word* frontier
    word* reached
    word* unseen
    int32_t* listed
    Cache cache


cdef inline int grow_component(Region* r, int start) noexcept nogil:
    """Take the component of `start` in the complement out of `unseen`. Returns its size."""
    cdef int words = r.words, size = 0, count = 1, vector, i, j, lane
    cdef word near[LANES]
    cdef word bits
    cdef const word* row
    r.listed[0] = start
    remove(r.unseen, start)
    while count:
        size += count
        for vector in range(words // LANES):
            i = vector * LANES
            clear(near, LANES)
            for j in range(count):
                row = r.misses + <size_t>r.listed[j] * words + i
                for lane in range(LANES):
                    near[lane] |= row[lane]
            for lane in range(LANES):
                r.frontier[i + lane] = near[lane] & r.unseen[i + lane]
                r.unseen[i + lane] &= ~near[lane]
        count = 0
        for i in range(words):
            bits = r.frontier[i]
            while bits:
                r.listed[count] = 64 * i + lowest_bit(bits)
                bits &= bits - 1
                count += 1
    return size


cdef void find_largest(Region* r, const word* members, word* largest) noexcept nogil:
    """The largest component of the complement within `members`."""
    cdef int size, most = 0, left = size_of(members, r.words)
    assign(r.unseen, members, r.words)
    clear(largest, r.words)
    while left > most:
        assign(r.reached, r.unseen, r.words)
        size = grow_component(r, next_member(r.unseen, r.words, 0))
        left -= size
        if size > most:
            most = size
            subtract(largest, r.reached, r.unseen, r.words)


cdef inline int bit_length(word x) noexcept nogil:
    return 64 - leading_zeros(x) if x else 0


cdef int narrow(Polynomial* p) noexcept nogil:
    """Drop the words that no term uses. Returns the bits of the largest term."""
    cdef int words = p.words, k, i
    cdef word top = 0
    while True:
        for k in range(p.length):
            top |= p.terms[<size_t>k * p.words + words - 1]
        if top or words == 1:
            break
        words -= 1
    if words < p.words:
        for k in range(p.length):
            for i in range(words):
                p.terms[<size_t>k * words + i] = p.terms[<size_t>k * p.words + i]
        p.words = words
    return 64 * (words - 1) + bit_length(top)


cdef int solve_factors(Search* s, Region* r, word* members, Sized* factors) except -1 nogil:
    """The polynomials of a set's largest component and of its other vertices. Spoils the set."""
    cdef word* largest = take(s, r.words)
    find_largest(r, members, largest)
    subtract(members, members, largest, r.words)
    solve(s, r, largest, True, factors)
    return solve(s, r, members, False, factors + 1)


cdef int solve(Search* s, Region* r, const word* members, bint connected, Sized* out) except -1 nogil:
    """Set `out` to P(members), in borrowed memory."""
    cdef int words = r.words, v = next_member(members, words, 0), size, side, bits = 0, length = 0
    if v < 0:
        out[0] = Sized(Polynomial(&ONE, 1, 1), 1)
        return 0
    if recall(s, &r.cache, members, out):
        return 0
    check_stop(s)
    size = size_of(members, words)
    s.work += 200 + 10 * size
    cdef word* terms = take(s, <size_t>(min(size, r.budget) + 2) * words_for(size))
    cdef int mark = s.slots_used
    cdef word* child = take(s, 2 * words)
    cdef Sized factors[2][2]
    assign(child, members, words)
    if connected:
        remove(child, v)
        subtract(child + words, child, r.misses + <size_t>v * words, words)
    for side in range(1 + connected):
        solve_factors(s, r, child + side * words, factors[side])
        length = max(length, side + factors[side][0].p.length + factors[side][1].p.length - 1)
        bits = max(
            bits, factors[side][0].bits + factors[side][1].bits
            + bit_length(factors[side][1].p.length),
        )
    cdef Polynomial p = Polynomial(terms, min(length, r.budget + 1), words_for(min(bits + 1, size)))
    memset(terms, 0, <size_t>p.length * p.words * sizeof(word))
    for side in range(1 + connected):
        add_product(
            s, terms + side * p.words, p.words, factors[side][0].p, factors[side][1].p,
            r.budget - side,
        )
    out.bits = narrow(&p)
    out.p = p
    s.slots_used = mark
    return remember(&r.cache, members, out[0])


cdef int add_planned(
    Search* s, const Plan* plan, int budget, word* out, int out_words
) except -1 nogil:
    cdef int size = plan.size, words = (plan.words + LANES - 1) // LANES * LANES, v, u
    cdef word* sets = take(s, 4 * words)
    cdef Region r
    r.words, r.budget, r.misses = words, budget, take_zeros(s, <size_t>size * words)
    r.frontier, r.reached, r.unseen = sets + words, sets + 2 * words, sets + 3 * words
    r.listed = take_ints(s, size)
    start_cache(s, &r.cache, plan.words, <size_t>(4 * plan.price) + 8 * size)
    cdef int32_t* numbers = r.listed
    cdef const word* row
    for v in range(size):
        numbers[plan.order[v]] = size - 1 - v
    for v in range(size):
        row = plan.misses + <size_t>v * plan.words
        u = next_member(row, plan.words, 0)
        while u >= 0:
            insert(r.misses + <size_t>numbers[v] * words, numbers[u])
            u = next_member(row, plan.words, u + 1)
    cdef Sized whole
    fill(sets, size, words)
    solve(s, &r, sets, True, &whole)
    add_polynomial(out, out_words, whole.p)
    return whole.p.length

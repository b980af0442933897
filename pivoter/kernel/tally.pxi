# The credits of a whole piece.


cdef struct Tally:
    # The universal vertices all have the same polynomial, which is kept once, so that a large
    # clique takes no buffer.
    Credits credits
    word* pivots
    Polynomial of_pivot
    Polynomial whole


cdef int count_tally(
    Search* s, const Subgraph* g, int vertices, const word* members, int budget, int first,
    bint with_whole, Tally* tally,
) except -1 nogil:
    cdef int words = g.words, size = size_of(members, words), pivots = 0
    cdef size_t first_piece = s.piece_count
    cdef word* others = take(s, words)
    cdef Outer outer = no_outer(0)
    tally.pivots = take_zeros(s, words)
    if size and budget:
        if words == 1:
            scan_degrees(<OneWord>0, g, members, size, tally.pivots)
        else:
            scan_degrees(<ManyWords>0, g, members, size, tally.pivots)
        pivots = size_of(tally.pivots, words)
    subtract(others, members, tally.pivots, words)
    start_credits(s, vertices, budget, words, first, &tally.credits)
    if pivots and next_member(others, words, first) >= 0:
        join_pivots(s, &outer.factor, words, outer.factor, pivots, budget)
    cdef bint with_pivots = next_member(tally.pivots, words, first) >= 0
    cdef Polynomial p = Polynomial(NULL, 0, words)
    if with_whole or with_pivots:
        p.terms = new_terms(s, size - pivots, budget, words)
    p.length = credit_any(s, g, others, budget, p.terms, outer, &tally.credits)
    join_to_pieces(s, first_piece, g, tally.pivots)
    if with_pivots:
        tally.of_pivot = Polynomial(new_terms(s, size, budget, words), 0, words)
        tally.of_pivot.length = 1 + add_with_pivots(
            s, tally.of_pivot.terms + words, words, p, pivots - 1, budget - 1
        )
    if with_whole:
        join_pivots(s, &tally.whole, words, p, pivots, budget)
    return 0


cdef inline Polynomial tally_of(const Tally* tally, int v) noexcept nogil:
    return tally.of_pivot if contains(tally.pivots, v) else credit_of(&tally.credits, v)


cdef void list_addends(
    Tally* tally, const Tally* excess, int first_excess, const word* held, const int32_t* wanted,
    int count, Addend* addends,
) noexcept nogil:
    """The counts of the `wanted` vertices, less their `excess` from `first_excess` on.

    They are made in place, which spoils the tally.
    """
    cdef Polynomial p, less, made = Polynomial(NULL, 0, 1)
    cdef const word* last_terms = NULL
    cdef const word* last_less = NULL
    cdef int i, v
    for i in range(count):
        v = wanted[i]
        p = tally.whole if contains(held, v) else tally_of(tally, v)
        less = tally_of(excess, v) if v >= first_excess else Polynomial(NULL, 0, p.words)
        if p.terms != last_terms or less.terms != last_less:
            last_terms, last_less = p.terms, less.terms
            made = credit_of(&tally.credits, v)
            if less.length or p.terms != made.terms:
                set_difference(&made, p, less)
            if made.words > 1:
                narrow(&made)
        addends[i] = Addend(made.terms, made.length, made.words)

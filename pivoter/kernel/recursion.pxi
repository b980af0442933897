# The clique polynomial P(S), whose coefficient of x^k is the number of k-cliques in S.
#
#   P(A + B) = P(A) P(B)                        when all of A is adjacent to all of B
#   P(S)     = P(S - v) + x P(S & N(v))         for any v in S
#
# Peeling the non-neighbours of a pivot, which leaves the pivot universal, walks the paper's
# Succinct Clique Tree. The factored method also looks for joins, and peels dense sets from
# their least degree so that joins appear.
#
# Each function here adds P(members), up to degree `budget`, to `out`, and returns its number of
# terms. It may change `members`, and terms of `out` past the budget. Cliques that it hands back
# as pieces are left out of the sum.

cdef enum:
    # Each piece of a product recounts the other factor, so splitting must wait until that is cheap.
    RECOUNT_PATIENCE = 100


cdef inline int add_cliques(
    Width w, Search* s, const Subgraph* g, word* members, int budget, word* out
) except -1 nogil:
    cdef int size = size_of(members, words_of(w, g))
    if Width is OneWord:
        if size <= (LEAF if budget > 2 else TINY) and s.factored:
            s.work += 20 + size * size // 2
            return min(add_leaf(g.rows, members[0], size, out), budget + 1)
    if size <= 1 or budget <= 1:
        return add_edgeless(s, size, 0, budget, out, words_of(w, g))
    if should_pack(w, g, members, size, budget):
        return add_packed(w, s, g, members, size, budget, out)
    return add_by_rule(w, s, g, members, size, budget, out)


cdef int add_any(
    Search* s, const Subgraph* g, word* members, int budget, word* out
) except -1 nogil:
    if g.words == 1:
        return add_cliques(<OneWord>0, s, g, members, budget, out)
    if g.words == 2:
        return add_cliques(<TwoWords>0, s, g, members, budget, out)
    return add_cliques(<ManyWords>0, s, g, members, budget, out)


cdef inline int add_edgeless(
    Search* s, int size, int64_t edges, int budget, word* out, int words
) noexcept nogil:
    s.nodes += size
    add_small(out, 1)
    if size == 0 or budget == 0:
        return 1
    add_small(out + words, size)
    if edges == 0 or budget == 1:
        return 2
    add_small(out + 2 * words, edges)
    return 3


cdef int add_packed(
    Width w, Search* s, const Subgraph* g, word* members, int size, int budget, word* out
) except -1 nogil:
    cdef int mark = s.slots_used
    cdef Subgraph packed
    pack(w, s, g, members, size, &packed)
    fill(members, size, packed.words)
    cdef Polynomial p = Polynomial(NULL, 0, packed.words)
    if Width is OneWord:
        p.length = add_by_rule(w, s, &packed, members, size, budget, out)
    else:
        p.terms = new_terms(s, size, budget, packed.words)
        p.length = add_any(s, &packed, members, budget, p.terms)
        add_polynomial(out, words_of(w, g), p)
    s.slots_used = mark
    return p.length


cdef inline int count_side(
    Width w, Search* s, const Subgraph* g, const word* members, int budget, Polynomial* p
) except -1 nogil:
    """Set p to all of P(members), in borrowed memory, and raise the work limit to match."""
    cdef int words = words_of(w, g)
    cdef int64_t limit = s.limit, work = s.work
    cdef word* copy = take(s, words)
    p[0] = Polynomial(new_terms(s, size_of(members, words), budget, words), 0, words)
    assign(copy, members, words)
    s.limit = NO_LIMIT
    p.length = add_cliques(w, s, g, copy, budget, p.terms)
    s.limit = min(NO_LIMIT, limit + RECOUNT_PATIENCE * (s.work - work))
    return 0


cdef inline int add_joined(
    Width w, Search* s, const Subgraph* g, word* members, int size, Rule rule, const word* part,
    int budget, word* out,
) except -1 nogil:
    cdef int words = words_of(w, g), part_size = size_of(part, words)
    cdef int64_t limit = s.limit
    cdef size_t first_piece = s.piece_count
    cdef Polynomial side, rest
    if rule == FACTOR:
        count_side(w, s, g, part, budget, &side)
    subtract(members, members, part, words)
    rest = Polynomial(new_terms(s, size - part_size, budget, words), 0, words)
    rest.length = add_cliques(w, s, g, members, budget, rest.terms)
    s.limit = limit
    join_to_pieces(s, first_piece, g, part)
    if rule == FACTOR:
        return add_product(s, out, words, rest, side, budget)
    s.nodes += part_size
    return add_with_pivots(s, out, words, rest, part_size, budget)


cdef int add_if_planned(
    Search* s, const Subgraph* g, const word* members, int size, int budget, word* out, word* part
) except -1 nogil:
    """Count a near-clique, or else return 0 with the vertex to peel in `part`."""
    cdef int mark = s.slots_used, length = 0
    cdef Plan plan
    if make_plan(s, g, members, size, &plan, part):
        length = add_planned(s, &plan, budget, out, g.words)
    s.slots_used = mark
    return length


cdef int add_by_rule(
    Width w, Search* s, const Subgraph* g, word* members, int size, int budget, word* out
) except -1 nogil:
    cdef int words = words_of(w, g), mark = s.slots_used, length = 0, terms = 0, i, v
    cdef word on_stack[4]
    cdef word* part = take(s, 2 * words) if Width is ManyWords else on_stack
    cdef word* child = part + words
    cdef word bits
    cdef int64_t edges
    cdef size_t first_piece
    cdef Rule rule
    while True:
        rule = choose(w, s, g, members, size, budget, part, child, &edges)
        if rule == EDGELESS:
            terms = add_edgeless(s, size, edges, budget, out, words)
            break
        if rule == UNIVERSAL or rule == FACTOR:
            terms = add_joined(w, s, g, members, size, rule, part, budget, out)
            break
        if rule == THIN:
            terms = add_if_planned(s, g, members, size, budget, out, part)
            if terms:
                break
        for i in range(words):
            bits = part[i]
            while bits:
                v = 64 * i + lowest_bit(bits)
                members[i] ^= bits & -bits
                bits &= bits - 1
                size -= 1
                s.nodes += 1
                intersect(child, members, g.rows + <size_t>v * words, words)
                first_piece = s.piece_count
                if must_hand_back(s, size_of(child, words)):
                    hand_back(s, g, child)
                else:
                    length = max(length, 1 + add_cliques(w, s, g, child, budget - 1, out + words))
                hold_in_pieces(s, first_piece, g.ids[v])
        if must_hand_back(s, size):
            hand_back(s, g, members)
            break
        if size <= LEAF or should_pack(w, g, members, size, budget):
            terms = add_cliques(w, s, g, members, budget, out)
            break
    s.slots_used = mark
    return max(length, terms)

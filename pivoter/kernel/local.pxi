# Clique counts for each vertex of a set.
#
# The recursion makes the same choices as the global one, and carries down the *outer*
# polynomial: the product of everything that the set is joined to. A clique of the set through v
# extends to cliques of the whole subgraph by that polynomial, so v is credited with the product.
#
# Each `credit_` function adds P(members) to `out`, as in recursion.pxi, and credits the members.
# A caller that has no use for P(members) passes NULL, which spares the unwanted cliques.

cdef enum:
    # A larger near-clique is counted again for each vertex, which lets it use a plan.
    RECOUNT_SIZE = 128
    # So is a set with this few wanted vertices, since a plain count is several times cheaper.
    FEW_WANTED = 3


cdef struct Credits:
    # A polynomial for each vertex of a subgraph. Terms past a row's length are not initialised.
    word* terms
    int32_t* lengths
    size_t stride
    int words
    int first  # earlier vertices are not wanted


cdef struct Outer:
    # x^held * factor
    Polynomial factor
    int held


cdef int start_credits(
    Search* s, int size, int budget, int words, int first, Credits* credits
) except -1 nogil:
    cdef size_t stride = <size_t>(min(size, budget) + 1) * words + LEAF
    credits[0] = Credits(take(s, size * stride), take_ints(s, size), stride, words, first)
    memset(credits.lengths, 0, size * sizeof(int32_t))
    return 0


cdef inline Polynomial credit_of(const Credits* credits, int v) noexcept nogil:
    return Polynomial(credits.terms + v * credits.stride, credits.lengths[v], credits.words)


cdef inline int credit(
    Search* s, Credits* credits, int v, Outer outer, Polynomial p, int budget
) except -1 nogil:
    """Add outer * p to v's polynomial, with factor * p cut at degree `budget`."""
    if v < credits.first or p.length == 0 or outer.factor.length == 0:
        return 0
    cdef word* row = credits.terms + v * credits.stride
    cdef int words = credits.words, known = credits.lengths[v]
    cdef int length = outer.held + min(outer.factor.length + p.length - 1, budget + 1)
    if words > 1 and not known and is_one(outer.factor) and p.words == words:
        memset(row, 0, <size_t>outer.held * words * sizeof(word))
        row += <size_t>outer.held * words
        memcpy(row, p.terms, <size_t>(length - outer.held) * words * sizeof(word))
        credits.lengths[v] = length
        return 0
    if length > known:
        memset(row + <size_t>known * words, 0, <size_t>(length - known) * words * sizeof(word))
        credits.lengths[v] = length
    add_product(s, row + <size_t>outer.held * words, words, p, outer.factor, budget)
    return 0


cdef inline int multiply(
    Search* s, Polynomial* p, int words, Polynomial a, Polynomial b, int budget
) except -1 nogil:
    """Set p to a * b, in borrowed memory."""
    p[0] = Polynomial(new_terms(s, a.length + b.length, budget, words), 0, words)
    p.length = add_product(s, p.terms, words, a, b, budget)
    return 0


cdef inline int join_pivots(
    Search* s, Polynomial* p, int words, Polynomial a, int pivots, int budget
) except -1 nogil:
    """Set p to a * (1 + x)^pivots, in borrowed memory."""
    p[0] = Polynomial(new_terms(s, a.length + pivots, budget, words), 0, words)
    p.length = add_with_pivots(s, p.terms, words, a, pivots, budget)
    return 0


cdef inline Outer holding(Outer outer) noexcept nogil:
    return Outer(outer.factor, outer.held + 1)


cdef inline Outer no_outer(int held) noexcept nogil:
    return Outer(Polynomial(&ONE, 1, 1), held)


cdef int credit_cliques(
    Width w, Search* s, const Subgraph* g, word* members, int budget, word* out,
    Outer outer, Credits* credits,
) except -1 nogil:
    cdef int words = words_of(w, g), size = size_of(members, words)
    if budget == 0 or next_member(members, words, credits.first) < 0:
        return add_cliques(w, s, g, members, budget, out) if out else 0
    if Width is OneWord:
        if size <= LEAF and s.factored:
            credit_leaf(s, g.rows, members[0], budget, outer, credits)
            return add_cliques(w, s, g, members, budget, out) if out else 0
        if s.factored and popcount(members[0] >> credits.first) <= FEW_WANTED:
            return credit_each(w, s, g, members, budget, out, outer, credits)
    if size <= 1 or budget <= 2:
        return credit_each(w, s, g, members, budget, out, outer, credits)
    if words_for(size) < words:
        return credit_packed(w, s, g, members, size, budget, out, outer, credits)
    return credit_by_rule(w, s, g, members, size, budget, out, outer, credits)


cdef int credit_any(
    Search* s, const Subgraph* g, word* members, int budget, word* out,
    Outer outer, Credits* credits,
) except -1 nogil:
    if g.words == 1:
        return credit_cliques(<OneWord>0, s, g, members, budget, out, outer, credits)
    if g.words == 2:
        return credit_cliques(<TwoWords>0, s, g, members, budget, out, outer, credits)
    return credit_cliques(<ManyWords>0, s, g, members, budget, out, outer, credits)


cdef inline int credit_leaf(
    Search* s, const word* rows, word members, int budget, Outer outer, Credits* credits
) except -1 nogil:
    cdef word terms[LEAF + 1]
    cdef Polynomial p = Polynomial(&terms[0], 0, 1)
    cdef word wanted = members & -bit(credits.first)
    cdef int v
    while wanted:
        v = lowest_bit(wanted)
        wanted &= wanted - 1
        p.length = set_to_leaf(rows, members & rows[v], terms)
        credit(s, credits, v, holding(outer), p, budget - 1)
        s.work += 40
    return 0


cdef int credit_each(
    Width w, Search* s, const Subgraph* g, word* members, int budget, word* out,
    Outer outer, Credits* credits,
) except -1 nogil:
    """Count each neighbourhood by itself."""
    cdef int words = words_of(w, g), mark = s.slots_used, length
    cdef int v = next_member(members, words, credits.first)
    cdef int64_t limit = s.limit
    cdef word* child = take(s, words)
    cdef Polynomial p
    s.limit = NO_LIMIT
    while v >= 0:
        intersect(child, members, g.rows + <size_t>v * words, words)
        count_side(w, s, g, child, budget - 1, &p)
        credit(s, credits, v, holding(outer), p, budget - 1)
        s.slots_used = mark + 1
        v = next_member(members, words, v + 1)
    length = add_cliques(w, s, g, members, budget, out) if out else 0
    s.limit, s.slots_used = limit, mark
    return length


cdef int credit_packed(
    Width w, Search* s, const Subgraph* g, word* members, int size, int budget, word* out,
    Outer outer, Credits* credits,
) except -1 nogil:
    """Credit a packed copy with narrow integers, and apply the wide outer polynomial once."""
    cdef int words = words_of(w, g), mark = s.slots_used, index, v = -1
    cdef word* everyone = take(s, words)
    cdef Subgraph packed
    fill(everyone, credits.first, words)
    pack(w, s, g, members, size, &packed)
    cdef Credits inner
    start_credits(s, size, budget, packed.words, size_of_both(everyone, members, words), &inner)
    cdef Polynomial p = Polynomial(NULL, 0, packed.words)
    if out:
        p.terms = new_terms(s, size, budget, packed.words)
    fill(everyone, size, packed.words)
    p.length = credit_any(s, &packed, everyone, budget, p.terms, no_outer(0), &inner)
    add_polynomial(out, words, p)
    cdef Polynomial own, last = Polynomial(NULL, 0, packed.words)
    cdef Polynomial product = Polynomial(NULL, 0, words)
    product.terms = new_terms(s, size + outer.factor.length, budget, words)
    for index in range(size):
        v = next_member(members, words, v + 1)
        own = credit_of(&inner, index)
        if not are_equal(own, last):  # twins tend to be neighbours, and share one product
            last = own
            memset(product.terms, 0, <size_t>product.length * words * sizeof(word))
            product.length = add_product(s, product.terms, words, own, outer.factor, budget)
        credit(s, credits, v, no_outer(outer.held), product, budget)
    s.slots_used = mark
    return p.length


cdef inline int credit_joined(
    Width w, Search* s, const Subgraph* g, word* members, int size, Rule rule, word* part,
    int budget, word* out, Outer outer, Credits* credits,
) except -1 nogil:
    """Descend into the larger side, so that only the smaller one is searched twice."""
    cdef int words = words_of(w, g), part_size = size_of(part, words), v
    cdef int64_t limit = s.limit
    cdef size_t first_piece = s.piece_count
    cdef Polynomial side, rest, shared
    cdef Outer inner = outer
    if rule == FACTOR:
        count_side(w, s, g, part, budget, &side)
        multiply(s, &inner.factor, words, outer.factor, side, budget)
    else:
        join_pivots(s, &inner.factor, words, outer.factor, part_size, budget)
    subtract(members, members, part, words)
    v = next_member(part, words, credits.first)
    rest = Polynomial(NULL, 0, words)
    if out or v >= 0:
        rest.terms = new_terms(s, size - part_size, budget, words)
    rest.length = credit_cliques(w, s, g, members, budget, rest.terms, inner, credits)
    join_to_pieces(s, first_piece, g, part)

    if v >= 0 and rest.length:
        multiply(s, &inner.factor, words, outer.factor, rest, budget)
        if rule == FACTOR:
            s.limit = NO_LIMIT
            credit_cliques(w, s, g, part, budget, NULL, inner, credits)
        else:
            join_pivots(s, &shared, words, inner.factor, part_size - 1, budget)
            while v >= 0:
                credit(s, credits, v, no_outer(outer.held + 1), shared, budget - 1)
                v = next_member(part, words, v + 1)
    s.limit = limit
    if not out:
        return 0
    if rule == FACTOR:
        return add_product(s, out, words, rest, side, budget)
    return add_with_pivots(s, out, words, rest, part_size, budget)


cdef inline int credit_through(
    Width w, Search* s, const Subgraph* g, int v, word* child, int budget, word* out,
    Outer outer, Credits* credits,
) except -1 nogil:
    """The cliques made of v and its neighbours `child`."""
    cdef int words = words_of(w, g), mark = s.slots_used, size = size_of(child, words)
    cdef size_t first_piece = s.piece_count
    cdef Polynomial p = Polynomial(NULL, 0, words)
    if v >= credits.first:
        p.terms = new_terms(s, size, budget, words)
    elif out:
        p.terms = out + words
    if must_hand_back(s, size):
        hand_back(s, g, child)
    else:
        p.length = credit_cliques(w, s, g, child, budget - 1, p.terms, holding(outer), credits)
    hold_in_pieces(s, first_piece, g.ids[v])
    if v >= credits.first:
        credit(s, credits, v, holding(outer), p, budget - 1)
        if out:
            add_polynomial(out + words, words, p)
    s.slots_used = mark
    return p.length + 1 if out else 0


cdef int credit_by_rule(
    Width w, Search* s, const Subgraph* g, word* members, int size, int budget, word* out,
    Outer outer, Credits* credits,
) except -1 nogil:
    cdef int words = words_of(w, g), mark = s.slots_used, length = 0, terms = 0, v
    cdef word* part = take(s, 2 * words)
    cdef word* child = part + words
    cdef int64_t edges
    cdef Rule rule
    while True:
        rule = choose(w, s, g, members, size, budget, part, child, &edges)
        if rule == EDGELESS or (rule == THIN and size > RECOUNT_SIZE):
            terms = credit_each(w, s, g, members, budget, out, outer, credits)
            break
        if rule == UNIVERSAL or rule == FACTOR:
            terms = credit_joined(w, s, g, members, size, rule, part, budget, out, outer, credits)
            break
        v = next_member(part, words, 0)
        while v >= 0:
            remove(members, v)
            size -= 1
            intersect(child, members, g.rows + <size_t>v * words, words)
            length = max(length, credit_through(w, s, g, v, child, budget, out, outer, credits))
            v = next_member(part, words, v + 1)
        if must_hand_back(s, size):
            hand_back(s, g, members)
            break
        if size <= max(LEAF, 64 * (words - 1)) or next_member(members, words, credits.first) < 0:
            terms = credit_cliques(w, s, g, members, budget, out, outer, credits)
            break
    s.slots_used = mark
    return max(length, terms)

"""Clique counts for each vertex of a set.

The recursion makes the same choices as search/recursion.pxd, and keeps its conventions. Each
function adds P(node) to `out`, and also credits every wanted member with the cliques through it,
times the account's outer polynomial. A caller that has no use for P(node) passes NULL, which spares
the unwanted cliques.
"""

from libc.stdint cimport int64_t
from libc.string cimport memset

from pivoter.kernel.local.credits cimport (
    Account, Credits, credit, credit_of, holding, plain, start_credits,
)
from pivoter.kernel.machine cimport lowest_bit, popcount, word
from pivoter.kernel.polynomial.binomial cimport add_with_pivots, join_pivots
from pivoter.kernel.polynomial.product cimport add_product, multiply, new_terms
from pivoter.kernel.polynomial.terms cimport Polynomial, add_polynomial, are_equal
from pivoter.kernel.search.choose cimport EDGELESS, FACTOR, THIN, UNIVERSAL, Step, choose
from pivoter.kernel.search.leaf.leaf cimport LEAF, set_to_leaf
from pivoter.kernel.search.node cimport Node, child_of, drop, take_out
from pivoter.kernel.search.pieces cimport hand_back, hold_in_pieces, join_to_pieces, must_hand_back
from pivoter.kernel.search.recursion cimport add_cliques, count_side
from pivoter.kernel.sets.bitset cimport bit, fill, next_member, size_of_both, words_for
from pivoter.kernel.sets.subgraph cimport (
    ManyWords, OneWord, Subgraph, TwoWords, Width, pack, words_of,
)
from pivoter.kernel.state cimport NO_LIMIT, Search, take

cdef enum:
    # A larger near-clique is counted again for each vertex, which lets it use a plan.
    RECOUNT_SIZE = 128
    # So is a set with this few wanted vertices, since a plain count is several times cheaper.
    FEW_WANTED = 3


cdef inline int first_wanted(Width w, const Subgraph* g, Node node, Account account) noexcept nogil:
    """The first member to credit, or -1."""
    return next_member(node.members, words_of(w, g), account.credits.first)


cdef inline int credit_cliques(
    Width w, Search* s, const Subgraph* g, Node node, Account account, word* out
) except -1 nogil:
    if node.budget == 0 or first_wanted(w, g, node, account) < 0:
        return add_cliques(w, s, g, node, out) if out else 0
    if Width is OneWord:
        if node.size <= LEAF and s.factored:
            credit_leaf(s, g, node, account)
            return add_cliques(w, s, g, node, out) if out else 0
        if s.factored and popcount(node.members[0] >> account.credits.first) <= FEW_WANTED:
            return credit_each(w, s, g, node, account, out)
    if node.size <= 1 or node.budget <= 2:
        return credit_each(w, s, g, node, account, out)
    if words_for(node.size) < words_of(w, g):
        return credit_packed(w, s, g, node, account, out)
    return credit_by_rule(w, s, g, node, account, out)


cdef inline int credit_any(
    Search* s, const Subgraph* g, Node node, Account account, word* out
) except -1 nogil:
    """The way in, for a set of any width."""
    if g.words == 1:
        return credit_cliques(<OneWord>0, s, g, node, account, out)
    if g.words == 2:
        return credit_cliques(<TwoWords>0, s, g, node, account, out)
    return credit_cliques(<ManyWords>0, s, g, node, account, out)


cdef inline int credit_leaf(
    Search* s, const Subgraph* g, Node node, Account account
) except -1 nogil:
    cdef word terms[LEAF + 1]
    cdef Polynomial p = Polynomial(&terms[0], 0, 1)
    cdef const word* rows = g.rows
    cdef word members = node.members[0], wanted = members & -bit(account.credits.first)
    cdef Account held = holding(account)
    cdef int v
    while wanted:
        v = lowest_bit(wanted)
        wanted &= wanted - 1
        p.length = set_to_leaf(rows, members & rows[v], terms)
        credit(s, &held, v, p, node.budget - 1)
        s.work += 40
    return 0


cdef inline int credit_each(
    Width w, Search* s, const Subgraph* g, Node node, Account account, word* out
) except -1 nogil:
    """Count each neighbourhood by itself."""
    cdef int words = words_of(w, g), mark = s.slots_used, length
    cdef int v = first_wanted(w, g, node, account)
    cdef int64_t limit = s.limit
    cdef word* room = take(s, words)
    cdef Account held = holding(account)
    cdef Polynomial p
    s.limit = NO_LIMIT
    while v >= 0:
        count_side(w, s, g, child_of(w, g, node, v, room), &p)
        credit(s, &held, v, p, node.budget - 1)
        s.slots_used = mark + 1
        v = next_member(node.members, words, v + 1)
    length = add_cliques(w, s, g, node, out) if out else 0
    s.limit, s.slots_used = limit, mark
    return length


cdef inline int credit_packed(
    Width w, Search* s, const Subgraph* g, Node node, Account account, word* out
) except -1 nogil:
    """Credit a packed copy with narrow integers, and apply the wide outer polynomial once."""
    cdef int words = words_of(w, g), size = node.size, budget = node.budget
    cdef int mark = s.slots_used, index, v = -1
    cdef word* everyone = take(s, words)
    cdef Subgraph packed
    cdef Credits inner
    pack(w, s, g, node.members, size, &packed)
    fill(everyone, account.credits.first, words)
    cdef int unwanted = size_of_both(everyone, node.members, words)
    start_credits(s, size, budget, packed.words, unwanted, &inner)
    cdef Polynomial p = Polynomial(NULL, 0, packed.words)
    if out:
        p.terms = new_terms(s, size, budget, packed.words)
    fill(everyone, size, packed.words)
    p.length = credit_any(s, &packed, Node(everyone, size, budget), plain(&inner, 0), p.terms)
    add_polynomial(out, words, p)

    cdef Account direct = plain(account.credits, account.held)
    cdef Polynomial own, last = Polynomial(NULL, 0, packed.words)
    cdef Polynomial product = Polynomial(NULL, 0, words)
    product.terms = new_terms(s, size + account.factor.length, budget, words)
    for index in range(size):
        v = next_member(node.members, words, v + 1)
        own = credit_of(&inner, index)
        if not are_equal(own, last):  # twins tend to be neighbours, and share one product
            last = own
            memset(product.terms, 0, <size_t>product.length * words * sizeof(word))
            product.length = add_product(s, product.terms, words, own, account.factor, budget)
        credit(s, &direct, v, product, budget)
    s.slots_used = mark
    return p.length


cdef inline int credit_joined(
    Width w, Search* s, const Subgraph* g, Node node, Step step, Account account, word* out
) except -1 nogil:
    """Descend into the larger side, so that only the smaller one is searched twice."""
    cdef int words = words_of(w, g), budget = node.budget
    cdef int64_t limit = s.limit
    cdef size_t first_piece = s.piece_count
    cdef Node part = take_out(w, g, &node, step.part)
    cdef int v = first_wanted(w, g, part, account)
    cdef Polynomial side, shared, rest = Polynomial(NULL, 0, words)
    cdef Account inner = account
    if step.rule == FACTOR:
        count_side(w, s, g, part, &side)
        multiply(s, &inner.factor, words, account.factor, side, budget)
    else:
        join_pivots(s, &inner.factor, words, account.factor, part.size, budget)
    if out or v >= 0:
        rest.terms = new_terms(s, node.size, budget, words)
    rest.length = credit_cliques(w, s, g, node, inner, rest.terms)
    join_to_pieces(s, first_piece, g, part.members)

    if v >= 0 and rest.length:
        multiply(s, &inner.factor, words, account.factor, rest, budget)
        if step.rule == FACTOR:
            s.limit = NO_LIMIT
            credit_cliques(w, s, g, part, inner, NULL)
        else:
            join_pivots(s, &shared, words, inner.factor, part.size - 1, budget)
            inner = plain(account.credits, account.held + 1)
            while v >= 0:
                credit(s, &inner, v, shared, budget - 1)
                v = next_member(part.members, words, v + 1)
    s.limit = limit
    if not out:
        return 0
    if step.rule == FACTOR:
        return add_product(s, out, words, rest, side, budget)
    return add_with_pivots(s, out, words, rest, part.size, budget)


cdef inline int credit_through(
    Width w, Search* s, int v, const Subgraph* g, Node child, Account account, word* out
) except -1 nogil:
    """The cliques made of v and its neighbours `child`."""
    cdef int words = words_of(w, g), mark = s.slots_used
    cdef size_t first_piece = s.piece_count
    cdef Account held = holding(account)
    cdef bint wanted = v >= account.credits.first
    cdef Polynomial p = Polynomial(NULL, 0, words)
    if wanted:
        p.terms = new_terms(s, child.size, child.budget + 1, words)
    elif out:
        p.terms = out + words
    if must_hand_back(s, child.size):
        hand_back(s, g, child.members)
    else:
        p.length = credit_cliques(w, s, g, child, held, p.terms)
    hold_in_pieces(s, first_piece, g.ids[v])
    if wanted:
        credit(s, &held, v, p, child.budget)
        if out:
            add_polynomial(out + words, words, p)
    s.slots_used = mark
    return p.length + 1 if out else 0


cdef inline int credit_by_rule(
    Width w, Search* s, const Subgraph* g, Node node, Account account, word* out
) except -1 nogil:
    cdef int words = words_of(w, g), mark = s.slots_used, length = 0, terms = 0, v
    cdef Node child
    cdef Step step
    step.part = take(s, 2 * words)
    step.scratch = step.part + words
    while True:
        step.rule = choose(w, s, g, node, &step)
        if step.rule == EDGELESS or (step.rule == THIN and node.size > RECOUNT_SIZE):
            terms = credit_each(w, s, g, node, account, out)
            break
        if step.rule == UNIVERSAL or step.rule == FACTOR:
            terms = credit_joined(w, s, g, node, step, account, out)
            break
        v = next_member(step.part, words, 0)
        while v >= 0:
            drop(w, g, &node, v)
            child = child_of(w, g, node, v, step.scratch)
            length = max(length, credit_through(w, s, v, g, child, account, out))
            v = next_member(step.part, words, v + 1)
        if must_hand_back(s, node.size):
            hand_back(s, g, node.members)
            break
        if node.size <= max(LEAF, 64 * (words - 1)) or first_wanted(w, g, node, account) < 0:
            terms = credit_cliques(w, s, g, node, account, out)
            break
    s.slots_used = mark
    return max(length, terms)

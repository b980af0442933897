"""Finding a join: a split of a set in which each side is adjacent to all of the other.

The sides are unions of components of the complement, so one search of the complement finds a join
or shows that there is none. Assumes that the search starts at a member.
"""

from pivoter.kernel.machine cimport lowest_bit, word
from pivoter.kernel.sets.bitset cimport assign, bit, clear, remove
from pivoter.kernel.sets.subgraph cimport OneWord, Subgraph, Width, words_of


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

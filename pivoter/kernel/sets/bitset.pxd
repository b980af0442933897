"""Sets of vertices as arrays of 64-bit words.

The caller passes the number of words, and keeps every vertex below 64 times that. An output may be
one of the inputs.
"""

from libc.stdint cimport int32_t

from pivoter.kernel.machine cimport lowest_bit, popcount, word


cdef inline int words_for(int size) noexcept nogil:
    return max(1, (size + 63) >> 6)


cdef inline word bit(int v) noexcept nogil:
    return <word>1 << (v & 63)


cdef inline void insert(word* members, int v) noexcept nogil:
    members[v >> 6] |= bit(v)


cdef inline void remove(word* members, int v) noexcept nogil:
    members[v >> 6] &= ~bit(v)


cdef inline bint contains(const word* members, int v) noexcept nogil:
    return members[v >> 6] >> (v & 63) & 1


cdef inline int size_of(const word* members, int words) noexcept nogil:
    cdef int i, size = 0
    for i in range(words):
        size += popcount(members[i])
    return size


cdef inline int size_of_both(const word* a, const word* b, int words) noexcept nogil:
    cdef int i, size = 0
    for i in range(words):
        size += popcount(a[i] & b[i])
    return size


cdef inline int next_member(const word* members, int words, int start) noexcept nogil:
    """The first member from `start` on, or -1."""
    cdef int i = start >> 6
    if i >= words:
        return -1
    cdef word bits = members[i] & -bit(start)
    while not bits:
        i += 1
        if i == words:
            return -1
        bits = members[i]
    return 64 * i + lowest_bit(bits)


cdef inline int list_members(
    const word* members, int words, int start, int32_t* out
) noexcept nogil:
    """List the members from `start` on, and return their number."""
    cdef int i, count = 0
    cdef word bits
    for i in range(start >> 6, words):
        bits = members[i] & -bit(start) if i == start >> 6 else members[i]
        while bits:
            out[count] = 64 * i + lowest_bit(bits)
            count += 1
            bits &= bits - 1
    return count


cdef inline void assign(word* out, const word* members, int words) noexcept nogil:
    cdef int i
    for i in range(words):
        out[i] = members[i]


cdef inline void clear(word* out, int words) noexcept nogil:
    cdef int i
    for i in range(words):
        out[i] = 0


cdef inline void fill(word* out, int size, int words) noexcept nogil:
    """The set of the first `size` vertices."""
    cdef int i
    for i in range(words):
        out[i] = ~<word>0 if size >= 64 * (i + 1) else (bit(size) - 1 if size > 64 * i else 0)


cdef inline void intersect(word* out, const word* a, const word* b, int words) noexcept nogil:
    cdef int i
    for i in range(words):
        out[i] = a[i] & b[i]


cdef inline void unite(word* out, const word* a, const word* b, int words) noexcept nogil:
    cdef int i
    for i in range(words):
        out[i] = a[i] | b[i]


cdef inline void subtract(word* out, const word* a, const word* b, int words) noexcept nogil:
    cdef int i
    for i in range(words):
        out[i] = a[i] & ~b[i]


cdef inline void place(word* out, int position, word bits) noexcept nogil:
    """Set `bits` from `position` on. The word after it must exist, even if it gets none."""
    out[position >> 6] |= bits << (position & 63)
    out[(position >> 6) + 1] |= bits >> 1 >> (63 - (position & 63))

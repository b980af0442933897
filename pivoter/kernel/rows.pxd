"""The shared table of local counts: a ragged row for each vertex or edge."""

cimport cython
from libc.stdint cimport int32_t, int64_t, uint8_t, uint32_t

from pivoter.kernel.machine cimport word


cdef struct Row:
    uint32_t length
    uint32_t words
    # `length` counts of `words` words each follow.


cdef struct Addend:
    # Counts for cliques of one vertex more each, which should be no wider than they need.
    const word* terms
    int length
    int words


@cython.final
cdef class Rows:
    cdef Row** rows
    cdef uint8_t* locks
    cdef int32_t* columns
    cdef readonly list sizes
    cdef int smallest
    cdef int largest
    cdef int implied
    cdef bint gapless
    cdef const int64_t[::1] degrees
    cdef int64_t limit
    cdef readonly int64_t count
    cdef readonly int64_t nbytes

    cdef int add(
        self, int count, const int64_t* items, const Addend* addends, int size
    ) except -1 nogil
    cdef int add_locked(self, int64_t item, Addend addend, int size) except -1 nogil
    cdef Row* grow(self, int64_t item, uint32_t length, uint32_t words) except NULL nogil
    cdef int length_of(self, int64_t item) noexcept nogil
    cdef int read(self, int64_t item, int column, word* out) noexcept nogil

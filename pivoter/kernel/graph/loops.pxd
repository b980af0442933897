"""What the long loops over a whole graph share. Those that hold the GIL heed Ctrl-C."""

from cpython.exc cimport PyErr_CheckSignals
from libc.stdint cimport int64_t

cdef enum:
    # How many steps ahead a loop asks for its cache lines; large graphs wait on memory.
    AHEAD = 16
    SIGNAL_MASK = (1 << 16) - 1


cdef inline int check_signals(int64_t step) except -1:
    return PyErr_CheckSignals() if step & SIGNAL_MASK == 0 else 0


cdef inline int64_t longest_list(
    const int64_t* offsets, int64_t start, int64_t stop
) noexcept nogil:
    cdef int64_t v, longest = 0
    for v in range(start, stop):
        longest = max(longest, offsets[v + 1] - offsets[v])
    return longest

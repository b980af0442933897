"""What the long loops over a whole graph share. They hold the GIL, and heed Ctrl-C."""

from cpython.exc cimport PyErr_CheckSignals
from libc.stdint cimport int64_t

cdef enum:
    # How many steps ahead a loop asks for its cache lines; large graphs wait on memory.
    AHEAD = 16
    SIGNAL_MASK = (1 << 16) - 1


cdef inline int check_signals(int64_t step) except -1:
    return PyErr_CheckSignals() if step & SIGNAL_MASK == 0 else 0

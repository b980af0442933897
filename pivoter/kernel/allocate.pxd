"""Allocation that raises MemoryError, with or without the GIL.

The caller frees what it gets. Every block has a little slack, so that none is empty.
"""

from libc.stdlib cimport calloc, realloc


cdef inline int out_of_memory(size_t size) except -1 with gil:
    raise MemoryError(f"could not allocate {size:,} bytes")


cdef inline void* zeroed(size_t count, size_t size) except NULL nogil:
    cdef void* block = calloc(count + 1, size)
    if block == NULL:
        out_of_memory(count * size)
    return block


cdef inline void* resized(void* block, size_t size) except NULL nogil:
    """Like realloc; after a failure, `block` is still the caller's to free."""
    block = realloc(block, size + 1)
    if block == NULL:
        out_of_memory(size)
    return block

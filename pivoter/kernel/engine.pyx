"""The counting kernel. The build compiles this one source for each CPU variant."""

cimport cython
from libc.stdint cimport uint32_t
from libc.stdlib cimport free
from libc.string cimport memchr, memcmp, memcpy, memmove, memset

from pivoter.kernel.machine cimport (
    EACH_BYTE,
    HAS_VECTOR_SCAN,
    Degrees,
    Lanes,
    add_bytes,
    add_halves,
    add_levels,
    add_short_product,
    add_word,
    clear_levels,
    dot_product,
    extract_bits,
    fill_table,
    is_set,
    leading_zeros,
    lowest_bit,
    multiply_word,
    popcount,
    prefetch,
    spill_bytes,
    vector_scan,
    weigh_eight,
    word,
)
from pivoter.kernel.rows cimport Addend, Rows

cdef enum:
    TINY = 8  # the largest set that is counted by truth table
    LEAF = 16  # the largest set that is counted without recursion
    BINOMIAL_ROWS = 256  # wide rows of Pascal's triangle that a thread remembers

include "allocate.pxi"
include "dag.pxi"
include "bitset.pxi"
include "search.pxi"
include "polynomial.pxi"
include "product.pxi"
include "truth.pxi"
include "split.pxi"
include "leaf.pxi"
include "subgraph.pxi"
include "choose.pxi"
include "plan.pxi"
include "cache.pxi"
include "near_clique.pxi"
include "recursion.pxi"
include "local.pxi"
include "tally.pxi"
include "group.pxi"
include "worker.pxi"
include "local_worker.pxi"

fill_pascal()
fill_quads()
fill_truth_tables(6)
fill_truth_tables(8)

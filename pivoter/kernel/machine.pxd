"""Shared types, and the declarations of the C headers."""

from libc.stdint cimport int64_t, uint8_t, uint16_t, uint64_t

ctypedef uint64_t word


cdef extern from "machine.h" nogil:
    const word EACH_BYTE

    int popcount(word x)
    int leading_zeros(word x)
    int lowest_bit(word x)
    word extract_bits(word x, word mask)
    word multiply_word(word* total, word a, word b, word carry)
    void dot_product(word* total, const word* a, size_t down, const word* b, size_t up, int n)
    void weigh_eight(word* low, word* high, const word* a, size_t down, const word* factors, int n)
    word add_halves(word* total, word a, word low, word high, word carry)
    word add_word(word* total, word a, word carry)
    void prefetch(const void* address)
    int64_t fetch_add(int64_t* counter, int64_t n)
    bint is_set(const uint8_t* flag)
    void lock(uint8_t* flag)
    void unlock(uint8_t* flag)
    int cpu_level()


cdef extern from "degrees.h" nogil:
    ctypedef struct Degrees:
        word lowest
        word highest
        int64_t sum

    const bint HAS_VECTOR_SCAN

    word vector_scan(const word* rows, word members, int full, Degrees* out)


cdef extern from "lanes.h" nogil:
    ctypedef struct Lanes:
        word entries[256]
        uint16_t levels[9][16]

    void fill_table(Lanes* lanes, const word* start, const word* rows, int vertices)
    const uint8_t* spill_bytes(Lanes* lanes, word low, word high)
    void clear_levels(Lanes* lanes)
    void add_bytes(uint16_t* level, word a, word b)
    int add_levels(word* out, const Lanes* lanes, int count)
    bint add_short_product(
        word* out, const word* a, int a_length, const word* b, int b_length, int length
    )

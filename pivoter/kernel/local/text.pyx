"""Wide integers as decimal text, and columns of text as lines, for the writers of local counts.

A column of texts is a pair of arrays: the offsets, and the bytes that they point into.
"""

from libc.stdint cimport int64_t, uint8_t
from libc.string cimport memcpy, memmove

from pivoter.kernel.machine cimport word
from pivoter.kernel.polynomial.terms cimport significant

import numpy as np

cdef enum:
    BILLION = 1_000_000_000


cdef int write_decimal(word* number, int words, uint8_t* end) noexcept nogil:
    """Write a positive number so that it ends at `end`, using it up. Returns its length."""
    cdef uint8_t* at = end
    cdef word high, low, rest
    cdef int i, _
    while words > 1:
        rest = 0
        for i in reversed(range(words)):
            high = rest << 32 | number[i] >> 32
            low = high % BILLION << 32 | number[i] & <word>0xFFFFFFFF
            number[i] = high // BILLION << 32 | low // BILLION
            rest = low % BILLION
        words = significant(number, words)
        for _ in range(9):
            at -= 1
            at[0] = c"0" + rest % 10
            rest //= 10
    rest = number[0]
    while rest:
        at -= 1
        at[0] = c"0" + rest % 10
        rest //= 10
    return end - at


def decimals(word[:, ::1] numbers):
    """Positive numbers, given as rows of words and used up, as decimal text: (offsets, bytes)."""
    cdef Py_ssize_t i, count = numbers.shape[0], room = 20 * numbers.shape[1]
    offsets, text = np.zeros(count + 1, np.int64), np.empty((count + 1) * room, np.uint8)
    cdef int64_t[::1] ends = offsets
    cdef uint8_t[::1] out = text
    cdef uint8_t* at
    cdef int length
    with nogil:
        for i in range(count):
            at = &out[ends[i]]
            length = write_decimal(
                &numbers[i, 0], significant(&numbers[i, 0], numbers.shape[1]), at + room
            )
            memmove(at, at + room - length, length)
            ends[i + 1] = ends[i] + length
    return offsets, text[:ends[count]]


def interleave(list columns):
    """Join text columns row by row. A column is (offsets, bytes, the text that each row picks)."""
    cdef const int64_t[::1] offsets, picks
    cdef const uint8_t[::1] text
    cdef Py_ssize_t i
    cdef int64_t length
    lengths = sum(ends[chosen + 1] - ends[chosen] for ends, _, chosen in columns)
    cdef int64_t[::1] at = np.cumsum(lengths) - lengths
    result = bytearray(int(lengths.sum()))
    cdef char* out = result
    for offsets, text, picks in columns:
        for i in range(len(picks)):
            length = offsets[picks[i] + 1] - offsets[picks[i]]
            if length:
                memcpy(out + at[i], &text[offsets[picks[i]]], length)
                at[i] += length
    return result

"""The shared table of local counts: a ragged row for each vertex or edge.

A row is as long as its item's largest clique and as wide as its largest count. Neither is known
in advance, so rows grow as threads add to them. Counts of cliques of one and two vertices follow
from the graph, and are not stored. Assumes that nobody reads the table while threads add to it.
"""

cimport cython
from libc.stdint cimport int32_t, int64_t, uint32_t, uint8_t
from libc.stdlib cimport free, realloc
from libc.string cimport memcpy, memmove, memset

from pivoter.kernel.allocate cimport out_of_memory, zeroed
from pivoter.kernel.machine cimport fetch_add, lock, prefetch, unlock, word
from pivoter.kernel.polynomial.terms cimport Polynomial, add_until_carry, significant

import numpy as np

cdef enum:
    FIRST_STORED = 3
    ALLOCATOR_OVERHEAD = 16
    LOCKS = 256
    CACHE_LINE = 64


cdef inline word* counts_of(Row* row) noexcept nogil:
    return <word*>(row + 1)


cdef inline uint8_t* lock_of(uint8_t* locks, size_t item) noexcept nogil:
    """Neighbouring rows share a lock, which then stays in the cache."""
    return locks + item // 32 % LOCKS * CACHE_LINE


cdef inline size_t bytes_of(size_t length, size_t words) noexcept nogil:
    return sizeof(Row) + length * words * sizeof(word)


cdef int over_limit(int64_t limit) except -1 with gil:
    raise MemoryError(f"the counts need more than the {limit / 1e9:.2g} GB that are free")


@cython.final
cdef class Rows:
    """Counts of the ascending clique `sizes` for `count` items, in at most `limit` bytes.

    `degrees` is given for vertices, and None for edges.
    """

    def __cinit__(self, int64_t count, list sizes, degrees, int64_t limit):
        cdef int column, size
        self.largest = sizes[len(sizes) - 1] if sizes else 0
        self.rows = <Row**>zeroed(count, sizeof(Row*))
        self.locks = <uint8_t*>zeroed(LOCKS, CACHE_LINE)
        self.count = count
        self.sizes = sizes
        self.smallest = sizes[0] if sizes else 0
        self.columns = <int32_t*>zeroed(self.largest + 1, sizeof(int32_t))
        memset(self.columns, -1, (self.largest + 1) * sizeof(int32_t))
        for column, size in enumerate(sizes):
            if size < FIRST_STORED:
                self.implied += 1
            else:
                self.columns[size] = column - self.implied
        self.gapless = self.columns[self.largest] == self.largest - FIRST_STORED
        self.degrees = degrees
        self.limit = limit
        self.nbytes = count * sizeof(Row*)

    def __dealloc__(self):
        cdef int64_t item
        for item in range(self.count):
            free(self.rows[item])
        free(self.rows)
        free(self.locks)
        free(self.columns)

    cdef Row* grow(self, int64_t item, uint32_t length, uint32_t words) except NULL nogil:
        """Enlarge a locked row, leaving new counts unset. A failure unlocks it."""
        cdef Row* row = self.rows[item]
        cdef Row old = row[0] if row else Row(0, 0)
        cdef int64_t extra = bytes_of(length, words)
        cdef size_t i
        extra += -<int64_t>bytes_of(old.length, old.words) if row else ALLOCATOR_OVERHEAD
        if fetch_add(&self.nbytes, extra) + extra > self.limit:
            unlock(lock_of(self.locks, item))
            over_limit(self.limit)
        row = <Row*>realloc(row, bytes_of(length, words))
        if row == NULL:
            unlock(lock_of(self.locks, item))
            out_of_memory(bytes_of(length, words))
        cdef word* counts = counts_of(row)
        if words > old.words:
            for i in reversed(range(old.length)):
                memmove(counts + i * words, counts + i * old.words, old.words * sizeof(word))
                memset(counts + i * words + old.words, 0, (words - old.words) * sizeof(word))
        row[0] = Row(length, words)
        self.rows[item] = row
        return row

    cdef int add(
        self, int count, const int64_t* items, const Polynomial* counts, int size
    ) except -1 nogil:
        """Add to some rows their counts of cliques from `size` up. Many threads may call it.

        The polynomials should be no wider than they need.
        """
        cdef uint8_t* held = NULL
        cdef int i
        for i in range(count):
            prefetch(self.rows[items[i]])  # which does no harm if the row is being moved
            prefetch(<char*>self.rows[items[i]] + CACHE_LINE)
        for i in range(count):
            if held != lock_of(self.locks, items[i]):
                if held:
                    unlock(held)
                held = lock_of(self.locks, items[i])
                lock(held)
            self.add_locked(items[i], counts[i], size)
        if held:
            unlock(held)
        return 0

    cdef inline int add_locked(self, int64_t item, Polynomial p, int size) except -1 nogil:
        cdef word* terms = p.terms
        cdef int words = p.words, end
        cdef int k = max(size, FIRST_STORED), last = min(size + p.length - 1, self.largest)
        while last >= k and (
            self.columns[last] < 0 or not significant(terms + <size_t>(last - size) * words, words)
        ):
            last -= 1
        if last < k:
            return 0

        cdef Row* row = self.rows[item]
        cdef Row old = row[0] if row else Row(0, 1)
        cdef int length = self.columns[last] + 1, needed = words if self.gapless else 1
        for end in range(k, last + 1 if needed < words else k):
            if self.columns[end] >= 0:
                needed = max(needed, significant(terms + <size_t>(end - size) * words, words))
        if <int>old.length < length or <int>old.words < needed:
            row = self.grow(item, max(<int>old.length, length), max(<int>old.words, needed))
            if self.gapless and k == FIRST_STORED and not old.length:
                terms += <size_t>(k - size) * words
                memcpy(counts_of(row), terms, <size_t>length * words * sizeof(word))
                return 0
            memset(
                counts_of(row) + <size_t>old.length * row.words, 0,
                <size_t>(row.length - old.length) * row.words * sizeof(word),
            )
        while k <= last:
            if self.columns[k] < 0:
                k += 1
                continue
            end = last + 1 if self.gapless else k + 1
            # A term that is wider than the row comes alone, and its further words are zero.
            k += add_until_carry(
                counts_of(row) + <size_t>self.columns[k] * row.words, row.words,
                Polynomial(terms + <size_t>(k - size) * words, end - k, min(words, <int>row.words)),
            )
            if k < end:
                row = self.grow(item, row.length, row.words + 1)
                counts_of(row)[<size_t>(self.columns[k] + 1) * row.words - 1] = 1
                k += 1
        return 0

    cdef int length_of(self, int64_t item) noexcept nogil:
        """How many of the item's counts are not zero. They are the first ones."""
        if self.rows[item]:
            return self.implied + self.rows[item].length
        if self.degrees is not None and self.degrees[item] == 0:
            return self.smallest == 1
        return self.implied

    cdef int read(self, int64_t item, int column, word* out) noexcept nogil:
        """Copy out one count, and return its number of significant words."""
        if column < self.implied:
            out[0] = 1
            if self.degrees is not None and self.smallest + column == 2:
                out[0] = self.degrees[item]
            return 1
        cdef Row* row = self.rows[item]
        cdef word* count = counts_of(row) + <size_t>(column - self.implied) * row.words
        memcpy(out, count, row.words * sizeof(word))
        return significant(out, row.words)

    def __reduce__(self):
        """The rows one after another, each with its length and width. A missing one has none."""
        cdef int64_t item
        cdef size_t size, at = 0
        cdef Row empty = Row(0, 0)
        cdef Row* row
        data = bytearray(self.nbytes)  # which counts a pointer, as large as a Row, for each item
        for item in range(self.count):
            row = self.rows[item] if self.rows[item] else &empty
            size = bytes_of(row.length, row.words)
            memcpy(<char*>data + at, row, size)
            at += size
        del data[at:]
        degrees = None if self.degrees is None else np.array(self.degrees)
        return Rows, (self.count, self.sizes, degrees, self.limit), data

    def __setstate__(self, const uint8_t[::1] data):
        cdef int64_t item
        cdef size_t size, at = 0
        cdef Row shape
        for item in range(self.count):
            if at + sizeof(Row) > <size_t>len(data):
                raise ValueError("the pickled counts are cut short")
            memcpy(&shape, &data[at], sizeof(Row))
            size = bytes_of(shape.length, shape.words)
            if at + size > <size_t>len(data):
                raise ValueError("the pickled counts are cut short")
            if shape.length:
                memcpy(self.grow(item, shape.length, shape.words), &data[at], size)
            at += size

    def shapes(self, const int64_t[::1] items):
        """For each item, the number of its non-zero counts, and the words in each."""
        lengths, widths = np.empty(len(items), np.int32), np.empty(len(items), np.int32)
        cdef int32_t[::1] length = lengths, width = widths
        cdef Py_ssize_t i
        for i in range(len(items)):
            if not 0 <= items[i] < self.count:
                raise IndexError(items[i])
            length[i] = self.length_of(items[i])
            width[i] = self.rows[items[i]].words if self.rows[items[i]] else 1
        return lengths, widths

    def words(self, const int64_t[::1] items):
        """The items' non-zero counts, one after another, each as a row of words, lowest first."""
        lengths, widths = self.shapes(items)
        result = np.zeros((lengths.sum(dtype=np.int64), widths.max(initial=1)), np.uint64)
        cdef word[:, ::1] out = result
        cdef Py_ssize_t i, at = 0
        cdef int column
        for i in range(len(items)):
            for column in range(self.length_of(items[i])):
                self.read(items[i], column, &out[at, 0])
                at += 1
        return result

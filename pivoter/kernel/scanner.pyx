"""The fast path of every line-based format: lines whose two endpoints are plain integers.

It stops at the first line that is anything else, which the caller reads or rejects. So this
module never has to guess, and raises no errors.
"""

from libc.stdint cimport int64_t, uint8_t

cdef enum:
    MAX_DIGITS = 18  # fits 63 bits
    BLANKS = 0


cdef inline bint is_blank(uint8_t byte, uint8_t delimiter) noexcept nogil:
    return (byte == c" " or byte == c"\t") and byte != delimiter


cdef inline const uint8_t* skip_blanks(const uint8_t* at, uint8_t delimiter) noexcept nogil:
    while is_blank(at[0], delimiter):
        at += 1
    return at


cdef inline const uint8_t* read_integer(const uint8_t* at, int64_t* value) noexcept nogil:
    """Past an integer in its one usual spelling, perhaps quoted, or NULL."""
    cdef bint quoted = at[0] == c'"'
    at += quoted
    cdef bint negative = at[0] == c"-"
    at += negative
    cdef const uint8_t* start = at
    cdef unsigned long long number = 0
    while <uint8_t>(at[0] - c"0") < 10:
        number = 10 * number + (at[0] - c"0")
        at += 1
    if not 0 < at - start <= MAX_DIGITS or (start[0] == c"0" and (negative or at - start > 1)):
        return NULL
    value[0] = -<int64_t>number if negative else <int64_t>number
    if quoted:
        return at + 1 if at[0] == c'"' else NULL
    return at


cdef inline const uint8_t* next_field(const uint8_t* at, uint8_t delimiter) noexcept nogil:
    """From the end of a field to the start of the next, or to the line's end, or NULL."""
    cdef const uint8_t* after = skip_blanks(at, delimiter)
    if after[0] == c"\n":
        return after
    if delimiter == BLANKS:
        return after if after > at else NULL
    return skip_blanks(after + 1, delimiter) if after[0] == delimiter else NULL


cdef inline const uint8_t* skip_field(const uint8_t* at, uint8_t delimiter) noexcept nogil:
    """To the end of an unwanted field, or NULL if it has quotes or any but printable ASCII."""
    while c" " < at[0] < 127 and at[0] != delimiter or at[0] == c" " and delimiter != BLANKS:
        if at[0] == c'"' or at[0] == c"'":
            return NULL
        at += 1
    return at


cdef class Scanner:
    """Reads columns `first` < `second` of lines, where both are integers in `low`..`high`.

    A `delimiter` of 0 means runs of blanks. A line may start with one of the letters `tags`, as a
    field that is not counted. Lines that are empty or start with one of `comments` are passed.
    """

    cdef uint8_t delimiter
    cdef int first, second
    cdef int64_t low, high
    cdef uint8_t is_comment[256]
    cdef uint8_t is_tag[256]

    def __cinit__(
        self, uint8_t delimiter, int first, int second, bytes comments, bytes tags,
        int64_t low, int64_t high,
    ):
        cdef uint8_t byte
        self.delimiter, self.first, self.second = delimiter, first, second
        self.low, self.high = low, high
        for byte in comments.replace(b"\n", b""):
            self.is_comment[byte] = True
        for byte in tags.replace(b"\n", b""):
            self.is_tag[byte] = True

    cdef inline const uint8_t* read_pair(self, const uint8_t* at, int64_t* pair) noexcept nogil:
        """To the end of a line that holds a pair, or NULL."""
        cdef int column
        cdef uint8_t delimiter = self.delimiter
        if self.is_tag[at[0]] and is_blank(at[1], delimiter):
            at = skip_blanks(at + 1, delimiter)
        for column in range(self.second + 1):
            if column == self.first or column == self.second:
                at = read_integer(at, pair + (column == self.second))
            else:
                at = skip_field(at, delimiter)
            if at:
                at = next_field(at, delimiter)
            if not at:
                return NULL
        if min(pair[0], pair[1]) < self.low or max(pair[0], pair[1]) > self.high:
            return NULL
        while at[0] != c"\n":
            if at[0] == c'"' and delimiter != BLANKS:  # the field may go on over several lines
                return NULL
            at += 1
        return at

    def scan(self, bytes text, Py_ssize_t start, int64_t[:, ::1] pairs):
        """Fill `pairs` from `text[start:]`. Returns where it stopped, the pairs and the lines."""
        if not text.endswith(b"\n") or not 0 <= start <= len(text) or pairs.shape[1] != 2:
            raise ValueError("expected whole lines, and room for pairs")
        cdef const uint8_t* base = text
        cdef const uint8_t* line = base + start
        cdef const uint8_t* end = base + len(text)
        cdef const uint8_t* at
        cdef Py_ssize_t count = 0, lines = 0
        with nogil:
            while line < end and count < pairs.shape[0]:
                at = skip_blanks(line, self.delimiter)
                if self.is_comment[at[0]]:
                    while at[0] != c"\n":
                        at += 1
                elif at[0] != c"\n":
                    at = self.read_pair(at, &pairs[count, 0])
                    if not at:
                        break
                    count += 1
                line = at + 1
                lines += 1
        return line - base, count, lines

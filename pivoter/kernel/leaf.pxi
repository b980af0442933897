# The polynomial of at most LEAF vertices, by table.
#
# A truth table has a bit for each subset of n vertices, sorted by size. For vertex i and each
# choice of its later neighbours, we keep the table of the subsets that miss no edge from i. The
# cliques are the AND of one such table a vertex, and population counts sort them by size.
# There are tables for n = 6, 8 and 10, of 1, 4 and 16 words. Only the upper triangle is read.

ctypedef signed char Six
ctypedef short Eight
ctypedef int Ten

ctypedef fused Table:
    Six
    Eight
    Ten


cdef extern from *:
    """
    /* The number of subsets of n = 6, 8, 10 with at most k members. As constants, they let
     * the compiler turn each count into a few instructions. */
    static const int SUBSETS_UP_TO[3][11] = {
        {1, 7, 22, 42, 57, 63, 64},
        {1, 9, 37, 93, 163, 219, 247, 255, 256},
        {1, 11, 56, 176, 386, 638, 848, 968, 1013, 1023, 1024},
    };
    static uint64_t ALLOWED[3][16 << 10] __attribute__((aligned(64)));
    """
    const int SUBSETS_UP_TO[3][LEAF + 1]
    word ALLOWED[3][16 << LEAF]


cdef inline word* allowed(int n, int vertex, word later_neighbours) noexcept nogil:
    return &ALLOWED[n // 2 - 3][(1 << n - 1 - vertex) + later_neighbours << n - 6]


cdef void fill_leaf_tables(int n) noexcept nogil:
    cdef word with_vertex[LEAF][16]
    cdef int subset, size, i, j, later, t, position = 0, words = 1 << n - 6
    cdef word* table
    memset(with_vertex, 0, sizeof(with_vertex))
    for size in range(n + 1):
        for subset in range(1 << n):
            if popcount(subset) == size:
                for i in range(n):
                    if subset >> i & 1:
                        insert(with_vertex[i], position)
                position += 1
    for i in range(n):
        for later in range(1 << n - 1 - i):
            table = allowed(n, i, later)
            fill(table, 1 << n, words)
            for j in range(i + 1, n):
                if not later >> j - i - 1 & 1:
                    for t in range(words):
                        table[t] &= ~(with_vertex[i][t] & with_vertex[j][t])


cdef inline int add_by_table(Table _t, const word* rows, word members, word* out) noexcept nogil:
    """Missing vertices read row 64, which every one-word matrix has, and come out isolated."""
    cdef int n = 6 if Table is Six else 8 if Table is Eight else 10
    cdef int i, t, v, end, words = 1 << n - 6, length = 2
    cdef word cliques[16]
    cdef word before[17]
    cdef const word* table
    cdef word upto, counted = 1 + n
    for t in range(words):
        cliques[t] = ~<word>0
    for i in range(n - 1):
        v = lowest_bit(members)
        members &= members - 1
        table = allowed(n, i, extract_bits(rows[v], members))
        for t in range(words):
            cliques[t] &= table[t]
    before[0] = 0
    for t in range(words):
        before[t + 1] = before[t] + popcount(cliques[t])
    for i in range(2, n + 1):
        end = SUBSETS_UP_TO[n // 2 - 3][i]
        upto = before[end >> 6]
        if end & 63:
            upto += popcount(cliques[end >> 6] & bit(end) - 1)
        out[i] += upto - counted
        length += upto != counted
        counted = upto
    return length


cdef inline int add_leaf(const word* rows, word members, int size, word* out) noexcept nogil:
    """out += P(members), touching up to LEAF + 1 terms. Returns the number of non-zero terms."""
    out[0] += 1
    out[1] += size
    if size <= 6:
        return add_by_table(<Six>0, rows, members, out) - (size == 0)
    if size <= 8:
        return add_by_table(<Eight>0, rows, members, out)
    return add_by_table(<Ten>0, rows, members, out)


cdef inline int set_to_leaf(const word* rows, word members, word* out) noexcept nogil:
    clear(out, LEAF + 1)
    return add_leaf(rows, members, popcount(members), out)

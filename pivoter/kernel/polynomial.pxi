# Polynomials whose coefficients are unsigned integers of `words` words, lowest word first.
#
# Every coefficient counts subsets of at most 64 * words vertices, so it fits. No carry can
# therefore pass from one coefficient to the next.


cdef struct Polynomial:
    word* terms
    int length
    int words


cdef word ONE = 1
cdef word PASCAL[65][65]


cdef void fill_pascal() noexcept nogil:
    cdef int n, k
    for n in range(65):
        PASCAL[n][0] = 1
        for k in range(1, n + 1):
            PASCAL[n][k] = PASCAL[n - 1][k - 1] + PASCAL[n - 1][k]


cdef inline word* new_terms(Search* s, int size, int budget, int words) except NULL nogil:
    """Zeros for the polynomial of `size` vertices, with the slack that a leaf writes to."""
    return take_zeros(s, <size_t>(min(size, budget) + 1) * words + LEAF)


cdef inline void add_number(word* out, const word* number, int words) noexcept nogil:
    """Add to an integer that is wide enough for the sum."""
    cdef word carry = 0
    cdef int i
    for i in range(words):
        carry = add_word(out + i, number[i], carry)
    while carry:
        carry = add_word(out + words, 0, carry)
        words += 1


cdef inline void add_small(word* out, word number) noexcept nogil:
    add_number(out, &number, 1)


cdef inline void add_polynomial(word* out, int words, Polynomial p) noexcept nogil:
    """out += p, where out is at least as wide."""
    cdef size_t k
    if words == 1:
        for k in range(<size_t>p.length):
            out[k] += p.terms[k]
    else:
        for k in range(<size_t>p.length):
            add_number(out + k * words, p.terms + k * p.words, p.words)


cdef struct Limbs:
    # One word of each term of a polynomial. Only those of `start` to `stop` are not zero.
    const word* at
    size_t stride
    int start
    int stop


cdef inline Limbs limbs_of(Polynomial p, int limb) noexcept nogil:
    cdef Limbs limbs = Limbs(p.terms + limb, p.words, 0, p.length)
    while limbs.stop and not limbs.at[(limbs.stop - 1) * limbs.stride]:
        limbs.stop -= 1
    while limbs.start < limbs.stop and not limbs.at[limbs.start * limbs.stride]:
        limbs.start += 1
    return limbs


cdef inline void add_convolution(
    word* out, size_t words, int room, Limbs a, Limbs b, int length
) noexcept nogil:
    """Add a * b to terms `words` apart, of which `room` words are left from `out` on."""
    cdef word total[3]
    cdef int k, first
    for k in range(a.start + b.start, min(length, a.stop + b.stop - 1)):
        first = max(b.start, k - a.stop + 1)
        dot_product(
            total, a.at + (k - first) * a.stride, a.stride, b.at + first * b.stride, b.stride,
            min(b.stop, k - a.start + 1) - first,
        )
        if room == 1:
            out[k * words] += total[0]
        elif room == 2:
            add_number(out + k * words, total, 2)
        else:
            add_number(out + k * words, total, 3)


cdef int add_wide_product(
    Search* s, word* out, int words, Polynomial a, Polynomial b, int length
) except -1 nogil:
    cdef int i, j
    cdef Limbs of_a, of_b
    if a.length < b.length:
        a, b = b, a
    if b.length == 1 and b.terms[0] == 1 and b.words == 1:
        add_polynomial(out, words, Polynomial(a.terms, length, a.words))
        return 0
    for j in range(b.words):
        of_b = limbs_of(b, j)
        for i in range(min(a.words, words - j) if of_b.stop else 0):
            of_a = limbs_of(a, i)
            if of_a.stop:
                check_stop(s)
                add_convolution(out + i + j, words, words - i - j, of_a, of_b, length)
                s.work += <int64_t>(of_a.stop - of_a.start) * (of_b.stop - of_b.start + 4)
    return 0


cdef inline int add_product(
    Search* s, word* out, int words, Polynomial a, Polynomial b, int budget
) except -1 nogil:
    """out += a * b up to degree `budget`. Returns the number of terms of the product."""
    cdef int i, j, length = min(a.length + b.length - 1, budget + 1)
    cdef word factor
    if a.length == 0 or b.length == 0:
        return 0
    if words > 1:
        add_wide_product(s, out, words, a, b, length)
        return length
    for j in range(min(b.length, length)):
        factor = b.terms[j]
        for i in range(min(a.length, length - j)):
            out[i + j] += factor * a.terms[i]
    return length


cdef void scale_exactly(
    word* out, const word* number, int words, word times, word over
) noexcept nogil:
    """out = number * times / over, for a zeroed `out` and small factors that divide out."""
    cdef word top = 0, high, low
    cdef int i
    for i in range(words):
        top = multiply_word(out + i, number[i], times, top)
    for i in reversed(range(words)):
        high = top << 32 | out[i] >> 32
        low = high % over << 32 | out[i] & <word>0xFFFFFFFF
        out[i] = high // over << 32 | low // over
        top = low % over


cdef inline int add_with_pivots(
    Search* s, word* out, int words, Polynomial p, int pivots, int budget
) except -1 nogil:
    """out += p * (1 + x)^pivots, as `add_product` does."""
    cdef Polynomial row = Polynomial(NULL, min(pivots, budget) + 1, words_for(pivots))
    row.terms = &PASCAL[pivots][0] if pivots <= 64 else wide_binomial(s, pivots, row.length)
    return add_product(s, out, words, p, row, budget)


cdef word* wide_binomial(Search* s, int n, int length) except NULL nogil:
    """The first terms of (1 + x)^n, valid until the next call."""
    cdef int k, index = n % BINOMIAL_ROWS, words = words_for(n)
    cdef size_t size = <size_t>length * words
    cdef Slot* slot = &s.binomials[index]
    if s.binomial_of[index] == n and slot.size > size:
        return slot.data
    s.binomial_of[index] = slot.size = 0
    cdef word* row = <word*>memset(fit(slot, size), 0, size * sizeof(word))
    row[0] = 1
    for k in range(1, length):
        scale_exactly(row + words, row, words, n - k + 1, k)
        row += words
    s.binomial_of[index] = n
    return slot.data


cdef inline void set_difference(Polynomial* out, Polynomial a, Polynomial b) noexcept nogil:
    """out = a - b, where no term of b exceeds that of a. All have one width, and out may be a."""
    cdef size_t i, common = <size_t>b.length * b.words
    cdef word term, carry = 1
    for i in range(common):
        term = a.terms[i]
        carry = add_word(&term, ~b.terms[i], carry)
        out.terms[i] = term
    for i in range(common, <size_t>a.length * a.words):
        out.terms[i] = a.terms[i]
    out.length = a.length

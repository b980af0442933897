# Polynomials whose coefficients are unsigned integers of `words` words, lowest word first.
#
# Every coefficient counts subsets of at most 64 * words vertices, so it fits. No carry can
# therefore pass from one coefficient to the next.


cdef struct Polynomial:
    word* terms
    int length
    int words


cdef word ONE = 1


cdef inline word* new_terms(Search* s, int size, int budget, int words) except NULL nogil:
    """Zeros for the polynomial of `size` vertices, with slack for a leaf or a short product."""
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


cdef inline void add_terms(word* out, const word* terms, size_t length, int words) noexcept nogil:
    cdef word carry
    cdef size_t k
    cdef int i
    for k in range(length):
        carry = 0
        for i in range(words):
            carry = add_word(out + k * words + i, terms[k * words + i], carry)


cdef inline void add_polynomial(word* out, int words, Polynomial p) noexcept nogil:
    """out += p, where out is at least as wide."""
    cdef size_t k
    # Constant widths let the compiler unroll the common cases.
    if words == 1:
        add_terms(out, p.terms, p.length, 1)
    elif words == p.words == 2:
        add_terms(out, p.terms, p.length, 2)
    elif words == p.words == 3:
        add_terms(out, p.terms, p.length, 3)
    else:
        for k in range(<size_t>p.length):
            add_number(out + k * words, p.terms + k * p.words, p.words)


cdef inline bint is_one(Polynomial p) noexcept nogil:
    return p.length == 1 and p.words == 1 and p.terms[0] == 1


cdef inline bint are_equal(Polynomial a, Polynomial b) noexcept nogil:
    """For polynomials of one width."""
    cdef size_t size = <size_t>a.length * a.words * sizeof(word)
    return a.length == b.length and (size == 0 or memcmp(a.terms, b.terms, size) == 0)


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


cdef inline int bit_length(word x) noexcept nogil:
    return 64 - leading_zeros(x) if x else 0


cdef int narrow(Polynomial* p) noexcept nogil:
    """Drop the words that no term uses. Returns the bits of the largest term."""
    cdef int words = p.words, k, i
    cdef word top = 0
    while True:
        for k in range(p.length):
            top |= p.terms[<size_t>k * p.words + words - 1]
        if top or words == 1:
            break
        words -= 1
    if words < p.words:
        for k in range(p.length):
            for i in range(words):
                p.terms[<size_t>k * words + i] = p.terms[<size_t>k * p.words + i]
        p.words = words
    return 64 * (words - 1) + bit_length(top)

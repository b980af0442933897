/* The tables and sums of the leaves, in vector lanes. Needs machine.h for the intrinsics. */
#ifndef PIVOTER_LANES_H
#define PIVOTER_LANES_H

#include "machine.h"

/* What is known of one of the 64 graphs on four vertices. */
typedef struct {
    uint64_t polynomials[16];       /* of each subset, as table entries */
    uint64_t cliques_within[16][2]; /* of each subset: a byte of ones for each clique in it */
    uint32_t cliques;               /* a bit for each */
} Quad;

static Quad QUADS[64];

/* Add a vertex to a table of the polynomials of `size` subsets, a multiple of four. An entry has
 * a byte for each term, so this is P(S + v) = P(S) + x P(S & N(v)). If the terms start from x, the
 * `vertex` itself counts 1, and otherwise 0. */
static inline __attribute__((always_inline)) void extend_table(uint64_t *table, size_t size, size_t neighbours, uint64_t vertex) {
#if defined(__AVX2__)
    /* The low two bits of an index pick a lane, and the others a vector. */
    static const int32_t picks[4][8] = {
        {0, 1, 0, 1, 0, 1, 0, 1}, {0, 1, 2, 3, 0, 1, 2, 3}, {0, 1, 0, 1, 4, 5, 4, 5}, {0, 1, 2, 3, 4, 5, 6, 7},
    };
    const __m256i pick = _mm256_loadu_si256((const __m256i *)picks[neighbours & 3]), one = _mm256_set1_epi64x((long long)vertex);
#pragma GCC unroll 32
    for (size_t t = 0; t < size; t += 4) {
        __m256i without = _mm256_add_epi64(_mm256_loadu_si256((const __m256i *)(table + t)), one);
        __m256i with = _mm256_permutevar8x32_epi32(_mm256_loadu_si256((const __m256i *)(table + (t & neighbours))), pick);
        _mm256_storeu_si256((__m256i *)(table + size + t), _mm256_add_epi64(without, _mm256_slli_epi64(with, 8)));
    }
#else
    for (size_t t = 0; t < size; t++) table[size + t] = table[t] + vertex + (table[t & neighbours] << 8);
#endif
}

typedef struct {
    uint64_t entries[256];
    uint16_t levels[9][16]; /* level i has eight terms from x^(i + 1) on, and then zeros */
    uint64_t spilled[2];
} __attribute__((aligned(32))) Lanes;

/* The table for 6 to 8 vertices, from their rows and the table of the first four. Its terms start from
 * x, or from the `constant` if no eight are a clique. */
static inline __attribute__((always_inline)) void fill_table(Lanes *lanes, const uint64_t *start, const uint64_t *rows, int vertices, int constant) {
#if defined(__AVX2__)
    /* A narrower copy would stall the wide loads that follow. */
    for (int t = 0; t < 16; t += 4) {
        __m256i four = _mm256_loadu_si256((const __m256i *)(start + t));
        if (constant) four = _mm256_or_si256(_mm256_slli_epi64(four, 8), _mm256_set1_epi64x(1));
        __asm__("" : "+x"(four));
        _mm256_store_si256((__m256i *)(lanes->entries + t), four);
    }
#else
    for (int t = 0; t < 16; t++) lanes->entries[t] = constant ? start[t] << 8 | 1 : start[t];
#endif
    extend_table(lanes->entries, 16, rows[4], !constant);
    extend_table(lanes->entries, 32, rows[5], !constant);
    if (vertices > 6) extend_table(lanes->entries, 64, rows[6], !constant);
    if (vertices > 7) extend_table(lanes->entries, 128, rows[7], !constant);
}

/* The 16 terms of a polynomial, each below 2^16. */
typedef struct {
    uint16_t terms __attribute__((vector_size(32)));
} Sixteen;

/* sum += the bytes of a table's entry, as the terms from x^(8 - room) on. */
static inline __attribute__((always_inline)) void add_lowered(Sixteen *sum, const uint64_t *entry, size_t room) {
#if defined(__AVX2__)
    static const int16_t picks[24] __attribute__((aligned(64))) = {-1, -1, -1, -1, -1, -1, -1, -1, -256, -255, -254, -253, -252, -251, -250, -249, -1, -1, -1, -1, -1, -1, -1, -1};
    __m256i pick = _mm256_loadu_si256((const __m256i *)(picks + room));
    sum->terms += (__typeof__(sum->terms))_mm256_shuffle_epi8(_mm256_set1_epi64x((long long)*entry), pick);
#else
    typedef uint8_t Bytes __attribute__((vector_size(8)));
    typedef uint16_t Terms __attribute__((vector_size(16), may_alias, aligned(2)));
    *(Terms *)((uint16_t *)sum + 8 - room) += __builtin_convertvector((Bytes)*entry, Terms);
#endif
}

#define add_raised(sum, entry, level) add_lowered(sum, entry, 8 - (level))

/* Two words as bytes in memory. Loading those is cheaper than the shifts that a compiler prefers. */
static inline const uint8_t *spill_bytes(Lanes *lanes, uint64_t low, uint64_t high) {
    lanes->spilled[0] = low;
    lanes->spilled[1] = high;
    __asm__("" : "+m"(lanes->spilled));
    return (const uint8_t *)lanes->spilled;
}

static inline void clear_levels(Lanes *lanes) {
    for (int i = 0; i < 9; i++) {
        for (int t = 0; t < 16; t++) lanes->levels[i][t] = 0;
        __asm__("" : "+m"(lanes->levels[i])); /* or the stores become one slow `rep stos` */
    }
}

/* Zero the 17 terms of a leaf's polynomial, in parts that are too short to become `rep stos`. */
static inline void clear_leaf_terms(uint64_t *terms) {
    for (int t = 0; t < 17; t += 4) {
        __builtin_memset(terms + t, 0, t < 16 ? 32 : 8);
        __asm__("" : : : "memory");
    }
}

/* Add the eight bytes of each of two words to a level. */
static inline void add_bytes(uint16_t *level, uint64_t a, uint64_t b) {
#if defined(__AVX2__)
    __m128i sum = _mm_add_epi16(_mm_cvtepu8_epi16(_mm_cvtsi64_si128((long long)a)), _mm_cvtepu8_epi16(_mm_cvtsi64_si128((long long)b)));
    _mm_store_si128((__m128i *)level, _mm_add_epi16(_mm_load_si128((const __m128i *)level), sum));
#else
    typedef uint8_t Bytes __attribute__((vector_size(8)));
    typedef uint16_t Terms __attribute__((vector_size(16), may_alias));
    *(Terms *)level += __builtin_convertvector((Bytes)a, Terms) + __builtin_convertvector((Bytes)b, Terms);
#endif
}

/* Add the first `count` levels to the 16 terms of `out`. Returns how many of those sums are not zero. */
static inline int add_levels(uint64_t *out, const Lanes *lanes, int count) {
    const uint16_t *flat = (const uint16_t *)lanes->levels;
#if defined(__AVX2__)
    __m256i sum = _mm256_setzero_si256();
    for (int i = 0; i < count; i++) sum = _mm256_add_epi16(sum, _mm256_loadu_si256((const __m256i *)(flat + 15 * i)));
    __m128i low = _mm256_castsi256_si128(sum), high = _mm256_extracti128_si256(sum, 1);
    const __m128i quarters[4] = {low, _mm_srli_si128(low, 8), high, _mm_srli_si128(high, 8)};
    for (int i = 0; i < 4; i++) {
        __m256i *at = (__m256i *)(out + 4 * i);
        _mm256_storeu_si256(at, _mm256_add_epi64(_mm256_loadu_si256(at), _mm256_cvtepu16_epi64(quarters[i])));
    }
    return popcount((uint32_t)_mm256_movemask_epi8(_mm256_cmpgt_epi16(sum, _mm256_setzero_si256()))) / 2;
#else
    uint16_t sum[16] = {0};
    int length = 0;
    for (int i = 0; i < count; i++)
        for (int t = 0; t < 16; t++) sum[t] += flat[15 * i + t];
    for (int t = 0; t < 16; t++) {
        out[t] += sum[t];
        length += sum[t] != 0;
    }
    return length;
#endif
}

#endif

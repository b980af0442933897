/* Arithmetic modulo a prime below 2^31, on many numbers at once. Needs machine.h for the intrinsics.
 * Products are Montgomery's: each is divided by 2^32, modulo the prime. */
#ifndef PIVOTER_RESIDUES_H
#define PIVOTER_RESIDUES_H

#include "machine.h"

#define RESIDUES 16

typedef struct {
    uint32_t prime;
    uint32_t inverse; /* modulo 2^32 */
} Modulus;

typedef struct {
    uint32_t at[RESIDUES];
} Residues;

static inline uint32_t modular_product(Modulus m, uint32_t a, uint32_t b) {
    uint64_t product = (uint64_t)a * b;
    uint32_t r = (uint32_t)(product >> 32) - (uint32_t)((uint64_t)((uint32_t)product * m.inverse) * m.prime >> 32);
    return r < r + m.prime ? r : r + m.prime;
}

static inline uint32_t modular_sum(Modulus m, uint32_t a, uint32_t b) { return a + b < a + b - m.prime ? a + b : a + b - m.prime; }
static inline uint32_t modular_difference(Modulus m, uint32_t a, uint32_t b) { return a - b < a - b + m.prime ? a - b : a - b + m.prime; }

#if defined(__AVX2__)
#define EACH_RESIDUE(name, scalar, ...) \
    static inline void name(Modulus m, Residues *out, const Residues *first, const Residues *second) { \
        const __m256i p = _mm256_set1_epi32((int)m.prime); \
        for (int i = 0; i < RESIDUES; i += 8) { \
            __m256i a = _mm256_loadu_si256((const __m256i *)(first->at + i)), b = _mm256_loadu_si256((const __m256i *)(second->at + i)); \
            _mm256_storeu_si256((__m256i *)(out->at + i), __VA_ARGS__); \
        } \
    }

static inline __m256i wrapped(__m256i difference, __m256i p) { return _mm256_min_epu32(difference, _mm256_add_epi32(difference, p)); }

/* Of the even lanes. The high half of each word is the result, before it is wrapped. */
static inline __m256i reduced_product(__m256i a, __m256i b, __m256i p, uint32_t inverse) {
    __m256i product = _mm256_mul_epu32(a, b);
    return _mm256_sub_epi64(product, _mm256_mul_epu32(_mm256_mul_epu32(product, _mm256_set1_epi32((int)inverse)), p));
}
#else
#define EACH_RESIDUE(name, scalar, ...) \
    static inline void name(Modulus m, Residues *out, const Residues *first, const Residues *second) { \
        Residues result; \
        for (int i = 0; i < RESIDUES; i++) result.at[i] = scalar(m, first->at[i], second->at[i]); \
        *out = result; \
    }
#endif

EACH_RESIDUE(add_residues, modular_sum, wrapped(_mm256_sub_epi32(_mm256_add_epi32(a, b), p), p))
EACH_RESIDUE(subtract_residues, modular_difference, wrapped(_mm256_sub_epi32(a, b), p))
EACH_RESIDUE(multiply_residues, modular_product,
             wrapped(_mm256_blend_epi32(_mm256_srli_epi64(reduced_product(a, b, p, m.inverse), 32),
                                        reduced_product(_mm256_shuffle_epi32(a, 0xF5), _mm256_shuffle_epi32(b, 0xF5), p, m.inverse), 0xAA), p))

#endif

/* The product of short polynomials in vector lanes, for product.pxd. Needs machine.h. */
#ifndef PIVOTER_SHORT_H
#define PIVOTER_SHORT_H

#include "machine.h"

/* Add the first `length` terms of a * b to `out`, and touch up to 15 terms more. Returns 0, having
 * done nothing, unless the polynomials are short and all their terms are below 2^32. */
static inline int add_short_product(uint64_t *out, const uint64_t *a, int a_length, const uint64_t *b, int b_length, int length) {
#if defined(__AVX2__)
    if (b_length > 16 || length > 64) return 0;
    __m256i padded[4 + 16], seen = _mm256_setzero_si256(), left = _mm256_sub_epi64(_mm256_set1_epi64x(a_length), _mm256_setr_epi64x(0, 1, 2, 3));
    for (int v = 0; v < 4; v++) padded[v] = seen;
    for (int t = 0; t < length; t += 16)
        for (int v = 0; v < 4; v++) {
            __m256i terms = _mm256_maskload_epi64((const long long *)(a + t + 4 * v), _mm256_cmpgt_epi64(left, _mm256_setzero_si256()));
            padded[4 + t / 4 + v] = terms;
            seen = _mm256_or_si256(seen, terms);
            left = _mm256_sub_epi64(left, _mm256_set1_epi64x(4));
        }
    for (int t = 0; t < length; t += 16) {
        __m256i sums[4], *at = (__m256i *)(out + t);
        for (int v = 0; v < 4; v++) sums[v] = _mm256_loadu_si256(at + v);
        for (int j = 0; j < b_length; j++) {
            const __m256i factor = _mm256_set1_epi64x((long long)b[j]), *from = (const __m256i *)((const uint64_t *)(padded + 4) + t - j);
            seen = _mm256_or_si256(seen, factor);
            for (int v = 0; v < 4; v++) sums[v] = _mm256_add_epi64(sums[v], _mm256_mul_epu32(_mm256_loadu_si256(from + v), factor));
        }
        if (!_mm256_testz_si256(seen, _mm256_set1_epi64x(-((long long)1 << 32)))) return 0; /* only ever when t is 0 */
        for (int v = 0; v < 4; v++) _mm256_storeu_si256(at + v, sums[v]);
    }
    return 1;
#else
    return 0;
#endif
}

#endif

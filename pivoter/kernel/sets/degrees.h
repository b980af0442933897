/* The least, greatest and total degree within a one-word set, in vector instructions.
 * degrees.pxd has the plain loop that these stand in for. Needs machine.h for the intrinsics. */
#ifndef PIVOTER_DEGREES_H
#define PIVOTER_DEGREES_H

#include "machine.h"

/* A rank is degree << 32 | vertex, so that comparing ranks breaks ties by vertex.
 * `highest` holds the vertex inverted: the lowest vertex wins a tie at both ends. */
typedef struct {
    uint64_t lowest, highest;
    int64_t sum;
} Degrees;

static inline uint64_t low_rank(uint64_t degree, uint64_t vertex) { return degree << 32 | vertex; }
static inline uint64_t high_rank(uint64_t degree, uint64_t vertex) { return degree << 32 | (uint32_t)~vertex; }
static inline int least_degree(Degrees seen) { return (int)(seen.lowest >> 32); }
static inline int least_vertex(Degrees seen) { return (int)(uint32_t)seen.lowest; }
static inline int greatest_degree(Degrees seen) { return (int)(seen.highest >> 32); }
static inline int greatest_vertex(Degrees seen) { return (int)(uint32_t)~seen.highest; }

#if defined(__AVX2__)
#define HAS_VECTOR_SCAN 1

/* degree_bytes gives a byte for each of 32 rows: one more than the row's degree within `set` if
 * it is `present`, or else zero. Unless `wide`, only the low half of `set` has members. */
#if defined(__AVX512VPOPCNTDQ__)
static inline __attribute__((always_inline)) __m256i degree_bytes(const uint64_t *rows, uint64_t set, uint32_t present, int wide) {
    const __m512i members = _mm512_set1_epi64((long long)set);
    __m128i eights[4];
    for (int i = 0; i < 4; i++)
        eights[i] = _mm512_cvtepi64_epi8(_mm512_popcnt_epi64(_mm512_and_si512(_mm512_loadu_si512(rows + 8 * i), members)));
    __m256i degrees = _mm256_set_m128i(_mm_unpacklo_epi64(eights[2], eights[3]), _mm_unpacklo_epi64(eights[0], eights[1]));
    return _mm256_maskz_add_epi8(present, degrees, _mm256_set1_epi8(1));
}
#else
static inline __m256i popcount_bytes(__m256 bits, uint32_t set) {
    const __m256i table = _mm256_broadcastsi128_si256(_mm_setr_epi8(0, 1, 1, 2, 1, 2, 2, 3, 1, 2, 2, 3, 2, 3, 3, 4));
    __m256i x = _mm256_castps_si256(bits);
    __m256i low = _mm256_and_si256(x, _mm256_set1_epi32((int)(set & 0x0F0F0F0F)));
    __m256i high = _mm256_and_si256(_mm256_srli_epi32(x, 4), _mm256_set1_epi32((int)(set >> 4 & 0x0F0F0F0F)));
    return _mm256_add_epi8(_mm256_shuffle_epi8(table, low), _mm256_shuffle_epi8(table, high));
}

/* Add neighbouring bytes, of a and then of b, within each half of the vectors. */
static inline __m256i add_pairs(__m256i a, __m256i b) {
    const __m256i ones = _mm256_set1_epi8(1);
    return _mm256_packus_epi16(_mm256_maddubs_epi16(a, ones), _mm256_maddubs_epi16(b, ones));
}

static inline __attribute__((always_inline)) __m256i degree_bytes(const uint64_t *rows, uint64_t set, uint32_t present, int wide) {
    const __m256i interleave = _mm256_broadcastsi128_si256(_mm_setr_epi8(0, 1, 8, 9, 2, 3, 10, 11, 4, 5, 12, 13, 6, 7, 14, 15));
    const __m256i spread = _mm256_setr_epi64x(0, 0x0101010101010101, 0x0202020202020202, 0x0303030303030303);
    const __m256i bits = _mm256_set1_epi64x((long long)0x8040201008040201);
    __m256i counts[4];
    for (int i = 0; i < 4; i++) {
        __m256 a = _mm256_loadu_ps((const float *)(rows + 8 * i)), b = _mm256_loadu_ps((const float *)(rows + 8 * i + 4));
        counts[i] = popcount_bytes(_mm256_shuffle_ps(a, b, 0x88), (uint32_t)set);
        if (wide) counts[i] = _mm256_add_epi8(counts[i], popcount_bytes(_mm256_shuffle_ps(a, b, 0xDD), set >> 32));
    }
    __m256i degrees = add_pairs(add_pairs(counts[0], counts[1]), add_pairs(counts[2], counts[3]));
    degrees = _mm256_shuffle_epi8(_mm256_permute4x64_epi64(degrees, 0xD8), interleave);
    __m256i mask = _mm256_shuffle_epi8(_mm256_set1_epi32((int)present), spread);
    mask = _mm256_cmpeq_epi8(_mm256_and_si256(mask, bits), bits);
    return _mm256_and_si256(_mm256_sub_epi8(degrees, mask), mask);
}
#endif

static inline int least_byte(__m256i x) {
    __m128i half = _mm_min_epu8(_mm256_castsi256_si128(x), _mm256_extracti128_si256(x, 1));
    return _mm_cvtsi128_si32(_mm_minpos_epu16(_mm_min_epu8(half, _mm_srli_epi16(half, 8)))) & 0xFF;
}

static inline int sum_bytes(__m256i x) {
    __m256i sums = _mm256_sad_epu8(x, _mm256_setzero_si256());
    __m128i sum = _mm_add_epi64(_mm256_castsi256_si128(sums), _mm256_extracti128_si256(sums, 1));
    return (int)(_mm_cvtsi128_si64(sum) + _mm_extract_epi64(sum, 1));
}

static inline uint64_t bytes_equal(__m256i low, __m256i high, int value) {
    __m256i wanted = _mm256_set1_epi8((char)value);
    return (uint32_t)_mm256_movemask_epi8(_mm256_cmpeq_epi8(low, wanted)) |
           (uint64_t)_mm256_movemask_epi8(_mm256_cmpeq_epi8(high, wanted)) << 32;
}

/* The degrees within a one-word set, as bytes. Returns the members of degree `full`. */
static inline __attribute__((always_inline)) uint64_t vector_scan(const uint64_t *rows, uint64_t set, int full, Degrees *out) {
    const __m256i zero = _mm256_setzero_si256(), ones = _mm256_set1_epi8(-1);
    __m256i low, high = zero;
    if (set >> 32) {
        low = degree_bytes(rows, set, (uint32_t)set, 1);
        high = degree_bytes(rows + 32, set, set >> 32, 1);
    } else {
        low = degree_bytes(rows, set, (uint32_t)set, 0);
    }
    uint64_t least = least_byte(_mm256_min_epu8(_mm256_add_epi8(low, ones), _mm256_add_epi8(high, ones)));
    uint64_t most = 254 - least_byte(_mm256_xor_si256(_mm256_max_epu8(low, high), ones));
    uint64_t largest = bytes_equal(low, high, (int)most + 1);
    out->lowest = low_rank(least, lowest_bit(bytes_equal(low, high, (int)least + 1)));
    out->highest = high_rank(most, lowest_bit(largest));
    out->sum = sum_bytes(_mm256_add_epi8(low, high)) - (full + 1);
    return most == (uint64_t)full ? largest : 0;
}
#else
#define HAS_VECTOR_SCAN 0
#define vector_scan(rows, set, full, out) 0
#endif

#endif

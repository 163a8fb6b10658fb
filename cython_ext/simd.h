// Vector primitives. setup.py sets VECTOR_BYTES (16, 32 or 64) and LANE_BITS (32 or 16).
// Arithmetic and comparisons are the compiler's own vector operators. Each primitive gives the
// same lanes on every instruction set, which is what makes a seed portable.
#pragma once

#include <cmath>
#include <cstdint>
#include <cstring>

// A build for two processors at once compiles every module for both, and NEON has one width.
#if defined(__aarch64__)
#undef VECTOR_BYTES
#define VECTOR_BYTES 16
#endif

#define INLINE static inline __attribute__((always_inline))
#define VECTOR_OF(type) type __attribute__((vector_size(VECTOR_BYTES)))

typedef VECTOR_OF(float) floats;
typedef VECTOR_OF(uint32_t) words;
typedef VECTOR_OF(int32_t) ints;
typedef VECTOR_OF(int16_t) shorts;
typedef VECTOR_OF(uint8_t) octets;

#if LANE_BITS == 32
typedef float llr_lane;
typedef int32_t mask_lane;
#define LLR_LIMIT INFINITY
#else
typedef int16_t llr_lane;
typedef int16_t mask_lane;
#define LLR_LIMIT INT16_MAX
#endif
typedef VECTOR_OF(llr_lane) llrs;
typedef VECTOR_OF(mask_lane) mask;

enum {
    LANES = VECTOR_BYTES * 8 / LANE_BITS,
    WORD_LANES = VECTOR_BYTES / 4,
    HALVES = LANES / WORD_LANES,  // vectors of 32-bit words that it takes to fill the lanes
    GROUP = 128 / LANE_BITS,      // lanes within reach of a shuffle
};

// V follows `a` alone, because on Windows a comparison gives lanes of long, not of int.
template <class V> INLINE V blend(decltype(V{} < V{}) where, V a, decltype(a) b) {
    return (V)((where & (decltype(where))a) | (~where & (decltype(where))b));
}
template <class V> INLINE V smaller(V a, V b) { return a < b ? a : b; }
template <class V> INLINE V larger(V a, V b) { return a > b ? a : b; }

#if defined(__x86_64__)
#include <immintrin.h>
#if VECTOR_BYTES == 64
#define X86(name) _mm512_##name
typedef __m512i native;
INLINE words low_halves(words a, words b) { return (a & 0xFFFF) | b << 16; }
INLINE bool any_lane(mask m) { return _mm512_test_epi32_mask((native)m, (native)m) != 0; }
#else
#if VECTOR_BYTES == 32
#define X86(name) _mm256_##name
typedef __m256i native;
#else
#define X86(name) _mm_##name
typedef __m128i native;
#endif
INLINE words low_halves(words a, words b) { return (words)X86(blend_epi16)((native)a, (native)(b << 16), 0xAA); }
INLINE bool any_lane(mask m) { return X86(movemask_epi8)((native)m) != 0; }
#endif
INLINE floats smaller(floats a, floats b) { return X86(min_ps)(a, b); }
INLINE floats larger(floats a, floats b) { return X86(max_ps)(a, b); }
INLINE floats square_root(floats a) { return X86(sqrt_ps)(a); }
INLINE shorts add(shorts a, shorts b) { return (shorts)X86(adds_epi16)((native)a, (native)b); }
INLINE shorts subtract(shorts a, shorts b) { return (shorts)X86(subs_epi16)((native)a, (native)b); }
INLINE octets look_up(octets a, octets at) { return (octets)X86(shuffle_epi8)((native)a, (native)at); }
#elif defined(__aarch64__)
#include <arm_neon.h>
INLINE words low_halves(words a, words b) { return (a & 0xFFFF) | b << 16; }
INLINE bool any_lane(mask m) { return vmaxvq_u32((uint32x4_t)m) != 0; }
INLINE floats square_root(floats a) { return (floats)vsqrtq_f32((float32x4_t)a); }
INLINE shorts add(shorts a, shorts b) { return (shorts)vqaddq_s16((int16x8_t)a, (int16x8_t)b); }
INLINE shorts subtract(shorts a, shorts b) { return (shorts)vqsubq_s16((int16x8_t)a, (int16x8_t)b); }
INLINE octets look_up(octets a, octets at) { return (octets)vqtbl1q_u8((uint8x16_t)a, (uint8x16_t)at); }
#else
#error "polarlab's kernels need an x86-64 or a 64-bit ARM processor"
#endif

// Integer lanes saturate; float lanes need no such care.
INLINE floats add(floats a, floats b) { return a + b; }
INLINE floats subtract(floats a, floats b) { return a - b; }
INLINE floats negate(floats a) { return -a; }
INLINE shorts negate(shorts a) { return subtract(shorts{}, a); }
INLINE floats negate_where(ints where, floats a) { return (floats)((ints)a ^ (where & INT32_MIN)); }
INLINE shorts negate_where(shorts where, shorts a) { return subtract(a ^ where, where); }

// Within each group, lane k takes the lane that route_from(k) names. A route of all ones gives 0.
template <class V> INLINE V shuffle(V a, mask route) { return (V)look_up((octets)a, (octets)route); }
INLINE mask route_from(mask lanes) {
    return LANE_BITS == 32 ? lanes * (mask_lane)0x04040404 + (mask_lane)0x03020100
                           : lanes * (mask_lane)0x0202 + (mask_lane)0x0100;
}
INLINE mask lane_numbers() {
    mask lanes = {};
#pragma GCC unroll 32
    for (int lane = 0; lane < LANES; lane++) lanes[lane] = lane;
    return lanes;
}
INLINE mask lane_in_group() { return lane_numbers() & (mask_lane)(GROUP - 1); }

// Lane k takes lane from[k], across the whole vector.
INLINE mask permute(mask a, mask from) {
#if VECTOR_BYTES == 64
    return (mask)(LANE_BITS == 32 ? _mm512_maskz_permutexvar_epi32(0xFFFF, (native)from, (native)a)
                                  : _mm512_permutexvar_epi16((native)from, (native)a));
#elif VECTOR_BYTES == 32
    mask route = route_from(from & (mask_lane)(GROUP - 1));
    mask swapped = (mask)_mm256_permute2x128_si256((native)a, (native)a, 1);
    return blend((from ^ lane_numbers()) < (mask_lane)GROUP, shuffle(a, route), shuffle(swapped, route));
#else
    return shuffle(a, route_from(from));
#endif
}

// Lane k takes lane from[k] of a and b side by side. A number past those gives any lane.
INLINE mask permute_two(mask a, mask b, mask from) {
#if VECTOR_BYTES == 64
    return (mask)(LANE_BITS == 32 ? _mm512_permutex2var_epi32((native)a, (native)from, (native)b)
                                  : _mm512_permutex2var_epi16((native)a, (native)from, (native)b));
#else
    mask lanes = from & (mask_lane)(LANES - 1);
    return blend(from < (mask_lane)LANES, permute(a, lanes), permute(b, lanes));
#endif
}

// Bit k tells whether lane k of a is below that of b.
INLINE uint32_t lanes_below(mask a, mask b) {
#if defined(__aarch64__)
    mask bits = (mask)(a < b) & ((mask_lane)1 - mask{}) << lane_numbers();
    return LANE_BITS == 32 ? vaddvq_u32((uint32x4_t)bits) : vaddvq_u16((uint16x8_t)bits);
#elif VECTOR_BYTES == 64
    return LANE_BITS == 32 ? _mm512_cmplt_epi32_mask((native)a, (native)b)
                           : _mm512_cmplt_epi16_mask((native)a, (native)b);
#elif LANE_BITS == 32
    return X86(movemask_ps)((floats)(a < b));
#elif VECTOR_BYTES == 32
    native below = (native)(a < b);
    return _mm_movemask_epi8(_mm_packs_epi16(_mm256_castsi256_si128(below), _mm256_extracti128_si256(below, 1)));
#else
    return _mm_movemask_epi8(_mm_packs_epi16((native)(a < b), native{}));
#endif
}

// For four paths, whose two extensions are marked in the two halves of the row's number: the codes
// 2 * path + extension of the marked ones, ascending.
struct CodeTable {
    mask_lane rows[256][8] = {};
    constexpr CodeTable() {
        for (int marks = 0; marks < 256; marks++)
            for (int code = 0, count = 0; code < 8; code++)
                if (marks >> (code / 2 + 4 * (code % 2)) & 1) rows[marks][count++] = (mask_lane)code;
    }
};
static constexpr CodeTable CODE_TABLE;

// Write eight codes for the paths from `path` on, and return how many of them count.
INLINE int append_codes(mask_lane* codes, uint32_t first, uint32_t second, long path) {
    mask_lane row __attribute__((vector_size(8 * sizeof(mask_lane))));
    uint32_t marks = (first & 15) | (second & 15) << 4;
    std::memcpy(&row, CODE_TABLE.rows[marks], sizeof row);
    row += (mask_lane)(2 * path);
    std::memcpy(codes, &row, sizeof row);
    return __builtin_popcount(marks);
}

INLINE floats all_floats(float value) { return value - floats{}; }
INLINE words all_words(uint32_t value) { return value - words{}; }
INLINE llrs all_llrs(llr_lane value) { return value - llrs{}; }
INLINE mask all_masks(int value) { return (mask_lane)value - mask{}; }
INLINE floats signed_to_floats(words a) { return __builtin_convertvector((ints)a, floats); }
INLINE words shift_signed(words a, int count) { return (words)((ints)a >> count); }

// These keep the bits and change the type.
template <class V> INLINE floats as_floats(V a) { return (floats)a; }
template <class V> INLINE words as_words(V a) { return (words)a; }
template <class V> INLINE llrs as_llrs(V a) { return (llrs)a; }
template <class V> INLINE mask as_mask(V a) { return (mask)a; }

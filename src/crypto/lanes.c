/* BLAKE3's compression function on AVX-512, with a length, a counter and flags for each lane. */
#include "crypto/lanes.h"

#ifdef __x86_64__

#include <blake3_impl.h>
#include <immintrin.h>

#define AVX512 __attribute__((target("avx512f,avx512bw,bmi2")))
#define INLINED AVX512 __attribute__((always_inline)) static inline
#define UNROLLED _Pragma("GCC unroll 16")

/* One word of each lane. */
typedef uint32_t words __attribute__((vector_size(4 * GT_LANES)));

INLINED words load(const uint32_t *each)
{
    return (words)_mm512_loadu_si512(each);
}

INLINED words choose(__mmask16 where, words chosen, words otherwise)
{
    return (words)_mm512_mask_blend_epi32(where, (__m512i)otherwise, (__m512i)chosen);
}

INLINED words rotate(words x, int bits)
{
    return x >> bits | x << (32 - bits);
}

INLINED void mix(words *v, int a, int b, int c, int d, words x, words y)
{
    v[a] += v[b] + x;
    v[d] = rotate(v[d] ^ v[a], 16);
    v[c] += v[d];
    v[b] = rotate(v[b] ^ v[c], 12);
    v[a] += v[b] + y;
    v[d] = rotate(v[d] ^ v[a], 8);
    v[c] += v[d];
    v[b] = rotate(v[b] ^ v[c], 7);
}

INLINED void run_round(words *v, const words *message, const uint8_t *order)
{
    mix(v, 0, 4, 8, 12, message[order[0]], message[order[1]]);
    mix(v, 1, 5, 9, 13, message[order[2]], message[order[3]]);
    mix(v, 2, 6, 10, 14, message[order[4]], message[order[5]]);
    mix(v, 3, 7, 11, 15, message[order[6]], message[order[7]]);
    mix(v, 0, 5, 10, 15, message[order[8]], message[order[9]]);
    mix(v, 1, 6, 11, 12, message[order[10]], message[order[11]]);
    mix(v, 2, 7, 8, 13, message[order[12]], message[order[13]]);
    mix(v, 3, 4, 9, 14, message[order[14]], message[order[15]]);
}

/* Interleaving the two halves four times over turns rows into columns. */
INLINED void transpose(words *rows)
{
    const words low = {0, 16, 1, 17, 2, 18, 3, 19, 4, 20, 5, 21, 6, 22, 7, 23}, high = low + 8;
    UNROLLED
    for (int step = 0; step < 4; step++) {
        words next[GT_LANES];
        UNROLLED
        for (size_t i = 0; i < GT_LANES / 2; i++) {
            const __m512i top = (__m512i)rows[i], bottom = (__m512i)rows[i + GT_LANES / 2];
            next[2 * i] = (words)_mm512_permutex2var_epi32(top, (__m512i)low, bottom);
            next[2 * i + 1] = (words)_mm512_permutex2var_epi32(top, (__m512i)high, bottom);
        }
        UNROLLED
        for (size_t i = 0; i < GT_LANES; i++)
            rows[i] = next[i];
    }
}

/* The masks pad a short block with zeros, and keep the load from touching what follows it. */
INLINED void load_blocks(const gt_lanes *lanes, uint32_t offset, words sizes, words *message)
{
    UNROLLED
    for (size_t i = 0; i < GT_LANES; i++)
        message[i] = (words)_mm512_maskz_loadu_epi8(_bzhi_u64(UINT64_MAX, sizes[i]),
                                                    (const char *)lanes->input[i] +
                                                        GT_MIN(offset, lanes->size[i]));
    transpose(message);
}

AVX512 static void hash_lanes(const gt_lanes *lanes)
{
    const words zero = {0}, whole = zero + BLAKE3_BLOCK_LEN;
    words state[GT_LANES] = {0}, left = load(lanes->size), flags = load(lanes->first_flags);
    for (size_t i = 0; i < 8; i++)
        state[i] += IV[i];

    __mmask16 active = (__mmask16)((1U << lanes->count) - 1);
    for (uint32_t offset = 0; active; offset += BLAKE3_BLOCK_LEN, flags = zero) {
        const __mmask16 more = _mm512_mask_cmpgt_epu32_mask(active, (__m512i)left, (__m512i)whole);
        const words sizes = choose(active, choose(more, whole, left), zero);
        words message[GT_LANES];
        load_blocks(lanes, offset, sizes, message);
        words v[16] = {state[0],
                       state[1],
                       state[2],
                       state[3],
                       state[4],
                       state[5],
                       state[6],
                       state[7],
                       zero + IV[0],
                       zero + IV[1],
                       zero + IV[2],
                       zero + IV[3],
                       load(lanes->counter),
                       zero,
                       sizes,
                       flags | choose(more, zero, load(lanes->last_flags))};
        UNROLLED
        for (size_t round = 0; round < 7; round++)
            run_round(v, message, MSG_SCHEDULE[round]);
        UNROLLED
        for (size_t i = 0; i < 8; i++)
            state[i] = choose(active, v[i] ^ v[i + 8], state[i]);
        left -= sizes;
        active = more;
    }
    transpose(state);
    for (size_t i = 0; i < lanes->count; i++)
        memcpy(lanes->output[i], &state[i], BLAKE3_OUT_LEN);
}

gt_lanes_kernel gt_lanes_find_kernel(void)
{
    /* We follow BLAKE3's own choice, so that a test can hold both to fewer instructions. */
    const bool is_wide = blake3_simd_degree() == GT_LANES;
    return is_wide && __builtin_cpu_supports("avx512bw") && __builtin_cpu_supports("bmi2")
               ? hash_lanes
               : NULL;
}

#else

gt_lanes_kernel gt_lanes_find_kernel(void)
{
    return NULL;
}

#endif

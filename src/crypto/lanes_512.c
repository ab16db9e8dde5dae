/* The lanes on AVX-512. */
#include "crypto/lanes.h"

#ifdef __x86_64__

#include <immintrin.h>

#define TARGET __attribute__((target("avx512f")))
#define WIDTH 16
#define EACH_QUAD(f) f(0), f(4), f(8), f(12)

TARGET static inline __m512i load_quads(const char *const *blocks, size_t offset)
{
    __m512i all = _mm512_castsi128_si512(_mm_loadu_si128((const void *)(blocks[0] + offset)));
    all = _mm512_inserti32x4(all, _mm_loadu_si128((const void *)(blocks[4] + offset)), 1);
    all = _mm512_inserti32x4(all, _mm_loadu_si128((const void *)(blocks[8] + offset)), 2);
    return _mm512_inserti32x4(all, _mm_loadu_si128((const void *)(blocks[12] + offset)), 3);
}

#include "crypto/lanes_kernel.h"

const gt_lanes_kernel gt_lanes_512 = {WIDTH, hash_lanes};

#endif

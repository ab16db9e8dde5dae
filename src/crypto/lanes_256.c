/* The lanes on AVX2. */
#include "crypto/lanes.h"

#ifdef __x86_64__

#include <immintrin.h>

#define TARGET __attribute__((target("avx2")))
#define WIDTH 8
#define EACH_QUAD(f) f(0), f(4)

TARGET static inline __m256i load_quads(const char *const *blocks, size_t offset)
{
    return _mm256_loadu2_m128i((const void *)(blocks[4] + offset),
                               (const void *)(blocks[0] + offset));
}

#include "crypto/lanes_kernel.h"

const gt_lanes_kernel gt_lanes_256 = {WIDTH, hash_lanes};

#endif

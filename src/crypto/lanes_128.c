/* The lanes on vectors of 128 bits: NEON, or SSE4.1 on an x86 processor that lacks AVX2. */
#include "crypto/lanes.h"

#ifdef __x86_64__
#define TARGET __attribute__((target("sse4.1")))
#else
#define TARGET
#endif
#define WIDTH 4
#define EACH_QUAD(f) f(0)

typedef uint32_t quad __attribute__((vector_size(16)));

static inline quad load_quads(const char *const *blocks, size_t offset)
{
    quad loaded;
    memcpy(&loaded, blocks[0] + offset, sizeof loaded);
    return loaded;
}

#include "crypto/lanes_kernel.h"

const gt_lanes_kernel gt_lanes_128 = {WIDTH, hash_lanes};

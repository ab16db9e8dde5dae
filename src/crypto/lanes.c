/* Chooses the kernel that hashes the lanes. */
#include "crypto/lanes.h"

#include <blake3_impl.h>

/* We follow BLAKE3's own choice, so that a test or a benchmark can hold both to fewer instructions.
 */
const gt_lanes_kernel *gt_lanes_find_kernel(void)
{
    switch (blake3_simd_degree()) {
#ifdef __x86_64__
    case 16:
        return &gt_lanes_512;
    case 8:
        return &gt_lanes_256;
    case 4:
        return __builtin_cpu_supports("sse4.1") ? &gt_lanes_128 : NULL;
#else
    case 4:
        return &gt_lanes_128;
#endif
    default:
        return NULL;
    }
}

/* The kernel at the width of AVX-512, built from whatever instructions every processor has, so that
 * a machine without AVX-512 tests that width too. BLAKE3's own code is the judge. */
#include "crypto/lanes.h"
#include "documents.h"

#define TARGET
#define WIDTH 16
#define EACH_QUAD(f) f(0), f(4), f(8), f(12)

typedef uint32_t four_quads __attribute__((vector_size(4 * WIDTH)));

static four_quads load_quads(const char *const *blocks, size_t offset)
{
    four_quads all;
    for (size_t i = 0; i < WIDTH; i += 4)
        memcpy((char *)&all + 4 * i, blocks[i] + offset, 16);
    return all;
}

#include "crypto/lanes_kernel.h"

static char noise[3 * BLAKE3_CHUNK_LEN];

static void add_lane(gt_lanes *lanes, gt_str chunk, uint32_t counter, uint32_t root, gt_hash *node)
{
    const size_t lane = lanes->count++;
    lanes->input[lane] = chunk.data;
    lanes->output[lane] = node;
    lanes->size[lane] = (uint32_t)chunk.size;
    lanes->counter[lane] = counter;
    lanes->first_flags[lane] = CHUNK_START;
    lanes->last_flags[lane] = CHUNK_END | root;
}

/* Even lanes are whole inputs of any size. Odd ones are chunks from the middle of an input. */
static void check_lanes(size_t count)
{
    gt_lanes lanes = {0};
    gt_hash found[WIDTH] = {0}, expected[WIDTH] = {0};
    for (size_t i = 0; i < count; i++) {
        const char *bytes = noise + random_bits() % (sizeof noise - BLAKE3_CHUNK_LEN);
        if (i % 2 == 0) {
            const gt_str input = {bytes, 1 + random_bits() % BLAKE3_CHUNK_LEN};
            add_lane(&lanes, input, 0, ROOT, &found[i]);
            expected[i] = gt_blake3(input);
        } else {
            const uint32_t counter = (uint32_t)(random_bits() % 1000);
            add_lane(&lanes, (gt_str){bytes, BLAKE3_CHUNK_LEN}, counter, 0, &found[i]);
            gt_blake3_chunks(bytes, 1, counter, &expected[i]);
        }
    }
    hash_lanes(&lanes);
    assert_memory_equal(found, expected, sizeof found);
}

TEST(sixteen_lanes_agree_with_blake3)
{
    for (size_t i = 0; i < sizeof noise; i++)
        noise[i] = (char)random_bits();
    for (size_t round = 0; round < 400; round++)
        check_lanes(1 + round % WIDTH);
}

int main(void)
{
    const struct CMUnitTest tests[] = {TASK_TEST(sixteen_lanes_agree_with_blake3)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}

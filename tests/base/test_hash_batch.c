/* Batched BLAKE3, judged by the official hasher. */
#include <sys/mman.h>
#include <unistd.h>

#include "crypto/hash_batch.h"
#include "documents.h"

enum {
    NOISE_SIZE = 2 * GT_PIECE_SIZE,
    MOST_INPUTS = 3200
};

static char noise[NOISE_SIZE];

static size_t draw(size_t bound)
{
    return random_bits() % bound;
}

static int make_noise(void **state)
{
    (void)state;
    for (size_t i = 0; i < NOISE_SIZE; i++)
        noise[i] = (char)(i * i / 251 + i);
    return 0;
}

static void check(const gt_str *inputs, size_t count)
{
    static gt_hash digests[MOST_INPUTS];
    memset(digests, 0, sizeof digests);
    gt_hash_batch batch = {0};
    for (size_t i = 0; i < count; i++)
        gt_hash_batch_add(&batch, inputs[i], digests[i].bytes);
    gt_hash_batch_finish(&batch);
    for (size_t i = 0; i < count; i++) {
        gt_hasher hasher;
        gt_hasher_begin(&hasher);
        gt_hasher_add(&hasher, inputs[i].data, inputs[i].size);
        const gt_hash expected = gt_hasher_end(&hasher);
        assert_memory_equal(&digests[i], &expected, sizeof expected);
    }
}

TEST(every_size_up_to_three_chunks)
{
    static gt_str inputs[MOST_INPUTS];
    for (size_t size = 0; size < MOST_INPUTS; size++)
        inputs[size] = (gt_str){noise + size, size};
    check(inputs, MOST_INPUTS);
}

TEST(every_shape_of_tree)
{
    for (size_t edge = 1024; edge <= GT_PIECE_SIZE; edge += 1024)
        check((gt_str[]){{noise, edge - 1}, {noise + 1, edge}, {noise + 2, edge + 1}}, 3);
}

TEST(mixed_sizes_in_any_number)
{
    gt_str inputs[2 * GT_HASH_BATCH_INPUTS + 2];
    for (size_t count = 0; count <= GT_COUNT(inputs); count += 5) {
        for (size_t i = 0; i < count; i++)
            inputs[i] =
                (gt_str){noise + draw(GT_PIECE_SIZE), draw((size_t)GT_PIECE_SIZE >> draw(16))};
        check(inputs, count);
    }
}

/* Sanitizers do not see masked loads; a page that cannot be read does. */
TEST(nothing_past_an_input_is_read)
{
    const size_t page = (size_t)sysconf(_SC_PAGESIZE);
    char *pages = mmap(NULL, 2 * page, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    assert_ptr_not_equal(pages, MAP_FAILED);
    assert_int_equal(mprotect(pages + page, page, PROT_NONE), 0);
    memcpy(pages, noise, page);
    for (size_t size = 1; size < 130; size++)
        check((gt_str[]){{pages + page - size, size}, {pages, page}}, 2);
    munmap(pages, 2 * page);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        TASK_TEST(every_size_up_to_three_chunks),
        TASK_TEST(every_shape_of_tree),
        TASK_TEST(mixed_sizes_in_any_number),
        TASK_TEST(nothing_past_an_input_is_read),
    };
    return cmocka_run_group_tests(tests, make_noise, NULL);
}

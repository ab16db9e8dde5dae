/* Batched BLAKE3 on each set of vector instructions, judged by the official hasher. */
#include <sys/mman.h>
#include <unistd.h>

#include "crypto/hash_batch.h"
#include "crypto/lanes.h"
#include "documents.h"
#include "skips.h"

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

/* The processor's features, as BLAKE3 numbers them. */
enum {
    UP_TO_SSE2 = 0x01,
    UP_TO_SSE41 = 0x07,
    UP_TO_AVX2 = 0x1F,
    UP_TO_AVX512 = 0x7F,
    ALL_THAT_IT_HAS = 1 << 30
};

/* The library's BLAKE3 chooses its kernels by this variable. Only on x86 does it have a choice. */
#ifdef __x86_64__
extern _Atomic int gt_own_g_cpu_features;
#else
static int gt_own_g_cpu_features;
#endif
static int features_under_test = ALL_THAT_IT_HAS;

static void check(const gt_str *inputs, size_t count)
{
    static gt_hash digests[MOST_INPUTS];
    memset(digests, 0, sizeof digests);
    gt_own_g_cpu_features = features_under_test;
    gt_hash_batch batch = {0};
    for (size_t i = 0; i < count; i++)
        gt_hash_batch_add(&batch, inputs[i], digests[i].bytes);
    gt_hash_batch_finish(&batch);
    gt_own_g_cpu_features = ALL_THAT_IT_HAS;
    for (size_t i = 0; i < count; i++) {
        gt_hasher hasher;
        gt_hasher_begin(&hasher);
        gt_hasher_add(&hasher, inputs[i].data, inputs[i].size);
        const gt_hash expected = gt_hasher_end(&hasher);
        assert_memory_equal(&digests[i], &expected, sizeof expected);
    }
}

static void every_size_up_to_three_chunks(void)
{
    static gt_str inputs[MOST_INPUTS];
    for (size_t size = 0; size < MOST_INPUTS; size++)
        inputs[size] = (gt_str){noise + size, size};
    check(inputs, MOST_INPUTS);
}

static void every_shape_of_tree(void)
{
    for (size_t edge = 1024; edge <= GT_PIECE_SIZE; edge += 1024)
        check((gt_str[]){{noise, edge - 1}, {noise + 1, edge}, {noise + 2, edge + 1}}, 3);
}

static void mixed_sizes_in_any_number(void)
{
    gt_str inputs[2 * GT_HASH_BATCH_INPUTS + 2];
    for (size_t count = 0; count <= GT_COUNT(inputs); count += 5) {
        for (size_t i = 0; i < count; i++)
            inputs[i] =
                (gt_str){noise + draw(GT_PIECE_SIZE), draw((size_t)GT_PIECE_SIZE >> draw(16))};
        check(inputs, count);
    }
}

/* Sanitizers do not see what assembly code loads; a page that cannot be read does. */
static void nothing_past_an_input_is_read(void)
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

static void check_all(void)
{
    every_size_up_to_three_chunks();
    every_shape_of_tree();
    mixed_sizes_in_any_number();
    nothing_past_an_input_is_read();
}

#ifdef __x86_64__

static void check_with(int features, bool is_supported, const gt_lanes_kernel *kernel)
{
    if (!is_supported)
        skip_because("the processor lacks a set of vector instructions");
    gt_own_g_cpu_features = features_under_test = features;
    assert_ptr_equal(gt_lanes_find_kernel(), kernel);
    check_all();
}

TEST(without_vectors)
{
    check_with(0, true, NULL);
}

TEST(with_sse2)
{
    check_with(UP_TO_SSE2, true, __builtin_cpu_supports("sse4.1") ? &gt_lanes_128 : NULL);
}

TEST(with_sse41)
{
    check_with(UP_TO_SSE41, __builtin_cpu_supports("sse4.1"), &gt_lanes_128);
}

TEST(with_avx2)
{
    check_with(UP_TO_AVX2, __builtin_cpu_supports("avx2"), &gt_lanes_256);
}

TEST(with_avx512)
{
    check_with(UP_TO_AVX512, __builtin_cpu_supports("avx512vl"), &gt_lanes_512);
}

#endif

TEST(as_the_library_chooses)
{
    check_all();
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        TASK_TEST(as_the_library_chooses),
#ifdef __x86_64__
        TASK_TEST(without_vectors),
        TASK_TEST(with_sse2),
        TASK_TEST(with_sse41),
        TASK_TEST(with_avx2),
        TASK_TEST(with_avx512),
#endif
    };
    return cmocka_run_group_tests(tests, make_noise, NULL);
}

/* Images come back as they were written, and damaged ones give an error and nothing worse. */
#include "archive/entry/pump.h"
#include "archive/squashfs/squashfs.h"
#include "base/pool.h"
#include "documents.h"

enum {
    BLOCK = 128 << 10
};

static const char *const compressions[] = {"zstd", "xz", "gzip"};

/* Text and noise by turns, so that some blocks shrink and some are stored. */
static gt_item item_of_size(const char *name, size_t size)
{
    char *bytes = gt_arena_bytes(test_task.arena, size);
    for (size_t i = 0; i < size; i++)
        bytes[i] = (char)(i / BLOCK % 2 ? random_bits() : 'a' + i * i / 7 % 13);
    return gt_item_of_bytes(name, NULL, (gt_str){bytes, size});
}

/* The output is never committed, so it leaves no file. */
static gt_status write_image(gt_item *items, size_t count, const char *compression, gt_str *image)
{
    const char *parent = getenv("TMPDIR");
    const char *path = gt_temporary_name(test_task.arena, parent ? parent : "/tmp");
    GT_AUTO(gt_output) output = {0};
    GT_TRY(gt_output_open(&test_task, path, 0, &output));
    GT_TRY(gt_squashfs_write(&test_task, items, count, &(gt_squashfs_settings){compression, 1},
                             &output));
    assert_int_equal(lseek(output.fd, 0, SEEK_END), output.size);
    char *bytes = gt_arena_bytes(test_task.arena, output.size);
    *image = (gt_str){bytes, output.size};
    return gt_read_at(output.fd, bytes, output.size, 0, path, &test_error);
}

/* Every file's name and bytes, one after another. */
static gt_status read_all(gt_str bytes, gt_buffer *content)
{
    GT_OWNED(gt_arena) arena = gt_arena_new();
    const gt_task task = {test_task.context, arena, &test_error};
    const gt_input input = gt_input_of_bytes("image", bytes);
    GT_AUTO(gt_squashfs) image = {0};
    GT_TRY(gt_squashfs_open(&task, &input, &image));
    for (size_t i = 0; i < image.count; i++) {
        if (image.entries[i].kind != GT_FILE_REGULAR)
            continue;
        GT_AUTO(gt_input) file = {0};
        GT_TRY(gt_squashfs_open_file(&image, &image.entries[i], &file, &test_error));
        gt_buffer_add_text(content, file.name);
        GT_TRY(gt_input_pump(&task, &file, gt_buffer_sink, content));
    }
    return GT_OK;
}

static gt_status try_reading(gt_str image)
{
    GT_AUTO(gt_buffer) content = {0};
    return read_all(image, &content);
}

/* The items must be sorted. */
static void assert_holds(gt_str image, const gt_item *items, size_t count)
{
    GT_AUTO(gt_buffer) found = {0};
    GT_AUTO(gt_buffer) wanted = {0};
    for (size_t i = 0; i < count; i++) {
        gt_buffer_add_text(&wanted, items[i].name);
        gt_buffer_add(&wanted, items[i].from.bytes, items[i].size);
    }
    assert_ok(read_all(image, &found));
    assert_true(gt_str_equal(gt_buffer_str(&found), gt_buffer_str(&wanted)));
}

TEST(sizes_around_a_block_come_back_for_any_thread_count)
{
    gt_item items[] = {
        item_of_size(".dot/empty", 0),
        item_of_size("a-b", 1),
        item_of_size("a/b/c", BLOCK - 1),
        item_of_size("a/d", BLOCK),
        item_of_size("a0", BLOCK + 1),
        item_of_size("large", 3 * BLOCK + 17),
        item_of_size("same size", 3 * BLOCK + 17),
        item_of_size("z", 70000),
    };
    for (size_t i = 0; i < GT_COUNT(compressions); i++) {
        gt_str alone = {0}, together = {0};
        test_task.context.threads = 1;
        assert_ok(write_image(items, GT_COUNT(items), compressions[i], &alone));
        test_task.context.threads = 5;
        assert_ok(write_image(items, GT_COUNT(items), compressions[i], &together));
        assert_true(gt_str_equal(alone, together));
        assert_holds(alone, items, GT_COUNT(items));
    }
}

TEST(equal_files_are_stored_once)
{
    gt_item items[] = {item_of_size("a", 40 * (size_t)BLOCK), {0}};
    items[1] = items[0];
    items[1].name = "b";
    gt_str one = {0}, two = {0};
    test_task.context.threads = 1; /* so that it takes several rounds */
    assert_ok(write_image(items, 1, NULL, &one));
    assert_ok(write_image(items, 2, NULL, &two));
    assert_in_range(two.size, one.size, one.size + 300);
    assert_holds(two, items, 2);
}

TEST(a_folder_may_hold_more_than_65535_files)
{
    const size_t count = 66000;
    gt_item *items = GT_NEW_ARRAY(test_task.arena, gt_item, count);
    for (size_t i = 0; i < count; i++)
        items[i] = item_of_size(gt_format(test_task.arena, "many/%05zu", i), i % 7);
    gt_str image = {0};
    assert_ok(write_image(items, count, NULL, &image));
    assert_holds(image, items, count);
}

TEST(reader_and_writer_hold_the_same_limits)
{
    gt_item items[] = {item_of_size("a/b", 60), item_of_size("c", 40)};
    const struct {
        gt_limit limit;
        uint64_t just_enough;
    } cases[] = {{GT_LIMIT_ENTRIES, 3}, {GT_LIMIT_UNPACKED_SIZE, 100}, {GT_LIMIT_NAME_LENGTH, 3}};
    for (size_t i = 0; i < GT_COUNT(cases); i++) {
        uint64_t *limit = &test_task.context.limits[cases[i].limit];
        gt_str image = {0}, unused;
        *limit = cases[i].just_enough;
        assert_ok(write_image(items, 2, NULL, &image));
        assert_ok(try_reading(image));
        --*limit;
        assert_int_equal(write_image(items, 2, NULL, &unused), GT_ERR_LIMIT);
        assert_int_equal(try_reading(image), GT_ERR_LIMIT);
        ++*limit;
    }
}

typedef struct shared_file {
    gt_input source;
    const gt_item *item;
} shared_file;

static gt_status compare_range(gt_worker *worker, size_t job, void *shared)
{
    const shared_file *file = shared;
    const size_t offset = job * 104729 % (file->item->size - BLOCK), size = job * 7919 % BLOCK;
    GT_TRY(gt_input_read(&file->source, worker->scratch, size, offset, worker->task.error));
    return memcmp(worker->scratch, file->item->from.bytes + offset, size) ? GT_ERR_DAMAGED : GT_OK;
}

TEST(threads_share_an_open_file)
{
    gt_item item = item_of_size("file", 6 * (size_t)BLOCK + 5);
    gt_str bytes = {0};
    assert_ok(write_image(&item, 1, NULL, &bytes));
    const gt_input input = gt_input_of_bytes("image", bytes);
    GT_AUTO(gt_squashfs) image = {0};
    assert_ok(gt_squashfs_open(&test_task, &input, &image));
    shared_file file = {.item = &item};
    assert_ok(gt_squashfs_open_file(&image, &image.entries[0], &file.source, &test_error));
    test_task.context.threads = 8;
    assert_ok(gt_run_parallel(&test_task, &(gt_work){400, compare_range, &file, BLOCK}));
    gt_input_release(&file.source);
}

TEST(an_image_cut_at_any_byte_is_called_cut_short)
{
    gt_item items[] = {item_of_size("a/b", 900), item_of_size("c", BLOCK + 9)};
    gt_str image = {0};
    assert_ok(write_image(items, 2, NULL, &image));
    for (size_t size = 1; size < image.size; size++)
        assert_fails(try_reading((gt_str){image.data, size}), GT_ERR_DAMAGED, 0, "cut short");
}

TEST(a_flipped_bit_in_compressed_data_is_noticed)
{
    gt_item item = item_of_size("a", 5000);
    for (size_t i = 0; i < GT_COUNT(compressions); i++) {
        gt_str image = {0};
        assert_ok(write_image(&item, 1, compressions[i], &image));
        const size_t inside_the_first_block = 96 + 40;
        if (image.data)
            ((char *)image.data)[inside_the_first_block] ^= 1;
        assert_fails(try_reading(image), GT_ERR_DAMAGED, 0, "a does not decompress");
    }
}

TEST(a_pinned_source_refuses_bytes_that_changed)
{
    const gt_item item = item_of_size("a", 100000);
    GT_AUTO(gt_input) input = gt_input_of_bytes("a", (gt_str){item.from.bytes, item.size});
    gt_hash digest;
    assert_ok(gt_input_pin(&test_task, &input, &digest));
    static char copy[70000];
    assert_ok(gt_input_read(&input, copy, sizeof copy, 30000, &test_error));
    assert_memory_equal(copy, item.from.bytes + 30000, sizeof copy);
    ((char *)item.from.bytes)[99999] ^= 1;
    assert_fails(gt_input_read(&input, copy, 1, 99999, &test_error), GT_ERR_DAMAGED, 0,
                 "changed after it was verified");
}

/* Its tables are not compressed, so every change lands in a field. The command that made it is in
 * the cases' README. */
static gt_str plain_image(void)
{
    gt_str image = {0};
    assert_ok(gt_file_read(&test_task, GTPACK_TESTS_DIR "/cases/bundle/plain-tables.squashfs",
                           GT_LIMIT_DOCUMENT_SIZE, &image));
    return image;
}

static void sweep(gt_str image, unsigned rounds)
{
    static const uint64_t edges[] = {0, 1, 0x7FFF, 0x1000000, UINT32_MAX, INT64_MAX, UINT64_MAX};
    char *copy = gt_arena_bytes(test_task.arena, image.size);
    unsigned refused = 0;
    for (unsigned round = 0; round < rounds; round++) {
        memcpy(copy, image.data, image.size);
        for (uint64_t changes = 1 + random_bits() % 3; changes > 0; changes--) {
            const uint64_t value = random_bits() % 2 ? RANDOM_OF(edges) : random_bits();
            const size_t width = (size_t)1 << random_bits() % 4;
            memcpy(copy + random_bits() % (image.size - width), &value, width);
        }
        const gt_status status = try_reading((gt_str){copy, image.size});
        if (status == GT_ERR_MEMORY || status == GT_ERR_IO)
            fail_msg("round %u: %s", round, test_error.message);
        refused += status != GT_OK;
    }
    assert_in_range(refused, rounds / 4, rounds - 1);
}

TEST(mutated_images_are_read_or_refused)
{
    test_task.context.limits[GT_LIMIT_UNPACKED_SIZE] = 4 << 20;
    assert_ok(try_reading(plain_image()));
    sweep(plain_image(), 20000);
    gt_item items[] = {item_of_size("a/b", 900), item_of_size("c", BLOCK + 9)};
    for (size_t i = 0; i < GT_COUNT(compressions); i++) {
        gt_str image = {0};
        assert_ok(write_image(items, 2, compressions[i], &image));
        sweep(image, 500);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        TASK_TEST(sizes_around_a_block_come_back_for_any_thread_count),
        TASK_TEST(equal_files_are_stored_once),
        TASK_TEST(a_folder_may_hold_more_than_65535_files),
        TASK_TEST(reader_and_writer_hold_the_same_limits),
        TASK_TEST(threads_share_an_open_file),
        TASK_TEST(an_image_cut_at_any_byte_is_called_cut_short),
        TASK_TEST(a_flipped_bit_in_compressed_data_is_noticed),
        TASK_TEST(a_pinned_source_refuses_bytes_that_changed),
        TASK_TEST(mutated_images_are_read_or_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

/* Files that change while they are in use. */
#include <fcntl.h>
#include <stdio.h>
#include <sys/stat.h>

#include "base/io/file.h"
#include "base/io/output.h"
#include "faults/inject.h"
#include "faults/operations.h"

enum {
    THREE_PIECES = 600 << 10
};

static const char *victim;
static gt_str replacement;

/* In place, so that a descriptor that is open sees it too. */
static void overwrite(const char *path, gt_str bytes)
{
    GT_AUTO_FD int fd = open(path, O_WRONLY | O_CLOEXEC);
    assert_ok(gt_write_at(fd, bytes.data, bytes.size, 0, path, &test_error));
    assert_int_equal(ftruncate(fd, (off_t)bytes.size), 0);
    /* The clock may not have ticked since the file was made. */
    assert_int_equal(futimens(fd, (struct timespec[]){{1}, {1}}), 0);
}

static void overwrite_victim(void)
{
    overwrite(victim, replacement);
}

static gt_str asset_of_pack(void)
{
    gt_pack *pack = NULL;
    assert_ok(gt_pack_open("src/dist/src.gtpack", NULL, &pack, &test_error));
    const gt_entry *entry = gt_pack_find(pack, ASSET);
    const void *bytes = NULL;
    assert_ok(gt_pack_read(pack, entry, test_task.arena, &bytes, &test_error));
    const gt_str asset = {bytes, entry->size};
    gt_pack_close(pack);
    return asset;
}

static gt_str asset_of_bundle(void)
{
    assert_ok(gt_bundle_unpack("ws/dist/demo.gtbundle", "out", NULL, NULL, &test_error));
    return read_file("out/" ASSET);
}

/* Whenever the asset changes, the output holds all of the old or all of the new, or is not made. */
static void change_at_every_moment(void (*write_source)(size_t), gt_status (*build)(attempt *),
                                   const char *root, gt_str (*built_asset)(void))
{
    const gt_str original = noise(THREE_PIECES, 1);
    const size_t sizes[] = {THREE_PIECES, THREE_PIECES / 2, THREE_PIECES + 1};
    victim = gt_format(test_task.arena, "%s/" ASSET, root);
    fault_meddler = overwrite_victim;
    int refusals = 0;
    bool struck = true;
    for (long number = 0; struck; number++) {
        scene_clear();
        write_source(THREE_PIECES);
        replacement = noise(sizes[(size_t)number % GT_COUNT(sizes)], 2);
        attempt run = {.context.threads = 1, .arena = test_task.arena};
        fault_arm(FAULT_MEDDLE, number);
        const gt_status status = build(&run);
        struck = fault_disarm();
        if (status == GT_OK) {
            const gt_str asset = built_asset();
            assert_true(gt_str_equal(asset, original) || gt_str_equal(asset, replacement));
            continue;
        }
        if (!strstr(run.error.message, "changed while"))
            fail_msg("at call %ld: %s", number, run.error.message);
        assert_false(gt_is_directory(gt_format(test_task.arena, "%s/dist", root)));
        refusals++;
    }
    assert_true(refusals >= 3);
}

TEST(a_source_changes_under_a_build)
{
    change_at_every_moment(write_yaml_source, build_pack, "src", asset_of_pack);
    change_at_every_moment(write_toml_source, build_pack, "src", asset_of_pack);
}

TEST(a_workspace_changes_under_a_build)
{
    change_at_every_moment(write_workspace, build_bundle, "ws", asset_of_bundle);
}

/* As a build of the workspace does: another folder takes the name, with files of the same sizes. */
static void swap_folders(void)
{
    assert_int_equal(renameat2(AT_FDCWD, "tree", AT_FDCWD, "other", RENAME_EXCHANGE), 0);
}

static void write_build_folder(const char *folder, const char *text)
{
    assert_ok(gt_bundle_unpack(BUNDLE, folder, NULL, NULL, &test_error));
    for (int i = 0; i < 2; i++) {
        const char *path = gt_format(test_task.arena, "%s/assets/%d", folder, i);
        write_file(path, gt_str_of(text));
        overwrite(path, gt_str_of(text)); /* which gives them all one time */
    }
}

TEST(an_export_never_mixes_two_builds)
{
    fault_meddler = swap_folders;
    int refusals = 0;
    bool struck = true;
    for (long number = 0; struck; number++) {
        scene_clear();
        write_build_folder("tree", "old");
        write_build_folder("other", "new");
        const gt_workspace_options options = {.context = &(gt_context){.threads = 1}};
        const gt_value *report;
        fault_arm(FAULT_MEDDLE, number);
        const gt_status status = gt_bundle_export("tree", "dist/demo.gtbundle", NULL, &options,
                                                  test_task.arena, &report, &test_error);
        struck = fault_disarm();
        if (status == GT_OK) {
            assert_ok(gt_bundle_unpack("dist/demo.gtbundle", "out", NULL, NULL, &test_error));
            assert_true(gt_str_equal(read_file("out/assets/0"), read_file("out/assets/1")));
            continue;
        }
        if (!strstr(test_error.message, "changed while"))
            fail_msg("at call %ld: %s", number, test_error.message);
        assert_false(gt_is_directory("dist"));
        refusals++;
    }
    assert_true(refusals >= 3);
}

/* Changes one byte of the asset, which does not compress, and so lies in the file as it is. */
static void damage_asset(const char *path)
{
    const gt_str file = read_file(path);
    char *found = memmem(file.data, file.size, noise(SMALL, 1).data + SMALL / 2, 16);
    assert_non_null(found);
    *found ^= 1;
    overwrite(path, file);
}

static void cut_short(const char *path)
{
    overwrite(path, (gt_str){read_file(path).data, 100});
}

static void (*const changes[])(const char *path) = {damage_asset, cut_short};
static const gt_trust trust = {.public_key_path = PUBLIC_KEY};

TEST(a_pack_changes_after_it_was_verified)
{
    const char *paths[] = {ZIP_PACK, ZSTD_PACK, TAR_PACK};
    for (size_t i = 0; i < GT_COUNT(paths); i++) {
        for (size_t k = 0; k < GT_COUNT(changes); k++) {
            scene_clear();
            copy_file(paths[i], "pack");
            gt_pack *pack = NULL;
            assert_ok(
                gt_pack_open("pack", &(gt_open_options){.trust = &trust}, &pack, &test_error));
            changes[k]("pack");
            const void *bytes;
            assert_int_equal(
                gt_pack_read(pack, gt_pack_find(pack, ASSET), test_task.arena, &bytes, NULL),
                GT_ERR_DAMAGED);
            assert_int_equal(gt_pack_extract(pack, "out", NULL, NULL), GT_ERR_DAMAGED);
            assert_false(gt_is_directory("out"));
            gt_pack_close(pack);
        }
    }
}

TEST(a_bundle_changes_after_it_was_verified)
{
    for (size_t k = 0; k < GT_COUNT(changes); k++) {
        scene_clear();
        write_workspace(THREE_PIECES);
        assert_ok(build_bundle(&(attempt){.arena = test_task.arena}));
        gt_bundle *bundle = NULL;
        assert_ok(gt_bundle_open("ws/dist/demo.gtbundle", &(gt_bundle_options){.trust = &trust},
                                 &bundle, &test_error));
        changes[k]("ws/dist/demo.gtbundle");
        const void *bytes;
        assert_int_equal(
            gt_bundle_read(bundle, gt_bundle_find(bundle, ASSET), test_task.arena, &bytes, NULL),
            GT_ERR_DAMAGED);
        gt_bundle_close(bundle);
    }
}

/* What is still accepted, such as another time in a tar header, must hold the same entries. */
static bool is_accepted(const char *path, gt_buffer *entries)
{
    gt_pack *pack = NULL;
    if (gt_pack_open(path, &(gt_open_options){.trust = &trust}, &pack, NULL) != GT_OK)
        return false;
    const gt_entry *entry;
    for (size_t i = 0; (entry = gt_pack_entry_at(pack, i)); i++) {
        gt_buffer_add_text(entries, entry->name);
        gt_buffer_add(entries, entry->digest, sizeof entry->digest);
    }
    gt_pack_close(pack);
    return true;
}

static bool has_good_sidecar(const char *path, gt_buffer *image)
{
    gt_bundle *bundle = NULL;
    const gt_bundle_options options = {.trust = &trust, .signature_path = BUNDLE ".sig"};
    if (gt_bundle_open(path, &options, &bundle, NULL) != GT_OK)
        return false;
    gt_bundle_close(bundle);
    const gt_str bytes = read_file(path);
    gt_buffer_add(image, bytes.data, bytes.size);
    return true;
}

static void change_bytes(const char *path, size_t step, bool (*accepts)(const char *, gt_buffer *))
{
    GT_AUTO(gt_buffer) original = {0};
    assert_true(accepts(path, &original));
    const gt_str file = read_file(path);
    char *bytes = (char *)file.data;
    write_file("changed", file);
    for (size_t at = 0; at < file.size; at += 1 + random_bits() % step) {
        const char old = bytes[at];
        bytes[at] = (char)(old ^ (char)(1 + random_bits() % 255));
        overwrite("changed", file);
        bytes[at] = old;
        GT_AUTO(gt_buffer) content = {0};
        if (accepts("changed", &content) &&
            !gt_str_equal(gt_buffer_str(&content), gt_buffer_str(&original)))
            fail_msg("%s: a change to byte %zu went unnoticed", path, at);
    }
}

TEST(no_change_to_what_is_signed_goes_unnoticed)
{
    change_bytes(ZSTD_PACK, 1, is_accepted);
    change_bytes(TAR_PACK, 16, is_accepted);
    change_bytes(BUNDLE, 16, has_good_sidecar);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        TASK_TEST(a_source_changes_under_a_build),
        TASK_TEST(a_workspace_changes_under_a_build),
        TASK_TEST(an_export_never_mixes_two_builds),
        TASK_TEST(a_pack_changes_after_it_was_verified),
        TASK_TEST(a_bundle_changes_after_it_was_verified),
        TASK_TEST(no_change_to_what_is_signed_goes_unnoticed),
    };
    return cmocka_run_group_tests(tests, scene_begin, scene_end);
}

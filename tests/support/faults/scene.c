/* Writing the scene, and looking at it. */
#include "faults/scene.h"

#include <stdio.h>
#include <zstd.h>

#include "base/io/file.h"
#include "base/io/output.h"
#include "base/io/stage.h"
#include "crypto/hash.h"
#include "faults/inject.h"

gt_identity *scene_identity;
static char root[64];

void write_file(const char *path, gt_str bytes)
{
    assert_ok(gt_file_write(&test_task, path, bytes, GT_OUTPUT_PARENTS));
}

gt_str read_file(const char *path)
{
    gt_str bytes = {0};
    assert_ok(gt_file_read(&test_task, path, GT_LIMIT_DOCUMENT_SIZE, &bytes));
    return bytes;
}

void copy_file(const char *from, const char *to)
{
    write_file(to, read_file(from));
}

gt_str noise(size_t size, unsigned seed)
{
    char *bytes = gt_arena_bytes(test_task.arena, size);
    for (size_t i = 0; i < size; i++)
        bytes[i] = (char)((seed = seed * 1664525 + 1013904223) >> 24);
    return (gt_str){bytes, size};
}

static void write_parts(size_t asset_size)
{
    copy_file(GTPACK_TESTS_DIR "/cases/pack/dev/src/components/echo/component.wasm",
              "src/components/echo.wasm");
    write_file("src/flows/main.ygtc",
               GT_STR("id: main\ntype: messaging\nnodes:\n"
                      "  call:\n    echo.run: {text: &text '{{in.text}}', again: *text}\n"
                      "    routing: out\n"));
    write_file("src/" ASSET, noise(asset_size, 1));
}

void write_yaml_source(size_t asset_size)
{
    write_parts(asset_size);
    write_file("src/pack.yaml",
               GT_STR("pack_id: demo.test\nversion: 0.1.0\nkind: application\npublisher: Works\n"
                      "components:\n  - id: echo\n    version: 0.1.0\n"
                      "    wasm: components/echo.wasm\n    operations: [{name: run}]\n"
                      "flows:\n  - id: main\n    file: flows/main.ygtc\n"));
}

void write_toml_source(size_t asset_size)
{
    write_parts(asset_size);
    write_file("src/pack.toml",
               GT_STR("[pack]\nname = \"shop\"\nversion = \"1.0.0\"\n"
                      "[flows]\nmain = \"flows/main.ygtc\"\n"
                      "[components]\necho = \"components/echo.wasm\"\n"
                      "[assets]\ncards = \"assets/cards/\"\n"
                      "[config]\nrate = 1.2345678901234567\nsince = 1979-05-27T07:32:00Z\n"));
}

void write_workspace(size_t asset_size)
{
    copy_file(ZIP_PACK, "ws/in/demo.gtpack");
    write_file("ws/" ASSET, noise(asset_size, 1));
    write_file("ws/tenants/default/tenant.gmap", GT_STR("_ = forbidden\ndemo = public\n"));
    write_file("ws/bundle.yaml",
               GT_STR("bundle_id: demo\nbundle_name: Demo\napp_packs:\n  - in/demo.gtpack\n"));
}

void scene_clear(void)
{
    assert_int_equal(chdir(root), 0);
    assert_true(gt_remove_tree("work"));
    assert_ok(gt_make_directories(&test_task, "work", 0777));
    assert_int_equal(chdir("work"), 0);
}

static void build_signed(void (*write_source)(size_t), const char *path)
{
    write_source(SMALL);
    const gt_build_options options = {.output_path = path, .identity = scene_identity};
    assert_ok(gt_pack_build("src", &options, NULL, NULL, &test_error));
    scene_clear();
}

static void decompress(const char *from, const char *to)
{
    static char tar[64 << 10];
    const gt_str frames = read_file(from);
    const size_t size = ZSTD_decompress(tar, sizeof tar, frames.data, frames.size);
    assert_false(ZSTD_isError(size));
    write_file(to, (gt_str){tar, size});
}

int scene_begin(void **state)
{
    /* Thousands of runs sync their files, which costs nothing in memory. */
    (void)snprintf(root, sizeof root, "%s/gtpack-faults-XXXXXX",
                   access("/dev/shm", W_OK) == 0 ? "/dev/shm" : "/tmp");
    if (!fault_reach_openssl() || !fault_reach_libsquashfs() || !mkdtemp(root) ||
        setenv("SOURCE_DATE_EPOCH", "1700000000", 1) || begin_test_task(state))
        return -1;
    setenv("XDG_CACHE_HOME", root, 1);
    scene_clear();
    const gt_key_files *files;
    assert_ok(gt_key_generate(KEY, NULL, test_task.arena, &files, &test_error));
    assert_ok(gt_key_generate("../other.pem", NULL, test_task.arena, &files, &test_error));
    assert_ok(
        gt_identity_load(&(gt_identity_options){.key_path = KEY}, &scene_identity, &test_error));

    build_signed(write_yaml_source, ZIP_PACK);
    build_signed(write_toml_source, ZSTD_PACK);
    decompress(ZSTD_PACK, TAR_PACK);
    write_workspace(SMALL);
    const gt_value *report;
    assert_ok(gt_workspace_build("ws", BUNDLE, &(gt_artifact_options){.identity = scene_identity},
                                 NULL, test_task.arena, &report, &test_error));
    return end_test_task(state);
}

int scene_end(void **state)
{
    (void)state;
    gt_identity_free(scene_identity);
    return chdir("/") == 0 && gt_remove_tree(root) ? 0 : -1;
}

void remove_temporary_files(const char *folder)
{
    gt_file_info *files = NULL;
    size_t count = 0;
    assert_ok(gt_directory_list(&test_task, folder, &files, &count));
    for (size_t i = 0; i < count; i++) {
        const char *path = gt_format(test_task.arena, "%s/%s", folder, files[i].name);
        if (gt_is_temporary_name(files[i].name))
            assert_true(gt_remove_tree(path));
        else if (files[i].kind == GT_FILE_DIRECTORY)
            remove_temporary_files(path);
    }
}

static void describe_bytes(const char *name, const void *bytes, size_t size, gt_buffer *lines)
{
    gt_hasher hasher;
    gt_hasher_begin(&hasher);
    gt_hasher_add(&hasher, bytes, size);
    const gt_hash hash = gt_hasher_end(&hasher);
    uint64_t start;
    memcpy(&start, &hash, sizeof start);
    gt_buffer_format(lines, "%s %016llx\n", name, (unsigned long long)start);
}

/* A throw-away signature differs each time, so such a pack is told by its other entries. */
static bool describe_dev_pack(const char *path, gt_buffer *lines)
{
    gt_pack *pack = NULL;
    if (gt_pack_open(path, NULL, &pack, NULL) != GT_OK)
        return false;
    gt_buffer_format(lines, "%s signed: %d\n", path, gt_pack_report(pack)->signature_ok);
    const gt_entry *entry;
    for (size_t i = 0; (entry = gt_pack_entry_at(pack, i)); i++)
        if (!gt_starts_with(entry->name, "signatures/"))
            describe_bytes(entry->name, entry->digest, sizeof entry->digest, lines);
    gt_pack_close(pack);
    return true;
}

void describe_tree(const char *folder, gt_buffer *lines)
{
    GT_OWNED(gt_arena) arena = gt_arena_new();
    const gt_task task = {test_task.context, arena, &test_error};
    gt_file_info *files = NULL;
    size_t count = 0;
    assert_ok(gt_directory_list(&task, folder, &files, &count));
    for (size_t i = 0; i < count; i++) {
        const char *path = gt_format(arena, "%s/%s", folder, files[i].name);
        gt_str bytes = {0};
        if (files[i].kind == GT_FILE_DIRECTORY) {
            gt_buffer_format(lines, "%s/\n", path);
            describe_tree(path, lines);
        } else if (gt_starts_with(path, "./keys/")) { /* a new key differs each time */
            gt_buffer_format(lines, "%s %llu\n", path, (unsigned long long)files[i].size);
        } else if (!gt_ends_with(path, "/dev.gtpack") || !describe_dev_pack(path, lines)) {
            assert_ok(gt_file_read(&task, path, GT_LIMIT_DOCUMENT_SIZE, &bytes));
            describe_bytes(path, bytes.data, bytes.size, lines);
        }
    }
}

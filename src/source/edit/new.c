/* Starting a source folder. */
#include <gtpack/build.h>

#include "base/text/path.h"
#include "source/edit/edit.h"
#include "source/folder.h"
#include "value/codec/codec.h"
#include "value/schema/editor.h"

#define FLOW_NAME "flows/main.ygtc"

static const char greeting_nodes[] =
    "nodes:\n"
    "  # A node calls a builtin, or COMPONENT.OPERATION of a file in components/.\n"
    "  greet:\n"
    "    emit.response: {text: Hello}\n"
    "    routing: out\n";

static const char greeting_test[] = "# `greentic-pack test` runs this conversation.\n"
                                    "turns:\n"
                                    "- input: {text: hi}\n"
                                    "  expect: {/0/text: Hello}\n";

/* Returns the folder's name, with a dash for each run of characters that an id cannot hold. */
static const char *id_from_folder(const gt_task *task, const char *directory)
{
    const char *real = gt_real_path(task, directory);
    const char *file = gt_format(task->arena, "%s/pack.yaml", real ? real : directory);
    const char *name = gt_path_name(gt_path_parent(task->arena, file));
    GT_AUTO(gt_buffer) id = {0};
    for (; *name; name++) {
        if (gt_is_id_character(*name))
            gt_buffer_add_byte(&id, *name);
        else if (id.size && id.data[id.size - 1] != '-')
            gt_buffer_add_byte(&id, '-');
    }
    const gt_str kept = gt_buffer_keep(&id, task->arena);
    return kept.size ? kept.data : "my-pack";
}

/* An id needs no escaping in TOML. */
static gt_str toml_text(gt_arena *arena, const char *id)
{
    return gt_str_of(gt_format(arena,
                               "[pack]\n"
                               "name = \"%s\"\n"
                               "version = \"0.1.0\"\n"
                               "\n"
                               "[capabilities]\n"
                               "id = \"greentic.cap.app.v1\"\n"
                               "provides = []\n"
                               "\n"
                               "[flows]\n"
                               "main = \"" FLOW_NAME "\"\n"
                               "\n"
                               "[components]\n"
                               "# greeter = \"components/greeter.wasm\"\n"
                               "\n"
                               "[assets]\n"
                               "# cards = \"assets/cards/\"\n",
                               id));
}

static gt_status yaml_text(const gt_task *task, const char *id, bool blank, gt_str *text)
{
    gt_value *source = gt_new_map(task->arena);
    gt_put_text(source, "pack_id", id);
    gt_put_text(source, "version", "0.1.0");
    gt_put_text(source, "kind", "application");
    gt_put_text(source, "publisher", "Greentic");
    if (blank) { /* scripts replace these lines */
        gt_put_list(source, "components");
        gt_put_list(source, "dependencies");
    }
    gt_value *flow = gt_push_map(gt_put_list(source, "flows"));
    gt_put_text(flow, "id", "main");
    gt_put_text(flow, "file", FLOW_NAME);
    gt_push_text(gt_put_list(flow, "tags"), "default");
    gt_push_text(gt_put_list(flow, "entrypoints"), "default");
    if (blank)
        gt_put_list(source, "assets");
    return gt_yaml_encode(task, source, text);
}

static gt_status fail_exists(const gt_task *task, const char *path)
{
    return gt_hint(gt_fail_at(task->error, GT_ERR_EXISTS, path, 0, "the file exists already"),
                   task->error, "start the new source in another folder");
}

static gt_str flow_text(gt_arena *arena, bool blank)
{
    return gt_str_of(gt_format(arena, "%sid: main\ntype: messaging\n%s", gt_editor_flow.line,
                               blank ? "nodes: {}\n" : greeting_nodes));
}

/* A flow with the very text that is due is in nobody's way: a run that was killed leaves one. */
static gt_status check_vacant(const gt_task *task, const char *directory, bool blank)
{
    static const char *const names[] = {"pack.yaml", "pack.yml", "pack.toml"};
    for (size_t i = 0; i < GT_COUNT(names); i++) {
        const char *path = gt_path_join(task->arena, directory, names[i]);
        if (gt_file_lstat(path).kind != GT_FILE_MISSING)
            return fail_exists(task, path);
    }
    const char *path = gt_path_join(task->arena, directory, FLOW_NAME);
    const gt_file_info found = gt_file_lstat(path);
    const gt_item old = gt_item_of_file(FLOW_NAME, NULL, path, &found);
    const gt_item wanted = gt_item_of_bytes(FLOW_NAME, NULL, flow_text(task->arena, blank));
    if (found.kind == GT_FILE_MISSING ||
        (found.kind == GT_FILE_REGULAR && gt_have_same_bytes(task, &old, &wanted)))
        return GT_OK;
    return fail_exists(task, path);
}

/* A schema that exists is kept. */
static gt_status add_schema(gt_draft *draft, const gt_editor_schema *schema)
{
    const char *path = gt_draft_path(draft, schema->name);
    return gt_file_lstat(path).kind == GT_FILE_MISSING
               ? gt_draft_edit_path(draft, path, schema->json)
               : GT_OK;
}

/* A test that exists is kept. */
static gt_status add_test(gt_draft *draft)
{
    const char *path = gt_draft_path(draft, GT_TESTS_FOLDER "/main" GT_TEST_ENDING);
    GT_TRY(add_schema(draft, &gt_editor_test));
    if (gt_file_lstat(path).kind != GT_FILE_MISSING)
        return GT_OK;
    const char *text = gt_format(draft->task->arena, "%s%s", gt_editor_test.line, greeting_test);
    return gt_draft_edit_path(draft, path, gt_str_of(text));
}

static gt_status add_document(gt_draft *draft, const gt_new_options *options)
{
    const gt_task *task = draft->task;
    const bool zstd_form = options->zstd_form;
    gt_str text = {0};
    if (zstd_form)
        text = toml_text(task->arena, options->pack_id);
    else
        GT_TRY(yaml_text(task, options->pack_id, options->blank, &text));
    const gt_editor_schema *schema = zstd_form ? &gt_editor_pack_toml : &gt_editor_pack_yaml;
    const char *name = zstd_form ? "pack.toml" : "pack.yaml";
    GT_TRY(add_schema(draft, schema));
    GT_TRY(gt_draft_edit(draft, name,
                         gt_str_of(gt_format(task->arena, "%s%s", schema->line, text.data))));
    return gt_draft_end_with(draft, name); /* last, as a second run refuses a folder that has it */
}

gt_status gt_edit_new(gt_draft *draft, const gt_new_options *options)
{
    const gt_task *task = draft->task;
    if (!gt_is_id(options->pack_id))
        return gt_hint(
            gt_fail(task->error, GT_ERR_USAGE, "\"%s\" cannot be a pack's id", options->pack_id),
            task->error, "use only letters, digits, \".\", \"_\" and \"-\"");
    GT_TRY(gt_draft_edit_path(draft, gt_path_join(task->arena, draft->root, FLOW_NAME),
                              flow_text(task->arena, options->blank)));
    GT_TRY(add_schema(draft, &gt_editor_flow));
    if (!options->blank)
        GT_TRY(add_test(draft));
    GT_TRY(add_document(draft, options));
    return gt_is_directory(gt_draft_path(draft, "components"))
               ? GT_OK
               : gt_draft_make_folder(draft, "components");
}

static gt_status create(const gt_task *task, const char *directory, const gt_new_options *options)
{
    if (gt_is_file(directory))
        return gt_fail_at(task->error, GT_ERR_IO, directory, 0, "this is a file, not a folder");
    GT_AUTO(gt_draft) draft = {0};
    GT_TRY(gt_draft_begin(task, directory, &draft));
    GT_TRY(check_vacant(task, directory, options->blank));
    GT_TRY(gt_edit_new(&draft, options));
    return gt_draft_commit(&draft);
}

gt_status gt_source_new(const char *directory, const gt_new_options *options, gt_error *error)
{
    gt_new_options chosen;
    GT_TRY(GT_OPTIONS_READ(&chosen, options, error));
    GT_OWNED(gt_arena) arena = gt_arena_new();
    GT_TRY(gt_arena_check(arena, error));
    if (!directory || !directory[0])
        return gt_fail(error, GT_ERR_USAGE, "no folder was given");
    gt_task task;
    GT_TRY(gt_task_begin(&task, chosen.context, arena, error));
    if (!chosen.pack_id)
        chosen.pack_id = id_from_folder(&task, directory);
    return gt_task_end(&task, create(&task, directory, &chosen));
}

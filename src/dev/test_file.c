/* Test files are read strictly, since a slip in one must never make it pass. */
#include "dev/test_file.h"

#include "base/io/slips.h"
#include "base/stack.h"
#include "base/text/path.h"
#include "value/codec/codec.h"

static gt_status check_pointers(const gt_place *place, const gt_value **expect)
{
    GT_EACH_MEMBER (member, *expect)
        if (member->key.size && member->key.data[0] != '/')
            return gt_hint(gt_schema_fail(place, member->value, "\"%s\" is not a JSON pointer",
                                          member->key.data),
                           place->task->error, "start it with \"/\", as in /0/text");
    return GT_OK;
}

static const gt_schema turn = {GT_FIELDS(
    GT_OPTIONAL("input", GT_AS_ANY), GT_OPTIONAL("status", GT_AS_ENUM("done", "pending", "failed")),
    GT_OPTIONAL("expect", GT_AS(.kind = GT_SCHEMA_MAP, .item = GT_AS_ANY, .keep_order = true,
                                .check = check_pointers)))};

const gt_schema gt_schema_of_test = {GT_FIELDS(
    GT_OPTIONAL("flow", GT_AS_TEXT), GT_OPTIONAL("mocks", GT_AS_MAP(GT_AS_ANY)),
    GT_REQUIRED("turns", GT_AS(.kind = GT_SCHEMA_LIST, .item = &turn, .not_empty = true)))};

static gt_status find_below(const gt_folder *folder, const char *name, gt_value *found)
{
    gt_source_file *files = NULL;
    size_t count = 0;
    GT_TRY(gt_stack_require_for_path(name, folder->task->error));
    GT_TRY(gt_folder_list(folder, name, &files, &count));
    for (const gt_source_file *file = files; file < files + count; file++) {
        const char *base = gt_path_name(file->name);
        if (base[0] == '.')
            continue;
        if (file->info.kind == GT_FILE_DIRECTORY)
            GT_TRY(find_below(folder, file->name, found));
        else if (gt_is_test_file(file->name))
            gt_put_text(found, file->name, file->path);
        else if (strcasestr(base, "test") &&
                 (gt_nearly_ends_with(base, ".yaml") || gt_nearly_ends_with(base, ".yml")))
            gt_warn(folder->task, "SOURCE_FILE_MISNAMED", file->path, 0,
                    "not run: its name does not end in \"" GT_TEST_ENDING "\"");
    }
    return GT_OK;
}

gt_status gt_test_files_find(const gt_task *task, const char *directory, const gt_value **files)
{
    gt_folder folder;
    GT_TRY(gt_folder_open(task, directory, &folder));
    gt_value *found = gt_new_map(task->arena);
    *files = found;
    if (gt_is_directory(gt_path_join(task->arena, folder.path, GT_TESTS_FOLDER)))
        GT_TRY(find_below(&folder, GT_TESTS_FOLDER, found));
    if (gt_value_count(found))
        return GT_OK;
    return gt_hint(
        gt_fail_at(task->error, GT_ERR_INVALID, folder.path, 0, "the source has no tests"),
        task->error, "write one as " GT_TESTS_FOLDER "/NAME" GT_TEST_ENDING);
}

/* The schema takes an empty field for an absent one, so this looks at what was typed. */
static gt_status refuse_blanks(const gt_task *task, const char *path, const gt_value *typed)
{
    GT_EACH_ITEM (each, gt_get(typed, "turns")) {
        if (gt_value_count(each) == 0)
            return gt_fail_at(task->error, GT_ERR_INVALID, path, each->line, "the turn is empty");
        const gt_value *expect = gt_get(each, "expect");
        if (expect && gt_value_count(expect) == 0)
            return gt_hint(gt_fail_at(task->error, GT_ERR_INVALID, path, expect->line,
                                      "\"expect\" is empty, so it checks nothing"),
                           task->error, "give it a pointer and a value, as in /0/text: Hello");
    }
    return GT_OK;
}

static const char *full_name(gt_arena *arena, const char *flow, const char *node)
{
    return gt_format(arena, "%s/%s", flow, node);
}

static gt_status check_mocks(const gt_task *task, const char *path, const gt_value *flows,
                             const gt_value *mocks)
{
    gt_value *names = gt_new_map(task->arena);
    GT_EACH_MEMBER (flow, mocks ? flows : NULL) {
        GT_EACH_MEMBER (node, flow->value) {
            gt_put_shared(names, node->key, node->value);
            gt_put(names, full_name(task->arena, flow->key.data, node->key.data), node->value);
        }
    }
    GT_EACH_MEMBER (mock, mocks)
        if (!gt_get_str(names, mock->key))
            return gt_suggest(gt_fail_at(task->error, GT_ERR_INVALID, path, mock->value->line,
                                         "mocks: no node is named \"%s\"", mock->key.data),
                              task->error, gt_nearest_key(names, mock->key.data));
    return GT_OK;
}

gt_status gt_test_file_read(const gt_task *task, const char *path, const gt_value *flows,
                            const gt_value **test)
{
    const gt_value *typed;
    GT_TRY(gt_document_load(task, path, &typed));
    const gt_schema_options options = {.file = path, .unknown = GT_UNKNOWN_REFUSE};
    GT_TRY(gt_schema_check(task, &gt_schema_of_test, typed, &options, test));
    GT_TRY(refuse_blanks(task, path, typed));
    const gt_value *flow = gt_get(*test, "flow");
    if (flow && !gt_get_str(flows, gt_value_str(flow)))
        return gt_suggest(gt_fail_at(task->error, GT_ERR_INVALID, path, flow->line,
                                     "the pack has no flow \"%s\"", gt_value_text(flow)),
                          task->error, gt_nearest_key(flows, gt_value_text(flow)));
    return check_mocks(task, path, flows, gt_get(*test, "mocks"));
}

const gt_value *gt_test_mock(gt_arena *arena, const gt_value *test, const char *flow,
                             const char *node)
{
    const gt_value *mocks = gt_get(test, "mocks");
    const gt_value *exact = mocks ? gt_get(mocks, full_name(arena, flow, node)) : NULL;
    return exact ? exact : gt_get(mocks, node);
}

/* The files that an author keeps out of a pack: those in .gtpackignore, and the tests. */
#include "base/io/slips.h"
#include "base/text/path.h"
#include "source/folder.h"

gt_status gt_folder_read_ignore(gt_folder *folder)
{
    const gt_task *task = folder->task;
    const char *path = gt_path_join(task->arena, folder->path, GT_IGNORE_FILE);
    if (gt_file_lstat(path).kind == GT_FILE_MISSING)
        return GT_OK;
    if (!gt_is_file(path))
        return gt_fail_at(task->error, GT_ERR_INVALID, path, 0,
                          "this must be a file, or a link to one");
    gt_str text;
    GT_TRY(gt_text_load(task, path, &text));
    return gt_ignore_parse(task, text, path, &folder->ignore);
}

bool gt_is_test_file(const char *name)
{
    return gt_starts_with(name, GT_TESTS_FOLDER "/") &&
           (gt_has_extension(name, GT_TEST_ENDING) || gt_has_extension(name, ".test.yml"));
}

static const gt_ignore_rule *rule_for(const gt_folder *folder, const gt_source_file *file)
{
    return gt_ignore_find(&folder->ignore, file->name, file->info.kind == GT_FILE_DIRECTORY);
}

bool gt_folder_leaves_out(const gt_folder *folder, const gt_source_file *file)
{
    return gt_text_is(file->name, GT_IGNORE_FILE) || gt_is_test_file(file->name) ||
           rule_for(folder, file);
}

gt_status gt_folder_check_kept(const gt_folder *folder, const gt_source_file *file,
                               const char *listed_in, unsigned line)
{
    gt_error *error = folder->task->error;
    if (gt_text_is(file->name, folder->document.name) || !gt_folder_leaves_out(folder, file))
        return GT_OK;
    const gt_ignore_rule *rule = rule_for(folder, file);
    if (!rule)
        return gt_hint(gt_fail_at(error, GT_ERR_INVALID, listed_in, line,
                                  "\"%s\" is named here, but such a file never ships", file->name),
                       error, "to pack it, give it another name");
    return gt_hint(gt_fail_at(error, GT_ERR_INVALID, listed_in, line,
                              "\"%s\" is named here, but line %u of " GT_IGNORE_FILE
                              " (\"%.*s\") leaves it out",
                              file->name, rule->line, GT_STR_ARGS(rule->text)),
                   error, "change that line, or stop naming the file");
}

void gt_folder_warn_unread_ignore(const gt_folder *folder, const gt_source_file *file)
{
    const char *base = gt_path_name(file->name);
    if (gt_text_is(base, GT_IGNORE_FILE) || gt_text_is(base, "gtpackignore") ||
        gt_is_misnamed(base, GT_IGNORE_FILE))
        gt_warn(folder->task, "SOURCE_FILE_MISNAMED", file->path, 0,
                "its patterns are not read: only \"" GT_IGNORE_FILE "\" in the root is");
}

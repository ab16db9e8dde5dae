/* Checks on entry names. */
#include "archive/entry/names.h"

#include <sys/stat.h>

#include "base/search.h"
#include "base/text/path.h"

static bool is_before(const void *items, size_t position, const void *name)
{
    const gt_names *names = items;
    return gt_str_compare(gt_str_of(names->at(names->array, position)), *(const gt_str *)name) < 0;
}

size_t gt_names_seek(const gt_names *names, gt_str name)
{
    return gt_count_before(names, names->count, &name, is_before);
}

/* Names such as "site.txt" sort between "site" and "site/", so a plain seek will not do. */
static bool is_before_content(const void *items, size_t position, const void *folder)
{
    const gt_names *names = items;
    const char *name = names->at(names->array, position);
    const size_t length = strlen(folder);
    const int order = strncmp(name, folder, length);
    return order ? order < 0 : (unsigned char)name[length] < '/';
}

const char *gt_names_first_in(const gt_names *names, const char *folder)
{
    const size_t position = gt_count_before(names, names->count, folder, is_before_content);
    const char *name = position < names->count ? names->at(names->array, position) : "";
    return gt_starts_with(name, folder) && name[strlen(folder)] == '/' ? name : NULL;
}

gt_status gt_name_check(const gt_task *task, const char *file, gt_str name)
{
    GT_TRY(gt_limit_check(task, GT_LIMIT_NAME_LENGTH, name.size, file));
    const char *fault = gt_entry_name_fault(name);
    if (fault)
        return gt_fail_at(task->error, GT_ERR_INVALID, file, 0, "the entry name \"%.*s\" %s",
                          GT_STR_ARGS(name), fault);
    return GT_OK;
}

const char *gt_mode_fault(uint64_t mode)
{
    return mode & (S_ISUID | S_ISGID) ? "is marked to run with its owner's or group's rights"
                                      : NULL;
}

gt_status gt_names_check_distinct(const gt_task *task, const char *file, const gt_names *names)
{
    for (size_t i = 1; i < names->count; i++) {
        const char *name = names->at(names->array, i - 1), *next = names->at(names->array, i);
        if (!gt_starts_with(next, name))
            continue;
        if (gt_text_is(name, next))
            return gt_fail_at(task->error, GT_ERR_INVALID, file, 0,
                              "duplicate entry: two are named \"%s\"", name);
        const char *inside = gt_names_first_in(names, name);
        if (inside)
            return gt_fail_at(task->error, GT_ERR_INVALID, file, 0,
                              "\"%s\" is both a file and the folder of \"%s\"", name, inside);
    }
    return GT_OK;
}

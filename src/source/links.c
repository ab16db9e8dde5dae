/* The rules for symbolic links in a source. */
#include "source/links.h"

#include "base/text/path.h"

const char *gt_link_reach(gt_arena *arena, const char *real_path)
{
    for (const char *at = real_path; at[0] == '/' && at[1]; at = gt_path_parent(arena, at))
        if (gt_file_lstat(gt_path_join(arena, at, ".git")).kind != GT_FILE_MISSING)
            return at;
    return real_path;
}

/* Returns the path from the source folder, or else from its reach, or NULL if it is in neither. */
static const char *name_in_reach(const gt_folder *folder, const char *real_path)
{
    const char *name = gt_path_within(folder->real_path, real_path);
    return name ? name : gt_path_within(folder->reach, real_path);
}

bool gt_link_may_reach(const gt_folder *folder, const char *real_path)
{
    const char *name = name_in_reach(folder, real_path);
    for (gt_str rest = gt_str_of(name), part; gt_str_split(&rest, '/', &part);)
        if (gt_str_is(part, ".git"))
            return false;
    return name != NULL;
}

bool gt_link_leads_to_hidden(const gt_folder *folder, const char *real_path)
{
    const char *name = name_in_reach(folder, real_path);
    return name && (name[0] == '.' || strstr(name, "/."));
}

static bool holds_an_output(const gt_folder *folder, const char *real_path)
{
    const char *name = gt_path_within(folder->real_path, real_path);
    GT_EACH_ITEM (output, name ? folder->outputs : NULL)
        if (!name[0] || gt_path_within(name, gt_value_text(output)))
            return true;
    return false;
}

/* A walk passes at most one link to a folder, and none to a folder above. So it cannot loop, and
 * links to folders of links cannot multiply its files. */
static bool may_enter(const gt_folder *folder, const char *parent, const char *real_path)
{
    const gt_task *task = folder->task;
    const char *here =
        parent[0] ? gt_path_join(task->arena, folder->real_path, parent) : folder->real_path;
    return gt_text_is(gt_real_path(task, here), here) && !gt_path_within(real_path, here);
}

void gt_link_follow(const gt_folder *folder, const char *parent, gt_source_file *link)
{
    const char *target = gt_real_path(folder->task, link->path);
    if (!gt_link_may_reach(folder, target) || holds_an_output(folder, target))
        return;
    gt_file_info info = gt_file_stat(target);
    info.name = link->info.name;
    if (info.kind == GT_FILE_REGULAR ||
        (info.kind == GT_FILE_DIRECTORY && may_enter(folder, parent, target))) {
        link->info = info;
        link->target = target;
    }
}

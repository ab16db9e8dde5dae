/* Carrying out a draft. All that is new is written aside first, then swapped in by renames that
 * leave the old in the stage, from where it can come back. */
#include <errno.h>
#include <stdio.h>

#include "base/io/output.h"
#include "draft/aside.h"

typedef struct gt_draft_step {
    const gt_draft *draft;
    size_t number;
} step;

/* The order of the changes. draft.h gives the reason. */
typedef enum turn {
    FOLDERS_AND_REMOVALS,
    DOCUMENTS,
    DERIVED_FILES,
    LAST_FILE,
    TURN_COUNT
} turn;

static turn turn_of(const gt_draft *draft, const gt_draft_file *file)
{
    if (file->kind != GT_FILE_REGULAR && !file->tree)
        return FOLDERS_AND_REMOVALS;
    if (file == draft->last)
        return LAST_FILE;
    return file->precious ? DOCUMENTS : DERIVED_FILES;
}

/* Takes one step, or takes it back. It needs no memory, so that undoing cannot run out. */
static bool move(const step *self, bool forward)
{
    const gt_draft_file *file = self->draft->files[self->number];
    const char *name = file->item.name;
    const int stage = self->draft->stage.fd, root = self->draft->root_fd;
    char staged[32];
    (void)snprintf(staged, sizeof staged, "%zu", self->number);
    if (file->kind == GT_FILE_DIRECTORY && !file->tree)
        return forward ? gt_os_make_folder(root, name, 0777)
                       : gt_os_remove_empty_folder(root, name);
    if (file->found != GT_FILE_MISSING && file->kind != GT_FILE_MISSING)
        return gt_os_exchange(stage, staged, "old", root, name);
    const bool inward = forward == (file->found == GT_FILE_MISSING);
    return inward ? gt_rename_to_free_name(stage, staged, root, name)
                  : gt_os_rename(root, name, stage, staged);
}

static gt_status open_root(gt_draft *draft)
{
    draft->root_fd = gt_os_open(GT_HERE, draft->root, GT_OS_FOLDER, 0);
    draft->has_root_fd = draft->root_fd >= 0;
    return draft->has_root_fd ? GT_OK : gt_fail_errno(draft->task->error, "open", draft->root);
}

/* Some file systems have no locks. There the draft goes on without one. */
static gt_status lock(gt_draft *draft)
{
    GT_TRY(open_root(draft));
    while (!(draft->locked = gt_os_lock(draft->root_fd)) && errno == EINTR)
        GT_TRY(gt_check_cancelled(draft->task));
    return GT_OK;
}

gt_status gt_draft_begin(const gt_task *task, const char *root, gt_draft *draft)
{
    GT_TRY(gt_draft_open(task, root, draft));
    return draft->real_root ? lock(draft) : GT_OK;
}

static size_t count_changes(const gt_draft *draft)
{
    size_t count = 0;
    GT_EACH_DRAFT_FILE (file, draft)
        count += file->changed;
    return count;
}

/* Only the first draft of a chain is locked: two processes that each took two locks could wait for
 * each other. */
static gt_status prepare(gt_draft *draft, bool is_first)
{
    const gt_task *task = draft->task;
    if (count_changes(draft) == 0) {
        if (draft->locked)
            gt_stage_remove_leftover(task->arena, draft->root);
        return GT_OK;
    }
    if (!draft->has_root_fd) {
        gt_new_folders_note(&draft->made, task->arena, gt_draft_path(draft, "file"));
        GT_TRY(gt_make_directories(task, draft->root, 0777));
        GT_TRY(is_first ? lock(draft) : open_root(draft));
    }
    return gt_draft_write_aside(draft);
}

static void list_steps(const gt_draft *first, step *next)
{
    for (turn now = 0; now < TURN_COUNT; now++)
        for (const gt_draft *draft = first; draft; draft = draft->elsewhere)
            for (size_t i = 0; i < draft->count; i++)
                if (draft->files[i]->changed && turn_of(draft, draft->files[i]) == now)
                    *next++ = (step){draft, i};
}

static gt_status take(const step *self)
{
    if (move(self, true))
        return GT_OK;
    const gt_draft *draft = self->draft;
    const int cause = errno;
    const char *path = gt_draft_path(draft, draft->files[self->number]->item.name);
    errno = cause;
    return gt_fail_errno(draft->task->error, "change", path);
}

gt_status gt_draft_apply(gt_draft *draft)
{
    const gt_task *task = draft->task;
    GT_TRY(gt_arena_check(task->arena, task->error));
    size_t count = 0;
    for (gt_draft *each = draft; each; each = each->elsewhere) {
        GT_TRY(prepare(each, each == draft));
        count += count_changes(each);
    }
    if (count == 0)
        return GT_OK;
    draft->steps = GT_NEW_ARRAY(task->arena, step, count);
    GT_TRY(gt_arena_check(task->arena, task->error));
    GT_TRY(gt_check_cancelled(task));
    list_steps(draft, draft->steps);
    for (; draft->applied < count; draft->applied++)
        GT_TRY(take(&draft->steps[draft->applied]));
    return GT_OK;
}

gt_status gt_draft_commit(gt_draft *draft)
{
    GT_TRY(gt_draft_apply(draft));
    draft->kept = true;
    return GT_OK;
}

void gt_draft_release(gt_draft *draft)
{
    while (!draft->kept && draft->applied > 0)
        (void)move(&draft->steps[--draft->applied], false);
    if (draft->elsewhere)
        gt_draft_release(draft->elsewhere);
    gt_stage_release(&draft->stage);
    gt_new_folders_release(&draft->made);
    if (draft->has_root_fd)
        gt_os_close(draft->root_fd);
    *draft = (gt_draft){0};
}

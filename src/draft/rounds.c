/* A chain of drafts under one lock. None of them owns that lock, so each has a stage of its own,
 * which a process that takes the lock in between does not mistake for a dead one. */
#include "draft/rounds.h"

#include "base/io/output.h"

typedef struct gt_round {
    gt_draft draft;
    struct gt_round *older;
} gt_round;

static gt_status begin_round(gt_rounds *rounds)
{
    const gt_task *task = rounds->task;
    if (!rounds->lock.task)
        GT_TRY(gt_draft_begin(task, rounds->root, &rounds->lock));
    gt_round *round = GT_NEW(task->arena, gt_round);
    if (!round)
        return gt_fail_memory(task->error);
    round->older = rounds->newest;
    rounds->newest = round;

    gt_draft *draft = rounds->draft = &round->draft;
    GT_TRY(gt_draft_open(task, rounds->root, draft));
    draft->root_fd = gt_os_open(GT_HERE, rounds->root, GT_OS_FOLDER, 0);
    draft->has_root_fd = draft->root_fd >= 0;
    return draft->has_root_fd ? GT_OK : gt_fail_errno(task->error, "open", rounds->root);
}

gt_status gt_rounds_begin(const gt_task *task, const char *root, gt_rounds *rounds)
{
    *rounds = (gt_rounds){.task = task, .root = root};
    gt_new_folders_note(&rounds->made, task->arena, gt_format(task->arena, "%s/file", root));
    GT_TRY(gt_arena_check(task->arena, task->error));
    GT_TRY(gt_make_directories(task, root, 0777));
    return begin_round(rounds);
}

gt_status gt_rounds_next(gt_rounds *rounds)
{
    GT_TRY(gt_draft_apply(rounds->draft));
    return begin_round(rounds);
}

void gt_rounds_unlock(gt_rounds *rounds)
{
    gt_draft_release(&rounds->lock);
}

void gt_rounds_release(gt_rounds *rounds)
{
    for (gt_round *round = rounds->newest; round; round = round->older) {
        round->draft.kept = rounds->kept;
        gt_draft_release(&round->draft);
    }
    gt_new_folders_release(&rounds->made);
    gt_draft_release(&rounds->lock);
    *rounds = (gt_rounds){0};
}

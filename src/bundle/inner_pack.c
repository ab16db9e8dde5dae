/* Opens a pack where it lies in a bundle. The pack keeps the bundle alive. */
#include "archive/entry/pump.h"
#include "bundle/pins.h"
#include "bundle/relay.h"
#include "crypto/sha256.h"
#include "pack/read/pack.h"

typedef struct inner {
    gt_bundle *bundle;
    gt_arena *arena;
    gt_input file;
} inner;

static gt_status read_inner(const gt_input *input, void *bytes, size_t size, uint64_t offset,
                            gt_error *error)
{
    return gt_input_read(&((const inner *)input->of.state)->file, bytes, size, offset, error);
}

static void close_inner(gt_input *input)
{
    inner *self = input->of.state;
    gt_input_release(&self->file);
    gt_bundle_close(self->bundle);
    gt_arena_free(self->arena);
}

static gt_status open_inner(const gt_bundle *bundle, const gt_bundle_file *file, gt_input *input,
                            gt_error *error)
{
    GT_OWNED(gt_arena) arena = gt_arena_new();
    inner *self = GT_NEW(arena, inner);
    const char *name = gt_format(arena, "%s:%s", bundle->name, file->name);
    if (!self || !*name)
        return gt_fail_memory(error);
    GT_TRY(gt_bundle_open_file(bundle, file, &self->file, error));
    self->arena = GT_STEAL(arena);
    self->bundle = gt_bundle_share((gt_bundle *)bundle);
    *input = (gt_input){name, file->size, read_inner, close_inner, {.state = self}};
    return GT_OK;
}

static gt_status check_pins(const gt_task *task, gt_input *input, const gt_bundle_member *member,
                            const char **digest)
{
    inner *self = input->of.state;
    gt_hash hash;
    GT_TRY(gt_input_pin(&(gt_task){task->context, self->arena, task->error}, &self->file, &hash));
    *digest = gt_sha256_text(task->arena, &hash);
    return gt_bundle_match_pin(task, member, input->name, *digest);
}

static gt_status find_detached(const gt_task *task, const gt_bundle *bundle,
                               const gt_bundle_file *pack, gt_detached *found)
{
    const gt_bundle_file *file =
        gt_bundle_find(bundle, gt_format(task->arena, "%s" GT_DETACHED_SUFFIX, pack->name));
    GT_TRY(gt_arena_check(task->arena, task->error));
    if (!file || file->kind != GT_BUNDLE_REGULAR)
        return GT_OK;
    const void *bytes;
    GT_TRY(gt_bundle_read(bundle, file, task->arena, &bytes, task->error));
    if (!gt_detached_is_foreign((gt_str){bytes, file->size}))
        *found = (gt_detached){file->name, {bytes, file->size}};
    return GT_OK;
}

gt_status gt_bundle_open_member(const gt_task *task, const gt_bundle *bundle,
                                const gt_bundle_member *member, const char **digest, gt_pack **pack)
{
    GT_AUTO(gt_input) input = {0};
    GT_TRY(open_inner(bundle, &member->info, &input, task->error));
    if (member->pins)
        GT_TRY(gt_task_end(task, check_pins(task, &input, member, digest)));

    gt_detached detached = {0};
    GT_TRY(find_detached(task, bundle, &member->info, &detached));
    gt_relay relay = {task->context, .muted = bundle->policy.muted_warnings};
    const gt_context context = gt_relay_context(&relay);
    const gt_open_options options = {sizeof options, &context};
    const gt_status status =
        gt_pack_open_with(&input, &detached, &options, &bundle->policy, NULL, pack, task->error);
    return status == GT_ERR_WRONG_KIND ? gt_error_rekind(task->error, GT_ERR_INVALID) : status;
}

gt_status gt_bundle_open_pack(const gt_bundle *bundle, const gt_bundle_file *file,
                              const gt_context *context, gt_pack **pack, gt_error *error)
{
    *pack = NULL;
    GT_OWNED(gt_arena) arena = gt_arena_new();
    gt_task task;
    GT_TRY(gt_task_begin(&task, context ? context : &bundle->context, arena, error));
    const char *digest;
    return gt_bundle_open_member(&task, bundle, (const gt_bundle_member *)file, &digest, pack);
}

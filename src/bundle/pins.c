/* Matches the lock's digests to the shipped packs. */
#include "bundle/pins.h"

#include "archive/entry/pump.h"
#include "base/text/path.h"
#include "bundle/format/reference.h"
#include "crypto/sha256.h"

const char *gt_pin_key_of_reference(gt_arena *arena, const gt_bundle *bundle, const char *reference,
                                    bool provider)
{
    if (provider)
        return gt_provider_destination(arena, reference);
    const char *copy = gt_get_text(bundle->first_copies.of_reference, reference);
    return copy ? copy : gt_access_pack_id(arena, reference);
}

const char *gt_pin_key_of_file(gt_arena *arena, const gt_bundle *bundle, const gt_bundle_file *file)
{
    if (gt_starts_with(file->name, "providers/"))
        return file->name;
    const char *copy = gt_get_text(bundle->first_copies.of_file, file->name);
    return copy ? copy : gt_access_pack_id(arena, file->name);
}

typedef struct pins {
    const gt_bundle *bundle;
    gt_arena *arena;
    gt_value *digests;  /* by key: a set of them */
    gt_value *unpinned; /* a set of keys */
} pins;

static void add_pin(const pins *self, const char *key, const char *digest)
{
    gt_value *set = (gt_value *)gt_get(self->digests, key);
    if (digest)
        gt_put_bool(set ? set : gt_put_map(self->digests, key), digest, true);
    else
        gt_put_bool(self->unpinned, key, true);
}

static void gather(const pins *self, const gt_bundle_dependency *const *locked, size_t count,
                   bool provider)
{
    for (size_t i = 0; i < count; i++) {
        const char *reference = locked[i]->reference, *digest = locked[i]->digest;
        add_pin(self, gt_pin_key_of_reference(self->arena, self->bundle, reference, provider),
                digest);
        /* A copy in a place that bundle.yaml does not name is still held to the pins of its id. */
        if (!provider)
            add_pin(self, gt_access_pack_id(self->arena, reference), digest);
    }
}

void gt_bundle_assign_pins(gt_arena *arena, gt_bundle *bundle)
{
    const gt_bundle_lock *lock = bundle->surface.lock;
    const pins all = {bundle, arena, gt_new_map(arena), gt_new_map(arena)};
    gather(&all, lock->app_packs, lock->app_pack_count, false);
    gather(&all, lock->extension_providers, lock->extension_provider_count, true);
    for (size_t i = 0; gt_value_count(all.digests) && i < bundle->count; i++) {
        gt_bundle_member *member = &bundle->members[i];
        if (!gt_bundle_file_is_pack(&member->info))
            continue;
        const char *key = gt_pin_key_of_file(arena, bundle, &member->info);
        member->pins = gt_get(all.digests, key);
        member->may_differ = gt_get(all.unpinned, key) != NULL;
    }
}

gt_status gt_bundle_match_pin(const gt_task *task, const gt_bundle_member *member, const char *name,
                              const char *digest)
{
    if (member->may_differ || gt_get(member->pins, digest))
        return GT_OK;
    return gt_fail_at(task->error, GT_ERR_DAMAGED, name, 0,
                      "the pack's digest is %s, but the lock has %s", digest,
                      gt_value_key(member->pins, 0));
}

static gt_status check_member(const gt_task *task, const gt_bundle *bundle,
                              const gt_bundle_member *member)
{
    GT_AUTO(gt_input) input = {0};
    gt_hash hash;
    GT_TRY(gt_bundle_open_file(bundle, &member->info, &input, task->error));
    GT_TRY(gt_input_sha256(task, &input, &hash));
    return gt_bundle_match_pin(task, member,
                               gt_path_join(task->arena, bundle->name, member->info.name),
                               gt_sha256_text(task->arena, &hash));
}

gt_status gt_bundle_check_pins(const gt_task *task, const gt_bundle *bundle)
{
    for (size_t i = 0; i < bundle->count; i++)
        if (bundle->members[i].pins)
            GT_TRY(check_member(task, bundle, &bundle->members[i]));
    return GT_OK;
}

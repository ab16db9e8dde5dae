/* Checks all of a bundle, and gathers every fault before it gives its verdict. */
#include "base/io/file.h"
#include "base/text/text.h"
#include "bundle/format/gmap.h"
#include "bundle/pins.h"
#include "bundle/relay.h"
#include "pack/read/faults.h"

typedef struct verifier {
    gt_task task;
    gt_error error;
    const gt_bundle *bundle;
    gt_value *faults, *packs;
    gt_value *shipped; /* a set: each pack's key, and "<key> <digest>" for one that is pinned */
    size_t damaged, untrusted;
} verifier;

/* Records a failure that is the bundle's, so that checking can go on; any other is passed up. */
static gt_status record(verifier *self, gt_status status, const char *code, const char *name)
{
    if (status != GT_ERR_INVALID && status != GT_ERR_DAMAGED && status != GT_ERR_UNTRUSTED &&
        status != GT_ERR_UNSUPPORTED)
        return status;
    ++*(status == GT_ERR_UNTRUSTED ? &self->untrusted : &self->damaged);
    const gt_error *cause = &self->error;
    code = status == GT_ERR_UNTRUSTED ? "BUNDLE_PACK_UNTRUSTED" : code;
    gt_value *fault = gt_push_map(self->faults);
    gt_put_text(fault, "code", code);
    gt_put_text(fault, "message", cause->message);
    gt_put_text(fault, "path", name);
    gt_diagnose(&self->task, &(gt_diagnostic){GT_SEVERITY_ERROR, code, cause->message,
                                              *cause->file ? cause->file : NULL, cause->line,
                                              *cause->hint ? cause->hint : NULL});
    return GT_OK;
}

static gt_status check_pack(verifier *self, const gt_bundle_member *member)
{
    gt_arena *arena = self->task.arena;
    GT_OWNED(gt_pack) pack = NULL;
    const char *digest = NULL, *key = gt_pin_key_of_file(arena, self->bundle, &member->info);
    const gt_status status =
        gt_bundle_open_member(&self->task, self->bundle, member, &digest, &pack);
    gt_put_bool(self->shipped, key, true);
    if (digest)
        gt_put_bool(self->shipped, gt_format(arena, "%s %s", key, digest), true);

    gt_value *outcome = gt_push_map(self->packs);
    gt_put_text(outcome, "path", member->info.name);
    gt_put_bool(outcome, "ok", status == GT_OK);
    gt_put_text(outcome, "id", pack ? pack->manifest.id : NULL);
    gt_put_text(outcome, "version", pack ? pack->manifest.version : NULL);
    gt_put_bool(outcome, "signature_ok", pack && pack->report.signature_ok);
    gt_put_bool(outcome, "digest_ok", pack && digest && gt_get(member->pins, digest));
    if (pack && self->bundle->policy.record)
        gt_put(outcome, "record", gt_value_copy(arena, pack->report.record));
    return record(self, status, "BUNDLE_PACK_DAMAGED", member->info.name);
}

static gt_status discard(void *user, const void *bytes, size_t size, gt_error *error)
{
    (void)user, (void)bytes, (void)size, (void)error;
    return GT_OK;
}

static gt_status check_access_map(const verifier *self, const gt_bundle_file *file)
{
    GT_OWNED(gt_arena) arena = gt_arena_new();
    const gt_task task = {self->task.context, arena, self->task.error};
    const void *bytes;
    GT_TRY(gt_limit_check(&task, GT_LIMIT_SOURCE_SIZE, file->size, file->name));
    GT_TRY(gt_bundle_read(self->bundle, file, arena, &bytes, task.error));
    gt_str text;
    GT_TRY(gt_text_decode(&task, (gt_str){bytes, file->size}, file->name, &text));
    gt_gmap map = {0};
    return gt_task_end(&task, gt_gmap_parse(&task, text, file->name, file->name, &map));
}

static gt_status check_member(verifier *self, const gt_bundle_member *member)
{
    const gt_bundle_file *file = &member->info;
    if (gt_bundle_file_is_pack(file))
        return check_pack(self, member);
    if (gt_is_gmap_name(file->name))
        return record(self, check_access_map(self, file), "BUNDLE_ACCESS_MAP_INVALID", file->name);
    const gt_status status = file->kind == GT_BUNDLE_REGULAR
                                 ? gt_bundle_stream(&self->task, self->bundle, file, discard, NULL)
                                 : gt_bundle_check_unpackable(self->bundle, member, &self->error);
    return record(self, status, "BUNDLE_FILE_INVALID", file->name);
}

static gt_status check_locked(verifier *self, const gt_bundle_dependency *const *locked,
                              size_t count, bool provider)
{
    gt_arena *arena = self->task.arena;
    for (size_t i = 0; i < count; i++) {
        const char *reference = locked[i]->reference, *digest = locked[i]->digest;
        const char *key = gt_pin_key_of_reference(arena, self->bundle, reference, provider);
        if (!digest && !gt_get(self->shipped, key))
            gt_warn(&self->task, "BUNDLE_PACK_MISSING", NULL, 0,
                    "the lock lists %s, but the bundle has no pack of that name", reference);
        if (!digest || gt_get(self->shipped, gt_format(arena, "%s %s", key, digest)))
            continue;
        const gt_status status =
            gt_fail(&self->error, GT_ERR_DAMAGED,
                    "no pack has the digest that the lock holds for %s", reference);
        GT_TRY(record(self, status, "BUNDLE_DIGEST_MISMATCH", NULL));
    }
    return GT_OK;
}

static gt_status check_content(verifier *self)
{
    const gt_bundle *bundle = self->bundle;
    const gt_bundle_lock *lock = bundle->surface.lock;
    for (size_t i = 0; i < bundle->count; i++)
        GT_TRY(check_member(self, &bundle->members[i]));
    GT_TRY(check_locked(self, lock->app_packs, lock->app_pack_count, false));
    return check_locked(self, lock->extension_providers, lock->extension_provider_count, true);
}

static gt_status conclude(verifier *self)
{
    if (self->damaged)
        return gt_fail(&self->error, GT_ERR_DAMAGED, "the bundle is damaged: it has %zu fault%s",
                       self->damaged, self->damaged == 1 ? "" : "s");
    if (self->untrusted)
        return gt_fail(&self->error, GT_ERR_UNTRUSTED, "%zu of the bundle's packs %s not trusted",
                       self->untrusted, self->untrusted == 1 ? "is" : "are");
    return GT_OK;
}

static gt_status verify(verifier *self, const char *path, gt_bundle_options options,
                        gt_bundle_report *report)
{
    const gt_trust usual = {.size = sizeof usual};
    options.size = sizeof options;
    options.context = &self->task.context;
    options.trust = options.trust ? options.trust : &usual;
    GT_OWNED(gt_bundle) bundle = NULL;
    GT_TRY(gt_bundle_open(path, &options, &bundle, &self->error));
    report->signature_ok = bundle->verdict.signature_ok;
    report->signer = gt_signer_copy(self->task.arena, bundle->verdict.signer);
    self->bundle = bundle;
    GT_TRY(check_content(self));
    if (bundle->verdict.record) {
        gt_value *grounds = gt_value_copy(self->task.arena, bundle->verdict.record);
        gt_put_bool(grounds, "trusted", !self->damaged && !self->untrusted);
        report->record = grounds;
    }
    report->sbom_ok = self->damaged == 0;
    return conclude(self);
}

static gt_status hand_back(verifier *self, gt_status status, const char *name, gt_error *error)
{
    status = gt_task_end(&self->task, status);
    if (status != GT_OK && error) {
        *error = self->error;
        gt_error_locate(error, name, 0);
    }
    return status;
}

static gt_status check_intact(verifier *self, const char *path, gt_hash *sha256)
{
    GT_AUTO_FD int fd = -1;
    GT_TRY(gt_file_open(path, &fd, NULL, &self->error));
    const gt_trust hashed = {sizeof hashed, .record = true};
    const gt_bundle_options options = {sizeof options, &self->task.context, &hashed, .name = path};
    GT_OWNED(gt_bundle) bundle = NULL;
    GT_TRY(gt_bundle_open_fd(fd, &options, &bundle, &self->error));
    bundle->policy.record = false; /* The packs need no hash of their own. */
    *sha256 = bundle->sha256;
    self->bundle = bundle;
    GT_TRY(check_content(self));
    return conclude(self);
}

gt_status gt_bundle_check_intact(const gt_task *task, const char *path, gt_hash *sha256)
{
    static const char *const beside_the_point[] = {"BUNDLE_UNSIGNED",     "PACK_UNSIGNED",
                                                   "PACK_SELF_SIGNED",    "PACK_CHAIN_UNCHECKED",
                                                   "SIGNATURE_UNCHECKED", NULL};
    gt_arena *arena = task->arena;
    gt_relay relay = {task->context, path, .muted = beside_the_point};
    verifier self = {.faults = gt_new_list(arena), gt_new_list(arena), gt_new_map(arena)};
    self.task = (gt_task){gt_relay_context(&relay), arena, &self.error};
    return hand_back(&self, check_intact(&self, path, sha256), path, task->error);
}

gt_status gt_bundle_verify(const char *path, const gt_bundle_options *given, gt_arena *arena,
                           const gt_bundle_report **result, gt_error *error)
{
    gt_bundle_report *report = GT_NEW(arena, gt_bundle_report);
    *result = report;
    if (!report)
        return gt_fail_memory(error);
    gt_bundle_options options;
    GT_TRY(GT_OPTIONS_READ(&options, given, error));
    const char *name = options.name ? options.name : path;
    gt_task caller;
    GT_TRY(gt_task_begin(&caller, options.context, arena, error));
    gt_relay relay = {caller.context, name, .warnings = gt_new_list(arena)};
    verifier self = {.faults = gt_new_list(arena), gt_new_list(arena), gt_new_map(arena)};
    self.task = (gt_task){gt_relay_context(&relay), arena, &self.error};
    *report = (gt_bundle_report){.warnings = relay.warnings, self.faults, .packs = self.packs};
    return hand_back(&self, verify(&self, path, options, report), name, error);
}

/* The steps that a push and a pull have in common. */
#include "fetch/shipment.h"

#include "archive/entry/pump.h"
#include "pack/read/faults.h"
#include "pack/read/pack.h"
#include "value/semver.h"

static void gt_shipment_release(gt_shipment *shipment)
{
    gt_input_release(&shipment->file);
}

/* "1.0.0_build.5" can only have been "1.0.0+build.5", since no version holds an underscore. */
static const char *tag_as_typed(gt_arena *arena, const char *tag)
{
    const char *mark = tag ? strchr(tag, '_') : NULL;
    if (!mark)
        return tag;
    const char *version = gt_format(arena, "%.*s+%s", (int)(mark - tag), tag, mark + 1);
    return gt_semver_parse(version + (version[0] == 'v'), NULL) ? version : tag;
}

static gt_status run(gt_shipment *shipment, gt_status (*move)(gt_shipment *), const char *reference)
{
    const gt_task *task = shipment->task;
    const gt_oci_ref *ref = &shipment->ref;
    gt_registry_result *result = shipment->result;
    GT_TRY(gt_arena_check(task->arena, task->error));
    const gt_status parsed = gt_oci_parse(task, reference, &shipment->ref);
    GT_TRY(parsed == GT_ERR_INVALID ? gt_error_rekind(task->error, GT_ERR_USAGE) : parsed);
    result->reference = gt_oci_text(task->arena, ref);
    result->tag = tag_as_typed(task->arena, ref->tag);
    GT_TRY(move(shipment));
    const char *digest = result->manifest_digest ? result->manifest_digest : result->digest;
    result->pinned =
        gt_oci_text(task->arena, &(gt_oci_ref){ref->host, ref->repository, NULL, digest});
    return GT_OK;
}

gt_status gt_ship(gt_status (*move)(gt_shipment *shipment), const char *path, const char *reference,
                  const gt_registry_options *options, gt_arena *arena,
                  const gt_registry_result **result, gt_error *error)
{
    if (result)
        *result = NULL;
    if (!path || !reference || (result && !arena))
        return gt_fail(error, GT_ERR_USAGE, "a path, a reference or an arena is missing");
    GT_OWNED(gt_arena) own = arena ? NULL : gt_arena_new();
    gt_registry_options given;
    GT_TRY(GT_OPTIONS_READ(&given, options, error));
    gt_task task;
    GT_TRY(gt_task_begin(&task, given.context, arena ? arena : own, error));
    GT_AUTO(gt_shipment)
    shipment = {.task = &task,
                .options = given,
                .path = path,
                .result = GT_NEW(task.arena, gt_registry_result)};
    if (!shipment.result)
        return gt_fail_memory(error);
    GT_TRY(gt_fetcher_begin(&shipment.fetcher, &task, given.fetch, NULL));
    GT_TRY(gt_task_end(&task, run(&shipment, move, reference)));
    if (result)
        *result = shipment.result;
    return GT_OK;
}

gt_status gt_shipment_open(gt_shipment *shipment, const char *path, const char *name)
{
    gt_sniffed found;
    GT_TRY(gt_input_of_file(path, &shipment->file, shipment->task->error));
    shipment->file.name = name;
    GT_TRY(gt_sniff(&shipment->file, &found, shipment->task->error));
    shipment->format = found.format;
    shipment->result->size = shipment->file.size;
    return GT_OK;
}

static gt_status verify_pack(gt_shipment *shipment, const char *sidecar)
{
    const gt_task *task = shipment->task;
    const gt_open_options options = {sizeof options, &task->context, shipment->options.trust};
    gt_input view = gt_input_of_fd(shipment->file.name, shipment->file.of.fd, shipment->file.size);
    GT_OWNED(gt_pack) pack = NULL;
    gt_detached detached;
    GT_TRY(gt_detached_find(task, GT_EVIDENCE_PACK, NULL, sidecar, &detached));
    GT_TRY(gt_pack_open_with(&view, &detached, &options, NULL, NULL, &pack, task->error));
    shipment->result->pack_id = gt_arena_text(task->arena, pack->manifest.id);
    shipment->result->version = gt_arena_text(task->arena, pack->manifest.version);
    shipment->result->report = gt_report_copy(task->arena, &pack->report);
    return gt_arena_check(task->arena, task->error);
}

gt_status gt_shipment_verify(gt_shipment *shipment, const char *path, const char *sidecar)
{
    const gt_registry_options *options = &shipment->options;
    gt_error *error = shipment->task->error;
    if (shipment->format != GT_FORMAT_SQUASHFS && options->bundle_only)
        return gt_hint(gt_fail_at(error, GT_ERR_WRONG_KIND, shipment->file.name, 0,
                                  "this is not a bundle, so --pack-pubkey cannot apply"),
                       error, "for a pack, use --pubkey");
    if (shipment->format != GT_FORMAT_SQUASHFS || !options->check_bundle)
        return verify_pack(shipment, sidecar);
    const gt_status status = options->check_bundle(options->user, path, sidecar, error);
    if (status != GT_OK && error && gt_starts_with(error->file, path)) {
        /* A path in the cache would tell the user nothing. A pack's name may follow it. */
        const char *name = gt_format(shipment->task->arena, "%s%s", shipment->file.name,
                                     error->file + strlen(path));
        error->file[0] = '\0';
        gt_error_locate(error, name, error->line);
    }
    return status;
}

typedef struct reading {
    const gt_shipment *shipment;
    gt_output *output; /* optional */
    gt_sha256_state hash;
    uint64_t done;
} reading;

static gt_status take_piece(void *user, const void *bytes, size_t size, gt_error *error)
{
    reading *self = user;
    GT_TRY(gt_progress(self->shipment->task, self->output ? "writing" : "hashing", self->done,
                       self->shipment->file.size));
    self->done += size;
    gt_sha256_add(&self->hash, bytes, size);
    return self->output ? gt_output_append(self->output, bytes, size, error) : GT_OK;
}

gt_status gt_shipment_read(const gt_shipment *shipment, gt_output *output, const char **digest)
{
    const gt_task *task = shipment->task;
    reading self = {shipment, output};
    GT_TRY(gt_sha256_begin(&self.hash, task->error));
    GT_TRY(gt_input_pump(task, &shipment->file, take_piece, &self));
    const gt_hash hash = gt_sha256_end(&self.hash);
    *digest = gt_sha256_text(task->arena, &hash);
    return gt_arena_check(task->arena, task->error);
}

/* Opens a pack: the container, then the content against its inventory, then the signature. The
 * manifest is parsed only once it is known to be intact, unless it is itself the inventory. */
#include "archive/open.h"
#include "archive/entry/pump.h"
#include "base/io/clock.h"
#include "base/io/file.h"
#include "base/text/path.h"
#include "pack/format/sbom.h"
#include "pack/format/spdx.h"
#include "pack/read/faults.h"
#include "pack/read/manifest.h"
#include "pack/read/seal.h"

typedef struct opening {
    gt_context caller; /* first, for gt_context_intercept */
    gt_task task;      /* its diagnostics come here, so that warnings also reach the report */
    gt_error error;
    gt_pack *pack;
    const gt_policy *policy; /* NULL if it is to be loaded from `trust` */
    const gt_trust *trust;
    gt_detached detached;
    bool no_verify;
    bool skip_signature;
    bool verdict_only; /* the caller will not get the pack */
    gt_str sbom_bytes;
    size_t faults_reported;
    gt_open_trace trace;
} opening;

static void opening_release(opening *self)
{
    gt_pack_close(self->pack);
}

static void relay_diagnostic(void *user, const gt_diagnostic *diagnostic)
{
    const opening *self = user;
    if (diagnostic->severity == GT_SEVERITY_WARNING)
        gt_push_text(self->pack->warnings, diagnostic->message);
    gt_diagnostic placed = *diagnostic;
    placed.file = placed.file ? placed.file : self->pack->archive.input.name;
    gt_context_diagnose(&self->caller, &placed);
}

static gt_status begin(opening *self, const gt_open_options *given)
{
    GT_OWNED(gt_arena) arena = gt_arena_new();
    gt_pack *pack = GT_NEW(arena, gt_pack);
    if (!pack)
        return gt_fail_memory(&self->error);
    pack->arena = GT_STEAL(arena);
    pack->report.faults = pack->faults = gt_new_list(pack->arena);
    pack->report.warnings = pack->warnings = gt_new_list(pack->arena);
    gt_manifest_clear(pack);

    self->pack = pack;
    gt_open_options options;
    GT_TRY(GT_OPTIONS_READ(&options, given, &self->error));
    self->trust = options.trust;
    self->no_verify = options.no_verify;
    GT_TRY(gt_task_begin(&self->task, options.context, pack->arena, &self->error));
    self->caller = self->task.context;
    pack->context = gt_context_settings(&self->caller);
    self->task.context = gt_context_intercept(&self->caller, relay_diagnostic);
    return gt_arena_check(pack->arena, &self->error);
}

/* Turns the failure of a document or signature into a fault, so that checking can go on. */
static gt_status record_failure(opening *self, gt_status status, const char *code, const char *name)
{
    if (status != GT_ERR_INVALID && status != GT_ERR_UNTRUSTED && status != GT_ERR_UNSUPPORTED)
        return status;
    const char *what = name ? gt_format(self->pack->arena, "is not valid: %s", self->error.message)
                            : self->error.message;
    gt_pack_fault(self->pack, code, name, what);
    return GT_OK;
}

static gt_status choose_seal(opening *self)
{
    gt_pack *pack = self->pack;
    pack->sbom = gt_archive_find(&pack->archive, GT_SBOM_CBOR_ENTRY);
    if (!pack->sbom)
        pack->sbom = gt_archive_find(&pack->archive, GT_SBOM_JSON_ENTRY);
    if (!pack->sbom && !*pack->root)
        gt_pack_fault(pack, "PACK_SBOM_MISSING", NULL,
                      "it has no SBOM, so nothing vouches for its entries");
    if (!pack->sbom || pack->sbom->damage)
        return GT_OK;
    GT_TRY(gt_archive_read(&self->task, &pack->archive, pack->sbom, &self->sbom_bytes));
    const bool is_spdx = gt_text_is(pack->sbom->info.name, GT_SBOM_JSON_ENTRY) &&
                         gt_is_spdx(&self->task, self->sbom_bytes);
    pack->seal = is_spdx ? &gt_content_seal : &gt_listed_seal;
    return GT_OK;
}

static gt_status check_hashes(opening *self)
{
    gt_pack *pack = self->pack;
    if (!pack->seal)
        return GT_OK;
    const gt_status status = pack->seal->check_content(&self->task, pack, self->sbom_bytes);
    return record_failure(self, status, "PACK_SBOM_INVALID", pack->sbom->info.name);
}

static gt_status read_manifest(opening *self)
{
    const gt_status status = self->verdict_only ? gt_manifest_check(&self->task, self->pack)
                                                : gt_manifest_read(&self->task, self->pack);
    if (status == GT_OK)
        return GT_OK;
    gt_manifest_clear(self->pack);
    if (!self->no_verify)
        return status;
    if (status == GT_ERR_DAMAGED && gt_value_count(self->pack->faults))
        return GT_OK; /* The manifest does not inflate, and that fault is already recorded. */
    return record_failure(self, status, "PACK_MANIFEST_INVALID", GT_MANIFEST_ENTRY);
}

gt_status gt_pack_judge(const gt_task *task, const gt_policy *policy, gt_pack *pack)
{
    GT_AUTO(gt_evidence)
    evidence = {GT_EVIDENCE_PACK, pack->manifest.id, pack->manifest.version,
                pack->has_sha256 ? &pack->sha256 : NULL};
    GT_TRY(pack->seal->gather(task, pack, &evidence));
    GT_TRY(gt_detached_gather(task, &pack->detached, &evidence));
    gt_verdict verdict;
    const gt_status status = gt_policy_judge(task, policy, &evidence, &verdict);
    pack->report.signature_ok = verdict.signature_ok;
    pack->report.signer = verdict.signer;
    pack->report.record = verdict.record;
    return status;
}

gt_status gt_pack_check_trust(gt_pack *pack, const gt_open_options *given, gt_error *error)
{
    gt_open_options options;
    GT_TRY(GT_OPTIONS_READ(&options, given, error));
    gt_task task;
    GT_TRY(gt_task_begin(&task, options.context, pack->arena, error));
    if (!pack->report.sbom_ok)
        return gt_pack_fail_damaged(&task, pack);
    GT_AUTO(gt_policy) policy = {0};
    GT_TRY(gt_policy_load(&task, options.trust, &policy));
    const gt_status status = gt_task_end(&task, gt_pack_judge(&task, &policy, pack));
    if (status != GT_OK)
        gt_error_locate(error, pack->archive.input.name, 0);
    return status;
}

static gt_status check_signature(opening *self)
{
    gt_pack *pack = self->pack;
    pack->report.sbom_ok = gt_value_count(pack->faults) == 0;
    if (!pack->report.sbom_ok || self->skip_signature)
        return GT_OK;
    GT_AUTO(gt_policy) own = {0};
    if (!self->policy)
        GT_TRY(gt_policy_load(&self->task, self->trust, &own));
    const gt_status status = gt_pack_judge(&self->task, self->policy ? self->policy : &own, pack);
    if (status == GT_ERR_UNTRUSTED && self->no_verify)
        return record_failure(self, status, "PACK_UNTRUSTED", NULL);
    return status;
}

/* A detached signature and a record speak of the file's SHA-256, so every later read is held to it.
 */
static gt_status pin_file(opening *self)
{
    gt_pack *pack = self->pack;
    const gt_str text = self->detached.text;
    if (self->detached.name)
        pack->detached = (gt_detached){gt_arena_text(pack->arena, self->detached.name),
                                       {gt_arena_str(pack->arena, text), text.size}};
    GT_TRY(gt_arena_check(pack->arena, &self->error));
    pack->has_sha256 = pack->detached.name ||
                       (self->policy ? self->policy->record : gt_trust_wants_record(self->trust));
    return pack->has_sha256 ? gt_input_pin(&self->task, &pack->archive.input, &pack->sha256)
                            : GT_OK;
}

static gt_status open_container(opening *self)
{
    GT_TRY(pin_file(self));
    gt_archive *archive = &self->pack->archive;
    gt_input input = archive->input;
    GT_TRY(gt_archive_open(&self->task, &input, "a pack", archive));
    return gt_pack_check_layout(&self->task, self->pack);
}

/* Runs and times one step, and reports the faults that it found. */
static gt_status run(opening *self, gt_open_step step, gt_status (*work)(opening *self))
{
    const uint64_t start = gt_monotonic_nanoseconds();
    self->trace.last = step;
    const gt_status status = gt_task_end(&self->task, work(self));
    self->trace.nanoseconds[step] += gt_monotonic_nanoseconds() - start;

    gt_pack_report_faults(&self->task, self->pack, self->faults_reported,
                          self->no_verify ? GT_SEVERITY_WARNING : GT_SEVERITY_ERROR);
    self->faults_reported = gt_value_count(self->pack->faults);
    return status;
}

static gt_status refuse_damage(opening *self)
{
    if (self->no_verify || gt_value_count(self->pack->faults) == 0)
        return GT_OK;
    self->trace.last = GT_OPEN_HASHES;
    return gt_pack_fail_damaged(&self->task, self->pack);
}

static gt_status run_steps(opening *self)
{
    GT_TRY(run(self, GT_OPEN_CONTAINER, open_container));
    GT_TRY(run(self, GT_OPEN_HASHES, choose_seal));
    const bool manifest_first = self->pack->seal && self->pack->seal->needs_manifest;
    if (!manifest_first)
        GT_TRY(run(self, GT_OPEN_HASHES, check_hashes));
    GT_TRY(refuse_damage(self));
    GT_TRY(run(self, GT_OPEN_MANIFEST, read_manifest));
    if (manifest_first)
        GT_TRY(run(self, GT_OPEN_HASHES, check_hashes));
    GT_TRY(refuse_damage(self));
    return run(self, GT_OPEN_SIGNATURE, check_signature);
}

static gt_status open_input(opening *self, gt_input *input)
{
    gt_input *own = &self->pack->archive.input;
    *own = *input;
    *input = (gt_input){0};
    own->name = gt_arena_text(self->pack->arena, own->name);
    return gt_task_end(&self->task, run_steps(self));
}

static gt_status fail_folder(opening *self, const char *path)
{
    gt_arena *arena = self->pack->arena;
    const bool is_source = gt_is_file(gt_path_join(arena, path, "pack.yaml")) ||
                           gt_is_file(gt_path_join(arena, path, "pack.toml"));
    return gt_hint(gt_fail_at(&self->error, GT_ERR_WRONG_KIND, path, 0, "this is %s, not a pack",
                              is_source ? "a pack's source folder" : "a folder"),
                   &self->error, "`greentic-pack build` makes a pack from a source folder");
}

static gt_status open_path(opening *self, const char *path, const gt_open_options *options)
{
    GT_TRY(begin(self, options));
    GT_AUTO(gt_input) input = {0};
    const gt_status status = gt_input_of_file(path, &input, &self->error);
    if (status == GT_ERR_WRONG_KIND && gt_is_directory(path))
        return fail_folder(self, path);
    GT_TRY(status);
    if (!self->skip_signature)
        GT_TRY(gt_detached_find(&self->task, GT_EVIDENCE_PACK, path, NULL, &self->detached));
    return open_input(self, &input);
}

/* Hands over the pack, or the error. An error about an entry gains the pack's name. */
static gt_status finish(opening *self, gt_status status, gt_pack **pack, gt_error *error)
{
    if (pack)
        *pack = status == GT_OK ? GT_STEAL(self->pack) : NULL;
    if (status == GT_OK || !error)
        return status;
    *error = self->error;
    const char *name = self->pack ? self->pack->archive.input.name : NULL;
    if (name && self->trace.last != GT_OPEN_SIGNATURE && *error->file &&
        !gt_text_is(error->file, name)) {
        gt_error_prefix(error, "%s", self->error.file);
        error->file[0] = '\0';
        error->line = 0;
    }
    gt_error_locate(error, name, 0);
    return status;
}

gt_status gt_pack_open(const char *path, const gt_open_options *options, gt_pack **pack,
                       gt_error *error)
{
    return gt_pack_open_under(path, options, NULL, pack, error);
}

gt_status gt_pack_open_under(const char *path, const gt_open_options *options,
                             const gt_policy *policy, gt_pack **pack, gt_error *error)
{
    GT_AUTO(opening) self = {.policy = policy};
    return finish(&self, open_path(&self, path, options), pack, error);
}

gt_status gt_pack_open_unsigned(const char *path, const gt_context *context, gt_pack **pack,
                                gt_error *error)
{
    GT_AUTO(opening) self = {.skip_signature = true};
    const gt_open_options options = {.size = sizeof options, .context = context};
    return finish(&self, open_path(&self, path, &options), pack, error);
}

gt_status gt_pack_open_hashed(const char *path, const gt_context *context, gt_pack **pack,
                              gt_error *error)
{
    GT_AUTO(opening) self = {.skip_signature = true};
    const gt_open_options options = {sizeof options, context,
                                     &(gt_trust){sizeof(gt_trust), .record = true}};
    return finish(&self, open_path(&self, path, &options), pack, error);
}

gt_status gt_pack_open_input(gt_input *input, const gt_open_options *options,
                             const gt_policy *policy, gt_open_trace *trace, gt_pack **pack,
                             gt_error *error)
{
    return gt_pack_open_with(input, &(gt_detached){0}, options, policy, trace, pack, error);
}

gt_status gt_pack_open_with(gt_input *input, const gt_detached *detached,
                            const gt_open_options *options, const gt_policy *policy,
                            gt_open_trace *trace, gt_pack **pack, gt_error *error)
{
    GT_AUTO(opening) self = {.policy = policy, .detached = *detached};
    gt_status status = begin(&self, options);
    if (status == GT_OK)
        status = open_input(&self, input);
    gt_input_release(input);
    if (trace)
        *trace = self.trace;
    return finish(&self, status, pack, error);
}

gt_status gt_pack_open_memory(const void *bytes, size_t size, const char *name,
                              const gt_open_options *options, gt_pack **pack, gt_error *error)
{
    *pack = NULL;
    gt_input input;
    GT_TRY(
        gt_input_copy_bytes(name ? name : GT_UNNAMED_BYTES, (gt_str){bytes, size}, &input, error));
    return gt_pack_open_input(&input, options, NULL, NULL, pack, error);
}

gt_status gt_pack_open_fd(int fd, const char *name, const gt_open_options *options, gt_pack **pack,
                          gt_error *error)
{
    *pack = NULL;
    gt_input input;
    GT_TRY(gt_input_copy_fd(name ? name : GT_UNNAMED_FD, fd, &input, error));
    return gt_pack_open_input(&input, options, NULL, NULL, pack, error);
}

gt_status gt_pack_verify(const char *path, const gt_open_options *options, gt_arena *arena,
                         const gt_report **report, gt_error *error)
{
    GT_AUTO(opening) self = {.verdict_only = true};
    const gt_status status = finish(&self, open_path(&self, path, options), NULL, error);
    *report = self.pack ? gt_report_copy(arena, &self.pack->report) : NULL;
    return *report ? status : gt_fail_memory(error);
}

/* The wizard's last steps, which are those of `update`, `doctor`, `resolve`, `build` and `sign`.
 * The last two write to the scratch folder, and their files reach dist/ through the draft. */
#include <gtpack/doctor.h>
#include <gtpack/manifest_sign.h>

#include "base/io/output.h"
#include "base/text/path.h"
#include "build/wizard/wizard.h"
#include "crypto/keys/identity.h"
#include "source/edit/edit.h"

#define MANIFEST_NAME "dist/" GT_MANIFEST_ENTRY

static gt_status update(gt_wizard_run *run)
{
    GT_AUTO(gt_source) source = {0};
    GT_TRY(gt_source_open(run->task, run->directory, &run->build, &source));
    bool changed = false;
    GT_TRY(gt_edit_update(run->rounds.draft, &source, &(gt_update_options){0}, &changed));
    return gt_rounds_next(&run->rounds);
}

/* A build gives its own warnings, once the lock is no longer stale. */
static gt_status diagnose(gt_wizard_run *run)
{
    const gt_task *task = run->task;
    const gt_doctor_options options = {
        .size = sizeof options, .context = &task->context, .build = &run->build};
    const gt_diagnosis *diagnosis = NULL;
    GT_TRY(gt_source_diagnose(run->directory, &options, task->arena, &diagnosis, task->error));
    for (size_t i = 0; i < diagnosis->finding_count; i++)
        if (diagnosis->error_count > 0 || !gt_wizard_wants(run, "run_build"))
            gt_diagnose(task, diagnosis->findings[i]);
    if (diagnosis->error_count == 0)
        return GT_OK;
    return gt_hint(gt_fail_at(task->error, GT_ERR_INVALID, run->directory, 0,
                              "doctor found errors, so the wizard's changes are undone"),
                   task->error, "to keep them, set run_doctor and run_build to false");
}

static gt_status resolve(gt_wizard_run *run)
{
    GT_AUTO(gt_source) source = {0};
    gt_resolver resolver;
    GT_TRY(gt_source_open(run->task, run->directory, &run->build, &source));
    GT_TRY(gt_resolver_begin(&resolver, &source, true));
    GT_TRY(gt_edit_resolve(run->rounds.draft, &resolver));
    return gt_rounds_next(&run->rounds);
}

static gt_status deliver(gt_wizard_run *run, const char *path, const char *name)
{
    const gt_file_info info = gt_file_stat(path);
    if (info.kind != GT_FILE_REGULAR)
        return gt_fail_errno(run->task->error, "read", path);
    return gt_draft_put(run->rounds.draft, gt_item_of_file(name, NULL, path, &info));
}

static gt_status build(gt_wizard_run *run, const char *manifest)
{
    gt_arena *arena = run->task->arena;
    gt_build_options options = run->build;
    options.output_path = gt_path_join(arena, run->scratch, "pack.gtpack");
    options.manifest_path = manifest;
    const char *name =
        gt_format(arena, "dist/%s.gtpack", gt_path_name(gt_future_path(run->task, run->directory)));
    run->pack_path = gt_path_join(arena, run->directory, name);
    GT_TRY(gt_arena_check(arena, run->task->error));
    GT_TRY(gt_pack_build(run->directory, &options, NULL, NULL, run->task->error));
    return deliver(run, options.output_path, name);
}

static gt_status copy_old_manifest(const gt_wizard_run *run, const char *manifest)
{
    gt_str bytes = {0};
    GT_TRY(gt_file_read(run->task, gt_draft_path(run->rounds.draft, MANIFEST_NAME),
                        GT_LIMIT_DOCUMENT_SIZE, &bytes));
    return gt_file_write(run->task, manifest, bytes, 0);
}

static gt_status sign(const gt_wizard_run *run, const char *manifest)
{
    const gt_task *task = run->task;
    const gt_identity_options key = {.size = sizeof key,
                                     .context = &task->context,
                                     .key_path = gt_get_text(run->answers, "sign_key_path")};
    GT_OWNED(gt_identity) identity = NULL;
    GT_TRY(gt_identity_load(&key, &identity, task->error));
    const gt_manifest_sign_options options = {sizeof options, &task->context, manifest, identity};
    const gt_signed_manifest *result = NULL;
    return gt_manifest_sign(run->directory, &options, task->arena, &result, task->error);
}

gt_status gt_wizard_finish(gt_wizard_run *run)
{
    const bool checks = gt_wizard_wants(run, "run_doctor");
    const bool builds = gt_wizard_wants(run, "run_build"), signs = gt_wizard_wants(run, "sign");
    const char *manifest = gt_path_join(run->task->arena, run->scratch, GT_MANIFEST_ENTRY);
    if (checks || builds)
        GT_TRY(update(run));
    if (checks)
        GT_TRY(diagnose(run));
    if (!builds && !signs)
        return GT_OK;
    if (builds)
        GT_TRY(resolve(run));
    GT_TRY(builds ? build(run, manifest) : copy_old_manifest(run, manifest));
    if (signs)
        GT_TRY(sign(run, manifest));
    return deliver(run, manifest, MANIFEST_NAME);
}

/* Signs a pack that exists: its verified entries are copied beside the new signature files, or
 * it is left alone and gets a detached signature. */
#include <gtpack/sign.h>

#include "base/io/file.h"
#include "base/text/path.h"
#include "crypto/keys/identity.h"
#include "pack/read/seal.h"
#include "trust/countersign.h"

static gt_item copy_of(const gt_archive *archive, const gt_archive_entry *entry)
{
    return (gt_item){.name = entry->info.name,
                     .size = entry->info.size,
                     .origin = GT_ITEM_ENTRY,
                     .pinned = true,
                     .digest = gt_entry_digest(&entry->info),
                     .from.copy = {archive, entry}};
}

static gt_status write_signed(const gt_task *task, const gt_pack *pack,
                              const gt_sign_options *options)
{
    enum {
        HEAD_COUNT = 2 + GT_SIGNATURE_FILES
    };
    const gt_archive *archive = &pack->archive;
    gt_item *items = GT_NEW_ARRAY(task->arena, gt_item, HEAD_COUNT + archive->count);
    if (!items)
        return gt_fail_memory(task->error);
    items[0] = copy_of(archive, gt_archive_find(archive, GT_MANIFEST_ENTRY));
    items[1] = copy_of(archive, pack->sbom);
    GT_TRY(pack->seal->sign(task, pack, options->identity, &items[2]));

    const char *const head[] = {items[0].name, items[1].name, items[2].name, items[3].name, NULL};
    size_t count = HEAD_COUNT;
    for (size_t i = 0; i < archive->count; i++)
        if (!gt_text_in(archive->entries[i].info.name, head))
            items[count++] = copy_of(archive, &archive->entries[i]);

    /* An output that exists may be the pack itself under another spelling. */
    const char *path = options->output_path ? options->output_path : archive->input.name;
    GT_TRY(gt_identity_check_output(task, options->identity, path));
    const unsigned flags =
        gt_is_file(path) ? GT_OUTPUT_IN_PLACE | GT_OUTPUT_SYNC : GT_OUTPUT_PARENTS;
    GT_AUTO(gt_output) output = {0};
    GT_TRY(gt_output_open(task, path, flags, &output));
    GT_TRY(archive->container->rewrite(task, archive, items, count, HEAD_COUNT, &output));
    return gt_output_commit(task, &output);
}

/* An earlier signature must still fit, whoever made it. Otherwise the pack has been changed. */
static gt_status check_old_signature(gt_task task, gt_pack *pack)
{
    task.context.diagnose = NULL; /* The signer needs no warning about the old signature. */
    GT_AUTO(gt_policy) lenient = {0};
    GT_TRY(gt_policy_load(&task, NULL, &lenient));
    const gt_status status = gt_pack_judge(&task, &lenient, pack);
    if (status == GT_ERR_UNTRUSTED) {
        gt_error_locate(task.error, pack->archive.input.name, 0);
        gt_error_hint(task.error, "it was changed after it was signed; build it again");
    }
    return status;
}

/* Signing in place changes the file's bytes, and others may have signed those. */
static gt_status spare_detached(const gt_task *task, const gt_pack *pack, const char *output)
{
    const char *path = pack->archive.input.name;
    gt_detached detached = {0};
    if (!output || gt_is_same_place(task, path, output))
        GT_TRY(gt_detached_find(task, GT_EVIDENCE_PACK, path, NULL, &detached));
    if (!detached.name)
        return GT_OK;
    return gt_hint(gt_fail_at(task->error, GT_ERR_EXISTS, path, 0,
                              "signing it inside would void the signatures in %s", detached.name),
                   task->error, "add to them with --detach, or remove that file");
}

static gt_status sign_inside(const gt_task *task, gt_pack *pack, const gt_sign_options *options)
{
    GT_TRY(spare_detached(task, pack, options->output_path));
    return write_signed(task, pack, options);
}

static gt_status sign_beside(const gt_task *task, gt_pack *pack, const gt_sign_options *options)
{
    const char *path = pack->archive.input.name;
    const gt_statement statement = {GT_EVIDENCE_PACK, gt_path_name(path), &pack->sha256};
    return gt_countersign(task, path, &statement, options);
}

static gt_status sign(const char *path, const gt_sign_options *given, bool detach, gt_error *error)
{
    gt_sign_options options;
    GT_TRY(GT_OPTIONS_READ(&options, given, error));
    if (!options.identity)
        return gt_fail(error, GT_ERR_USAGE, "signing needs an identity");
    GT_OWNED(gt_pack) pack = NULL;
    GT_TRY((detach ? gt_pack_open_hashed : gt_pack_open_unsigned)(path, options.context, &pack,
                                                                  error));

    gt_task task;
    GT_TRY(gt_task_begin(&task, options.context, pack->arena, error));
    GT_TRY(gt_task_end(&task, check_old_signature(task, pack)));
    return gt_task_end(&task, (detach ? sign_beside : sign_inside)(&task, pack, &options));
}

gt_status gt_pack_sign(const char *path, const gt_sign_options *options, gt_error *error)
{
    return sign(path, options, false, error);
}

gt_status gt_pack_sign_detached(const char *path, const gt_sign_options *options, gt_error *error)
{
    return sign(path, options, true, error);
}

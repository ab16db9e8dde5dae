/* Reads a detached signature, adds to it and writes it back. */
#include "trust/countersign.h"

#include "base/io/file.h"
#include "base/io/output.h"

/* Signatures of an earlier build are of no use. Anything else in the file is not ours to drop. */
static gt_status keep_earlier(const gt_task *task, const char *path, const gt_hash *sha256,
                              gt_value **envelopes)
{
    if (gt_file_lstat(path).kind == GT_FILE_MISSING)
        return GT_OK;
    bool stale;
    GT_TRY(gt_detached_is_stale(task, path, sha256, &stale));
    if (stale) {
        gt_warn(task, "SIGNATURE_REPLACED", path, 0,
                "its signatures were for other content, and are dropped");
        return GT_OK;
    }
    gt_detached earlier = {path};
    GT_TRY(gt_file_read(task, path, GT_LIMIT_SOURCE_SIZE, &earlier.text));
    const gt_status status = gt_envelopes_merge(task, &earlier, sha256, envelopes);
    if (status == GT_ERR_UNTRUSTED)
        gt_error_hint(task->error, "move that file away, and sign again");
    return status;
}

gt_status gt_countersign(const gt_task *task, const char *path, const gt_statement *statement,
                         const gt_sign_options *options)
{
    const char *output = options->output_path
                             ? options->output_path
                             : gt_format(task->arena, "%s" GT_DETACHED_SUFFIX, path);
    GT_TRY(gt_arena_check(task->arena, task->error));
    if (gt_is_same_place(task, path, output))
        return gt_fail_at(task->error, GT_ERR_USAGE, output, 0,
                          "the signature would overwrite the file that it signs");
    GT_TRY(gt_identity_check_output(task, options->identity, output));

    gt_value *earlier = gt_new_list(task->arena), *added;
    gt_str text;
    GT_TRY(keep_earlier(task, output, statement->sha256, &earlier));
    GT_TRY(gt_envelopes_sign(task, options->identity, statement, earlier, &added));
    /* A token may have taken minutes, in which another signer may have written. */
    gt_task again = *task;
    again.context.diagnose = NULL;
    gt_value *latest = gt_new_list(task->arena);
    GT_TRY(keep_earlier(&again, output, statement->sha256, &latest));
    GT_TRY(gt_envelopes_encode(task, gt_envelopes_join(task->arena, latest, added), &text));
    return gt_file_write(task, output, text,
                         gt_is_file(output) ? GT_OUTPUT_IN_PLACE | GT_OUTPUT_SYNC
                                            : GT_OUTPUT_PARENTS);
}

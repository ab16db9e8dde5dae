/* Files that look secret, among those that are about to ship. */
#include "base/text/path.h"
#include "check/rules/secret_files.h"
#include "crypto/keys/identity.h"
#include "workspace/build/normalize.h"

static gt_status refuse_copies(const gt_tree *tree, const char *secret_path)
{
    const gt_task *task = tree->draft->task;
    const gt_file_info info = secret_path ? gt_file_stat(secret_path) : (gt_file_info){0};
    if (info.kind != GT_FILE_REGULAR || info.size == 0)
        return GT_OK;
    const gt_item secret = gt_item_of_file(NULL, NULL, secret_path, &info);
    for (const gt_item *item = tree->items; item < tree->items + tree->count; item++)
        if (gt_have_same_bytes(task, item, &secret))
            return gt_hint(
                gt_fail_at(task->error, GT_ERR_INVALID, gt_draft_path(tree->draft, item->name), 0,
                           "this is the signing key or its passphrase, and it would ship"),
                task->error, "move it out of the folders that ship");
    return GT_OK;
}

static gt_status warn_if_secret(const gt_tree *tree, const gt_item *item)
{
    const gt_task *task = tree->draft->task;
    bool is_key = false;
    if (item->origin == GT_ITEM_FILE)
        GT_TRY(gt_file_is_private_key(item->name, item->from.file.path, item->size, &is_key,
                                      task->error));
    if (is_key || gt_is_secret_name(gt_path_name(item->name)))
        gt_warn(task, "BUNDLE_SECRET_SHIPS", gt_draft_path(tree->draft, item->name), 0,
                "%s, and whoever has the bundle can read it",
                is_key ? "this is a private key" : "such a file usually holds secrets");
    return GT_OK;
}

gt_status gt_tree_check_secrets(const gt_tree *tree, const gt_identity *identity)
{
    for (size_t i = 0; identity && i < GT_IDENTITY_SECRETS; i++)
        GT_TRY(refuse_copies(tree, identity->secret_paths[i]));
    for (size_t i = 0; i < tree->count; i++)
        GT_TRY(warn_if_secret(tree, &tree->items[i]));
    return GT_OK;
}

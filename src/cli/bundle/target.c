/* Finds and opens a command's target. */
#include "cli/bundle/target.h"

#include <gtpack/registry.h>
#include <gtpack/workspace.h>

gt_status cli_target_path(cli_invocation *cli, const char **path)
{
    const char *artifact = cli_text(cli, "artifact"), *root = cli_text(cli, "root");
    if ((artifact || root) && cli->operand_count)
        return cli_fail(cli, GT_ERR_USAGE, NULL, "give one target, not both %s and %s",
                        cli->operands[0], artifact ? artifact : root);
    *path = artifact ? artifact : cli_operand(cli, 0, root ? root : ".");
    return GT_OK;
}

static gt_status judge_packs(cli_invocation *cli, const gt_bundle *bundle)
{
    for (size_t i = 0; i < gt_bundle_file_count(bundle); i++) {
        const gt_bundle_file *file = gt_bundle_file_at(bundle, i);
        gt_pack *pack = NULL;
        if (gt_bundle_file_is_pack(file))
            CLI_TRY(gt_bundle_open_pack(bundle, file, &cli->context, &pack, &cli->error));
        gt_pack_close(pack);
    }
    return GT_OK;
}

bool cli_judges_target(const cli_invocation *cli)
{
    return gt_trust_is_demanding(&cli->trust) && !cli_open_options(cli).no_verify;
}

gt_status cli_refuse_trust_flags(cli_invocation *cli)
{
    const char *flag = cli_trust_flag(cli);
    return flag ? cli_fail(cli, GT_ERR_USAGE, "build it, and check the artifact",
                           "--%s does not apply to a workspace, which has no signature", flag)
                : GT_OK;
}

static gt_status open_artifact(cli_invocation *cli, const char *path, const char *signature_path,
                               const char *name, gt_bundle **bundle)
{
    const gt_bundle_options options = {sizeof options, &cli->context,
                                       cli_judges_target(cli) ? &cli->trust : NULL, signature_path,
                                       .name = name};
    CLI_TRY(gt_bundle_open(path, &options, bundle, &cli->error));
    return options.trust ? judge_packs(cli, *bundle) : GT_OK;
}

typedef struct download {
    cli_invocation *cli;
    const char *reference;
    gt_bundle **bundle;
} download;

static gt_status open_download(void *user, const char *path, const char *signature_path,
                               gt_error *error)
{
    (void)error; /* it is the invocation's own */
    const download *self = user;
    return open_artifact(self->cli, path, signature_path, self->reference, self->bundle);
}

gt_status cli_open_remote_target(cli_invocation *cli, const char *reference, gt_bundle **bundle)
{
    download self = {cli, reference, bundle};
    const gt_registry_options options = {sizeof options, &cli->context, &cli->fetch,
                                         &cli->trust,    open_download, &self};
    CLI_TRY(gt_registry_verify(reference, &options, cli->arena, NULL, &cli->error));
    return *bundle ? GT_OK
                   : cli_fail(cli, GT_ERR_WRONG_KIND, "use `greentic-pack info`",
                              "%s is a pack, not a bundle", reference);
}

gt_status cli_open_target(cli_invocation *cli, const char *path, gt_bundle **bundle)
{
    if (gt_is_workspace(path)) {
        CLI_TRY(cli_refuse_trust_flags(cli));
        return gt_workspace_open(path, &cli->context, bundle, &cli->error);
    }
    return open_artifact(cli, path, NULL, NULL, bundle);
}

/* Opens a bundle for one tenant or team. */
#include "cli/pack/runtime/tenant.h"

#include <unistd.h>

gt_status cli_find_bundle(cli_invocation *cli, size_t count, const char **path)
{
    *path = NULL;
    for (size_t i = 0; i < count && !*path; i++)
        *path = gt_is_bundle(cli->operands[i]) ? cli->operands[i] : NULL;
    if (*path && count > 1)
        return cli_fail(cli, GT_ERR_USAGE, NULL, "%s is a bundle, and must be given alone", *path);
    if (*path && cli_open_options(cli).no_verify)
        return cli_fail(cli, GT_ERR_USAGE, "`greentic-bundle unbundle` takes its packs out",
                        "--no-verify does not apply to a bundle");
    const char *const for_bundles[] = {"signature", "pack-pubkey", NULL};
    for (const char *const *name = for_bundles; *name && !*path; name++)
        if (cli_flag(cli, *name) &&
            access(cli_operand(cli, 0, ""), F_OK) == 0) /* else opening it tells */
            return cli_fail(cli, GT_ERR_USAGE, "for a pack, use --pubkey",
                            "--%s is for a bundle, and %s is not one", *name, cli->operands[0]);
    return GT_OK;
}

gt_status cli_open_hosting(cli_invocation *cli, const char *path, gt_hosting **hosting)
{
    if (gt_value_count(cli_texts(cli, "tenant")) > 1 || gt_value_count(cli_texts(cli, "team")) > 1)
        return cli_fail(cli, GT_ERR_USAGE, "start one process for each",
                        "a bundle is opened for one tenant and one team");
    const gt_bundle_options how = cli_bundle_options(cli);
    CLI_BUNDLE bundle = NULL;
    CLI_TRY(gt_bundle_open(path, &how, &bundle, &cli->error));
    const gt_hosting_options whose = {sizeof whose, &cli->context, cli_text(cli, "tenant"),
                                      cli_text(cli, "team")};
    return gt_hosting_open(bundle, &whose, hosting, &cli->error);
}

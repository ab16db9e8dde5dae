/* Loads packs of which some are still source folders. */
#include "cli/pack/runtime/host.h"
#include "cli/pack/source/findings.h"

/* A source is judged as the unsigned pack that it builds. */
static gt_status open_one(cli_invocation *cli, const char *path, const gt_trust *trust,
                          gt_pack **pack)
{
    gt_open_options open = cli_open_options(cli);
    open.trust = trust;
    if (!cli_is_source(path))
        return gt_pack_open(path, &open, pack, &cli->error);
    if (trust->public_key_path || trust->root_path || trust->strict)
        return cli_fail(cli, GT_ERR_UNTRUSTED, "build it with --key, and give the pack",
                        "%s is a source folder, so it has no signature to check", path);
    const gt_build_options options = {sizeof options, &cli->context, &cli->fetch,
                                      .describe = gt_component_describe, .user = &cli->context};
    CLI_TRY(gt_pack_build_in_memory(path, &options, pack, NULL, NULL, &cli->error));
    return gt_trust_is_demanding(trust) ? gt_pack_check_trust(*pack, &open, &cli->error) : GT_OK;
}

gt_status cli_host_load_sources(cli_invocation *cli, cli_host *host)
{
    gt_pack **packs = cli_array(cli, host->count, sizeof(gt_pack *));
    if (!packs)
        return GT_ERR_MEMORY;
    gt_status status = GT_OK;
    gt_trust trust = cli->trust;
    for (size_t i = 0; i < host->count && status == GT_OK; i++) {
        status = open_one(cli, host->paths[i], &trust, &packs[i]);
        trust.expect = NULL; /* It names the first pack, and the others come with that one. */
    }
    if (status == GT_OK)
        return gt_runtime_adopt(host->runtime, packs, host->count, &host->load, host->packs,
                                &cli->error);
    for (size_t i = 0; i < host->count; i++)
        gt_pack_close(packs[i]);
    return status;
}

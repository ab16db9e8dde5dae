/* Hands the flags of load and run to the hosting of a bundle. */
#include "cli/pack/runtime/host.h"

/* Also after a failure, so that `load` can tell how far each pack came. */
static gt_status list_packs(cli_invocation *cli, cli_host *host)
{
    size_t count = 0;
    while (gt_hosting_pack_at(host->hosting, count))
        count++;
    host->paths = cli_array(cli, count, sizeof *host->paths);
    host->packs = cli_array(cli, count, sizeof(gt_loaded_pack *));
    if (!host->paths || !host->packs)
        return GT_ERR_MEMORY;
    for (; host->count < count; host->count++) {
        const gt_hosted_pack *pack = gt_hosting_pack_at(host->hosting, host->count);
        host->paths[host->count] = pack->path;
        host->packs[host->count] = pack->loaded;
    }
    return GT_OK;
}

gt_status cli_host_load_bundle(cli_invocation *cli, const char *path, cli_host *host)
{
    CLI_TRY(cli_open_hosting(cli, path, &host->hosting));
    const gt_value *with = cli_texts(cli, "with");
    const size_t count = gt_value_count(with);
    const char **others = cli_array(cli, count, sizeof *others);
    if (!others)
        return GT_ERR_MEMORY;
    for (size_t i = 0; i < count; i++)
        others[i] = gt_value_text(gt_value_at(with, i));

    gt_trust trust = cli->trust;
    if (cli->pack_key_path) {
        trust.public_key_path = cli->pack_key_path;
        trust.other_key_paths = NULL;
    }
    gt_load_options how = host->load;
    how.trust = &trust;
    const gt_status status =
        gt_hosting_load(host->hosting, host->runtime, others, count, &how, &cli->error);
    CLI_TRY(list_packs(cli, host));
    return status;
}

gt_status cli_host_choose(cli_invocation *cli, const cli_host *host, const gt_manifest **manifest)
{
    const char *name = cli_text(cli, "pack");
    if (host->hosting)
        return gt_hosting_choose(host->hosting, name, cli_text(cli, "flow"), manifest, &cli->error);
    *manifest = gt_loaded_pack_manifest(host->packs[0]);
    return name ? cli_fail(cli, GT_ERR_USAGE, NULL, "--pack is for a bundle") : GT_OK;
}

gt_status cli_host_allow(void *user, const gt_caller *caller, gt_error *error)
{
    const cli_host *host = user;
    return host->hosting ? gt_hosting_allow(host->hosting, caller, error) : GT_OK;
}

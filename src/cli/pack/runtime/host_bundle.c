/* Loads a tenant's packs from a bundle, picks the one to run, and guards its nodes. */
#include <string.h>

#include "cli/pack/runtime/host.h"

/* Packs that are open, until the runtime takes them over. */
typedef struct opened {
    gt_pack **packs;
    size_t count;
} opened;

static void opened_release(opened *self)
{
    for (size_t i = 0; i < self->count; i++)
        gt_pack_close(self->packs[i]);
}

static gt_status open_all(cli_session *cli, cli_host *host, opened *all)
{
    for (size_t i = 0; i < host->view->pack_count; i++) {
        const gt_tenant_pack *origin = host->view->packs[i];
        if (!origin->may_load)
            continue;
        CLI_TRY(gt_bundle_open_pack(host->bundle, origin->file, &cli->context,
                                    &all->packs[all->count], &cli->error));
        host->origins[all->count] = origin;
        host->paths[all->count++] = cli_format(cli, "%s:%s", cli->operands[0], origin->file->name);
    }
    const gt_value *others = cli_texts(cli, "with");
    gt_trust trust = cli->trust;
    if (cli->pack_key_path)
        trust.public_key_path = cli->pack_key_path;
    gt_open_options how = cli_open_options(cli);
    how.trust = &trust;
    for (size_t i = 0; i < gt_value_count(others); i++) {
        const char *path = gt_value_text(gt_value_at(others, i));
        CLI_TRY(gt_pack_open(path, &how, &all->packs[all->count], &cli->error));
        host->paths[all->count++] = path;
    }
    return GT_OK;
}

gt_status cli_host_load_bundle(cli_session *cli, const char *path, cli_host *host)
{
    CLI_TRY(cli_open_tenant(cli, path, &host->bundle, &host->view));
    const size_t most = host->view->pack_count + gt_value_count(cli_texts(cli, "with"));
    __attribute__((cleanup(opened_release))) opened all = {cli_array(cli, most, sizeof(gt_pack *))};
    host->paths = cli_array(cli, most, sizeof *host->paths);
    host->packs = cli_array(cli, most, sizeof(gt_loaded_pack *));
    host->origins = cli_array(cli, most, sizeof(gt_tenant_pack *));
    if (!all.packs || !host->paths || !host->packs || !host->origins)
        return GT_ERR_MEMORY;
    CLI_TRY(open_all(cli, host, &all));
    host->count = all.count;
    all.count = 0;
    return gt_runtime_adopt(host->runtime, all.packs, host->count, &host->load, host->packs,
                            &cli->error);
}

static bool has_flow(const gt_manifest *manifest, const char *flow)
{
    for (size_t i = 0; i < manifest->flow_count; i++)
        if (!flow || strcmp(manifest->flows[i]->id, flow) == 0)
            return true;
    return false;
}

static gt_status fail_no_pack(cli_session *cli, const gt_tenant_view *view, const char *name,
                              const char *flow)
{
    for (size_t i = 0; i < view->pack_count; i++) {
        const gt_tenant_pack *pack = view->packs[i];
        if (!pack->may_load && (name ? strcmp(pack->name, name) == 0 : !pack->provider))
            return name ? gt_tenant_require(view, pack, NULL, NULL, &cli->error)
                        : cli_fail(cli, GT_ERR_UNTRUSTED, "name the pack with --pack to see why",
                                   "no pack that %s may reach has %s", view->who,
                                   flow ? cli_format(cli, "the flow \"%s\"", flow) : "a flow");
    }
    if (name)
        return cli_fail(cli, GT_ERR_NOT_FOUND, "`greentic-pack load` lists them",
                        "%s has no pack \"%s\"", view->who, name);
    return cli_fail(cli, GT_ERR_NOT_FOUND, "`greentic-pack load` lists the flows",
                    "no app pack of %s has %s", view->who,
                    flow ? cli_format(cli, "the flow \"%s\"", flow) : "a flow");
}

gt_status cli_host_choose(cli_session *cli, const cli_host *host, const gt_manifest **manifest)
{
    const char *name = cli_text(cli, "pack"), *flow = cli_text(cli, "flow");
    *manifest = gt_loaded_pack_manifest(host->packs[0]);
    if (!host->view)
        return name ? cli_fail(cli, GT_ERR_USAGE, NULL, "--pack is for a bundle") : GT_OK;

    gt_value *fitting = gt_new_list(cli->arena);
    for (size_t i = 0; i < host->count && host->origins[i]; i++) {
        const gt_tenant_pack *origin = host->origins[i];
        const gt_manifest *own = gt_loaded_pack_manifest(host->packs[i]);
        if (name ? strcmp(origin->name, name) == 0 || strcmp(own->id, name) == 0
                 : !origin->provider && has_flow(own, flow)) {
            gt_push_text(fitting, name ? own->id : origin->name);
            *manifest = own;
        }
    }
    if (gt_value_count(fitting) > 1)
        return cli_fail(cli, GT_ERR_USAGE, "choose one with --pack", "several packs fit: %s",
                        cli_join(cli, fitting));
    return gt_value_count(fitting) ? GT_OK : fail_no_pack(cli, host->view, name, flow);
}

gt_status cli_host_allow(void *user, const gt_caller *caller, gt_error *error)
{
    const cli_host *host = user;
    for (size_t i = 0; host->view && i < host->count && host->origins[i]; i++)
        if (strcmp(gt_loaded_pack_manifest(host->packs[i])->id, caller->pack_id) == 0)
            return gt_tenant_require(host->view, host->origins[i], caller->flow_id, caller->node_id,
                                     error);
    return GT_OK; /* no bundle brought this pack, so no rule speaks of it */
}

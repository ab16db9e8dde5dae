/* greentic-pack serve */
#include <gtpack/serve.h>

#include <stdio.h>

#include "cli/pack/runtime/tenant.h"
#include "cli/shared/listening.h"

static const cli_option options[] = {
    CLI_LISTEN_OPTION,
    {"tenant", "NAME", "Let only this name fill {tenant}", CLI_REPEATS},
    {"team", "NAME", "Let only this name fill {team}", CLI_REPEATS},
    CLI_REQUEST_OPTIONS,
    CLI_BUNDLE_TRUST_OPTIONS,
    {0},
};

/* Once for each tenant and team. An empty list gives NULL, which lets any name. */
static gt_status mount_pack(cli_invocation *cli, gt_router *router, const gt_pack *pack)
{
    const gt_value *tenants = cli_texts(cli, "tenant"), *teams = cli_texts(cli, "team");
    gt_mount_options how = {sizeof how, &cli->context};
    for (size_t i = 0; i == 0 || i < gt_value_count(tenants); i++) {
        for (size_t j = 0; j == 0 || j < gt_value_count(teams); j++) {
            how.tenant = gt_value_text(gt_value_at(tenants, i));
            how.team = gt_value_text(gt_value_at(teams, j));
            CLI_TRY(gt_router_mount(router, pack, &how, &cli->error));
        }
    }
    return GT_OK;
}

static gt_status mount_packs(cli_invocation *cli, gt_router *router)
{
    for (const char **path = cli->operands; *path; path++) {
        gt_pack *pack;
        const gt_route *const *routes;
        CLI_TRY(cli_open_pack(cli, *path, &pack));
        CLI_TRY(gt_pack_routes(pack, cli->arena, &routes, &cli->error));
        if (!*routes && cli->operand_count > 1)
            cli_warn(cli, "%s has no static routes", *path);
        CLI_TRY(mount_pack(cli, router, pack));
    }
    return GT_OK;
}

static gt_status mount_bundle(cli_invocation *cli, gt_router *router, const char *path,
                              gt_hosting **hosting)
{
    CLI_TRY(cli_open_hosting(cli, path, hosting));
    return gt_hosting_mount(*hosting, router, &cli->context, &cli->error);
}

static gt_status mount_all(cli_invocation *cli, gt_router *router, gt_hosting **hosting)
{
    const char *bundle;
    CLI_TRY(cli_find_bundle(cli, cli->operand_count, &bundle));
    CLI_TRY(bundle ? mount_bundle(cli, router, bundle, hosting) : mount_packs(cli, router));
    if (!gt_router_at(router, 0))
        return cli_fail(cli, GT_ERR_INVALID,
                        "declare one in pack.yaml, under extensions: greentic.static-routes.v1",
                        "there are no static routes to serve");
    return GT_OK;
}

static void announce_mount(cli_invocation *cli, const gt_server *server, const gt_mount *mount,
                           gt_value *record)
{
    const gt_route *route = mount->route;
    const char *pack_id = gt_pack_manifest(mount->pack)->id;
    const char *url = gt_server_url(server, mount, NULL, cli->arena);
    gt_put_text(record, "pack_id", pack_id);
    gt_put_text(record, "id", route->id);
    gt_put_text(record, "url", url);
    cli_print(cli, "%s (route %s of %s)\n", url, route->id, pack_id);

    gt_value *exports = gt_put_map(record, "exports");
    for (size_t i = 0; i < gt_value_count(route->exports); i++) {
        const char *name = gt_value_text(gt_value_at(route->exports, i));
        url = gt_server_url(server, mount, gt_value_key(route->exports, i), cli->arena);
        gt_put_text(exports, name, url);
        cli_print(cli, "  %s = %s\n", name, url);
    }
}

static gt_status announce(cli_invocation *cli, const gt_server *server, const gt_router *router)
{
    gt_put_text(cli->result, "origin", gt_server_origin(server));
    cli_print(cli, "Listening on %s\n", gt_server_origin(server));
    gt_value *routes = gt_put_list(cli->result, "routes");
    for (size_t i = 0; gt_router_at(router, i); i++)
        announce_mount(cli, server, gt_router_at(router, i), gt_push_map(routes));
    if (cli->json)
        CLI_TRY(cli_print_json(cli, cli->result));
    fflush(stdout); /* whoever started us is waiting for the port */
    return GT_OK;
}

static gt_status serve(cli_invocation *cli, gt_router *router, gt_hosting **hosting,
                       gt_server **server)
{
    const gt_server_options how = cli_server_options(cli);
    CLI_TRY(mount_all(cli, router, hosting));
    CLI_TRY(gt_server_new(router, &how, server, &cli->error));
    CLI_TRY(announce(cli, *server, router));
    return gt_server_run(*server, &cli->error);
}

static gt_status run(cli_invocation *cli)
{
    gt_router *router = gt_router_new();
    gt_hosting *hosting = NULL;
    gt_server *server = NULL;
    if (!router)
        return cli_fail(cli, GT_ERR_MEMORY, NULL, "out of memory");
    const gt_status status = serve(cli, router, &hosting, &server);
    gt_server_free(server);
    gt_router_free(router);
    gt_hosting_close(hosting);
    return status;
}

const cli_command cli_serve_command = {
    .name = "serve",
    .operands = "PACK...",
    .summary = "Verify packs and serve their static routes over HTTP",
    .description =
        "Nothing is unpacked, and only bytes that match their digest go out. "
        "Ctrl-C stops it.\n"
        "Of a bundle it serves the packs that the access rules allow one --tenant and --team.",
    .examples = "site.gtpack\n"
                "site.gtpack docs.gtpack --listen 127.0.0.1:0 --tenant acme --pubkey key.pub\n"
                "my.gtbundle --tenant acme --team ops",
    .options = options,
    .groups = CLI_OPENS_PACKS,
    .run = run,
};

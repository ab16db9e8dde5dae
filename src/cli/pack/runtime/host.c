/* Sets up a runtime as the command line asks, and loads packs into it. */
#include "cli/pack/runtime/host.h"

#include <limits.h>
#include <stdio.h>
#include <string.h>

#include "cli/pack/source/findings.h"
#include "cli/shared/inputs.h"

gt_status cli_read_input(cli_invocation *cli, const gt_value **input)
{
    const char *given = cli_flag(cli, "input") ? cli_text(cli, "input") : "{}";
    const char *name = "--input";
    const void *json = given;
    size_t size = strlen(given);
    if (given[0] == '@') {
        const gt_value *bytes = NULL;
        CLI_TRY(cli_read_file(cli, given + 1, &bytes));
        json = gt_value_data(bytes, &size);
        name = strcmp(given, "@-") == 0 ? "standard input" : given + 1;
    }
    const gt_status status =
        gt_json_read(cli->arena, json, size, name, &cli->context, input, &cli->error);
    if (status != GT_ERR_INVALID || given[0] == '@')
        return status;
    (void)snprintf(cli->error.hint, sizeof cli->error.hint,
                   "quote the JSON for your shell, or give a file as @FILE");
    return cli->error.kind = GT_ERR_USAGE;
}

unsigned cli_retries(const cli_invocation *cli)
{
    const uint64_t retries = cli_number(cli, "retries", 0);
    return retries < UINT_MAX ? (unsigned)retries : UINT_MAX - 1;
}

static gt_status make_runtime(cli_invocation *cli, gt_runtime **runtime)
{
    const gt_value *secrets;
    CLI_TRY(cli_read_secrets(cli, &secrets));
    const gt_runtime_options options = {
        .size = sizeof options,
        .env = cli_text(cli, "env"),
        .tenant = cli_text(cli, "tenant"),
        .team = cli_text(cli, "team"),
        .secrets = secrets,
        .state_path = cli_text(cli, "state"),
        .allowed_hosts = cli_texts(cli, "allow-host"),
        .capabilities =
            cli_flag(cli, "accept-capability") ? cli_texts(cli, "accept-capability") : NULL,
        .fetch = &cli->fetch,
    };
    return gt_runtime_new(&options, runtime, &cli->error);
}

/* Even --quiet does not hide this. */
static void warn_unverified(cli_invocation *cli)
{
    const bool quiet = cli->quiet;
    cli->quiet = false;
    cli_warn(cli, "--no-verify: RUNNING CODE THAT MAY HAVE BEEN TAMPERED WITH");
    cli->quiet = quiet;
}

static gt_status load_files(cli_invocation *cli, size_t count, cli_host *host)
{
    const gt_value *others = cli_texts(cli, "with");
    const size_t total = count + gt_value_count(others);
    host->paths = cli_array(cli, total, sizeof *host->paths);
    host->packs = cli_array(cli, total, sizeof(gt_loaded_pack *));
    if (!host->paths || !host->packs)
        return GT_ERR_MEMORY;
    host->count = total;
    for (size_t i = 0; i < total; i++)
        host->paths[i] =
            i < count ? cli->operands[i] : gt_value_text(gt_value_at(others, i - count));
    for (size_t i = 0; host->takes_source && i < total; i++)
        if (cli_is_source(host->paths[i]))
            return cli_host_load_sources(cli, host);
    return gt_runtime_load(host->runtime, host->paths, total, &host->load, host->packs,
                           &cli->error);
}

gt_status cli_host_start(cli_invocation *cli, size_t count, cli_host *host)
{
    const char *bundle = NULL;
    if (host->takes_bundle)
        CLI_TRY(cli_find_bundle(cli, count, &bundle));
    host->cli = cli;
    CLI_TRY(make_runtime(cli, &host->runtime));
    const gt_open_options open = cli_open_options(cli);
    host->load.size = sizeof host->load;
    host->load.context = host->load.context ? host->load.context : open.context;
    host->load.trust = open.trust;
    host->load.no_verify = open.no_verify;
    if (open.no_verify)
        warn_unverified(cli);
    return bundle ? cli_host_load_bundle(cli, bundle, host) : load_files(cli, count, host);
}

void cli_host_release(cli_host *host)
{
    for (size_t i = 0; !host->hosting && i < host->count; i++)
        gt_loaded_pack_release(host->packs[i]);
    gt_hosting_close(host->hosting);
    gt_runtime_free(host->runtime);
}

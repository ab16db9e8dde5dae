/* greentic-pack invoke */
#include <string.h>

#include "cli/pack/runtime/host.h"

/* A loose .wasm file has one component, so the operation alone will do. */
static const char *reference_of(cli_invocation *cli, const gt_loaded_pack *pack)
{
    const char *given = cli->operands[1], *id = gt_loaded_pack_manifest(pack)->id;
    const size_t size = strlen(id);
    if (gt_loaded_pack_contents(pack) || (strncmp(given, id, size) == 0 && given[size] == '.'))
        return given;
    return cli_format(cli, "%s.%s", id, given);
}

/* `*manifest` is NULL if no pack of a bundle has the component. The call then looks in --with. */
static gt_status choose_pack(cli_invocation *cli, const cli_host *host,
                             const gt_manifest **manifest)
{
    if (!host->hosting)
        return cli_host_choose(cli, host, manifest);
    return gt_hosting_choose_component(host->hosting, cli_text(cli, "pack"), cli->operands[1],
                                       manifest, &cli->error);
}

static gt_status run(cli_invocation *cli)
{
    const gt_value *input = NULL;
    CLI_TRY(cli_read_input(cli, &input));
    CLI_HOST host = {.load = {.loose_wasm = true, .compile_on_call = true, .compile_quickly = true},
                     .takes_bundle = true,
                     .takes_source = true};
    CLI_TRY(cli_host_start(cli, 1, &host));
    const gt_manifest *manifest = NULL;
    CLI_TRY(choose_pack(cli, &host, &manifest));

    const gt_invoke_options options = {
        .size = sizeof options,
        .context = &cli->context,
        .pack_id = manifest ? manifest->id : NULL,
        .world = cli_text(cli, "world"),
        .session_id = cli_text(cli, "session"),
        .retries = cli_retries(cli),
    };
    const gt_invoke_result *result = NULL;
    CLI_TRY(gt_runtime_invoke(host.runtime, reference_of(cli, host.packs[0]), input, &options,
                              cli->arena, &result, &cli->error));
    CLI_TRY(cli_print_json(cli, result->output));
    if (result->failed)
        return cli_fail(cli, GT_ERR_RUNTIME, NULL, "the component \"%s\" reported a failure",
                        result->component_id);
    return GT_OK;
}

static const cli_option options[] = {
    CLI_CALL_OPTIONS,
    {"world", "NAME", "Call this export of a component that has several"},
    {"pack", "NAME", "In a bundle: the pack to call, if several have the component"},
    CLI_HOST_OPTIONS,
    CLI_BUNDLE_TRUST_OPTIONS,
    {0},
};

const cli_command cli_invoke_command = {
    .name = "invoke",
    .operands = "PACK COMPONENT.OPERATION",
    .summary = "Call one component of a pack, with JSON in and out",
    .description =
        "The output goes to standard output. If it reports a failure, with a map "
        "as its \"error\", the exit code is 1. A component reaches nothing that the options do "
        "not grant.\n"
        "PACK may also be a source folder, a bundle, or a loose .wasm file followed by the "
        "operation alone.",
    .examples = "my.gtpack templates.render --input '{\"name\": \"Ada\"}'\n"
                "my.gtpack http.post --input @request.json --allow-host api.example.com\n"
                "component.wasm render --secret api_key=@key.txt",
    .options = options,
    .groups = CLI_HOST_GROUPS,
    .run = run,
};

/* greentic-pack info, and its JSON. */
#include "cli/pack/info.h"

#include <gtpack/inspect.h>

#include <string.h>

#include "cli/shared/remote.h"
#include "cli/shared/verdict.h"

static const cli_option options[] = {
    {"format", "human|json", "Print a page to read, or the same as --json"},
    {"graph", "mermaid|dot", "Draw the flows instead (default: mermaid)", CLI_BARE},
    {0},
};

static void put_identity(gt_value *info, const gt_manifest *manifest)
{
    gt_put_text(info, "name", manifest->name);
    gt_put_text(info, "pack_id", manifest->id);
    gt_put_text(info, "version", manifest->version);
    gt_put_text(info, "kind", manifest->kind);
    gt_put_text(info, "description", manifest->description);
    gt_put(info, "authors", manifest->authors);
    gt_put_text(info, "license", manifest->license);
    gt_put_text(info, "homepage", manifest->homepage);
    gt_put_text(info, "support", manifest->support);
    gt_put_text(info, "vendor", manifest->vendor);
    /* Readers of this JSON expect text here, even of a pack that has no date. */
    gt_put_text(info, "created_at_utc",
                manifest->created_at ? manifest->created_at : "1970-01-01T00:00:00Z");
}

static void put_flow(gt_value *map, const gt_flow *flow)
{
    gt_put_text(map, "id", flow->id);
    gt_put_text(map, "kind", flow->kind);
    gt_put(map, "tags", flow->tags);
    gt_put(map, "entrypoints", flow->entrypoints);
}

static void put_component(gt_value *map, const gt_component *component)
{
    gt_put_text(map, "component_id", component->id);
    gt_put_text(map, "version", component->version);
    gt_put_text(map, "kind", gt_get_text(component->record, "kind"));
    gt_put_text(map, "world", component->world);
    gt_put_text(map, "entry", component->wasm_entry);
    gt_put_text(map, "source", component->source);
    gt_put(map, "operations", component->operations);
}

static void put_contents(gt_value *info, const gt_manifest *manifest)
{
    gt_value *flows = gt_put_list(info, "flows");
    for (size_t i = 0; i < manifest->flow_count; i++)
        put_flow(gt_push_map(flows), manifest->flows[i]);
    gt_value *components = gt_put_list(info, "components");
    for (size_t i = 0; i < manifest->component_count; i++)
        put_component(gt_push_map(components), manifest->components[i]);

    gt_value *imports = gt_put_list(info, "imports");
    for (size_t i = 0; i < gt_value_count(manifest->dependencies); i++) {
        const gt_value *dependency = gt_value_at(manifest->dependencies, i);
        gt_value *import = gt_push_map(imports);
        gt_put_text(import, "pack_id", gt_get_text(dependency, "pack_id"));
        gt_put_text(import, "version_req", gt_get_text(dependency, "version_req"));
    }
    gt_put(info, "entry_flows", manifest->entry_flows);
    gt_put(info, "interfaces", manifest->interfaces);
    gt_put(info, "distribution", manifest->distribution);
    gt_put(info, "capabilities", manifest->capabilities);
}

static void put_info(gt_value *info, const gt_pack *pack, const gt_value *secrets)
{
    gt_put_uint(info, "info_schema_version", 1);
    put_identity(info, gt_pack_manifest(pack));
    put_contents(info, gt_pack_manifest(pack));
    gt_put(info, "secrets", secrets);
    gt_put_text(info, "container", gt_pack_container(pack));
    gt_put_uint(info, "size", gt_pack_size(pack));
    gt_put_uint(info, "unpacked_size", cli_unpacked_size(pack));
    gt_put_uint(info, "entry_count", gt_pack_entry_count(pack));

    const gt_report *report = gt_pack_report(pack);
    cli_put_report(info, report);
    gt_value *signature = gt_put_map(info, "signature");
    gt_put_text(signature, "status", report->signature_ok ? "signed" : "unsigned");
    gt_put_text(signature, "key_id", NULL);
}

static gt_status draw(cli_invocation *cli, const gt_pack *pack)
{
    const bool is_dot = cli_chose(cli, "graph", "dot");
    const char *text;
    CLI_TRY(gt_pack_diagram(pack, is_dot ? GT_DIAGRAM_DOT : GT_DIAGRAM_MERMAID, cli->arena, &text,
                            &cli->error));
    gt_put_text(cli->result, "format", is_dot ? "dot" : "mermaid");
    gt_put_text(cli->result, "graph", text);
    for (const char *end; (end = strchr(text, '\n')) != NULL; text = end + 1)
        cli_print(cli, "%.*s\n", (int)(end - text), text);
    return GT_OK;
}

static gt_status run(cli_invocation *cli)
{
    gt_pack *pack;
    CLI_TRY(cli_open_any_pack(cli, cli->operands[0], &pack));
    if (cli_flag(cli, "graph"))
        return draw(cli, pack);
    const gt_value *secrets;
    CLI_TRY(gt_pack_secrets(pack, &cli->context, cli->arena, &secrets, &cli->error));
    if (cli->json)
        put_info(cli->result, pack, secrets);
    else
        cli_print_info_page(cli, pack, secrets);
    return GT_OK;
}

const cli_command cli_info_command = {
    .name = "info",
    .operands = "PACK",
    .summary = "Verify a pack and show what it holds",
    .description = "PACK may be a registry reference.",
    .examples = "my.gtpack\n"
                "oci://registry.example.com/packs/my:1.0.0\n"
                "my.gtpack --graph dot\n"
                "damaged.gtpack --no-verify --json",
    .options = options,
    .groups = CLI_OPENS_PACKS | CLI_NO_VERIFY | CLI_NETWORK,
    .run = run,
};

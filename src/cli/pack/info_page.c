/* The page that greentic-pack info prints for a person. A section with no rows is left out. */
#include <string.h>

#include "cli/pack/info.h"
#include "cli/shared/verdict.h"

uint64_t cli_unpacked_size(const gt_pack *pack)
{
    uint64_t size = 0;
    for (size_t i = 0; i < gt_pack_entry_count(pack); i++)
        size += gt_pack_entry_at(pack, i)->size;
    return size;
}

static void add_fact(cli_invocation *cli, gt_value *rows, const char *label, const char *text)
{
    if (text && text[0])
        CLI_ROW(cli, rows, label, text);
}

static void print_identity(cli_invocation *cli, const gt_pack *pack)
{
    const gt_manifest *manifest = gt_pack_manifest(pack);
    cli_print_styled(cli, CLI_BOLD, "%s %s\n", manifest->name, manifest->version);

    gt_value *rows = gt_new_list(cli->arena);
    add_fact(cli, rows, "Id", manifest->id);
    add_fact(cli, rows, "Kind", manifest->kind);
    add_fact(cli, rows, "About", manifest->description);
    add_fact(cli, rows, "By", cli_join(cli, manifest->authors));
    add_fact(cli, rows, "Vendor", manifest->vendor);
    add_fact(cli, rows, "Licence", manifest->license);
    add_fact(cli, rows, "Homepage", manifest->homepage);
    add_fact(cli, rows, "Support", manifest->support);
    add_fact(cli, rows, "Created", manifest->created_at);
    add_fact(cli, rows, "Capability", manifest->capability_id);
    add_fact(cli, rows, "Capabilities", cli_join(cli, manifest->capabilities));
    add_fact(cli, rows, "Size",
             cli_format(cli, "%s as %s; %s in %s", cli_size(cli, gt_pack_size(pack)),
                        gt_pack_container(pack), cli_size(cli, cli_unpacked_size(pack)),
                        cli_count(cli, gt_pack_entry_count(pack), "file", "files")));
    cli_print_table(cli, NULL, rows);
}

static void print_trust(cli_invocation *cli, const gt_report *report)
{
    gt_value *rows = gt_new_list(cli->arena);
    add_fact(cli, rows, "Files", report->sbom_ok ? "all match the SBOM" : "DO NOT MATCH the SBOM");
    add_fact(cli, rows, "Signature", cli_describe_signature(cli, report));
    const gt_signer *signer = report->signer;
    if (signer && report->signature_ok) {
        add_fact(cli, rows, "Issuer", signer->self_signed ? NULL : signer->issuer);
        add_fact(cli, rows, "Key", signer->fingerprint);
        if (signer->signed_at)
            add_fact(cli, rows, "Date", cli_format(cli, "%s (as claimed)", signer->signed_at));
    }
    cli_print_table(cli, "Trust", rows);
}

static const char *labelled(cli_invocation *cli, const char *label, const gt_value *texts)
{
    return gt_value_count(texts) ? cli_format(cli, "%s: %s", label, cli_join(cli, texts)) : "";
}

static void print_flows(cli_invocation *cli, const gt_manifest *manifest)
{
    gt_value *rows = gt_new_list(cli->arena);
    for (size_t i = 0; i < manifest->flow_count; i++) {
        const gt_flow *flow = manifest->flows[i];
        CLI_ROW(cli, rows, flow->id, flow->kind ? flow->kind : "",
                labelled(cli, "entry", flow->entrypoints), labelled(cli, "tags", flow->tags));
    }
    cli_print_table(cli, "Flows", rows);
}

static void print_components(cli_invocation *cli, const gt_pack *pack)
{
    const gt_manifest *manifest = gt_pack_manifest(pack);
    if (manifest->component_count)
        cli_print_styled(cli, CLI_BOLD, "\nComponents\n");
    for (size_t i = 0; i < manifest->component_count; i++) {
        const gt_component *component = manifest->components[i];
        const gt_entry *wasm =
            component->wasm_entry ? gt_pack_find(pack, component->wasm_entry) : NULL;
        cli_print_styled(cli, CLI_CYAN, "  %s", component->id);
        if (component->version)
            cli_print(cli, " %s", component->version);
        cli_print(cli, " (%s)\n", wasm ? cli_size(cli, wasm->size) : "not in the pack");

        gt_value *rows = gt_new_list(cli->arena);
        add_fact(cli, rows, "  world", component->world);
        add_fact(cli, rows, "  source", component->source);
        add_fact(cli, rows, "  operations", cli_join(cli, component->operations));
        cli_print_table(cli, NULL, rows);
    }
}

/* A pack may hold thousands of assets, so each folder under assets/ is one row. */
static void print_assets(cli_invocation *cli, const gt_pack *pack)
{
    enum {
        MAX_ROWS = 20
    };
    static const char root[] = "assets/";
    gt_value *rows = gt_new_list(cli->arena);
    size_t count = gt_pack_entry_count(pack), left_out = 0;
    for (size_t first = 0, end; first < count; first = end) {
        const gt_entry *entry = gt_pack_entry_at(pack, first);
        end = first + 1;
        if (strncmp(entry->name, root, strlen(root)) != 0)
            continue;
        const char *name = entry->name + strlen(root), *slash = strchr(name, '/');
        uint64_t size = entry->size;
        while (slash && end < count &&
               strncmp(gt_pack_entry_at(pack, end)->name, entry->name,
                       (size_t)(slash + 1 - entry->name)) == 0)
            size += gt_pack_entry_at(pack, end++)->size;

        if (gt_value_count(rows) == MAX_ROWS)
            left_out += end - first;
        else if (slash)
            CLI_ROW(cli, rows, cli_format(cli, "%.*s/", (int)(slash - name), name),
                    cli_size(cli, size), cli_count(cli, end - first, "file", "files"));
        else
            CLI_ROW(cli, rows, name, cli_size(cli, size));
    }
    cli_print_table(cli, "Assets", rows);
    if (left_out)
        cli_print(cli, "  and %s\n", cli_count(cli, left_out, "more file", "more files"));
}

static void print_secrets(cli_invocation *cli, const gt_value *secrets)
{
    gt_value *rows = gt_new_list(cli->arena);
    for (size_t i = 0; i < gt_value_count(secrets); i++) {
        const gt_value *secret = gt_value_at(secrets, i);
        CLI_ROW(cli, rows, cli_text_at(secret, "key", ""),
                gt_value_is_true(gt_get(secret, "required")) ? "required" : "optional",
                cli_text_at(secret, "description", ""));
    }
    cli_print_table(cli, "Secrets", rows);
}

static void print_relations(cli_invocation *cli, const gt_manifest *manifest)
{
    gt_value *rows = gt_new_list(cli->arena);
    for (size_t i = 0; i < gt_value_count(manifest->dependencies); i++) {
        const gt_value *dependency = gt_value_at(manifest->dependencies, i);
        CLI_ROW(cli, rows, cli_text_at(dependency, "pack_id", ""),
                cli_text_at(dependency, "version_req", ""),
                labelled(cli, "for", gt_get(dependency, "required_capabilities")));
    }
    cli_print_table(cli, "Dependencies", rows);

    rows = gt_new_list(cli->arena);
    for (size_t i = 0; i < gt_value_count(manifest->interfaces); i++) {
        const gt_value *interface = gt_value_at(manifest->interfaces, i);
        CLI_ROW(cli, rows, cli_text_at(interface, "package", ""),
                cli_text_at(interface, "world", ""), cli_text_at(interface, "version", ""));
    }
    cli_print_table(cli, "Interfaces", rows);

    rows = gt_new_list(cli->arena);
    for (size_t i = 0; i < gt_value_count(manifest->extensions); i++)
        CLI_ROW(cli, rows, gt_value_key(manifest->extensions, i),
                cli_text_at(gt_value_at(manifest->extensions, i), "version", ""));
    cli_print_table(cli, "Extensions", rows);
}

static void print_artifacts(cli_invocation *cli, const char *title, const gt_value *artifacts)
{
    gt_value *rows = gt_new_list(cli->arena);
    for (size_t i = 0; i < gt_value_count(artifacts); i++) {
        const gt_value *artifact = gt_value_at(artifacts, i);
        CLI_ROW(cli, rows, cli_text_at(artifact, "component_id", ""),
                cli_text_at(artifact, "version", ""), cli_text_at(artifact, "artifact_path", ""),
                cli_text_at(artifact, "kind", ""), cli_text_at(artifact, "platform", ""));
    }
    cli_print_table(cli, title, rows);
}

static void print_distribution(cli_invocation *cli, const gt_value *distribution)
{
    gt_value *rows = gt_new_list(cli->arena);
    add_fact(cli, rows, "Bundle", gt_get_text(distribution, "bundle_id"));
    add_fact(cli, rows, "Environment", gt_get_text(distribution, "environment_ref"));
    add_fact(cli, rows, "Desired state", gt_get_text(distribution, "desired_state_version"));
    cli_print_table(cli, "Distribution", rows);
    print_artifacts(cli, "Artifacts", gt_get(distribution, "components"));
    print_artifacts(cli, "Platform artifacts", gt_get(distribution, "platform_components"));
}

void cli_print_info_page(cli_invocation *cli, const gt_pack *pack, const gt_value *secrets)
{
    const gt_manifest *manifest = gt_pack_manifest(pack);
    print_identity(cli, pack);
    print_trust(cli, gt_pack_report(pack));
    print_flows(cli, manifest);
    print_components(cli, pack);
    print_distribution(cli, manifest->distribution);
    print_assets(cli, pack);
    print_secrets(cli, secrets);
    print_relations(cli, manifest);
}

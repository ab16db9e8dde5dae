/* greentic-pack providers list, info and validate */
#include <string.h>

#include "cli/pack/source/findings.h"

static bool is(const char *text, const char *other)
{
    return text && strcmp(text, other) == 0;
}

/* What keeps the providers from being read: damage in a pack, a wrong document in a source. */
static bool hides_providers(const gt_diagnosis *diagnosis, const gt_diagnostic *finding)
{
    const bool is_damaged =
        diagnosis->report ? gt_value_count(diagnosis->report->faults) > 0 : !diagnosis->pack_id;
    return finding->severity == GT_SEVERITY_ERROR &&
           (is_damaged || is(finding->code, "SOURCE_INVALID"));
}

static gt_status fail_with(cli_invocation *cli, const gt_diagnostic *finding)
{
    const char *line = finding->line ? cli_format(cli, ":%u", finding->line) : "";
    const bool is_untrusted =
        is(finding->code, "PACK_UNTRUSTED") && gt_trust_is_demanding(&cli->trust);
    return cli_fail(cli, is_untrusted ? GT_ERR_UNTRUSTED : GT_ERR_INVALID,
                    "`greentic-pack doctor` lists all that is wrong", "%s%s%s%s",
                    finding->file ? finding->file : "", line, finding->file ? ": " : "",
                    finding->message);
}

static gt_status choose_path(cli_invocation *cli, const char **path)
{
    const char *flag = cli_text(cli, "pack");
    if (*path && flag)
        return cli_fail(cli, GT_ERR_USAGE, NULL, "give PATH or --pack, not both");
    *path = *path ? *path : flag ? flag : ".";
    if (cli_is_source(*path) && cli_trust_flag(cli))
        return cli_fail(cli, GT_ERR_USAGE, "build it, and check the pack",
                        "a source folder has no signature to check");
    return GT_OK;
}

static gt_status read_providers(cli_invocation *cli, const char *path, bool validate,
                                const gt_diagnosis **diagnosis, const gt_value **providers)
{
    CLI_TRY(choose_path(cli, &path));
    CLI_TRY(cli_diagnose(cli, path, cli_is_source(path),
                         (gt_doctor_options){.integrity_only = !validate}, diagnosis));
    for (size_t i = 0; i < (*diagnosis)->finding_count; i++)
        if (hides_providers(*diagnosis, (*diagnosis)->findings[i]))
            return fail_with(cli, (*diagnosis)->findings[i]);
    const gt_value *extension = gt_get((*diagnosis)->extensions, "greentic.provider-extension.v1");
    if (!extension)
        extension = gt_get((*diagnosis)->extensions, "greentic.ext.provider");
    *providers = gt_get(gt_get(extension, "inline"), "providers");
    return GT_OK;
}

static gt_status list(cli_invocation *cli)
{
    const gt_diagnosis *diagnosis = NULL;
    const gt_value *providers = NULL;
    CLI_TRY(read_providers(cli, cli_operand(cli, 0, NULL), false, &diagnosis, &providers));
    if (cli->json)
        return cli_print_json(cli, providers ? providers : gt_new_list(cli->arena));
    gt_value *rows = gt_new_list(cli->arena);
    for (size_t i = 0; i < gt_value_count(providers); i++) {
        const gt_value *provider = gt_value_at(providers, i);
        CLI_ROW(cli, rows, cli_text_at(provider, "provider_type", ""),
                cli_text_at(gt_get(provider, "runtime"), "component_ref", ""),
                cli_join(cli, gt_get(provider, "ops")));
    }
    cli_print_table(cli, NULL, rows);
    if (gt_value_count(rows) == 0)
        cli_note(cli, "the pack declares no providers");
    return GT_OK;
}

static gt_status show(cli_invocation *cli, const gt_value *provider)
{
    if (cli->json)
        return cli_print_json(cli, provider);
    const gt_value *runtime = gt_get(provider, "runtime");
    gt_value *rows = gt_new_list(cli->arena);
    CLI_ROW(cli, rows, "Type", cli_text_at(provider, "provider_type", ""));
    CLI_ROW(cli, rows, "Capabilities", cli_join(cli, gt_get(provider, "capabilities")));
    CLI_ROW(cli, rows, "Operations", cli_join(cli, gt_get(provider, "ops")));
    CLI_ROW(cli, rows, "Component", cli_text_at(runtime, "component_ref", ""));
    CLI_ROW(cli, rows, "Export", cli_text_at(runtime, "export", ""));
    CLI_ROW(cli, rows, "World", cli_text_at(runtime, "world", ""));
    CLI_ROW(cli, rows, "Config schema", cli_text_at(provider, "config_schema_ref", ""));
    if (gt_get_text(provider, "state_schema_ref"))
        CLI_ROW(cli, rows, "State schema", cli_text_at(provider, "state_schema_ref", ""));
    if (gt_get_text(provider, "docs_ref"))
        CLI_ROW(cli, rows, "Docs", cli_text_at(provider, "docs_ref", ""));
    cli_print_table(cli, NULL, rows);
    return GT_OK;
}

static gt_status info(cli_invocation *cli)
{
    const gt_diagnosis *diagnosis = NULL;
    const gt_value *providers = NULL;
    CLI_TRY(read_providers(cli, cli_operand(cli, 1, NULL), false, &diagnosis, &providers));
    for (size_t i = 0; i < gt_value_count(providers); i++)
        if (is(gt_get_text(gt_value_at(providers, i), "provider_type"), cli->operands[0]))
            return show(cli, gt_value_at(providers, i));
    return cli_fail(cli, GT_ERR_INVALID, "`greentic-pack providers list` shows those that it has",
                    "the pack has no provider \"%s\"", cli->operands[0]);
}

static gt_status validate(cli_invocation *cli)
{
    const gt_diagnosis *diagnosis = NULL;
    const gt_value *providers = NULL;
    CLI_TRY(read_providers(cli, cli_operand(cli, 0, NULL), true, &diagnosis, &providers));
    gt_value *warnings = gt_put_list(cli->result, "warnings");
    gt_put_bool(cli->result, "providers_present", providers);
    for (size_t i = 0; i < diagnosis->finding_count; i++) {
        const gt_diagnostic *finding = diagnosis->findings[i];
        const bool is_dangling = is(finding->code, "PACK_MISSING_FILE") ||
                                 is(finding->code, "PACK_MISSING_COMPONENT_REFERENCE");
        if (is(finding->code, "PACK_PROVIDERS_INVALID") || (is_dangling && cli_flag(cli, "strict")))
            return fail_with(cli, finding);
        if (is_dangling) {
            gt_push_text(warnings, finding->message);
            cli_warn(cli, "%s", finding->message);
        }
    }
    gt_put_text(cli->result, "status", "ok");
    cli_confirm(cli, "%s, valid\n",
                cli_count(cli, gt_value_count(providers), "provider", "providers"));
    return GT_OK;
}

/* clang-format off */
#define PACK_OPTION {"pack", "PATH", "The pack or source folder, in place of PATH"}
/* clang-format on */

static const cli_option options[] = {PACK_OPTION, CLI_CHECK_OPTIONS, {0}};
static const cli_option validate_options[] = {
    PACK_OPTION,
    {"strict", NULL, "Also fail for a file or component that the pack lacks"},
    CLI_CHECK_OPTIONS,
    {0}};

static const cli_command list_command = {.name = "list",
                                         .operands = "[PATH]",
                                         .summary = "List the providers that a pack declares",
                                         .examples = "my.gtpack",
                                         .options = options,
                                         .groups = CLI_OPENS_PACKS,
                                         .run = list};
static const cli_command info_command = {.name = "info",
                                         .operands = "TYPE [PATH]",
                                         .summary = "Show one provider",
                                         .examples = "messaging.email.smtp my.gtpack",
                                         .options = options,
                                         .groups = CLI_OPENS_PACKS,
                                         .run = info};
static const cli_command validate_command = {.name = "validate",
                                             .operands = "[PATH]",
                                             .summary = "Check the provider extension",
                                             .examples = "my-pack --strict",
                                             .options = validate_options,
                                             .groups = CLI_OPENS_PACKS,
                                             .run = validate};

const cli_command cli_providers_command = {
    .name = "providers",
    .summary = "List, show or check the providers that a pack declares",
    .description = "PATH is a pack or a source folder (default: the current folder).",
    .subcommands =
        (const cli_command *const[]){&list_command, &info_command, &validate_command, NULL},
};

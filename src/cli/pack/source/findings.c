/* Findings on standard output, since they are these commands' result:
 *
 *     error FLOW_ROUTE_UNKNOWN: flows/main.ygtc:7: the cause
 *       fix: what to do
 */
#include "cli/pack/source/findings.h"

#include <string.h>
#include <sys/stat.h>

static const struct {
    const char *word, *in_json;
    cli_style style;
} severities[] = {
    [GT_SEVERITY_INFO] = {"note", "info", CLI_DIM},
    [GT_SEVERITY_WARNING] = {"warning", "warn", CLI_YELLOW},
    [GT_SEVERITY_ERROR] = {"error", "error", CLI_RED},
};

bool cli_is_source(const char *path)
{
    struct stat status;
    const char *slash = strrchr(path, '/'), *name = slash ? slash + 1 : path;
    return (stat(path, &status) == 0 && S_ISDIR(status.st_mode)) ||
           strcmp(name, "pack.yaml") == 0 || strcmp(name, "pack.yml") == 0 ||
           strcmp(name, "pack.toml") == 0;
}

gt_status cli_diagnose(cli_invocation *cli, const char *path, bool is_source,
                       gt_doctor_options options, const gt_diagnosis **diagnosis)
{
    gt_build_options build = {.size = sizeof build};
    CLI_TRY(cli_read_check_options(cli, &build));
    options.size = sizeof options;
    options.context = &cli->context;
    options.trust = &cli->trust;
    options.build = &build;
    CLI_TRY((is_source ? gt_source_diagnose : gt_pack_diagnose)(path, &options, cli->arena,
                                                                diagnosis, &cli->error));
    cli->error = (gt_error){0}; /* What it holds is among the findings. */
    return GT_OK;
}

const gt_value *cli_findings_json(cli_invocation *cli, const gt_diagnosis *diagnosis)
{
    gt_value *list = gt_new_list(cli->arena);
    for (size_t i = 0; i < diagnosis->finding_count; i++) {
        const gt_diagnostic *finding = diagnosis->findings[i];
        gt_value *item = gt_push_map(list);
        gt_put_text(item, "severity", severities[finding->severity].in_json);
        gt_put_text(item, "code", finding->code);
        gt_put_text(item, "message", finding->message);
        gt_put_text(item, "hint", finding->hint);
        if (finding->file)
            gt_put_text(item, "path", finding->file);
        if (finding->line)
            gt_put_uint(item, "line", finding->line);
        gt_put(item, "data", finding->data);
    }
    return list;
}

const gt_value *cli_failure_json(cli_invocation *cli, const gt_value *error)
{
    gt_value *list = gt_new_list(cli->arena), *item = gt_push_map(list);
    gt_put_text(item, "severity", severities[GT_SEVERITY_ERROR].in_json);
    gt_put_text(item, "code", "CHECK_FAILED");
    gt_put_text(item, "message", gt_get_text(error, "message"));
    gt_put_text(item, "hint", cli_text_at(error, "hint", "mend this, and check again"));
    if (gt_get_text(error, "file"))
        gt_put(item, "path", gt_get(error, "file"));
    if (gt_value_type(gt_get(error, "line")) != GT_NULL)
        gt_put(item, "line", gt_get(error, "line"));
    return list;
}

static void print_finding(cli_invocation *cli, const gt_diagnostic *finding)
{
    cli_print_styled(cli, severities[finding->severity].style,
                     "%s %s: ", severities[finding->severity].word, finding->code);
    const size_t size = finding->file ? strlen(finding->file) : 0;
    /* A message about an entry may begin with its name. */
    if (size &&
        (strncmp(finding->message, finding->file, size) != 0 || finding->message[size] != ' '))
        cli_print_styled(cli, CLI_BOLD, "%s%s: ", finding->file,
                         finding->line ? cli_format(cli, ":%u", finding->line) : "");
    cli_print(cli, "%s\n", finding->message);
    cli_print_styled(cli, CLI_CYAN, "  fix: ");
    cli_print(cli, "%s\n", finding->hint);
}

static void print_totals(cli_invocation *cli, const char *path, const gt_diagnosis *diagnosis)
{
    cli_print(cli, "%s: ",
              diagnosis->pack_id && diagnosis->version
                  ? cli_format(cli, "%s %s", diagnosis->pack_id, diagnosis->version)
                  : path);
    if (diagnosis->error_count)
        cli_print_styled(cli, CLI_RED, "%s",
                         cli_count(cli, diagnosis->error_count, "error", "errors"));
    else
        cli_print_styled(cli, CLI_GREEN, "ok");
    if (diagnosis->warning_count)
        cli_print(cli, ", %s", cli_count(cli, diagnosis->warning_count, "warning", "warnings"));
    cli_print(cli, " (%s, %s)\n", cli_count(cli, diagnosis->flow_count, "flow", "flows"),
              cli_count(cli, diagnosis->component_count, "component", "components"));
}

gt_status cli_print_findings(cli_invocation *cli, const char *path, const gt_diagnosis *diagnosis)
{
    gt_status status = diagnosis->error_count ? GT_ERR_INVALID : GT_OK;
    for (size_t i = 0; i < diagnosis->finding_count; i++) {
        const gt_diagnostic *finding = diagnosis->findings[i];
        if (strcmp(finding->code, "PACK_UNTRUSTED") == 0)
            status = GT_ERR_UNTRUSTED;
        if (!cli->quiet || finding->severity == GT_SEVERITY_ERROR)
            print_finding(cli, finding);
    }
    if (!cli->quiet)
        print_totals(cli, path, diagnosis);
    return status;
}

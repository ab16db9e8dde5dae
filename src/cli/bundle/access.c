/* greentic-bundle access allow, forbid, check and list */
#include <gtpack/access.h>
#include <string.h>

#include "cli/bundle/authoring.h"
#include "cli/bundle/target.h"

enum {
    PATH_DEPTH = 3
};

static gt_status set_rule(cli_invocation *cli, bool allow)
{
    const gt_workspace_options options = cli_edit_options(cli);
    const gt_access_change change = {sizeof change, cli_text(cli, "tenant"), cli_text(cli, "team"),
                                     cli->operands[0], allow};
    const gt_value *report = NULL;
    CLI_TRY(gt_workspace_set_access(cli_root(cli), &change, &options, cli->arena, &report,
                                    &cli->error));
    return cli_print_edit(cli, &options, report);
}

static gt_status run_allow(cli_invocation *cli)
{
    return set_rule(cli, true);
}

static gt_status run_forbid(cli_invocation *cli)
{
    return set_rule(cli, false);
}

static gt_status split_path(cli_invocation *cli, const char *path, const char **parts)
{
    size_t depth = 0;
    const char *rest = path + strspn(path, "/");
    for (; *rest && depth < PATH_DEPTH; rest += strspn(rest, "/")) {
        const size_t size = strcspn(rest, "/");
        parts[depth++] = cli_format(cli, "%.*s", (int)size, rest);
        rest += size;
    }
    if (depth && !*rest)
        return GT_OK;
    return cli_fail(cli, GT_ERR_USAGE, NULL,
                    "expected PACK, PACK/FLOW or PACK/FLOW/NODE, found \"%s\"", path);
}

static void report_decision(cli_invocation *cli, const gt_access_rule *rule)
{
    const char *path = cli->operands[0], *tenant = cli_text(cli, "tenant");
    const bool allowed = rule && rule->allows;
    gt_put_text(cli->result, "tenant", tenant ? tenant : "default");
    gt_put_text(cli->result, "team", cli_text(cli, "team"));
    gt_put_text(cli->result, "path", path);
    gt_put_bool(cli->result, "allowed", allowed);
    gt_put_text(cli->result, "policy", gt_access_policy(rule));
    cli_print_styled(cli, allowed ? CLI_GREEN : CLI_RED, "%s", gt_access_policy(rule));
    if (!rule) {
        gt_put_text(cli->result, "rule", NULL);
        cli_print(cli, ": no rule matches %s, so it cannot be reached\n", path);
        return;
    }
    gt_value *fields = gt_put_map(cli->result, "rule");
    gt_put_text(fields, "path", rule->path);
    gt_put_text(fields, "file", rule->file);
    gt_put_uint(fields, "line", rule->line);
    cli_print(cli, ": %s, by \"%s = %s\" at %s:%u\n", path, rule->path, gt_access_policy(rule),
              rule->file, rule->line);
}

static gt_status load_access(cli_invocation *cli, const gt_access **access)
{
    const char *path = cli_root(cli), *tenant = cli_text(cli, "tenant"),
               *team = cli_text(cli, "team");
    if (gt_is_workspace(path))
        CLI_TRY(cli_refuse_trust_flags(cli));
    if (gt_is_workspace(path) || !cli_judges_target(cli))
        return gt_access_load(path, tenant, team, &cli->context, cli->arena, access, &cli->error);
    CLI_BUNDLE bundle = NULL;
    CLI_TRY(cli_open_target(cli, path, &bundle));
    return gt_access_read(bundle, tenant, team, &cli->context, cli->arena, access, &cli->error);
}

static gt_status run_check(cli_invocation *cli)
{
    const char *parts[PATH_DEPTH] = {0};
    const gt_access *access = NULL;
    CLI_TRY(split_path(cli, cli->operands[0], parts));
    CLI_TRY(load_access(cli, &access));
    const gt_access_rule *rule = gt_access_decide(access, parts[0], parts[1], parts[2]);
    report_decision(cli, rule);
    return rule && rule->allows ? GT_OK : GT_ERR_INVALID;
}

static void add_row(cli_invocation *cli, gt_value *rows, const gt_value *decision)
{
    const gt_value *rule = gt_get(decision, "rule");
    uint64_t line = 0;
    const char *place = gt_value_uint(gt_get(rule, "line"), &line)
                            ? cli_format(cli, "%s:%u", gt_get_text(rule, "file"), (unsigned)line)
                            : "no rule";
    CLI_ROW(cli, rows, gt_get_text(decision, "tenant"), cli_text_at(decision, "team", "-"),
            gt_get_text(decision, "path"), gt_get_text(decision, "policy"), place);
}

static gt_status run_list(cli_invocation *cli)
{
    CLI_BUNDLE bundle = NULL;
    const gt_value *decisions;
    CLI_TRY(cli_open_target(cli, cli_root(cli), &bundle));
    CLI_TRY(gt_access_list(bundle, cli_text(cli, "tenant"), cli_text(cli, "team"), &cli->context,
                           cli->arena, &decisions, &cli->error));
    gt_put(cli->result, "decisions", decisions);
    gt_value *rows = gt_new_list(cli->arena);
    CLI_ROW(cli, rows, "TENANT", "TEAM", "PATH", "POLICY", "DECIDED BY");
    for (size_t i = 0; !cli->json && i < gt_value_count(decisions); i++)
        add_row(cli, rows, gt_value_at(decisions, i));
    cli_print_table(cli, NULL, rows);
    return GT_OK;
}

/* clang-format off */
#define TARGET_OPTIONS \
    {"tenant", "NAME", "The tenant (default: default)"}, \
    {"team", "NAME", "One of its teams"}
#define ANY_ROOT_OPTION \
    {"root", "PATH", "A workspace or an artifact (default: the current folder)", .alias = "artifact"}
/* clang-format on */

static const cli_option edit_options[] = {
    CLI_ROOT_OPTION, TARGET_OPTIONS, CLI_EXECUTE_OPTIONS, CLI_REFRESH_OPTION, {0}};

static const cli_option check_options[] = {ANY_ROOT_OPTION, TARGET_OPTIONS, {0}};

static const cli_option list_options[] = {
    ANY_ROOT_OPTION,
    {"tenant", "NAME", "Only this tenant and its teams"},
    {"team", "NAME", "Only this team of it"},
    {0},
};

static const cli_command allow = {
    .name = "allow",
    .operands = "PATH",
    .summary = "Let a tenant or team reach a pack, a flow or a node",
    .examples = "hello --tenant acme --execute",
    .options = edit_options,
    .groups = CLI_AUTHORING,
    .run = run_allow,
};

static const cli_command forbid = {
    .name = "forbid",
    .operands = "PATH",
    .summary = "Keep a tenant or team from a pack, a flow or a node",
    .examples = "hello/admin --tenant acme --team sales --execute",
    .options = edit_options,
    .groups = CLI_AUTHORING,
    .run = run_forbid,
};

static const cli_command check = {
    .name = "check",
    .operands = "PATH",
    .summary = "Say whether a path may be reached, and which line decides",
    .description = "The exit code is 0 if it may, and 1 if not.",
    .examples = "hello/main --tenant acme --team sales\n"
                "hello --artifact my.gtbundle --json",
    .options = check_options,
    .groups = CLI_LIMITS | CLI_TRUST,
    .run = run_check,
};

static const cli_command list = {
    .name = "list",
    .summary = "List what each tenant and team may reach, and which line decides",
    .description = "It shows each app pack, and each path that a rule names. Any other path fares "
                   "as the nearest one above it does, and _ stands for all other packs.",
    .examples = "--tenant acme\n"
                "--artifact my.gtbundle --json",
    .options = list_options,
    .groups = CLI_LIMITS | CLI_TRUST,
    .run = run_list,
};

const cli_command cli_access_command = {
    .name = "access",
    .summary = "Set, check or list what a tenant or team may reach",
    .description = "PATH is _ for everything, PACK, PACK/FLOW or PACK/FLOW/NODE.",
    .subcommands = (const cli_command *const[]){&allow, &forbid, &check, &list, NULL},
    .absent = (const cli_absence[]){{"deny", "use `greentic-bundle access forbid`"}, {0}},
};

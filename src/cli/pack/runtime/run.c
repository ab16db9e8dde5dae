/* greentic-pack run */
#include <stdio.h>
#include <string.h>

#include <gtpack/run.h>

#include "cli/pack/runtime/host.h"

static const cli_option options[] = {
    {"pack", "NAME", "In a bundle: the pack to run, if several fit"},
    {"flow", "ID",
     "The flow to run (default: the one tagged \"default\", else main, else the first)"},
    {"node", "NAME", "Start at this node, not at the flow's entry"},
    {"config", "KEY=VALUE", "Override a value of the pack's config", CLI_REPEATS},
    {"restart", NULL, "Start afresh although the session is waiting"},
    {"trace", NULL, "Write a line of JSON for each node to standard error"},
    CLI_CALL_OPTIONS,
    CLI_HOST_OPTIONS,
    CLI_BUNDLE_TRUST_OPTIONS,
    {0},
};

/* The deepest table that `*key` leads into. What is left of the key stays in it. */
static const gt_value *table_of(cli_invocation *cli, const gt_value *config, const char **key)
{
    for (const char *dot; !gt_get(config, *key) && (dot = strchr(*key, '.')); *key = dot + 1) {
        const gt_value *inner = gt_get(config, cli_format(cli, "%.*s", (int)(dot - *key), *key));
        if (gt_value_type(inner) != GT_MAP)
            break;
        config = inner;
    }
    return config;
}

/* The default of `key`. If it has none but a neighbour is spelt much like it, warns. */
static const gt_value *default_of(cli_invocation *cli, const gt_value *defaults, const char *key)
{
    const char *leaf = key, *nearest = NULL;
    const gt_value *table = table_of(cli, defaults, &leaf), *usual = gt_get(table, leaf);
    for (size_t i = 0; !usual && i < gt_value_count(table); i++)
        if (gt_is_better_suggestion(leaf, gt_value_key(table, i), nearest))
            nearest = gt_value_key(table, i);
    if (nearest)
        cli_warn(cli, "the pack's config has no \"%s\"; did you mean \"%.*s%s\"?", key,
                 (int)(leaf - key), key, nearest);
    return usual;
}

/* A value is JSON if it reads as that, unless its default is text: version=1.10 stays "1.10". */
static gt_status read_config(cli_invocation *cli, const gt_value *defaults, gt_value *config)
{
    const gt_value *settings = cli_texts(cli, "config");
    for (size_t i = 0; i < gt_value_count(settings); i++) {
        const char *setting = gt_value_text(gt_value_at(settings, i));
        const char *equals = strchr(setting, '=');
        if (!equals || equals == setting)
            return cli_fail(cli, GT_ERR_USAGE, "write it as in --config greeting=Hello",
                            "--config takes KEY=VALUE, not \"%s\"", setting);
        const char *key = cli_format(cli, "%.*s", (int)(equals - setting), setting);
        const char *text = equals + 1;
        const gt_value *usual = default_of(cli, defaults, key), *value;

        if (gt_value_type(usual) == GT_TEXT || gt_json_read(cli->arena, text, strlen(text), NULL,
                                                            &cli->context, &value, NULL) != GT_OK)
            value = gt_new_text(cli->arena, text);
        gt_put(config, key, value);
    }
    return GT_OK;
}

/* Each line has an arena of its own, since there may be thousands. */
static void trace(void *user, const gt_run_event *step)
{
    gt_arena *arena = gt_arena_new();
    gt_value *line = gt_new_map(arena);
    const uint64_t microseconds = step->nanoseconds / 1000;
    gt_put_uint(line, "step", step->number);
    gt_put_text(line, "flow", step->caller->flow_id);
    gt_put_text(line, "node", step->caller->node_id);
    gt_put_text(line, "call", step->call);
    gt_put(line, "ms", gt_new_float(arena, (double)microseconds / 1000));
    gt_put(line, "input", step->input);
    gt_put(line, "output", step->output);
    if (step->error)
        gt_put_text(line, "error", step->error);

    const char *text;
    gt_error error;
    if (gt_json_write(arena, line, GT_JSON_NEWLINE | GT_JSON_TERMINAL, &text, NULL, &error) ==
        GT_OK)
        fputs(text, stderr);
    else
        cli_warn(((cli_host *)user)->cli, "cannot trace a step: %s", error.message);
    gt_arena_free(arena);
}

static void note_wait(cli_invocation *cli, const gt_run_result *result)
{
    cli_note(cli, "the flow \"%s\" waits after \"%s\"; %s", result->flow_id, result->node_id,
             cli_text(cli, "state") ? "run it again with the answer as --input"
                                    : "only a run with --state DIR can be resumed");
}

static gt_status run(cli_invocation *cli)
{
    const gt_value *input;
    CLI_HOST host = {.load = {.compile_on_call = true, .compile_quickly = true},
                     .takes_bundle = true,
                     .takes_source = true};
    CLI_TRY(cli_read_input(cli, &input));
    CLI_TRY(cli_host_start(cli, 1, &host));
    const gt_manifest *manifest;
    CLI_TRY(cli_host_choose(cli, &host, &manifest));
    gt_value *config = gt_new_map(cli->arena);
    CLI_TRY(read_config(cli, manifest->config, config));

    gt_run_options how = {sizeof how,
                          &cli->context,
                          .flow_id = cli_text(cli, "flow"),
                          .node_id = cli_text(cli, "node"),
                          .session_id = cli_text(cli, "session"),
                          .config = config,
                          .allow = cli_host_allow,
                          .on_step = cli_flag(cli, "trace") ? trace : NULL,
                          .user = &host,
                          .retries = cli_retries(cli),
                          .restart = cli_flag(cli, "restart")};
    if (!how.session_id && cli_text(cli, "state"))
        how.session_id = "default";
    const gt_run_result *result;
    CLI_TRY(
        gt_runtime_run(host.runtime, manifest->id, input, &how, cli->arena, &result, &cli->error));
    if (result->snapshot)
        note_wait(cli, result);
    return cli_print_json(cli, result->output);
}

const cli_command cli_run_command = {
    .name = "run",
    .operands = "PACK",
    .summary = "Run a flow of a pack, and print its result as JSON",
    .description =
        "A flow that waits for an answer prints {\"status\": \"pending\", ...} and exits "
        "with 0. With --state, the next run of that flow and --session resumes it.\n"
        "PACK may also be a source folder, which is built in memory.\n"
        "In a bundle, a node that the access rules deny --tenant and --team ends the run with exit "
        "3.",
    .examples = "my.gtpack --input '{\"name\": \"Ada\"}'\n"
                "my.gtpack --flow order --input @order.json --config currency=EUR --trace\n"
                "my.gtpack --state state --session ada --input '{\"text\": \"yes\"}'\n"
                "my.gtbundle --tenant acme --pack billing --flow invoice",
    .options = options,
    .groups = CLI_HOST_GROUPS,
    .run = run,
};

/* greentic-pack load */
#include "cli/pack/runtime/host.h"

typedef struct progress {
    cli_invocation *cli;
    gt_value *steps; /* a map from a pack's position to its steps: {step, name, ok, ms} */
} progress;

/* A bundle's packs are counted only once it is open, so each list is made at its first use. */
static gt_value *steps_of(const progress *self, size_t index)
{
    const char *key = cli_format(self->cli, "%zu", index);
    gt_value *steps = (gt_value *)gt_get(self->steps, key); /* our own */
    return steps ? steps : gt_put_list(self->steps, key);
}

static void on_step(void *user, const gt_load_event *event)
{
    const progress *self = user;
    gt_value *step = gt_push_map(steps_of(self, event->index));
    gt_put_uint(step, "step", event->step);
    gt_put_text(step, "name", gt_load_step_name(event->step));
    gt_put_bool(step, "ok", event->status == GT_OK);
    const uint64_t microseconds = event->nanoseconds / 1000;
    gt_put(step, "ms", gt_new_float(self->cli->arena, (double)microseconds / 1000));
}

static void report_steps(cli_invocation *cli, const gt_value *steps, gt_value *outcome)
{
    gt_put(outcome, "steps", steps);
    gt_value *rows = gt_new_list(cli->arena);
    for (size_t i = 0; i < gt_value_count(steps); i++) {
        const gt_value *step = gt_value_at(steps, i);
        uint64_t number = 0;
        double millis = 0;
        gt_value_uint(gt_get(step, "step"), &number);
        gt_value_float(gt_get(step, "ms"), &millis);
        CLI_ROW(cli, rows, cli_format(cli, "%u %s", (unsigned)number, gt_get_text(step, "name")),
                cli_format(cli, "%9.2f ms", millis),
                gt_value_is_true(gt_get(step, "ok")) ? "ok" : "FAILED");
    }
    if (!cli->quiet)
        cli_print_table(cli, gt_get_text(outcome, "path"), rows);
}

/* The result outlasts the pack, so it takes copies. */
static void copy_texts(const gt_value *component, const char *key, gt_value *copy)
{
    const gt_value *texts = gt_get(component, key);
    gt_value *copies = gt_put_list(copy, key);
    for (size_t i = 0; i < gt_value_count(texts); i++)
        gt_push_text(copies, gt_value_text(gt_value_at(texts, i)));
}

static void report_component(cli_invocation *cli, const gt_value *component, gt_value *copy,
                             gt_value *rows)
{
    const gt_value *worlds = gt_get(component, "worlds");
    const char *kind = gt_get_text(component, "kind");
    gt_put_text(copy, "id", gt_get_text(component, "id"));
    gt_put_text(copy, "kind", kind);
    copy_texts(component, "worlds", copy);
    copy_texts(component, "missing_imports", copy);
    gt_put_bool(copy, "cached", gt_value_is_true(gt_get(component, "cached")));
    CLI_ROW(cli, rows, "component", gt_get_text(component, "id"),
            gt_value_count(worlds) ? cli_join(cli, worlds)
                                   : cli_format(cli, "a %s with nothing to call", kind));
}

static void report_pack(cli_invocation *cli, const gt_loaded_pack *pack, gt_value *outcome)
{
    const gt_manifest *manifest = gt_loaded_pack_manifest(pack);
    gt_put_text(outcome, "id", manifest->id);
    gt_put_text(outcome, "version", manifest->version);
    gt_value *rows = gt_new_list(cli->arena), *flows = gt_put_list(outcome, "flows");
    for (size_t i = 0; i < manifest->flow_count; i++) {
        gt_push_text(flows, manifest->flows[i]->id);
        CLI_ROW(cli, rows, "flow", manifest->flows[i]->id);
    }
    const gt_value *components = gt_loaded_pack_components(pack);
    gt_value *copies = gt_put_list(outcome, "components");
    for (size_t i = 0; i < gt_value_count(components); i++)
        report_component(cli, gt_value_at(components, i), gt_push_map(copies), rows);
    cli_print(cli, "\n");
    cli_print_styled(cli, CLI_GREEN, "Registered");
    cli_print(cli, " %s %s\n", manifest->id, manifest->version);
    cli_print_table(cli, NULL, rows);
}

static gt_status run(cli_invocation *cli)
{
    progress seen = {cli, gt_new_map(cli->arena)};
    CLI_HOST host = {.load = {.on_step = on_step, .user = &seen, .loose_wasm = true},
                     .takes_bundle = true};
    const gt_status status = cli_host_start(cli, cli->operand_count, &host);

    gt_put_bool(cli->result, "ok", status == GT_OK);
    gt_value *outcomes = gt_put_list(cli->result, "packs");
    for (size_t i = 0; i < host.count; i++) {
        gt_value *outcome = gt_push_map(outcomes);
        gt_put_text(outcome, "path", host.paths[i]);
        report_steps(cli, steps_of(&seen, i), outcome);
        if (status == GT_OK)
            report_pack(cli, host.packs[i], outcome);
    }
    return status;
}

static const cli_option options[] = {
    CLI_HOST_OPTIONS,
    CLI_BUNDLE_TRUST_OPTIONS,
    {0},
};

const cli_command cli_load_command = {
    .name = "load",
    .operands = "PACK...",
    .summary = "Load packs as a host would, and show each step",
    .description =
        "The steps are extract, manifest, signature, hashes, capabilities, flows, "
        "components and register. Packs may depend on each other in any order; if one "
        "fails, none is registered. Compiled code is kept in $XDG_CACHE_HOME/gtpack.\n"
        "Of a bundle it loads the packs that the access rules allow --tenant and --team.",
    .examples = "my.gtpack\n"
                "app.gtpack library.gtpack --pubkey key.pub\n"
                "my.gtbundle --tenant acme --team ops",
    .options = options,
    .groups = CLI_HOST_GROUPS,
    .run = run,
};

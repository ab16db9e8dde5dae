/* The options that commands share, and their effect on the invocation. */
#include <string.h>

#include "cli/state.h"

enum {
    MAX_THREADS = 1024,
    MAX_ATTEMPTS = 100
};

static const cli_option global_options[] = {
    {"json", NULL, "Print the result as JSON"},
    {"quiet", NULL, "Print no progress, warnings or confirmations", .letter = 'q'},
    {"offline", NULL, "Never use the network"},
    {"cache-dir", "DIR", "Keep downloads here, not in $XDG_CACHE_HOME/gtpack"},
    {"help", NULL, "Print this help", .letter = 'h'},
    {"version", NULL, "Print the version", .letter = 'V'},
    /* Scripts written for the Rust tools pass these. They have no effect. */
    {"log", "LEVEL"},
    {"locale", "LOCALE"},
    {"config-override", "FILE"},
    {0},
};

static const cli_option thread_options[] = {
    {"threads", "N", "Work on N threads (default: one for each core)", CLI_NUMBER, .letter = 'j'},
    {0},
};

static const cli_option trust_options[] = {
    {"policy", "FILE", "Apply this trust policy (default: $GTPACK_POLICY, or gtpack/trust.yaml)"},
    {"expect", "ID[@REQUIREMENT]", "Refuse another pack or bundle, or another version"},
    {"pubkey", "KEY", "Require a signature by this public key, or by one of several", CLI_REPEATS},
    {"strict", NULL, "Refuse unsigned packs and self-signed certificates"},
    {"trust", "CA", "Require a chain that leads to this root; implies --strict"},
    {"content-only", NULL, "Accept a zstd pack whose signature leaves out the manifest"},
    {0},
};

static const cli_option no_verify_options[] = {
    {"no-verify", NULL, "Go on even if the pack is damaged or its signature is wrong"},
    {0},
};

static const cli_option network_options[] = {
    {"plain-http", NULL, "Allow HTTP without TLS beyond loopback"},
    {"attempts", "N", "Try a request N times while its failure may pass (default: 3)", CLI_NUMBER},
    {"connect-timeout", "SECONDS", "Time to open a connection (default: 10)", CLI_NUMBER},
    {"stall-timeout", "SECONDS", "Time without any traffic (default: 60)", CLI_NUMBER},
    {"transfer-timeout", "SECONDS", "Time for one transfer (default: 3600)", CLI_NUMBER},
    {"max-download-size", "SIZE", "Bytes in one download (default: 64 GiB)", CLI_BYTES},
    {0},
};

static unsigned group_of_limit(gt_limit limit)
{
    const bool at_run_time = limit == GT_LIMIT_CALL_MILLIS || limit == GT_LIMIT_CALL_MEMORY ||
                             limit == GT_LIMIT_FLOW_STEPS || limit == GT_LIMIT_FLOW_MEMORY ||
                             limit == GT_LIMIT_FLOW_MILLIS;
    return at_run_time ? CLI_RUN_LIMITS : CLI_LIMITS;
}

static void list_limit_options(cli_option *options, unsigned groups)
{
    const gt_limit_info *info;
    for (gt_limit limit = 0; (info = gt_limit_describe(limit)); limit++)
        if (groups & group_of_limit(limit))
            *options++ = info->counts_bytes
                             ? (cli_option){info->flag, "SIZE", info->what, CLI_BYTES}
                             : (cli_option){info->flag, "N", info->what, CLI_NUMBER};
    *options = (cli_option){0};
}

const gt_limit_info *cli_limit_of(const cli_option *option)
{
    const gt_limit_info *info;
    gt_limit limit = 0;
    while ((info = gt_limit_describe(limit++)) && strcmp(info->flag, option->name) != 0)
        continue;
    return info;
}

/* The command's own table comes first, so that its names win over shared ones. */
static void list_sections(cli_invocation *cli)
{
    cli_state *state = cli->state;
    const cli_command *command = state->command;
    cli_section *section = state->sections;
    list_limit_options(state->limit_options, command->groups);

    if (command->options)
        *section++ = (cli_section){"Options", command->options};
    if (command->groups & CLI_THREADS)
        *section++ = (cli_section){"Options", thread_options};
    if (command->groups & CLI_TRUST)
        *section++ = (cli_section){"Trust", trust_options};
    if (command->groups & CLI_NO_VERIFY)
        *section++ = (cli_section){"Trust", no_verify_options};
    if (command->groups & CLI_NETWORK)
        *section++ = (cli_section){"Network", network_options};
    *section++ = (cli_section){"Limits", state->limit_options};
    *section++ = (cli_section){"Options of every command", global_options};
    if (command != state->program && state->program->options)
        *section++ = (cli_section){"Options of every command", state->program->options};
    *section = (cli_section){0};
}

static gt_status apply_limits(cli_invocation *cli, unsigned groups)
{
    const gt_limit_info *info;
    for (gt_limit limit = 0; (info = gt_limit_describe(limit)); limit++) {
        if (!(groups & group_of_limit(limit)) || !cli_flag(cli, info->flag))
            continue;
        cli->context.limits[limit] = cli_number(cli, info->flag, 0);
        if (cli->context.limits[limit] == 0) /* The library would read it as "the default". */
            return cli_fail(cli, GT_ERR_USAGE, NULL, "--%s must be at least 1", info->flag);
    }
    return GT_OK;
}

static uint64_t millis_of(const cli_invocation *cli, const char *name)
{
    uint64_t seconds = cli_number(cli, name, 0);
    return seconds < UINT64_MAX / 1000 ? seconds * 1000 : UINT64_MAX;
}

static gt_status apply_network(cli_invocation *cli)
{
    for (const cli_option *option = network_options; option->name; option++)
        if (option->value && cli_number(cli, option->name, 1) == 0)
            return cli_fail(cli, GT_ERR_USAGE, NULL, "--%s must be at least 1", option->name);
    uint64_t attempts = cli_number(cli, "attempts", 0);
    if (attempts > MAX_ATTEMPTS)
        return cli_fail(cli, GT_ERR_USAGE, NULL, "--attempts must be at most %d", MAX_ATTEMPTS);
    cli->fetch.attempts = (unsigned)attempts;
    cli->fetch.plain_http = cli_flag(cli, "plain-http");
    cli->fetch.connect_millis = millis_of(cli, "connect-timeout");
    cli->fetch.stall_millis = millis_of(cli, "stall-timeout");
    cli->fetch.total_millis = millis_of(cli, "transfer-timeout");
    cli->fetch.max_size = cli_number(cli, "max-download-size", 0);
    return GT_OK;
}

gt_status cli_apply_groups(cli_invocation *cli)
{
    unsigned groups = cli->state->command->groups;
    cli->quiet = cli_flag(cli, "quiet");
    cli->offline = cli_flag(cli, "offline");
    cli->cache_dir = cli_text(cli, "cache-dir");
    cli->fetch = (gt_fetch_options){sizeof cli->fetch, cli->cache_dir, cli->offline};

    if (groups & CLI_THREADS) {
        uint64_t threads = cli_number(cli, "threads", 0);
        if (threads > MAX_THREADS)
            return cli_fail(cli, GT_ERR_USAGE, NULL, "--threads must be at most %d", MAX_THREADS);
        cli->context.threads = (unsigned)threads;
    }
    if (groups & CLI_NETWORK)
        CLI_TRY(apply_network(cli));
    CLI_TRY(cli_apply_trust(cli));
    return apply_limits(cli, groups);
}

void cli_enter_command(cli_invocation *cli, const cli_command *command)
{
    cli_state *state = cli->state;
    state->path =
        state->path ? cli_format(cli, "%s %s", state->path, command->name) : command->name;
    state->command = command;
    list_sections(cli);
}

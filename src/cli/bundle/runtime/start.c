/* greentic-bundle start */
#include <gtpack/start.h>
#include <limits.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>

#include "cli/shared/bundles.h"
#include "cli/shared/inputs.h"
#include "cli/shared/listening.h"

static const cli_option options[] = {
    CLI_LISTEN_OPTION,
    {"chat", NULL, "Serve a chat page at /chat/TENANT[/TEAM], which needs no provider"},
    {"state", "DIR|redis://HOST:PORT", "Keep conversations there, not in memory"},
    {"secret", "[TENANT/[PACK/]]NAME[=@FILE|=env:VAR]",
     "Give a secret from a file or a variable (default: $NAME)", CLI_REPEATS},
    {"allow-host", "HOST", "Let components reach HOST, HOST:PORT, *.DOMAIN or *", CLI_REPEATS},
    {"env", "NAME", "The environment (default: $GREENTIC_ENV, else local)"},
    {"session-ttl", "TIME",
     "Forget an idle conversation after 90s, 30m, 7d and so on (default: 24h)"},
    {"workers", "N", "Turns of one tenant that may run at once (default: 8, or 2 for each core)",
     CLI_NUMBER},
    {"max-conversations", "N", "Conversations of one tenant (default: 100000)", CLI_NUMBER},
    {"max-connections", "N", "Open connections (default: 10000)", CLI_NUMBER},
    CLI_REQUEST_OPTIONS,
    {"log-components", NULL, "Also log what components print, which may quote messages"},
    CLI_BUNDLE_TRUST_OPTIONS,
    {0},
};

static _Atomic(gt_bundle_server *) running;

static void on_signal(int number)
{
    gt_bundle_server *server = running;
    if (server)
        (number == SIGHUP ? gt_bundle_server_reload : gt_bundle_server_stop)(server);
}

static void pass_signals_to(gt_bundle_server *server)
{
    running = server;
    const struct sigaction action = {.sa_handler = on_signal, .sa_flags = SA_RESTART};
    sigaction(SIGHUP, &action, NULL);
    sigaction(SIGINT, &action, NULL);
    sigaction(SIGTERM, &action, NULL);
}

/* The usual soft limit of 1,024 descriptors would come long before --max-connections. */
static void allow_many_connections(void)
{
    struct rlimit limit;
    if (getrlimit(RLIMIT_NOFILE, &limit) == 0) {
        limit.rlim_cur = limit.rlim_max;
        setrlimit(RLIMIT_NOFILE, &limit);
    }
}

static gt_status read_session_seconds(cli_invocation *cli, uint64_t *seconds)
{
    static const char units[] = "smhd";
    static const uint64_t lengths[] = {1, 60, 60ULL * 60, 24ULL * 60 * 60};
    const char *text = cli_text(cli, "session-ttl");
    if (!text)
        return GT_OK;
    const size_t digits = strspn(text, "0123456789");
    const char *unit = text[digits] ? strchr(units, text[digits]) : units;
    const uint64_t count = digits <= 9 ? strtoull(text, NULL, 10) : 0;
    if (!count || !unit || strlen(text) > digits + 1)
        return cli_fail(cli, GT_ERR_USAGE, "write a number and s, m, h or d, such as 30m",
                        "--session-ttl: \"%s\" is not a length of time", text);
    *seconds = count * lengths[unit - units];
    return GT_OK;
}

static void announce_tenant(cli_invocation *cli, const gt_value *tenant)
{
    const char *team = gt_get_text(tenant, "team"), *name = gt_get_text(tenant, "tenant");
    if (strcmp(team, "default") != 0)
        name = cli_format(cli, "%s/%s", name, team);
    const gt_value *providers = gt_get(tenant, "providers"), *pages = gt_get(tenant, "pages");
    if (!gt_value_is_true(gt_get(tenant, "allowed")))
        cli_print(cli, "  %s: forbidden by the access rules\n", name);
    else
        cli_print(cli, "  %s: %s, through %s\n", name, cli_text_at(tenant, "app", "no app"),
                  gt_value_count(providers) ? cli_join(cli, providers) : "no provider");
    for (size_t i = 0; i < gt_value_count(pages); i++)
        cli_print(cli, "    %s\n", gt_value_text(gt_value_at(pages, i)));
}

static gt_status announce(cli_invocation *cli, const gt_bundle_server *server)
{
    const gt_value *description;
    CLI_TRY(gt_bundle_server_describe(server, cli->arena, &description, &cli->error));
    cli_print(cli, "Listening on %s\n", gt_get_text(description, "origin"));
    const gt_value *tenants = gt_get(description, "tenants");
    for (size_t i = 0; i < gt_value_count(tenants); i++)
        announce_tenant(cli, gt_value_at(tenants, i));
    if (cli->json)
        CLI_TRY(cli_print_json_line(cli, description));
    fflush(stdout); /* Whoever started us is waiting for the port. */
    return GT_OK;
}

static gt_status serve(cli_invocation *cli, gt_bundle_server *server)
{
    pass_signals_to(server);
    if (cli->context.cancelled(cli->context.user)) /* The signal came just before. */
        gt_bundle_server_stop(server);
    CLI_TRY(announce(cli, server));
    return gt_bundle_server_run(server, &cli->error);
}

static gt_status run(cli_invocation *cli)
{
    const gt_bundle_options trust = cli_bundle_options(cli);
    const gt_server_options http = cli_server_options(cli);
    const uint64_t workers = cli_number(cli, "workers", 0);
    gt_start_options how = {
        .size = sizeof how,
        .context = &cli->context,
        .bundle = &trust,
        .http = &http,
        .fetch = &cli->fetch,
        .env = cli_text(cli, "env"),
        .allowed_hosts = cli_texts(cli, "allow-host"),
        .state = cli_text(cli, "state"),
        .max_conversations = cli_number(cli, "max-conversations", 0),
        .max_connections = cli_number(cli, "max-connections", 0),
        .log = cli_write_log,
        .user = cli,
        .workers = workers < USHRT_MAX ? (unsigned)workers : USHRT_MAX,
        .logs_json = cli->json,
        .logs_components = cli_flag(cli, "log-components"),
        .serves_chat = cli_flag(cli, "chat"),
    };
    CLI_TRY(read_session_seconds(cli, &how.session_seconds));
    CLI_TRY(cli_read_secrets(cli, &how.secrets));
    allow_many_connections();
    gt_bundle_server *server;
    CLI_TRY(gt_bundle_server_new(cli_operand(cli, 0, "."), &how, &server, &cli->error));
    const gt_status status = serve(cli, server);
    running = NULL;
    gt_bundle_server_free(server);
    return status;
}

const cli_command cli_start_command = {
    .name = "start",
    .operands = "[BUNDLE|WORKSPACE]",
    .summary = "Verify a bundle and run it for all its tenants: web chat, webhooks and pages",
    .description =
        "The access rules decide each request. The log goes to standard error, as JSON lines under "
        "--json.\n"
        "Ctrl-C or SIGTERM finishes the turns under way and stops. SIGHUP loads the bundle again.",
    .examples =
        "my.gtbundle\n"
        "my.gtbundle --listen 0.0.0.0:8080 --state redis://127.0.0.1:6379 --pubkey key.pub\n"
        "my.gtbundle --secret acme/TELEGRAM_BOT_TOKEN=@token --allow-host api.telegram.org",
    .options = options,
    .groups = CLI_OPENS_PACKS | CLI_RUN_LIMITS | CLI_NETWORK,
    .run = run,
};

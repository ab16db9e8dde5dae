/* Turns the command line into gt_server_options. */
#include "cli/shared/listening.h"

#include <limits.h>
#include <stdio.h>

gt_server_options cli_server_options(const cli_invocation *cli)
{
    const uint64_t idle = cli_number(cli, "idle-timeout", 0);
    return (gt_server_options){
        .size = sizeof(gt_server_options),
        .context = &cli->context,
        .listen = cli_text(cli, "listen"),
        .cache_size = cli_number(cli, "cache-size", 0),
        .idle_seconds = idle < UINT_MAX ? (unsigned)idle : UINT_MAX,
        .max_request_head = cli_number(cli, "max-request-head", 0),
        .max_request_body = cli_number(cli, "max-request-body", 0),
    };
}

void cli_write_log(void *invocation, gt_severity severity, const char *line)
{
    const cli_invocation *cli = invocation;
    if (!cli->quiet || severity == GT_SEVERITY_ERROR)
        fprintf(stderr, "%s\n", line);
}

/* The options of the commands that serve HTTP. */
#ifndef CLI_SHARED_LISTENING_H
#define CLI_SHARED_LISTENING_H

#include <gtpack/serve.h>

#include "cli/cli.h"

/* These are rows for a command's table of options. */
/* clang-format off */
#define CLI_LISTEN_OPTION \
    {"listen", "HOST:PORT", "Where to listen (default: 127.0.0.1:8080); port 0 picks a free one"}
#define CLI_REQUEST_OPTIONS \
    {"cache-size", "SIZE", "Keep this much checked content in memory (default: 64M)", CLI_BYTES}, \
    {"idle-timeout", "SECONDS", \
     "Drop a client that is silent, or sends one head or body, for so long (default: 30)", \
     CLI_NUMBER}, \
    {"max-request-head", "SIZE", "Bytes in a request's line and headers (default: 64K)", CLI_BYTES}, \
    {"max-request-body", "SIZE", "Bytes in a request's body (default: 16M)", CLI_BYTES}
/* clang-format on */

gt_server_options cli_server_options(const cli_invocation *cli);

/* Suits a server's `log`, with the invocation as its `user`. It writes to standard error. */
void cli_write_log(void *invocation, gt_severity severity, const char *line);

#endif

/* Records why a command failed. The error is printed once the command has returned. */
#include "cli/state.h"

gt_status cli_fail(cli_invocation *cli, gt_status kind, const char *hint, const char *format, ...)
{
    gt_error error = {.kind = kind}; /* The arguments may point into the invocation's own. */
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(error.message, sizeof error.message, format, arguments);
    va_end(arguments);
    snprintf(error.hint, sizeof error.hint, "%s", hint ? hint : "");
    cli->error = error;
    return kind;
}

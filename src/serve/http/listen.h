/* Opens the socket on which a server listens. */
#ifndef GT_SERVE_HTTP_LISTEN_H
#define GT_SERVE_HTTP_LISTEN_H

#include "base/task.h"

/* Listens on `address`, which is written as in gt_server_options. The socket never blocks.
 * `*origin` lives in the task's arena. */
gt_status gt_listen(const gt_task *task, const char *address, int *fd, const char **origin);

#endif

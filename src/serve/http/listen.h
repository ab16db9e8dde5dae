/* The listening socket. */
#ifndef GT_SERVE_HTTP_LISTEN_H
#define GT_SERVE_HTTP_LISTEN_H

#include "base/task.h"

/* Opens a socket that does not block on `address`, as gt_server_options has it. `*origin` lives in
 * the task's arena. */
gt_status gt_listen(const gt_task *task, const char *address, int *fd, const char **origin);

#endif

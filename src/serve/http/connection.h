/* A connection holds one client's socket and deadline, and one request and reply at a time. */
#ifndef GT_SERVE_HTTP_CONNECTION_H
#define GT_SERVE_HTTP_CONNECTION_H

#include "serve/http/httpd.h"

/* Takes over the socket `fd`, and closes it if memory runs out. A connection frees itself. */
void gt_connection_open(gt_httpd *server, int fd);
void gt_connection_close(gt_connection *connection);
/* Closes the server's idle connections, and lets each of the others finish one reply. */
void gt_connections_drain(gt_httpd *server);

#endif

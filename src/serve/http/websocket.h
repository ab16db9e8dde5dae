/* Sends text to a client over a WebSocket. What the client sends is read and dropped, apart from
 * pings and the closing handshake. Only the loop's thread may call these functions. */
#ifndef GT_SERVE_HTTP_WEBSOCKET_H
#define GT_SERVE_HTTP_WEBSOCKET_H

#include "serve/http/httpd.h"

/* The owner puts this in a struct of its own, which must last until `closed` is called. */
typedef struct gt_websocket_owner gt_websocket_owner;
struct gt_websocket_owner {
    void (*opened)(gt_websocket_owner *owner, gt_websocket *socket);
    /* Is called exactly once, even if the socket never opened, and never from inside
     * gt_websocket_send or gt_websocket_close. The socket is then gone. */
    void (*closed)(gt_websocket_owner *owner);
};

/* Loads the libraries that WebSockets need. A server may call this at its start, to fail early. */
gt_status gt_websocket_load(gt_error *error);

/* Tells whether the request is a sound opening handshake. */
bool gt_websocket_is_asked(const gt_request *request);
/* Answers such a request, from a handler or from a producer's `produce`. This replaces the reply's
 * producer, so an earlier one is not released. If memory or a library is missing, the reply is a
 * 500, and `closed` is called before this returns. */
void gt_websocket_accept(gt_httpd *server, gt_reply *reply, gt_websocket_owner *owner);

/* Queues a copy of one message. A client that falls too far behind is dropped. */
void gt_websocket_send(gt_websocket *socket, gt_str text);
/* Sends what is queued, tells the client that the server is going away, and closes. */
void gt_websocket_close(gt_websocket *socket);
/* Closes without waiting for the client, and calls the owner's `closed` before it returns. */
void gt_websocket_drop(gt_websocket *socket);

#endif

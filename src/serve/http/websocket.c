/* Speaks the WebSocket protocol (RFC 6455). wslay does the framing, and this file does the opening
 * handshake, the socket and the clock. */
#include "serve/http/websocket.h"

#include <strings.h>
#include <wslay/wslay.h>

#include "base/os/socket.h"
#include "crypto/base64.h"
#include "crypto/openssl.h"
#include "crypto/sha1.h"

enum {
    NONCE_SIZE = 16,
    INPUT_SIZE = 4 << 10,
    MOST_FRAME_SIZE = 64 << 10, /* for what the client sends */
    MOST_QUEUED_BYTES = 4 << 20,
    MOST_QUEUED_MESSAGES = 4096,
    CLOSING_SECONDS = 5
};

/* clang-format off */
#define WSLAY_FUNCTIONS(X) \
    X(wslay_event_config_set_max_recv_msg_length) X(wslay_event_config_set_no_buffering) \
    X(wslay_event_context_free) X(wslay_event_context_server_init) \
    X(wslay_event_get_queued_msg_count) X(wslay_event_get_queued_msg_length) \
    X(wslay_event_queue_close) X(wslay_event_queue_msg) X(wslay_event_recv) X(wslay_event_send) \
    X(wslay_event_set_error) X(wslay_event_want_read) X(wslay_event_want_write)
/* clang-format on */

static struct {
    WSLAY_FUNCTIONS(GT_LAZY_POINTER)
} wslay;

typedef enum stage {
    OPENING, /* the connection is still sending the 101 */
    OPEN,
    LEAVING, /* the owner has closed it, and what is queued goes out first */
    OVER     /* the timer is about to free it */
} stage;

struct gt_websocket {
    gt_producer heir; /* first, so that it leads back here */
    gt_httpd *server;
    gt_websocket_owner *owner;
    LIST_ENTRY(gt_websocket) link;
    wslay_event_context_ptr framing;
    int fd;
    struct event *readable, *writable, *timer;
    stage stage;
    bool awaits_pong; /* any input will do, since it shows that the client lives */
    gt_str unread;
};

gt_status gt_websocket_load(gt_error *error)
{
    static gt_lazy library = GT_LAZY("libwslay.so.1", "libwslay1", WSLAY_FUNCTIONS, &wslay);
    GT_TRY(gt_lazy_load(&library, error));
    return gt_openssl_load(error);
}

static ssize_t give_input(wslay_event_context_ptr framing, uint8_t *room, size_t size, int flags,
                          void *argument)
{
    (void)flags;
    gt_websocket *self = argument;
    size = GT_MIN(size, self->unread.size);
    if (!size) {
        wslay.wslay_event_set_error(framing, WSLAY_ERR_WOULDBLOCK);
        return -1;
    }
    memcpy(room, self->unread.data, size);
    self->unread = gt_str_skip(self->unread, size);
    return (ssize_t)size;
}

static ssize_t send_output(wslay_event_context_ptr framing, const uint8_t *bytes, size_t size,
                           int flags, void *argument)
{
    const gt_websocket *self = argument;
    const ssize_t sent = gt_os_send(self->fd, bytes, size, flags & WSLAY_MSG_MORE);
    if (sent < 0)
        wslay.wslay_event_set_error(framing, gt_would_block() ? WSLAY_ERR_WOULDBLOCK
                                                              : WSLAY_ERR_CALLBACK_FAILURE);
    return sent;
}

static bool set_timer(gt_websocket *self, unsigned seconds)
{
    return gt_ev.event_add(self->timer, &(struct timeval){seconds}) == 0;
}

/* The timer frees the socket, so that the owner never hears of the end inside a call of its own. */
static void end(gt_websocket *self)
{
    self->stage = OVER;
    gt_watch(self->readable, false);
    gt_watch(self->writable, false);
    set_timer(self, 0);
}

/* wslay would send a closing frame ahead of queued messages, so it gets one only after them. */
static bool send_queued(gt_websocket *self)
{
    if (wslay.wslay_event_send(self->framing) != 0)
        return false;
    if (self->stage != LEAVING || wslay.wslay_event_want_write(self->framing))
        return true;
    wslay.wslay_event_queue_close(self->framing, WSLAY_CODE_GOING_AWAY, NULL, 0);
    return wslay.wslay_event_send(self->framing) == 0;
}

/* Sends what the socket takes, and then waits for whatever wslay needs next. */
static void proceed(gt_websocket *self)
{
    const bool has_sent = send_queued(self);
    const bool reads = wslay.wslay_event_want_read(self->framing);
    const bool writes = wslay.wslay_event_want_write(self->framing);
    if (!has_sent || !(reads || writes) ||
        wslay.wslay_event_get_queued_msg_count(self->framing) > MOST_QUEUED_MESSAGES ||
        !gt_watch(self->readable, reads) || !gt_watch(self->writable, writes))
        end(self);
}

static void take_input(gt_websocket *self, gt_str input)
{
    self->awaits_pong = false;
    self->unread = input;
    if (wslay.wslay_event_recv(self->framing) == 0)
        proceed(self);
    else
        end(self);
    self->unread = (gt_str){0};
}

/* The backlog is weighed before the message is added, so one message may have any size. */
static void queue(gt_websocket *self, uint8_t opcode, gt_str payload)
{
    const struct wslay_event_msg message = {opcode, (const uint8_t *)payload.data, payload.size};
    if (wslay.wslay_event_get_queued_msg_length(self->framing) > MOST_QUEUED_BYTES ||
        wslay.wslay_event_queue_msg(self->framing, &message) != 0)
        end(self);
    else
        proceed(self);
}

void gt_websocket_send(gt_websocket *socket, gt_str text)
{
    if (socket->stage == OPEN)
        queue(socket, WSLAY_TEXT_FRAME, text);
}

void gt_websocket_close(gt_websocket *socket)
{
    if (socket->stage != OPEN)
        return;
    socket->stage = LEAVING;
    set_timer(socket, CLOSING_SECONDS);
    proceed(socket);
}

void gt_websocket_drop(gt_websocket *socket)
{
    gt_websocket_close(socket);
    if (socket->stage != OPENING) {
        LIST_REMOVE(socket, link);
        socket->server->clients--;
    }
    struct event *events[] = {socket->readable, socket->writable, socket->timer};
    gt_free_events(events, GT_COUNT(events));
    wslay.wslay_event_context_free(socket->framing);
    gt_close_scoped(&socket->fd);
    socket->stage = OVER;
    socket->owner->closed(socket->owner);
    free(socket);
}

static void on_readable(evutil_socket_t fd, short events, void *self)
{
    (void)events;
    char input[INPUT_SIZE];
    const ssize_t size = gt_os_receive(fd, input, sizeof input);
    if (size > 0)
        take_input(self, (gt_str){input, (size_t)size});
    else if (size == 0 || !gt_would_block())
        end(self);
}

static void on_writable(evutil_socket_t fd, short events, void *self)
{
    (void)fd, (void)events;
    proceed(self);
}

/* A client gets a ping after each idle time, and is dropped if it is silent until the next. */
static void on_timer(evutil_socket_t fd, short events, void *argument)
{
    (void)fd, (void)events;
    gt_websocket *self = argument;
    if (self->stage == OPEN && !self->awaits_pong &&
        set_timer(self, self->server->options.idle_seconds)) {
        self->awaits_pong = true;
        queue(self, WSLAY_PING, GT_STR(""));
    } else {
        gt_websocket_drop(self);
    }
}

static void take_over(gt_producer *heir, int fd, gt_str unread)
{
    gt_websocket *self = (gt_websocket *)heir;
    gt_httpd *server = self->server;
    self->fd = fd;
    self->readable = gt_ev.event_new(server->loop, fd, EV_READ | EV_PERSIST, on_readable, self);
    self->writable = gt_ev.event_new(server->loop, fd, EV_WRITE | EV_PERSIST, on_writable, self);
    self->timer = gt_ev.event_new(server->loop, -1, 0, on_timer, self);
    if (!self->readable || !self->writable || !self->timer ||
        !set_timer(self, server->options.idle_seconds))
        return;
    self->stage = OPEN;
    LIST_INSERT_HEAD(&server->websockets, self, link);
    server->clients++;
    take_input(self, unread);
    self->owner->opened(self->owner, self);
}

static void drop_unless_open(gt_producer *heir)
{
    gt_websocket *self = (gt_websocket *)heir;
    if (self->stage == OPENING)
        gt_websocket_drop(self);
}

static bool lists(const gt_request *request, const char *header, const char *word)
{
    for (const char *value = NULL; (value = gt_request_header(request, header, value));)
        for (gt_str rest = gt_str_of(value), item; gt_str_split(&rest, ',', &item);) {
            item = gt_str_trim(item);
            if (item.size == strlen(word) && strncasecmp(item.data, word, item.size) == 0)
                return true;
        }
    return false;
}

static gt_str key_of(const gt_request *request)
{
    return gt_str_of(gt_request_only_header(request, "Sec-WebSocket-Key"));
}

bool gt_websocket_is_asked(const gt_request *request)
{
    char room[GT_BASE64_ROOM(NONCE_SIZE)];
    gt_str key = key_of(request), nonce;
    return gt_text_is(request->method, "GET") && !request->is_http_1_0 &&
           lists(request, "Connection", "upgrade") && lists(request, "Upgrade", "websocket") &&
           gt_text_is(gt_request_only_header(request, "Sec-WebSocket-Version"), "13") &&
           key.size == sizeof room - 1 && gt_base64_decode_to(room, key, &nonce) &&
           nonce.size == NONCE_SIZE;
}

/* Adds the header which proves to the client that its handshake was understood. */
static bool answer_key(gt_reply *reply)
{
    static const char suffix[] = "258EAFA5-E914-47DA-95CA-C5AB0DC85B11";
    const gt_str key = key_of(reply->request);
    gt_sha1_state state;
    if (gt_sha1_begin(&state, NULL) != GT_OK)
        return false;
    gt_sha1_add(&state, key.data, key.size);
    gt_sha1_add(&state, suffix, sizeof suffix - 1);
    char digest[GT_SHA1_SIZE], text[GT_BASE64_ROOM(GT_SHA1_SIZE)];
    gt_sha1_end_to(&state, digest);
    gt_base64_encode_to(text, (gt_str){digest, sizeof digest}, GT_BASE64_STANDARD);
    gt_reply_header(reply, "Sec-WebSocket-Accept", text);
    return true;
}

static bool start_framing(gt_websocket *self)
{
    static const struct wslay_event_callbacks callbacks = {give_input, send_output};
    if (wslay.wslay_event_context_server_init(&self->framing, &callbacks, self) != 0)
        return false;
    wslay.wslay_event_config_set_no_buffering(self->framing, true);
    wslay.wslay_event_config_set_max_recv_msg_length(self->framing, MOST_FRAME_SIZE);
    return true;
}

void gt_websocket_accept(gt_httpd *server, gt_reply *reply, gt_websocket_owner *owner)
{
    gt_websocket *self = malloc(sizeof *self);
    if (self)
        *self = (gt_websocket){
            {.release = drop_unless_open, .take_over = take_over}, server, owner, .fd = -1};
    if (self && gt_websocket_load(NULL) == GT_OK && answer_key(reply) && start_framing(self)) {
        gt_reply_switch(reply, "websocket", &self->heir);
        return;
    }
    free(self);
    gt_reply_defer(reply, NULL);
    gt_reply_fail(reply);
    owner->closed(owner);
}

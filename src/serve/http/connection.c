/* A connection takes steps until it must wait. It reads nothing while a reply is under way, so a
 * client that asks faster than it listens fills only its own socket. */
#include "serve/http/connection.h"

#include "base/os/socket.h"

enum {
    INPUT_SIZE = 16 << 10,
    MOST_SENT_IN_A_TURN = 1 << 20, /* then other clients have theirs */
    MOST_DISCARDED = 1 << 20,
    MOST_TURNED_AWAY = 64, /* further ones do not wait for the client to read its 503 */
    CLOSING_SECONDS = 2
};

/* Each stage has one deadline, which bytes that drip in do not move. */
typedef enum stage {
    IDLE,
    READING_HEAD,
    READING_BODY,
    REPLYING, /* here the deadline moves whenever the client takes more */
    CLOSING
} stage;

/* What comes after a step. */
typedef enum next {
    GO_ON,
    AWAIT_INPUT,
    AWAIT_ROOM,
    AWAIT_PRODUCER,
    HAND_OVER,
    CLOSE
} next;

struct gt_connection {
    gt_reply reply; /* first, so that it leads back here */
    gt_request_reader reader;
    gt_httpd *server;
    LIST_ENTRY(gt_connection) link;
    int fd;
    struct event *readable, *writable, *deadline;
    stage stage;
    bool needs_deadline, is_turned_away;
    size_t sent_in_turn, discarded;
    size_t kept_bytes; /* this request's share of the server's */
    gt_str unread;     /* part of `input` */
    char input[];
};

static next enter(gt_connection *self, stage new_stage)
{
    self->stage = new_stage;
    self->needs_deadline = true;
    return GO_ON;
}

static bool has_output(const gt_reply *reply)
{
    return reply->output_sent < reply->output.size || reply->lent.size;
}

/* Sends the start of `own` followed by `lent`, in one system call. */
static ssize_t send_some(int fd, gt_str own, const gt_body_part *lent)
{
    if (lent->memory) {
        struct iovec parts[] = {{(void *)own.data, own.size},
                                {(void *)(lent->memory + lent->offset), lent->size}};
        return gt_os_send_parts(fd, parts, GT_COUNT(parts));
    }
    if (own.size)
        return gt_os_send(fd, own.data, own.size, lent->size > 0);
    return gt_os_send_file(fd, lent->file, lent->offset, lent->size);
}

static next send_output(gt_connection *self)
{
    gt_reply *reply = &self->reply;
    if (self->sent_in_turn >= MOST_SENT_IN_A_TURN)
        return AWAIT_ROOM;
    const gt_str own = gt_str_skip(gt_buffer_str(&reply->output), reply->output_sent);
    const ssize_t sent = send_some(self->fd, own, &reply->lent);
    if (sent <= 0)
        return sent < 0 && gt_would_block() ? AWAIT_ROOM : CLOSE;

    const size_t of_own = GT_MIN((size_t)sent, own.size);
    reply->output_sent += of_own;
    reply->lent.offset += (size_t)sent - of_own;
    reply->lent.size -= (size_t)sent - of_own;
    self->sent_in_turn += (size_t)sent;
    self->needs_deadline |= self->stage == REPLYING;
    const bool has_sent_just_own = (size_t)sent == own.size; /* as it does before a file */
    return has_output(reply) && !has_sent_just_own ? AWAIT_ROOM : GO_ON;
}

/* Makes the server's count of kept bytes include `size` for this connection. Returns false if that
 * adds to a count that is then past its bound. */
static bool count_kept(gt_connection *self, size_t size)
{
    gt_httpd *server = self->server;
    const size_t most = server->options.most_kept_bytes, before = self->kept_bytes;
    server->kept_bytes += size - before;
    self->kept_bytes = size;
    return !most || size <= before || server->kept_bytes <= most;
}

/* Closing a socket that has unread input resets it, and the client could lose the last reply. So
 * only our side is shut, and for a short while whatever still comes is discarded. */
static next end_reply(gt_connection *self)
{
    const bool is_last = self->reply.is_last;
    gt_reply_release(&self->reply);
    gt_request_reader_begin(&self->reader, &self->server->options.limits);
    count_kept(self, 0);
    if (!is_last)
        return enter(self, IDLE);
    if (self->is_turned_away && self->server->turned_away > MOST_TURNED_AWAY)
        return CLOSE;
    return gt_os_end_output(self->fd) ? enter(self, CLOSING) : CLOSE;
}

static next discard_input(gt_connection *self)
{
    self->discarded += self->unread.size;
    self->unread.size = 0;
    return self->discarded > MOST_DISCARDED ? CLOSE : GO_ON;
}

static bool is_all_given(const gt_reply *reply)
{
    return reply->started && reply->owed == 0;
}

static next continue_reply(gt_connection *self)
{
    gt_reply *reply = &self->reply;
    if (is_all_given(reply))
        return reply->switches ? HAND_OVER : end_reply(self);
    if (reply->producer)
        reply->producer->produce(reply->producer, reply);
    else
        gt_reply_fail(reply); /* the handler left it unfinished */
    return has_output(reply) || is_all_given(reply) ? GO_ON : AWAIT_PRODUCER;
}

static next await_body(gt_connection *self)
{
    if (self->stage == READING_BODY)
        return GO_ON;
    if (self->reader.request.awaits_continue)
        gt_buffer_add_text(&self->reply.output, "HTTP/1.1 100 Continue\r\n\r\n");
    return enter(self, READING_BODY);
}

static next refuse(gt_connection *self, gt_reply_code code)
{
    gt_reply_make_last(&self->reply);
    gt_reply_send_status(&self->reply, code);
    return enter(self, REPLYING);
}

static next read_request(gt_connection *self)
{
    const gt_httpd_options *options = &self->server->options;
    const gt_reading reading = gt_request_reader_feed(&self->reader, &self->unread);
    if (reading == GT_READING_REFUSED)
        return refuse(self, self->reader.refusal);
    if (!count_kept(self, self->reader.request.body.size))
        return refuse(self, GT_REPLY_UNAVAILABLE);
    if (reading < GT_READING_BODY)
        return self->stage == IDLE ? enter(self, READING_HEAD) : GO_ON;
    if (reading == GT_READING_BODY)
        return await_body(self);
    options->answer(options->user, &self->reader.request, &self->reply);
    return enter(self, REPLYING);
}

static next take_step(gt_connection *self)
{
    if (self->reply.output.failed)
        return CLOSE;
    if (has_output(&self->reply))
        return send_output(self);
    if (self->stage == REPLYING)
        return continue_reply(self);
    if (!self->unread.size)
        return AWAIT_INPUT;
    return self->stage == CLOSING ? discard_input(self) : read_request(self);
}

/* The time that a producer takes is not the client's fault, so that wait has no deadline. */
static bool set_deadline(gt_connection *self, next awaited)
{
    const bool is_due = self->needs_deadline;
    self->needs_deadline = awaited == AWAIT_PRODUCER;
    if (awaited == AWAIT_PRODUCER)
        return gt_watch(self->deadline, false);
    const unsigned idle = self->server->options.idle_seconds;
    const struct timeval limit = {self->stage == CLOSING ? GT_MIN(idle, CLOSING_SECONDS) : idle};
    return !is_due || gt_ev.event_add(self->deadline, &limit) == 0;
}

static void hand_over(gt_connection *self)
{
    gt_producer *heir = self->reply.producer;
    if (gt_watch(self->readable, false) && gt_watch(self->writable, false)) {
        heir->take_over(heir, self->fd, self->unread);
        self->fd = -1;
    }
    gt_connection_close(self);
}

static void take_turn(gt_connection *self)
{
    next after = GO_ON;
    self->sent_in_turn = 0;
    while (after == GO_ON)
        after = take_step(self);
    if (after == HAND_OVER)
        hand_over(self);
    else if (after == CLOSE || !gt_watch(self->readable, after == AWAIT_INPUT) ||
             !gt_watch(self->writable, after == AWAIT_ROOM) || !set_deadline(self, after))
        gt_connection_close(self);
}

void gt_reply_resume(gt_reply *reply)
{
    take_turn((gt_connection *)reply);
}

/* Input is awaited only once all before it is answered, so a client that has shut its side has had
 * every reply. */
static void on_readable(evutil_socket_t fd, short events, void *argument)
{
    (void)events;
    gt_connection *self = argument;
    const ssize_t size = gt_os_receive(fd, self->input, INPUT_SIZE);
    if (size > 0) {
        self->unread = (gt_str){self->input, (size_t)size};
        take_turn(self);
    } else if (size == 0 || !gt_would_block()) {
        gt_connection_close(self);
    }
}

static void on_writable(evutil_socket_t fd, short events, void *self)
{
    (void)fd, (void)events;
    take_turn(self);
}

static void on_deadline(evutil_socket_t fd, short events, void *self)
{
    (void)fd, (void)events;
    gt_connection_close(self);
}

static size_t *count_of(const gt_connection *self)
{
    return self->is_turned_away ? &self->server->turned_away : &self->server->clients;
}

void gt_connection_open(gt_httpd *server, int fd)
{
    const size_t most = server->options.most_connections;
    gt_connection *self = malloc(sizeof *self + INPUT_SIZE);
    if (!self) {
        gt_os_close(fd);
        return;
    }
    *self = (gt_connection){
        .reply = {&self->reader.request, server->date},
        .server = server,
        .fd = fd,
        .is_turned_away = most && server->clients >= most,
        .readable = gt_ev.event_new(server->loop, fd, EV_READ | EV_PERSIST, on_readable, self),
        .writable = gt_ev.event_new(server->loop, fd, EV_WRITE | EV_PERSIST, on_writable, self),
        .deadline = gt_ev.event_new(server->loop, -1, 0, on_deadline, self),
    };
    LIST_INSERT_HEAD(&server->connections, self, link);
    ++*count_of(self);
    gt_request_reader_begin(&self->reader, &server->options.limits);
    if (self->is_turned_away)
        refuse(self, GT_REPLY_UNAVAILABLE);
    else
        enter(self, IDLE);
    if (self->readable && self->writable && self->deadline)
        take_turn(self);
    else
        gt_connection_close(self);
}

void gt_connection_close(gt_connection *connection)
{
    struct event *events[] = {connection->readable, connection->writable, connection->deadline};
    gt_free_events(events, GT_COUNT(events));
    gt_reply_release(&connection->reply);
    gt_request_reader_release(&connection->reader);
    count_kept(connection, 0);
    --*count_of(connection);
    LIST_REMOVE(connection, link);
    gt_close_scoped(&connection->fd);
    free(connection);
}

void gt_connections_drain(gt_httpd *server)
{
    for (gt_connection *each = LIST_FIRST(&server->connections), *after; each; each = after) {
        after = LIST_NEXT(each, link);
        if (each->stage == IDLE)
            gt_connection_close(each);
        else
            gt_reply_make_last(&each->reply);
    }
}

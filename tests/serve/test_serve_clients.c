/* The HTTP server's bounds on its clients, its draining, and its WebSockets. Client and server
 * take turns on one thread. */
#include <arpa/inet.h>
#include <errno.h>
#include <time.h>

#include "documents.h"
#include "serve/http/websocket.h"

#define GET "GET / HTTP/1.1\r\nHost: a\r\n"
#define POST(size) "POST / HTTP/1.1\r\nHost: a\r\nContent-Length: " #size "\r\n\r\n"
#define UPGRADE "Connection: keep-alive, Upgrade\r\nUpgrade: WebSocket\r\n"
#define VERSION "Sec-WebSocket-Version: 13\r\n"
#define KEY "Sec-WebSocket-Key: dGhlIHNhbXBsZSBub25jZQ==\r\n" /* the sample of RFC 6455 */
#define MASK "\0\0\0\0"
#define GOING_AWAY "\x88\x02\x03\xe9"

#define SAY(fd, bytes) assert_int_equal(write(fd, bytes, sizeof bytes - 1), sizeof bytes - 1)
#define EXPECT(fd, bytes) assert_true(gt_str_equal(hear(fd, sizeof bytes - 1), GT_STR(bytes)))
#define SERVE_UNTIL(condition)                                                                     \
    for (const time_t deadline = time(NULL) + 120; !(condition); serve_once())                     \
    assert_true(time(NULL) < deadline)

static gt_httpd server;
static gt_websocket *stream;
static unsigned closings;

static void on_opened(gt_websocket_owner *owner, gt_websocket *socket)
{
    (void)owner;
    stream = socket;
}

static void on_closed(gt_websocket_owner *owner)
{
    (void)owner;
    stream = NULL;
    closings++;
}

static void answer(void *user, const gt_request *request, gt_reply *reply)
{
    (void)user;
    static gt_websocket_owner owner = {on_opened, on_closed};
    if (gt_websocket_is_asked(request))
        gt_websocket_accept(&server, reply, &owner);
    else
        gt_reply_send_status(reply, GT_REPLY_NO_CONTENT);
}

static void start(gt_httpd_options options)
{
    gt_httpd_release(&server);
    server = (gt_httpd){0};
    closings = 0;
    options.listen = "0";
    options.limits.keeps_bodies = true;
    options.answer = answer;
    assert_ok(gt_httpd_open(&server, &test_task, &options));
}

static void stop(evutil_socket_t fd, short events, void *unused)
{
    (void)fd, (void)events, (void)unused;
    gt_ev.event_base_loopbreak(server.loop);
}

static void serve_once(void)
{
    struct event *timer = gt_ev.event_new(server.loop, -1, 0, stop, NULL);
    assert_int_equal(gt_ev.event_add(timer, &(struct timeval){0, 500}), 0);
    assert_ok(gt_httpd_run(&server, NULL));
    gt_ev.event_free(timer);
}

/* Returns a socket that the test's arena closes, or -1 if nothing listens. */
static int dial(void)
{
    const long port = strtol(strrchr(server.origin, ':') + 1, NULL, 10);
    const struct sockaddr_in address = {AF_INET, htons((uint16_t)port), {htonl(INADDR_LOOPBACK)}};
    const int fd = socket(AF_INET, SOCK_STREAM, 0);
    assert_true(fd >= 0 && gt_arena_adopt_fd(test_task.arena, fd));
    return connect(fd, (const struct sockaddr *)&address, sizeof address) == 0 ? fd : -1;
}

/* Takes what has arrived, and returns true once `heard` is full or the server has closed. */
static bool hear_some(int fd, char *room, size_t size, size_t *heard)
{
    const ssize_t got = recv(fd, room + *heard, size - *heard, MSG_DONTWAIT);
    *heard += got > 0 ? (size_t)got : 0;
    return *heard == size || got == 0 || (got < 0 && errno != EAGAIN);
}

static gt_str hear(int fd, size_t size)
{
    char *room = gt_arena_bytes(test_task.arena, size);
    size_t heard = 0;
    SERVE_UNTIL(hear_some(fd, room, size, &heard));
    return (gt_str){room, heard};
}

static void expect_end(int fd)
{
    assert_int_equal(hear(fd, 1).size, 0);
}

static const char *expect_head(int fd, const char *code)
{
    const char *head = "";
    while (!gt_ends_with(head, "\r\n\r\n")) {
        const gt_str byte = hear(fd, 1);
        assert_int_equal(byte.size, 1);
        head = gt_format(test_task.arena, "%s%c", head, *byte.data);
    }
    assert_memory_equal(head + strlen("HTTP/1.1 "), code, 3);
    return head;
}

static int open_stream(void)
{
    const int fd = dial();
    SAY(fd, GET UPGRADE VERSION KEY "\r\n");
    assert_non_null(
        strstr(expect_head(fd, "101"), "Sec-WebSocket-Accept: s3pPLMBiTxaQ9kYGzzhZRbK+xOo=\r\n"));
    assert_non_null(stream);
    return fd;
}

TEST(a_client_past_the_bound_gets_a_503_until_another_leaves)
{
    start((gt_httpd_options){.most_connections = 2});
    const int first = dial();
    open_stream();
    for (int i = 0; i < 100; i++)
        assert_non_null(strstr(expect_head(dial(), "503"), "Connection: close"));
    assert_int_equal(gt_httpd_count_clients(&server), 2);
    assert_in_range(server.turned_away, 0, 64);

    shutdown(first, SHUT_WR);
    expect_end(first);
    const int next = dial();
    SAY(next, GET "\r\n");
    expect_head(next, "204");
}

TEST(bodies_share_one_budget)
{
    start((gt_httpd_options){.most_kept_bytes = 10});
    const int slow = dial(), refused = dial(), other = dial();
    SAY(slow, POST(9) "12345678");
    SERVE_UNTIL(server.kept_bytes == 8);
    SAY(refused, POST(3) "123");
    expect_head(refused, "503");
    SAY(other, POST(2) "12");
    expect_head(other, "204");

    shutdown(slow, SHUT_WR);
    expect_end(slow);
    SAY(other, POST(10) "1234567890");
    expect_head(other, "204");
    assert_int_equal(server.kept_bytes, 0);
}

TEST(draining_finishes_the_requests_under_way_and_takes_no_more)
{
    start((gt_httpd_options){0});
    const int idle = dial(), busy = dial(), listener = open_stream();
    SAY(busy, POST(2) "1");
    SERVE_UNTIL(server.kept_bytes == 1);
    gt_httpd_drain(&server);
    assert_int_equal(dial(), -1);
    expect_end(idle);
    SAY(busy, "2" GET "\r\n");
    assert_non_null(strstr(expect_head(busy, "204"), "Connection: close"));
    expect_end(busy);
    shutdown(busy, SHUT_WR);
    SERVE_UNTIL(gt_httpd_count_clients(&server) == 1);
    gt_websocket_send(stream, GT_STR("bye"));
    EXPECT(listener, "\x81\x03"
                     "bye");
}

TEST(only_a_sound_handshake_opens_a_websocket)
{
    static const char *const unsound[] = {
        GET UPGRADE VERSION,
        GET UPGRADE KEY,
        GET UPGRADE KEY "Sec-WebSocket-Version: 8\r\n",
        GET UPGRADE VERSION KEY KEY,
        GET UPGRADE VERSION "Sec-WebSocket-Key: dGhlIHNhbXBsZSBub25jZXh5\r\n",
        GET "Upgrade: websocket\r\n" VERSION KEY,
        GET "Connection: upgrade\r\nUpgrade: websockets\r\n" VERSION KEY,
        "POST / HTTP/1.1\r\nHost: a\r\n" UPGRADE VERSION KEY,
        "GET / HTTP/1.0\r\n" UPGRADE VERSION KEY,
    };
    start((gt_httpd_options){0});
    for (size_t i = 0; i < GT_COUNT(unsound); i++) {
        const int fd = dial();
        assert_true(dprintf(fd, "%s\r\n", unsound[i]) > 0);
        expect_head(fd, "204");
    }
}

TEST(a_client_gets_its_pong_and_its_closing_frame_back)
{
    start((gt_httpd_options){0});
    const int fd = dial();
    SAY(fd, GET UPGRADE VERSION KEY "\r\n\x81\x81" MASK "x\x89\x82" MASK "hi");
    expect_head(fd, "101");
    EXPECT(fd, "\x8a\x02hi");
    SAY(fd, "\x88\x82" MASK "\x03\xe8");
    EXPECT(fd, "\x88\x02\x03\xe8");
    expect_end(fd);
    assert_int_equal(closings, 1);
    assert_int_equal(gt_httpd_count_clients(&server), 0);
}

TEST(what_is_queued_goes_out_before_the_closing_frame)
{
    start((gt_httpd_options){0});
    const int fd = open_stream();
    const size_t size = 3 << 20;
    const gt_str large = {memset(gt_arena_bytes(test_task.arena, size), 'x', size), size};
    gt_websocket_send(stream, large);
    gt_websocket_send(stream, large);
    gt_websocket_send(stream, GT_STR("!"));
    gt_websocket_close(stream);
    gt_websocket_send(stream, GT_STR("too late"));
    for (int i = 0; i < 2; i++) {
        EXPECT(fd, "\x81\x7f\0\0\0\0\0\x30\0\0");
        assert_true(gt_str_equal(hear(fd, size), large));
    }
    EXPECT(fd, "\x81\x01!" GOING_AWAY);
    SAY(fd, "\x88\x80" MASK);
    expect_end(fd);
    assert_int_equal(closings, 1);
}

TEST(a_client_that_does_not_read_is_dropped_but_not_inside_a_send)
{
    start((gt_httpd_options){.idle_seconds = 1000});
    open_stream();
    static const char text[64 << 10];
    for (int i = 0; i < 1000; i++)
        gt_websocket_send(stream, (gt_str){text, sizeof text});
    assert_int_equal(closings, 0);
    SERVE_UNTIL(closings == 1);
}

TEST(a_frame_that_is_too_large_or_not_masked_ends_the_stream)
{
    start((gt_httpd_options){0});
    const int large = open_stream(), bare = open_stream();
    SAY(large, "\x82\xff\0\0\0\0\0\x01\0\x01" MASK "x");
    EXPECT(large, "\x88\x02\x03\xf1");
    SAY(bare, "\x81\x01x");
    EXPECT(bare, "\x88\x02\x03\xea");
    SERVE_UNTIL(closings == 2);
}

TEST(a_client_stays_only_while_it_answers_pings)
{
    start((gt_httpd_options){0});
    const int fd = dial();
    SERVE_UNTIL(gt_httpd_count_clients(&server) == 1);
    SAY(fd, GET UPGRADE VERSION KEY "\r\n");
    server.options.idle_seconds = 1;
    expect_head(fd, "101");
    EXPECT(fd, "\x89\0");
    SAY(fd, "\x8a\x80" MASK);
    EXPECT(fd, "\x89\0");
    EXPECT(fd, GOING_AWAY);
    expect_end(fd);
    assert_int_equal(closings, 1);
}

TEST(dropping_the_clients_closes_websockets_too)
{
    start((gt_httpd_options){0});
    const int fd = open_stream();
    gt_httpd_drop_clients(&server);
    assert_int_equal(closings, 1);
    EXPECT(fd, GOING_AWAY);
    expect_end(fd);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        TASK_TEST(a_client_past_the_bound_gets_a_503_until_another_leaves),
        TASK_TEST(bodies_share_one_budget),
        TASK_TEST(draining_finishes_the_requests_under_way_and_takes_no_more),
        TASK_TEST(only_a_sound_handshake_opens_a_websocket),
        TASK_TEST(a_client_gets_its_pong_and_its_closing_frame_back),
        TASK_TEST(what_is_queued_goes_out_before_the_closing_frame),
        TASK_TEST(a_client_that_does_not_read_is_dropped_but_not_inside_a_send),
        TASK_TEST(a_frame_that_is_too_large_or_not_masked_ends_the_stream),
        TASK_TEST(a_client_stays_only_while_it_answers_pings),
        TASK_TEST(dropping_the_clients_closes_websockets_too),
    };
    const int failures = cmocka_run_group_tests(tests, NULL, NULL);
    gt_httpd_release(&server);
    return failures;
}

/* What a handler can ask of the HTTP server, beyond what static routes need. */
#include <arpa/inet.h>

#include "documents.h"
#include "serve/http/httpd.h"

#define HEAD(line) line " HTTP/1.1\r\nHost: a\r\n"
#define CLOSE "Connection: close\r\n\r\n"

typedef void handler(void *user, const gt_request *request, gt_reply *reply);

static gt_httpd server;

static void *run_server(void *unused)
{
    (void)unused;
    return gt_httpd_run(&server, NULL) == GT_OK ? &server : NULL;
}

static int connect_to_server(void)
{
    const long port = strtol(strrchr(server.origin, ':') + 1, NULL, 10);
    const struct sockaddr_in address = {AF_INET, htons((uint16_t)port), {htonl(INADDR_LOOPBACK)}};
    const int fd = socket(AF_INET, SOCK_STREAM, 0);
    assert_true(fd >= 0 && connect(fd, (const struct sockaddr *)&address, sizeof address) == 0);
    return fd;
}

/* All that a client gets for these bytes, until the connection is closed. */
static const char *exchange(handler *answer, const char *sent)
{
    const gt_httpd_options options = {"0", {.keeps_bodies = true}, .answer = answer};
    server = (gt_httpd){0};
    assert_ok(gt_httpd_open(&server, &test_task, &options));
    GT_AUTO_FD int fd = connect_to_server();
    assert_int_equal(write(fd, sent, strlen(sent)), strlen(sent));

    pthread_t thread;
    void *result;
    char received[4096] = "";
    assert_int_equal(pthread_create(&thread, NULL, run_server, NULL), 0);
    const ssize_t size = recv(fd, received, sizeof received - 1, MSG_WAITALL);
    server.stopped = true;
    assert_int_equal(pthread_join(thread, &result), 0);
    gt_httpd_release(&server);
    assert_true(result && size >= 0);
    return gt_format(test_task.arena, "%s", received);
}

/* The query is the status to reply with. */
static void echo(void *user, const gt_request *request, gt_reply *reply)
{
    (void)user;
    gt_reply_send(reply, (gt_reply_code)strtol(request->query, NULL, 10),
                  (gt_str){request->body.data, request->body.size});
}

TEST(a_handler_gets_the_body_and_chooses_any_status)
{
    const char *got = exchange(echo, HEAD("POST /?207") "Transfer-Encoding: chunked\r\n" CLOSE
                                                        "2\r\nhe\r\n3;a\r\nllo\r\n0\r\n\r\n");
    assert_true(gt_starts_with(got, "HTTP/1.1 207 \r\nContent-Length: 5\r\n"));
    assert_string_equal(strstr(got, "\r\n\r\n"), "\r\n\r\nhello");
}

TEST(no_content_has_neither_a_length_nor_a_body)
{
    const char *got = exchange(echo, HEAD("POST /?204") "Content-Length: 2\r\n" CLOSE "hi");
    assert_null(strstr(got, "Content-Length"));
    assert_string_equal(strstr(got, "\r\n\r\n"), "\r\n\r\n");
}

static void forge_a_header(void *user, const gt_request *request, gt_reply *reply)
{
    (void)user, (void)request;
    gt_reply_header(reply, "Location", "/\r\nSet-Cookie: a=b");
    gt_reply_send_status(reply, GT_REPLY_REDIRECT);
}

TEST(a_header_with_a_line_end_never_goes_out)
{
    assert_string_equal(exchange(forge_a_header, HEAD("GET /") CLOSE), "");
}

static unsigned releases;

static void count_release(gt_producer *producer)
{
    (void)producer;
    releases++;
}

static void send_back(gt_producer *producer, int fd, gt_str unread)
{
    (void)producer;
    send(fd, unread.data, unread.size, MSG_NOSIGNAL);
    close(fd);
}

static void switch_to_echo(void *user, const gt_request *request, gt_reply *reply)
{
    (void)user;
    static gt_producer heir = {.release = count_release, .take_over = send_back};
    gt_reply_switch(reply, gt_request_only_header(request, "Upgrade"), &heir);
}

TEST(another_protocol_gets_the_socket_and_the_bytes_after_the_request)
{
    const char *got = exchange(switch_to_echo,
                               HEAD("GET /") "Connection: Upgrade\r\nUpgrade: echo\r\n\r\n\x81 hi");
    assert_true(gt_starts_with(
        got, "HTTP/1.1 101 Switching Protocols\r\nConnection: Upgrade\r\nUpgrade: echo\r\nDate:"));
    assert_string_equal(strstr(got, "\r\n\r\n"), "\r\n\r\n\x81 hi");
    assert_int_equal(releases, 1);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        TASK_TEST(a_handler_gets_the_body_and_chooses_any_status),
        TASK_TEST(no_content_has_neither_a_length_nor_a_body),
        TASK_TEST(a_header_with_a_line_end_never_goes_out),
        TASK_TEST(another_protocol_gets_the_socket_and_the_bytes_after_the_request),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

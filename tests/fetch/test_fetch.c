/* What the programs cannot show of fetching: hosts and addresses, hooks, pins, parallel jobs. */
#include <arpa/inet.h>
#include <poll.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdio.h>

#include "documents.h"
#include "fetch/download.h"
#include "fetch/oci/oci.h"

/* A server on loopback that answers from a table, and with 404 otherwise. */
static struct {
    int socket;
    pthread_t thread;
    pthread_mutex_t lock;
    const char *host;
    const char *paths[16], *bodies[16];
    size_t route_count;
    atomic_int connections;
} server = {.lock = PTHREAD_MUTEX_INITIALIZER};

static gt_fetcher fetcher;

static void answer(int client)
{
    char request[4096] = "", path[256] = "";
    size_t size = 0;
    ssize_t got;
    while (!strstr(request, "\r\n\r\n") && (size == 0 || request[0] == 'G') &&
           (got = read(client, request + size, sizeof request - 1 - size)) > 0)
        size += (size_t)got;
    (void)sscanf(request, "GET %255s", path);
    const char *body = NULL;
    pthread_mutex_lock(&server.lock);
    for (size_t i = 0; i < server.route_count; i++)
        if (gt_text_is(server.paths[i], path))
            body = server.bodies[i];
    pthread_mutex_unlock(&server.lock);
    dprintf(client, "HTTP/1.0 %d -\r\n\r\n%s", body ? 200 : 404, body ? body : "");
}

static void *serve(void *unused)
{
    for (int client; (client = accept(server.socket, NULL, NULL)) >= 0; close(client)) {
        server.connections++;
        answer(client);
    }
    return unused;
}

static void use_empty_cache(void)
{
    if (fetcher.options.cache_path)
        gt_remove_tree(fetcher.options.cache_path);
    const char *parent = getenv("TMPDIR");
    const gt_fetch_options options = {sizeof options,
                                      gt_temporary_name(test_task.arena, parent ? parent : "/tmp")};
    assert_int_equal(gt_fetcher_begin(&fetcher, &test_task, &options, NULL), GT_OK);
}

static int start_server(void **state)
{
    struct sockaddr_in address = {AF_INET, .sin_addr.s_addr = htonl(INADDR_LOOPBACK)};
    socklen_t size = sizeof address;
    server.socket = socket(AF_INET, SOCK_STREAM, 0);
    if (begin_test_task(state) || bind(server.socket, (struct sockaddr *)&address, size) ||
        listen(server.socket, 16) || getsockname(server.socket, (struct sockaddr *)&address, &size))
        return -1;
    server.host = gt_format(test_task.arena, "127.0.0.1:%d", ntohs(address.sin_port));
    server.route_count = 0;
    server.connections = 0;
    use_empty_cache();
    return pthread_create(&server.thread, NULL, serve, NULL);
}

static int stop_server(void **state)
{
    shutdown(server.socket, SHUT_RDWR);
    pthread_join(server.thread, NULL);
    close(server.socket);
    gt_remove_tree(fetcher.options.cache_path);
    fetcher = (gt_fetcher){0};
    return end_test_task(state);
}

#define SERVER_TEST(name) cmocka_unit_test_setup_teardown(name, start_server, stop_server)
#define FORMAT(...) gt_format(test_task.arena, __VA_ARGS__)

static void route(const char *path, const char *body)
{
    pthread_mutex_lock(&server.lock);
    server.paths[server.route_count] = path;
    server.bodies[server.route_count++] = body;
    pthread_mutex_unlock(&server.lock);
}

static const char *digest_of(const char *text)
{
    const char *digest = NULL;
    assert_ok(gt_digest_of(&test_task, gt_str_of(text), &digest));
    return digest;
}

static const char *layer(const char *type, const char *content)
{
    route(FORMAT("/v2/part/blobs/%s", digest_of(content)), content);
    return FORMAT("{\"mediaType\":\"%s\",\"digest\":\"%s\",\"size\":%zu}", type, digest_of(content),
                  strlen(content));
}

/* Moves the tag `latest` to a component, and returns its manifest's digest. */
static const char *publish(const char *wasm)
{
    const char *manifest = FORMAT("{\"schemaVersion\":2,\"layers\":[%s,%s]}",
                                  layer("application/vnd.greentic.component.manifest+json", "{}"),
                                  layer("application/wasm", wasm));
    route("/v2/part/manifests/latest", manifest);
    route(FORMAT("/v2/part/manifests/%s", digest_of(manifest)), manifest);
    return digest_of(manifest);
}

static gt_artifact fetch_expecting(const char *pin, const char *wasm)
{
    gt_artifact artifact;
    gt_str bytes = {0};
    assert_ok(
        gt_oci_fetch(&fetcher, FORMAT("%s/part", server.host), pin, GT_OCI_COMPONENT, &artifact));
    assert_ok(gt_cache_read(&fetcher, &artifact.layer, &bytes));
    assert_string_equal(bytes.data, wasm);
    return artifact;
}

TEST(a_pin_holds_when_the_tag_has_moved)
{
    const char *manifest = publish("old");
    assert_string_equal(fetch_expecting(digest_of("old"), "old").manifest_digest, manifest);
    publish("new");

    const int connections = server.connections;
    assert_string_equal(fetch_expecting(digest_of("old"), "old").component_manifest.digest,
                        digest_of("{}"));
    fetch_expecting(manifest, "old");
    assert_int_equal(server.connections, connections);
    fetch_expecting(NULL, "new");

    use_empty_cache();
    assert_non_null(fetch_expecting(manifest, "old").component_manifest.path);
    use_empty_cache();
    assert_null(fetch_expecting(digest_of("old"), "old").manifest_digest);
}

TEST(a_pin_that_contradicts_the_reference_fails)
{
    const char *reference = FORMAT("%s/part@%s", server.host, publish("one"));
    assert_fails(
        gt_oci_fetch(&fetcher, reference, digest_of("two"), GT_OCI_COMPONENT, &(gt_artifact){0}),
        GT_ERR_DAMAGED, 0, "digest mismatch");
}

TEST(a_url_is_asked_again_unless_pinned_or_offline)
{
    const char *url = FORMAT("http://%s/file", server.host);
    gt_blob blob;
    route("/file", "one");
    assert_ok(gt_fetch_pack(&fetcher, url, NULL, &blob));
    route("/file", "two");
    assert_fails(gt_fetch_pack(&fetcher, url, digest_of("three"), &blob), GT_ERR_DAMAGED, 0,
                 digest_of("two"));
    assert_ok(gt_fetch_pack(&fetcher, url, digest_of("one"), &blob));
    assert_ok(gt_fetch_pack(&fetcher, url, NULL, &blob));
    fetcher.options.offline = true;
    assert_ok(gt_fetch_pack(&fetcher, url, NULL, &blob));
    assert_string_equal(blob.digest, digest_of("two"));
    assert_int_equal(server.connections, 3);
}

static gt_status refuse_address(void *user, const struct sockaddr *address, gt_error *error)
{
    (void)user, (void)address;
    return gt_fail(error, GT_ERR_RUNTIME, "not that address");
}

static gt_status refuse_url(void *user, const gt_url *url, gt_error *error)
{
    (void)user;
    return gt_fail(error, GT_ERR_RUNTIME, "not %s", url->host);
}

TEST(a_hook_or_a_bad_header_stops_a_request_before_it_connects)
{
    const char *url = FORMAT("http://LocalHost%s/", strchr(server.host, ':'));
    const gt_http_header header = {"Accept", "a\r\nCookie: b"};
    gt_http_response response;
    gt_http_request request = {.url = url, .check_address = refuse_address};
    assert_fails(gt_http_send(&test_task, &request, &response), GT_ERR_RUNTIME, 0, "that address");
    request = (gt_http_request){.url = url, .check_url = refuse_url};
    assert_fails(gt_http_send(&test_task, &request, &response), GT_ERR_RUNTIME, 0, "not localhost");
    request = (gt_http_request){.url = url, .headers = &header, .header_count = 1};
    assert_fails(gt_http_send(&test_task, &request, &response), GT_ERR_INVALID, 0, "line break");
    request = (gt_http_request){.method = "GET /", .url = url};
    assert_fails(gt_http_send(&test_task, &request, &response), GT_ERR_INVALID, 0, "method");
    assert_int_equal(server.connections, 0);
}

/* Only text is looked at here; nothing is contacted. */
TEST(hosts_are_classified)
{
    assert_true(gt_host_is_loopback("localhost:5000") && gt_host_is_loopback("127.8.0.1") &&
                gt_host_is_loopback("[::1]:80"));
    assert_false(gt_host_is_loopback("127.0.0.1.test") || gt_host_is_loopback("localhost.test") ||
                 gt_host_is_loopback("192.0.2.1"));
}

TEST(a_url_is_shown_without_its_secrets)
{
    static const char *const cases[][2] = {
        {"https://me:p@ss@a.test:8/x?sig=1#f", "https://a.test:8/x"},
        {"https://me:p/s?s@a.test/x", "https://a.test/x"},
        {"https://token@[::1]/x", "https://[::1]/x"},
        {"oci://a.test:5000/x@sha256:ab", "oci://a.test:5000/x@sha256:ab"},
        {"store://name@1.2.3", "store://name@1.2.3"},
        {"store://name@1.2.3@sha256:ab", "store://name@1.2.3@sha256:ab"},
        {"store://me:pass@a.test/x", "store://a.test/x"},
    };
    for (size_t i = 0; i < GT_COUNT(cases); i++)
        assert_string_equal(gt_url_redact(test_task.arena, cases[i][0]), cases[i][1]);
}

typedef struct meeting {
    atomic_int arrived;
    const char *results[3];
} meeting;

/* No job ends before all have begun, so they must run side by side. */
static gt_status meet(const gt_fetcher *own, size_t job, void *shared)
{
    meeting *all = shared;
    all->arrived++;
    while (all->arrived < (int)GT_COUNT(all->results))
        poll(NULL, 0, 1);
    all->results[job] = gt_format(own->task->arena, "result %zu", job);
    gt_warn(own->task, "TEST", NULL, 0, "from %zu", job);
    return job ? gt_fail(own->task->error, GT_ERR_NETWORK, "job %zu", job) : GT_OK;
}

TEST(jobs_run_side_by_side_and_report_in_order)
{
    meeting all = {0};
    test_task.context.threads = 1;
    gt_fetcher own;
    assert_int_equal(gt_fetcher_begin(&own, &test_task, NULL, NULL), GT_OK);
    assert_fails(gt_fetch_each(&own, GT_COUNT(all.results), meet, &all), GT_ERR_NETWORK, 0,
                 "job 1");
    assert_string_equal(all.results[2], "result 2");
    assert_string_equal(gt_buffer_str(&test_warnings).data, "0: from 0\n0: from 1\n0: from 2\n");
}

int main(void)
{
    setenv("no_proxy", "*", 1);
    unsetenv("GREENTIC_DIST_OFFLINE");
    const struct CMUnitTest tests[] = {
        SERVER_TEST(a_pin_holds_when_the_tag_has_moved),
        SERVER_TEST(a_pin_that_contradicts_the_reference_fails),
        SERVER_TEST(a_url_is_asked_again_unless_pinned_or_offline),
        SERVER_TEST(a_hook_or_a_bad_header_stops_a_request_before_it_connects),
        TASK_TEST(hosts_are_classified),
        TASK_TEST(a_url_is_shown_without_its_secrets),
        TASK_TEST(jobs_run_side_by_side_and_report_in_order),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

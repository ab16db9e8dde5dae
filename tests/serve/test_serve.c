/* What only an embedder sees of the router and the server. */
#include <arpa/inet.h>
#include <pthread.h>
#include <signal.h>

#include <gtpack/build.h>
#include <gtpack/serve.h>

#include "base/io/output.h"
#include "documents.h"

static char folder[] = "/tmp/gtpack-serve-XXXXXX";
static gt_pack *packs[2]; /* the example site, opened twice */

static int build_site(void **state)
{
    (void)state;
    GT_OWNED(gt_arena) arena = gt_arena_new();
    assert_non_null(mkdtemp(folder));
    const gt_build_options options = {
        .size = sizeof options,
        .output_path = gt_format(arena, "%s/site.gtpack", folder),
        .manifest_path = gt_format(arena, "%s/manifest.cbor", folder),
    };
    assert_int_equal(
        gt_pack_build(GTPACK_TESTS_DIR "/../examples/site", &options, arena, NULL, NULL), GT_OK);
    for (size_t i = 0; i < GT_COUNT(packs); i++)
        assert_int_equal(gt_pack_open(options.output_path, NULL, &packs[i], NULL), GT_OK);
    return 0;
}

static int remove_site(void **state)
{
    (void)state;
    gt_pack_close(packs[0]);
    gt_pack_close(packs[1]);
    return gt_remove_tree(folder) ? 0 : -1;
}

static gt_status mount(gt_router *router, const gt_pack *pack, const char *tenant)
{
    const gt_mount_options options = {sizeof options, .tenant = tenant};
    return gt_router_mount(router, pack, &options, &test_error);
}

TEST(packs_share_a_path_if_their_tenants_differ)
{
    gt_router *router = gt_router_new();
    assert_ok(mount(router, packs[0], "a"));
    assert_ok(mount(router, packs[0], "a"));
    assert_ok(mount(router, packs[1], "b"));
    assert_fails(mount(router, packs[1], NULL), GT_ERR_INVALID, 0, "claim one path");
    assert_null(gt_router_at(router, 2));

    gt_match match = {.size = sizeof match};
    assert_int_equal(gt_router_match(router, "/v1/web/site/b/x?y", &match), GT_MATCH_FALLBACK);
    assert_ptr_equal(match.mount->pack, packs[1]);
    assert_string_equal(match.tenant, "b");
    assert_int_equal(match.mount->route->max_age_seconds, 60);
    assert_int_equal(gt_router_match(router, "/v1/web/site/c/", NULL), GT_MATCH_NOTHING);
    gt_router_free(router);
}

TEST(no_path_leads_out_of_the_source_root)
{
    static const char *const parts[] = {
        "/",  "/",   "/",   "..",  ".",       "%2e",    "%2f",
        "\\", "%00", "%25", "%",   "site.js", "assets", "manifest.cbor",
        "?",  "a",   "%c0", "%5c", "{tenant}"};
    gt_router *router = gt_router_new();
    assert_ok(mount(router, packs[0], NULL));
    size_t seen[GT_MATCH_MALFORMED + 1] = {0};
    for (int round = 0; round < 20000; round++) {
        const char *path = round % 2 ? "/v1/web/site/a" : "/v1/web/site/";
        for (uint64_t count = random_bits() % 7; count; count--)
            path = gt_format(test_task.arena, "%s%s", path, RANDOM_OF(parts));
        gt_match match = {.size = sizeof match};
        seen[gt_router_match(router, path, &match)]++;
        assert_true(!match.entry || gt_starts_with(match.entry->name, "assets/site/"));
    }
    for (size_t kind = 0; kind < GT_COUNT(seen); kind++)
        assert_true(seen[kind] > 0);
    assert_int_equal(gt_router_match(router, repeated("/", 9000), NULL), GT_MATCH_MALFORMED);
    gt_router_free(router);
}

static void *run_server(void *server)
{
    return gt_server_run(server, NULL) == GT_OK ? server : NULL;
}

static int ask(const gt_server *server, size_t times)
{
    const char *requests = repeated("GET /v1/web/site/a/ HTTP/1.1\r\nHost: a\r\n\r\n", times);
    const long port = strtol(strrchr(gt_server_origin(server), ':') + 1, NULL, 10);
    const struct sockaddr_in address = {AF_INET, htons((uint16_t)port), {htonl(INADDR_LOOPBACK)}};
    const int fd = socket(AF_INET, SOCK_STREAM, 0);
    assert_true(fd >= 0 && connect(fd, (const struct sockaddr *)&address, sizeof address) == 0);
    assert_int_equal(write(fd, requests, strlen(requests)), strlen(requests));
    return fd;
}

TEST(a_client_that_left_raises_no_sigpipe)
{
    signal(SIGPIPE, SIG_DFL);
    gt_router *router = gt_router_new();
    gt_server *server = NULL;
    const gt_server_options options = {sizeof options, .listen = "0"};
    assert_ok(mount(router, packs[0], NULL));
    assert_ok(gt_server_new(router, &options, &server, &test_error));

    /* The first reply to a closed socket brings a reset, and the second is then a broken pipe. */
    close(ask(server, 8));
    pthread_t thread;
    assert_int_equal(pthread_create(&thread, NULL, run_server, server), 0);
    for (int i = 0; i < 8; i++) {
        GT_AUTO_FD int fd = ask(server, 1);
        char reply[13] = "";
        assert_int_equal(recv(fd, reply, sizeof reply - 1, MSG_WAITALL), sizeof reply - 1);
        assert_string_equal(reply, "HTTP/1.1 200");
    }
    void *result;
    gt_server_stop(server);
    assert_int_equal(pthread_join(thread, &result), 0);
    assert_non_null(result);
    gt_server_free(server);
    gt_router_free(router);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        TASK_TEST(packs_share_a_path_if_their_tenants_differ),
        TASK_TEST(no_path_leads_out_of_the_source_root),
        TASK_TEST(a_client_that_left_raises_no_sigpipe),
    };
    return cmocka_run_group_tests(tests, build_site, remove_site);
}

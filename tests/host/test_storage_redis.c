/* Tests what only the storage on Redis has: URLs, passwords, several hosts, and outages. */
#include <signal.h>
#include <sys/stat.h>

#include "host/storage/redis_url.h"
#include "storages.h"

/* The rights that an ACL user needs, and no others. tests/support/redis.py has the same. */
#define RIGHTS                                                                                     \
    "~gtpack:* &gtpack:* +ping +select +script|load +eval +evalsha +time +subscribe +publish "     \
    "+get +set +del +persist +pexpire +pexpireat +hget +hmget +hset +lindex +llen +lpop +lset "    \
    "+rpush +zadd +zcount +zrange +zrangebylex +zrangebyscore +zrem +zscore"

static const char *parsed(const char *text, const char *password)
{
    gt_redis_url url;
    assert_ok(gt_redis_url_parse(&test_task, text, password, &url));
    return gt_format(test_task.arena, "%s %s %s %s %u %u", url.uses_tls ? "tls" : "plain",
                     url.user ? url.user : "-", url.password ? url.password : "-", url.host,
                     url.port, url.database);
}

TEST(urls_are_split_and_decoded)
{
    assert_string_equal(parsed("redis://db.test", NULL), "plain - - db.test 6379 0");
    assert_string_equal(parsed("REDISS://[::1]:7000/3", "env"), "tls - env ::1 7000 3");
    assert_string_equal(parsed("redis://a%3Ab:p%40%2f@h/", "env"), "plain a:b p@/ h 6379 0");
    assert_string_equal(parsed("redis://:p@s:s/@h:65535", NULL), "plain - p@s:s/ h 65535 0");
    assert_string_equal(parsed("redis://ann@h", "env"), "plain ann env h 6379 0");
}

static void assert_no_secret(void)
{
    assert_null(strstr(test_error.message, "s3cret"));
    assert_null(strstr(test_error.file, "s3cret"));
    assert_null(strstr(test_error.hint, "s3cret"));
}

TEST(a_malformed_url_is_explained_but_not_quoted)
{
    static const char *const cases[][2] = {
        {"redis:s3cret", "does not start"},
        {"redis://:s3cret@", "host"},
        {"redis://:s3cret", "host"},
        {"redis://[s3cret", "host"},
        {"redis://s3cret x", "host"},
        {"redis://ann:s3cret", "port"},
        {"redis://h:0", "port"},
        {"redis://h:65536", "port"},
        {"redis://h:4294967297", "port"},
        {"redis://h/s3cret", "database"},
        {"redis://h/1/", "database"},
        {"redis://h?password=a@s3cret", "\"?\""},
        {"redis://:s3cret%4@h", "percent"},
        {"redis://:s3cret%00@h", "percent"},
        {"redis://s3cret@h", "names a user"},
    };
    gt_redis_url url;
    for (size_t i = 0; i < GT_COUNT(cases); i++) {
        assert_true(gt_is_redis_url(cases[i][0]));
        assert_fails(gt_redis_url_parse(&test_task, cases[i][0], NULL, &url), GT_ERR_USAGE, 0,
                     cases[i][1]);
        assert_no_secret();
    }
    assert_fails(gt_redis_url_parse(&test_task, repeated("redis://", 600), NULL, &url),
                 GT_ERR_LIMIT, 0, "4096 bytes");
    storage_options.place = "other://ann:s3cret@h";
    assert_fails(reopen(), GT_ERR_USAGE, 0, "a folder or a redis:// URL");
    assert_no_secret();
}

static gt_status open_as(const char *account, const char *path)
{
    storage_options.place =
        gt_format(test_task.arena, "redis://%s127.0.0.1:%d%s", account, redis.port, path);
    return reopen();
}

TEST(a_password_comes_from_the_url_or_the_environment)
{
    redis.settings = "requirepass s3cret/1";
    redis_start(&redis);
    assert_fails(open_as("", ""), GT_ERR_NETWORK, 0, "needs a password");
    assert_fails(open_as(":s3cret@", ""), GT_ERR_NETWORK, 0, "does not accept");
    assert_no_secret();
    assert_ok(open_as(":s3cret%2F1@", ""));
    assert_fails(open_as(":s3cret%2F1@", "/99"), GT_ERR_NETWORK, 0, "out of range");
    setenv("GTPACK_REDIS_PASSWORD", "s3cret/1", true);
    assert_ok(open_as("", ""));

    redis_kill(&redis);
    assert_fails(open_as("", ""), GT_ERR_NETWORK, 0, "cannot reach Redis at 127.0.0.1:");
    redis.settings = "rename-command AUTH \"\""; /* Now Redis quotes the password back. */
    redis_start(&redis);
    assert_fails(open_as("", ""), GT_ERR_NETWORK, 0, "unknown command");
    assert_no_secret();
}

TEST(an_acl_user_needs_only_the_listed_rights)
{
    redis.settings = "user ann on >s3cret " RIGHTS;
    redis_start(&redis);
    assert_ok(open_as("ann:s3cret@", "/1"));
    redis_ask(&redis, "script flush");
    assert_ok(COMMIT({GT_CHANGE_SET, "k", GT_STR("x"), 1000, .is_conditional = true},
                     {GT_CHANGE_APPEND, "q", GT_STR("1")}, {GT_CHANGE_ENROL, "s", GT_STR("x")},
                     {GT_CHANGE_ANNOUNCE, "topic"}));
    const gt_value *idle;
    assert_ok(gt_storage_list_idle(&test_task, storage, 1, &idle));
    assert_string_equal(stored("k").bytes.data, "x");
    assert_string_equal(drained("q"), "1 ");
    assert_eventually(times_heard("topic") == 1);

    redis_ask(&redis, "acl setuser ann -publish");
    assert_fails(reopen(), GT_ERR_NETWORK, 0, "refuses");
}

TEST(hosts_share_data_and_notices_only_under_one_name_and_database)
{
    gt_storage *peer, *other_name, *other_database;
    gt_storage_options options = storage_options;
    assert_ok(gt_storage_open(&test_task, &options, &peer));
    options.name = "shop:value";
    assert_ok(gt_storage_open(&test_task, &options, &other_name));
    options.name = "shop";
    options.place = gt_format(test_task.arena, "%s/1", redis.url);
    assert_ok(gt_storage_open(&test_task, &options, &other_database));

    assert_ok(COMMIT_TO(&test_task, peer, {GT_CHANGE_SET, "value:k", GT_STR("ours"), 1000},
                        {GT_CHANGE_ANNOUNCE, "first"}));
    assert_ok(COMMIT_TO(&test_task, other_name, {GT_CHANGE_SET, "k", GT_STR("theirs")},
                        {GT_CHANGE_ANNOUNCE, "last"}));
    assert_ok(COMMIT_TO(&test_task, other_database, {GT_CHANGE_SET, "value:k", GT_STR("theirs")},
                        {GT_CHANGE_ANNOUNCE, "last"}));
    assert_ok(COMMIT({GT_CHANGE_ANNOUNCE, "last"}));
    assert_eventually(times_heard("last") == 4);
    assert_int_equal(times_heard("first"), 2);
    assert_string_equal(stored("value:k").bytes.data, "ours");
    assert_in_range(strtol(redis_ask(&redis, "ttl gtpack:shop:value:value:k"), NULL, 10), 1, 1000);
    gt_storage_close(peer);
    gt_storage_close(other_name);
    gt_storage_close(other_database);
}

TEST(a_lease_lapses_only_if_its_host_is_gone)
{
    assert_ok(
        COMMIT({GT_CHANGE_APPEND, "kept", GT_STR("1")}, {GT_CHANGE_APPEND, "left", GT_STR("2")}));
    gt_storage *dying;
    assert_ok(gt_storage_open(&test_task, &storage_options, &dying));
    const gt_lease kept = leased(storage, "kept"), left = leased(dying, "left");
    assert_true(left.token != 0 && leased(dying, "kept").token == 0);
    gt_storage_close(dying);

    assert_eventually(leased(storage, "left").token);
    assert_int_equal(COMMIT({GT_CHANGE_ADVANCE, "left", .expected = left.token}), GT_ERR_EXISTS);
    assert_ok(COMMIT({GT_CHANGE_ADVANCE, "kept", .expected = kept.token}));
}

TEST(a_restart_with_the_append_only_file_loses_nothing)
{
    assert_ok(COMMIT({GT_CHANGE_SET, "k", GT_STR("x")}, {GT_CHANGE_APPEND, "q", GT_STR("1")}));
    const uint64_t version = stored("k").version;
    redis_kill(&redis);
    redis_start(&redis);
    assert_ok(COMMIT({GT_CHANGE_APPEND, "q", GT_STR("2")})); /* The kept connection was stale. */
    assert_eventually(times_heard(NULL) > 0);

    redis_kill(&redis);
    assert_fails(gt_storage_ping(&test_task, storage), GT_ERR_NETWORK, 0, "cannot reach Redis");
    redis_start(&redis);
    assert_eventually(gt_storage_ping(&test_task, storage) == GT_OK);
    assert_int_equal(stored("k").version, version);
    assert_string_equal(drained("q"), "1 2 ");
    assert_eventually(times_heard(NULL) > 1);
    assert_ok(COMMIT({GT_CHANGE_ANNOUNCE, "back"}));
    assert_eventually(times_heard("back") == 1);
}

TEST(versions_do_not_repeat_when_redis_forgets_everything)
{
    redis_start(&redis);
    assert_ok(open_as("", ""));
    assert_ok(COMMIT({GT_CHANGE_SET, "k", GT_STR("x")}));
    const uint64_t version = stored("k").version;
    redis_kill(&redis);
    redis_start(&redis);
    assert_ok(reopen());
    assert_ok(COMMIT({GT_CHANGE_SET, "k", GT_STR("x"), .is_conditional = true}));
    assert_true(stored("k").version > version);
}

TEST(a_commit_whose_reply_is_lost_is_not_made_twice)
{
    assert_int_equal(kill(redis.process, SIGSTOP), 0);
    assert_fails(COMMIT({GT_CHANGE_APPEND, "q", GT_STR("1")}), GT_ERR_NETWORK, 0, "not answer");
    assert_int_equal(gt_storage_ping(&test_task, storage), GT_ERR_NETWORK);
    assert_int_equal(kill(redis.process, SIGCONT), 0);
    assert_eventually(gt_storage_ping(&test_task, storage) == GT_OK);
    assert_true(strlen(drained("q")) <= strlen("1 "));
}

TEST(a_connection_that_is_cut_during_a_write_raises_no_signal)
{
    redis_ask(&redis, "config set proto-max-bulk-len 1mb");
    for (int i = 0; i < 3; i++)
        assert_int_equal(COMMIT({GT_CHANGE_SET, "k", gt_str_of(repeated("8 bytes ", 1 << 20))}),
                         GT_ERR_NETWORK);
    assert_null(stored("k").bytes.data);
}

static void assert_away(const char *cause)
{
    assert_fails(gt_storage_ping(&test_task, storage), GT_ERR_NETWORK, 0, cause);
    assert_fails(COMMIT({GT_CHANGE_APPEND, "q", GT_STR("refused")}), GT_ERR_NETWORK, 0, cause);
}

TEST(a_redis_that_takes_no_writes_counts_as_away)
{
    redis_ask(&redis, "config set maxmemory 1");
    assert_away("OOM");
    redis_ask(&redis, "config set maxmemory 0");

    redis_ask(&redis, gt_format(test_task.arena, "replicaof 127.0.0.1 %d", redis.port));
    assert_away("READONLY");
    redis_ask(&redis, "replicaof no one");

    assert_int_equal(mkdir(gt_format(test_task.arena, "%s/dump.rdb", scratch), 0700), 0);
    redis_ask(&redis, "config set save '3600 1'");
    redis_ask(&redis, "bgsave");
    assert_eventually(gt_storage_ping(&test_task, storage) != GT_OK);
    assert_away("MISCONF");
    redis_ask(&redis, "config set save ''");

    assert_ok(COMMIT({GT_CHANGE_APPEND, "q", GT_STR("taken")}));
    assert_string_equal(drained("q"), "taken ");
}

static void start_with_certificate_for(const char *name)
{
    const char *command = gt_format(
        test_task.arena,
        "cd '%s' && openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj "
        "/CN=test -addext subjectAltName=%s -keyout key.pem -out cert.pem 2>/dev/null",
        scratch, name);
    assert_int_equal(system(command), 0); /* NOLINT(cert-env33-c) */
    redis_kill(&redis);
    redis.uses_tls = true;
    redis_start(&redis);
    storage_options.place = redis.url;
}

TEST(tls_checks_the_certificate_or_says_that_it_is_missing)
{
    start_with_certificate_for("IP:127.0.0.1");
#ifdef GTPACK_HIREDIS_HAS_TLS
    assert_fails(reopen(), GT_ERR_NETWORK, 0, "self-signed");
    setenv("SSL_CERT_FILE", gt_format(test_task.arena, "%s/cert.pem", scratch), true);
    assert_ok(reopen());
    assert_ok(COMMIT({GT_CHANGE_SET, "k", GT_STR("x")}, {GT_CHANGE_ANNOUNCE, "topic"}));
    assert_string_equal(stored("k").bytes.data, "x");
    assert_eventually(times_heard("topic") == 1);
    start_with_certificate_for("DNS:other.test");
    assert_fails(reopen(), GT_ERR_NETWORK, 0, "mismatch");
#else
    assert_fails(reopen(), GT_ERR_UNSUPPORTED, 0, "needs TLS");
    assert_non_null(strstr(test_error.hint, "tunnel"));
#endif
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        STORAGE_TEST(urls_are_split_and_decoded, unopened),
        STORAGE_TEST(a_malformed_url_is_explained_but_not_quoted, unopened),
        STORAGE_TEST(a_password_comes_from_the_url_or_the_environment, unopened),
        STORAGE_TEST(an_acl_user_needs_only_the_listed_rights, unopened),
        STORAGE_TEST(hosts_share_data_and_notices_only_under_one_name_and_database, in_redis),
        STORAGE_TEST(a_lease_lapses_only_if_its_host_is_gone, in_redis),
        STORAGE_TEST(a_restart_with_the_append_only_file_loses_nothing, in_redis),
        STORAGE_TEST(versions_do_not_repeat_when_redis_forgets_everything, unopened),
        STORAGE_TEST(a_commit_whose_reply_is_lost_is_not_made_twice, in_redis),
        STORAGE_TEST(a_connection_that_is_cut_during_a_write_raises_no_signal, in_redis),
        STORAGE_TEST(a_redis_that_takes_no_writes_counts_as_away, in_redis),
        STORAGE_TEST(tls_checks_the_certificate_or_says_that_it_is_missing, unopened),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

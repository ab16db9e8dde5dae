/* The runtime as an embedder uses it: its registry, its callbacks, and many threads. */
#include <arpa/inet.h>
#include <signal.h>

#include "base/io/file.h"
#include "base/io/output.h"
#include "base/pool.h"
#include "documents.h"
#include "runtime/pack_list.h"

#include <gtpack/build.h>

static char folder[] = "/tmp/gtpack-runtime-XXXXXX";

static const char *in_folder(const char *name)
{
    return gt_format(test_task.arena, "%s/%s", folder, name);
}

static void assemble(const char *source, const char *path)
{
    gt_str text = {0};
    wasm_byte_vec_t wasm;
    assert_ok(gt_file_read(&test_task, source, GT_LIMIT_SOURCE_SIZE, &text));
    assert_ok(gt_wasmtime_load(&test_error));
    assert_ok(gt_wasmtime_check(WASMTIME(wat2wasm)(text.data, text.size, &wasm), GT_ERR_INVALID,
                                source, &test_error));
    assert_ok(gt_file_write(&test_task, path, (gt_str){wasm.data, wasm.size}, GT_OUTPUT_PARENTS));
    gt_wasmtime.wasm_byte_vec_delete(&wasm);
}

/* A pack whose component, the probe, has the pack's name. */
static const char *make_pack(const char *name, const char *version, const char *dependencies)
{
    gt_arena *arena = test_task.arena;
    const char *source = in_folder(gt_format(arena, "%s-%s", name, version));
    assemble(GTPACK_TESTS_DIR "/support/probe.wat", gt_format(arena, "%s/probe.wasm", source));
    const char *toml = gt_format(arena,
                                 "[pack]\nname = '%s'\nversion = '%s'\n[components]\n"
                                 "%s = 'probe.wasm'\n[dependencies]\n%s\n",
                                 name, version, name, dependencies);
    assert_ok(
        gt_file_write(&test_task, gt_format(arena, "%s/pack.toml", source), gt_str_of(toml), 0));
    const gt_build_result *built = NULL;
    assert_ok(gt_pack_build(source, NULL, arena, &built, &test_error));
    return built->path;
}

static gt_status load(gt_runtime *runtime, const char *path, bool replace)
{
    return gt_runtime_load(runtime, &path, 1, &(gt_load_options){.replace = replace}, NULL,
                           &test_error);
}

static gt_runtime *runtime_with_probe(const gt_host *host)
{
    gt_runtime *runtime = NULL;
    assert_ok(gt_runtime_new(&(gt_runtime_options){.host = host, .tenant = "acme"}, &runtime,
                             &test_error));
    assert_ok(load(runtime, make_pack("probe", "1.0.0", ""), false));
    return runtime;
}

static const char *listed(gt_runtime *runtime)
{
    const gt_value *ids = NULL;
    assert_ok(gt_runtime_list(runtime, test_task.arena, &ids, &test_error));
    return to_json(ids);
}

static gt_status invoke(const gt_task *task, gt_runtime *runtime, const char *reference,
                        const char *text, const gt_invoke_result **result)
{
    return gt_runtime_invoke(runtime, reference, gt_new_text(task->arena, text),
                             &(gt_invoke_options){.context = &task->context}, task->arena, result,
                             task->error);
}

static const char *output_of(gt_runtime *runtime, const char *reference, const char *text)
{
    const gt_invoke_result *result = NULL;
    assert_ok(invoke(&test_task, runtime, reference, text, &result));
    return result->failed ? gt_get_text(gt_get(result->output, "error"), "code")
                          : to_json(result->output);
}

TEST(packs_are_listed_replaced_and_unloaded)
{
    GT_OWNED(gt_runtime) runtime = runtime_with_probe(NULL);
    assert_ok(load(runtime, make_pack("app", "1.0.0", "probe = '^1'"), false));
    GT_OWNED(gt_loaded_pack) old = gt_runtime_find(runtime, "probe");

    const char *newer = make_pack("probe", "1.1.0", "");
    assert_fails(load(runtime, newer, false), GT_ERR_EXISTS, 0, "registered already");
    assert_fails(load(runtime, make_pack("probe", "2.0.0", ""), true), GT_ERR_INVALID, 0,
                 "\"app\" needs \"probe\" ^1, not 2.0.0");
    assert_ok(load(runtime, newer, true));
    GT_OWNED(gt_loaded_pack) current = gt_runtime_find(runtime, "probe");
    assert_string_equal(gt_loaded_pack_manifest(current)->version, "1.1.0");
    assert_string_equal(gt_loaded_pack_manifest(old)->version, "1.0.0");
    assert_string_equal(listed(runtime), "[\"probe\",\"app\"]");

    assert_fails(gt_runtime_unload(runtime, "probe", &test_error), GT_ERR_USAGE, 0, "depends");
    assert_ok(gt_runtime_unload(runtime, "app", &test_error));
    assert_fails(gt_runtime_unload(runtime, "app", &test_error), GT_ERR_NOT_FOUND, 0, "app");
    assert_null(gt_runtime_find(runtime, "app"));
    assert_string_equal(listed(runtime), "[\"probe\"]");
}

static void unload_probe_after_components(void *user, const gt_load_event *event)
{
    if (event->step == GT_LOAD_COMPONENTS && event->index == 0)
        assert_ok(gt_runtime_unload(user, "probe", &test_error));
}

TEST(a_failure_in_the_last_step_registers_nothing)
{
    GT_OWNED(gt_runtime) runtime = runtime_with_probe(NULL);
    const char *paths[] = {make_pack("free", "1.0.0", ""), make_pack("app", "1.0.0", "probe='*'")};
    const gt_load_options options = {.on_step = unload_probe_after_components, .user = runtime};
    gt_loaded_pack *loaded[2];
    assert_fails(gt_runtime_load(runtime, paths, 2, &options, loaded, &test_error), GT_ERR_INVALID,
                 0, "step 8 (register)");
    assert_string_equal(test_error.file, paths[1]);
    assert_null(loaded[0]);
    assert_string_equal(listed(runtime), "[]");
}

TEST(an_open_pack_is_adopted)
{
    GT_OWNED(gt_runtime) runtime = runtime_with_probe(NULL);
    gt_pack *pack = NULL;
    assert_ok(gt_pack_open(make_pack("open", "1.0.0", ""), NULL, &pack, &test_error));
    assert_ok(gt_runtime_adopt(runtime, &pack, 1, NULL, NULL, &test_error));
    assert_string_equal(output_of(runtime, "open.echo", "hi"), "\"hi\"");
}

TEST(state_in_memory_lasts_between_calls)
{
    GT_OWNED(gt_runtime) runtime = runtime_with_probe(NULL);
    output_of(runtime, "probe.write", "first");
    output_of(runtime, "probe.write", "second");
    assert_string_equal(output_of(runtime, "probe.read", ""), "\"second\"");
    output_of(runtime, "probe.delete", "");
    assert_string_equal(output_of(runtime, "probe.read", ""), "not_found");
}

static gt_bytes text_bytes(const char *text)
{
    return (gt_bytes){text, strlen(text)};
}

static gt_status give_secret(void *user, const gt_caller *caller, const char *name, gt_arena *arena,
                             gt_bytes *value, gt_error *error)
{
    (void)user, (void)error;
    *value = text_bytes(gt_format(arena, "%s/%s/%s", caller->tenant, caller->component_id, name));
    return GT_OK;
}

static gt_status read_state(void *user, const gt_caller *caller, const char *space, const char *key,
                            gt_arena *arena, gt_bytes *value, gt_error *error)
{
    (void)user, (void)caller, (void)error;
    *value = text_bytes(gt_format(arena, "%s/%s", space, key));
    return GT_OK;
}

static gt_status refuse_state(void *user, const gt_caller *caller, const char *space,
                              const char *key, const gt_bytes *value, gt_error *error)
{
    (void)user, (void)caller, (void)space, (void)key, (void)value;
    return gt_fail(error, GT_ERR_IO, "the database is down");
}

static gt_status answer_http(void *user, const gt_caller *caller, const gt_host_request *request,
                             gt_arena *arena, gt_host_response *response, gt_error *error)
{
    (void)user, (void)caller, (void)error;
    response->body = text_bytes(gt_format(arena, "%s %s", request->method, request->url));
    return GT_OK;
}

static void keep_log(void *user, const gt_caller *caller, const char *line)
{
    gt_buffer_format(user, "%s: %s", caller->pack_id, line);
}

static gt_status offer_folder(void *user, const gt_pack *pack, gt_arena *arena, const char **path,
                              gt_error *error)
{
    (void)user, (void)pack, (void)arena, (void)error;
    *path = folder;
    return GT_OK;
}

TEST(an_embedder_supplies_every_service)
{
    GT_AUTO(gt_buffer) log = {0};
    const gt_host host = {sizeof host,  &log,        give_secret, read_state,
                          refuse_state, answer_http, keep_log,    offer_folder};
    GT_OWNED(gt_runtime) runtime = runtime_with_probe(&host);
    assert_string_equal(output_of(runtime, "probe.secret", "A-b"), "\"acme/probe/a_b\"");
    assert_string_equal(gt_buffer_str(&log).data, "probe: got **************");
    assert_string_equal(output_of(runtime, "probe.read", ""), "\"state/key\"");
    assert_string_equal(output_of(runtime, "probe.write", ""), "unavailable");
    assert_non_null(strstr(gt_buffer_str(&test_warnings).data, "the database is down"));
    assert_string_equal(output_of(runtime, "probe.post", "anywhere"), "\"POST anywhere\"");
    assert_ok(gt_file_write(&test_task, in_folder("note"), GT_STR("offered"), 0));
    assert_string_equal(output_of(runtime, "probe.file", "note"), "\"offered\"");
}

/* Returns the output as JSON, a refusal's code, or the error's message. */
static const char *output_for(gt_runtime *runtime, const gt_tenancy *tenancy, const char *reference,
                              const char *text)
{
    const gt_invoke_options options = {sizeof options, &test_task.context, .tenancy = tenancy};
    const gt_invoke_result *result = NULL;
    if (gt_runtime_invoke(runtime, reference, gt_new_text(test_task.arena, text), &options,
                          test_task.arena, &result, &test_error) != GT_OK)
        return test_error.message;
    return result->failed ? gt_get_text(gt_get(result->output, "error"), "code")
                          : to_json(result->output);
}

TEST(each_tenant_and_team_has_its_own_state)
{
    GT_OWNED(gt_runtime) runtime = runtime_with_probe(NULL);
    const gt_tenancy acme = {.tenant = "acme"}, other = {.tenant = "other"};
    const gt_tenancy team = {.tenant = "acme", .team = "sales"};
    output_for(runtime, NULL, "probe.write", "of acme");
    output_for(runtime, &other, "probe.write", "of other");
    assert_string_equal(output_for(runtime, &acme, "probe.read", ""), "\"of acme\"");
    assert_string_equal(output_for(runtime, &other, "probe.read", ""), "\"of other\"");
    assert_string_equal(output_for(runtime, &team, "probe.read", ""), "not_found");
}

TEST(a_pack_reads_only_the_secrets_that_the_call_gives_it)
{
    GT_OWNED(gt_runtime) runtime = NULL;
    assert_ok(gt_runtime_new(&(gt_runtime_options){.secrets = from_yaml("{usual: u}")}, &runtime,
                             &test_error));
    assert_ok(load(runtime, make_pack("probe", "1.0.0", ""), false));
    assert_ok(load(runtime, make_pack("app", "1.0.0", ""), false));
    const gt_tenancy acme = {.tenant = "acme",
                             .secrets = from_yaml("{both: shared}"),
                             .pack_secrets = from_yaml("{app: {Own: o, both: b}}")};
    assert_string_equal(output_for(runtime, &acme, "app.secret", "own"), "\"o\"");
    assert_string_equal(output_for(runtime, &acme, "app.secret", "both"), "\"b\"");
    assert_string_equal(output_for(runtime, &acme, "probe.secret", "own"), "refused");
    assert_string_equal(output_for(runtime, &acme, "probe.secret", "both"), "\"shared\"");
    assert_string_equal(output_for(runtime, &acme, "app.secret", "usual"), "refused");
    assert_string_equal(output_for(runtime, NULL, "app.secret", "own"), "refused");
    assert_string_equal(output_for(runtime, NULL, "app.secret", "usual"), "\"u\"");
}

TEST(a_pack_reads_the_settings_of_the_call_before_its_own)
{
    gt_arena *arena = test_task.arena;
    assemble(GTPACK_TESTS_DIR "/support/setting.wat", in_folder("shop/setting.wasm"));
    assert_ok(
        gt_file_write(&test_task, in_folder("shop/pack.toml"),
                      GT_STR("[pack]\nname = 'shop'\nversion = '1.0.0'\n[components]\n"
                             "setting = 'setting.wasm'\n[config]\ncolour = 'red'\nsize = 1\n"),
                      0));
    const gt_build_result *built = NULL;
    assert_ok(gt_pack_build(in_folder("shop"), NULL, arena, &built, &test_error));
    GT_OWNED(gt_runtime) runtime = NULL;
    assert_ok(gt_runtime_new(NULL, &runtime, &test_error));
    assert_ok(load(runtime, built->path, false));
    const gt_tenancy acme = {sizeof acme, "acme",
                             .pack_settings =
                                 from_yaml("{shop: {colour: blue}, other: {size: 2}}")};
    assert_string_equal(output_for(runtime, &acme, "setting.colour", ""), "\"blue\"");
    assert_string_equal(output_for(runtime, &acme, "setting.size", ""), "1");
    assert_string_equal(output_for(runtime, NULL, "setting.colour", ""), "\"red\"");
}

TEST(a_call_reaches_only_the_hosts_of_its_tenancy)
{
    /* The port is held and never listens, so a request that is allowed fails at once. */
    struct sockaddr_in address = {AF_INET, .sin_addr = {htonl(INADDR_LOOPBACK)}};
    socklen_t size = sizeof address;
    GT_AUTO_FD int held = socket(AF_INET, SOCK_STREAM, 0);
    assert_int_equal(bind(held, (struct sockaddr *)&address, size), 0);
    assert_int_equal(getsockname(held, (struct sockaddr *)&address, &size), 0);
    const char *url = gt_format(test_task.arena, "http://127.0.0.1:%d/", ntohs(address.sin_port));

    const gt_value *hosts = from_yaml("[127.0.0.1]");
    GT_OWNED(gt_runtime) runtime = NULL;
    assert_ok(gt_runtime_new(&(gt_runtime_options){.allowed_hosts = hosts}, &runtime, &test_error));
    assert_ok(load(runtime, make_pack("probe", "1.0.0", ""), false));
    const gt_tenancy open = {.tenant = "a", .allowed_hosts = hosts}, shut = {.tenant = "b"};
    assert_string_equal(output_for(runtime, &open, "probe.get", url), "unavailable");
    assert_string_equal(output_for(runtime, &shut, "probe.get", url), "denied");
}

TEST(a_malformed_tenancy_is_refused)
{
    GT_OWNED(gt_runtime) runtime = runtime_with_probe(NULL);
    const struct {
        gt_tenancy tenancy;
        const char *words;
    } cases[] = {
        {{0}, "may not be blank"},
        {{.tenant = "a", .team = " "}, "may not be blank"},
        {{.tenant = "a", .pack_secrets = from_yaml("[]")}, "a map by pack id"},
        {{.tenant = "a", .pack_secrets = from_yaml("{p: {k: 1}}")}, "pack \"p\": a secret needs"},
        {{sizeof(gt_tenancy), "a", .pack_settings = from_yaml("[]")},
         "settings of packs must be a map"},
        {{sizeof(gt_tenancy), "a", .pack_settings = from_yaml("{p: 1}")},
         "pack \"p\": its settings"},
        {{.tenant = "a", .allowed_hosts = from_yaml("[a/b]")}, "not a host to allow"},
    };
    for (size_t i = 0; i < GT_COUNT(cases); i++)
        assert_non_null(
            strstr(output_for(runtime, &cases[i].tenancy, "probe.echo", ""), cases[i].words));
}

static gt_status give_token(void *user, const gt_caller *caller, const char *function,
                            const gt_value *arguments, gt_arena *arena, const char **answer,
                            gt_error *error)
{
    (void)arena, (void)error;
    gt_buffer_format(user, "%s %s %s;", caller->tenant, function, to_json(arguments));
    *answer = "{\"access_token\":\"hunter2\"}";
    return GT_OK;
}

static gt_status keep_secret(void *user, const gt_caller *caller, const char *name,
                             const gt_bytes *value, gt_error *error)
{
    (void)caller, (void)error;
    gt_buffer_format(user, "%s has %zu bytes;", name, value->size);
    return GT_OK;
}

static const char *sign_in_under(const gt_host *host)
{
    const char *path = in_folder("sign_in.wasm");
    assemble(GTPACK_TESTS_DIR "/support/sign_in.wat", path);
    GT_OWNED(gt_runtime) runtime = NULL;
    assert_ok(gt_runtime_new(&(gt_runtime_options){.host = host}, &runtime, &test_error));
    assert_ok(gt_runtime_load(runtime, &path, 1, &(gt_load_options){.loose_wasm = true}, NULL,
                              &test_error));
    return output_for(runtime, &(gt_tenancy){.tenant = "acme"}, "sign_in.go", "");
}

TEST(an_embedder_serves_the_oauth_broker_and_stores_secrets)
{
    GT_AUTO(gt_buffer) seen = {0};
    gt_host host = {
        sizeof host,        &seen, give_secret, .log = keep_log, .secret_write = keep_secret,
        .oauth = give_token};
    assert_string_equal(sign_in_under(&host), "{\"access_token\":\"hunter2\"}");
    assert_string_equal(
        gt_buffer_str(&seen).data,
        "acme get-token [\"github\",\"\",[]];github has 26 bytes;sign_in: info: *******");
    host.secret_write = NULL;
    assert_non_null(strstr(sign_in_under(&host), "the host's secrets are read-only"));
}

static bool always(void *user)
{
    (void)user;
    return true;
}

TEST(a_loop_can_be_cancelled)
{
    GT_OWNED(gt_runtime) runtime = runtime_with_probe(NULL);
    gt_task task = test_task;
    task.context.cancelled = always;
    const gt_invoke_result *result;
    assert_int_equal(invoke(&task, runtime, "probe.loop", "", &result), GT_ERR_CANCELLED);
}

/* Wasmtime catches traps as signals, and cmocka puts its own handlers in for each test. */
static const int trap_signals[] = {SIGILL, SIGSEGV, SIGFPE};
static struct sigaction trap_handlers[GT_COUNT(trap_signals)];

static bool save_trap_handlers(void)
{
    const gt_task task = gt_task_default(NULL, NULL);
    GT_OWNED(gt_engine) engine = NULL;
    wasm_engine_t *handle;
    if (gt_engine_new(&task, &engine) != GT_OK ||
        gt_engine_for(engine, GT_CRANELIFT, &handle, NULL) != GT_OK)
        return false;
    for (size_t i = 0; i < GT_COUNT(trap_signals); i++)
        sigaction(trap_signals[i], NULL, &trap_handlers[i]);
    return true;
}

static void restore_trap_handlers(void)
{
    for (size_t i = 0; i < GT_COUNT(trap_signals); i++)
        sigaction(trap_signals[i], &trap_handlers[i], NULL);
}

typedef struct crowd {
    gt_runtime *runtime;
    const char *path;
} crowd;

/* Calls that succeed, trap and run out of time, while their pack is being replaced. */
static gt_status jostle(gt_worker *worker, size_t job, void *shared)
{
    static const struct {
        const char *reference;
        gt_status status;
    } calls[] = {{"probe.echo", GT_OK},          {"probe.write", GT_OK},
                 {"probe.trap", GT_ERR_RUNTIME}, {"probe.read", GT_OK},
                 {"probe.loop", GT_ERR_LIMIT},   {"probe.overflow", GT_ERR_RUNTIME},
                 {"probe.delete", GT_OK}};
    const crowd *self = shared;
    gt_task task = worker->task;
    if (job % 20 == 0)
        GT_TRY(gt_runtime_load(self->runtime, &self->path, 1, &(gt_load_options){.replace = true},
                               NULL, task.error));
    const size_t which = job % GT_COUNT(calls);
    if (calls[which].status == GT_ERR_LIMIT)
        task.context.limits[GT_LIMIT_CALL_MILLIS] = 5;
    const char *text = gt_format(task.arena, "job %zu", job);
    const gt_invoke_result *result = NULL;
    const gt_status status = invoke(&task, self->runtime, calls[which].reference, text, &result);
    if (status != calls[which].status ||
        (which == 0 && !gt_text_is(gt_value_text(result->output), text)))
        return gt_fail(task.error, GT_ERR_INVALID, "%s gave %s", text, gt_status_name(status));
    return GT_OK;
}

TEST(many_threads_share_a_runtime)
{
    GT_OWNED(gt_runtime) runtime = runtime_with_probe(NULL);
    crowd shared = {runtime, make_pack("probe", "1.0.1", "")};
    gt_task task = test_task;
    task.context.threads = 8;
    restore_trap_handlers();
    assert_ok(gt_run_parallel(&task, &(gt_work){140, jostle, &shared}));
}

TEST(hosts_match_by_whole_labels)
{
    const gt_value *allowed = from_yaml("['API.example.test', '*.cdn.test:443', '[::1]:80']");
    assert_true(gt_host_is_allowed(allowed, "api.example.test", 8080));
    assert_true(gt_host_is_allowed(allowed, "a.b.cdn.test", 443));
    assert_true(gt_host_is_allowed(allowed, "[::1]", 80));
    assert_false(gt_host_is_allowed(allowed, "a.cdn.test", 80));
    assert_false(gt_host_is_allowed(allowed, "cdn.test", 443));
    assert_false(gt_host_is_allowed(allowed, "notcdn.test", 443));
    assert_false(gt_host_is_allowed(allowed, "x.api.example.test", 443));
    assert_false(gt_host_is_allowed(allowed, "api.example.test.other.test", 443));
    assert_true(gt_host_is_allowed(from_yaml("['*']"), "any.test", 1));
}

/* Only the predicate is asked: no socket is opened. */
static bool is_off_limits(const char *text)
{
    struct sockaddr_in four = {.sin_family = AF_INET};
    struct sockaddr_in6 six = {.sin6_family = AF_INET6};
    if (inet_pton(AF_INET, text, &four.sin_addr) == 1)
        return gt_address_is_off_limits((const struct sockaddr *)&four);
    assert_int_equal(inet_pton(AF_INET6, text, &six.sin6_addr), 1);
    return gt_address_is_off_limits((const struct sockaddr *)&six);
}

TEST(some_addresses_are_never_allowed)
{
    assert_true(is_off_limits("169.254.1.1"));
    assert_true(is_off_limits("fe80::1"));
    assert_true(is_off_limits("::ffff:169.254.1.2") && is_off_limits("64:ff9b::a9fe:102"));
    assert_true(is_off_limits("64:ff9b::100.100.100.200"));
    assert_true(is_off_limits("::ffff:100.100.100.200"));
    assert_true(is_off_limits("fd00:0ec2:0::254"));
    assert_false(is_off_limits("127.0.0.1") || is_off_limits("::1"));
    assert_false(is_off_limits("2001:db8::1"));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        TASK_TEST(packs_are_listed_replaced_and_unloaded),
        TASK_TEST(a_failure_in_the_last_step_registers_nothing),
        TASK_TEST(an_open_pack_is_adopted),
        TASK_TEST(state_in_memory_lasts_between_calls),
        TASK_TEST(an_embedder_supplies_every_service),
        TASK_TEST(each_tenant_and_team_has_its_own_state),
        TASK_TEST(a_pack_reads_only_the_secrets_that_the_call_gives_it),
        TASK_TEST(a_pack_reads_the_settings_of_the_call_before_its_own),
        TASK_TEST(a_call_reaches_only_the_hosts_of_its_tenancy),
        TASK_TEST(a_malformed_tenancy_is_refused),
        TASK_TEST(an_embedder_serves_the_oauth_broker_and_stores_secrets),
        TASK_TEST(a_loop_can_be_cancelled),
        TASK_TEST(many_threads_share_a_runtime),
        TASK_TEST(hosts_match_by_whole_labels),
        TASK_TEST(some_addresses_are_never_allowed),
    };
    if (!save_trap_handlers() || !mkdtemp(folder) || setenv("XDG_CACHE_HOME", folder, 1) != 0)
        return 1;
    const int failures = cmocka_run_group_tests(tests, NULL, NULL);
    gt_remove_tree(folder);
    return failures;
}

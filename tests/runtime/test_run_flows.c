/* Flows as an embedder runs them: callbacks, snapshots, shared state, and memory over a long run.
 */
#include <malloc.h>
#include <pthread.h>
#include <sched.h>

#include <gtpack/build.h>
#include <gtpack/run.h>

#include "base/io/output.h"
#include "base/text/path.h"
#include "documents.h"
#include "runtime/runtime.h"

/* A runtime with the pack "demo", whose flow "main" has these nodes. */
static gt_runtime *hosted_runtime_with(const gt_host *host, const char *nodes)
{
    gt_arena *arena = test_task.arena;
    const char *temporary = getenv("TMPDIR");
    const char *folder = gt_temporary_name(arena, temporary ? temporary : "/tmp");
    const char *flow = gt_format(arena, "{id: main, type: job, nodes: %s}", nodes);
    assert_ok(gt_file_write(&test_task, gt_path_join(arena, folder, "flows/main.ygtc"),
                            gt_str_of(flow), GT_OUTPUT_PARENTS));
    assert_ok(gt_file_write(
        &test_task, gt_path_join(arena, folder, "pack.yaml"),
        GT_STR("{pack_id: demo, version: 1.0.0, kind: application, publisher: Example}"), 0));
    const gt_build_result *built;
    gt_runtime *runtime;
    assert_ok(gt_pack_build(folder, NULL, arena, &built, &test_error));
    assert_ok(gt_runtime_new(&(gt_runtime_options){sizeof(gt_runtime_options), .host = host},
                             &runtime, &test_error));
    assert_ok(gt_runtime_load(runtime, &built->path, 1, NULL, NULL, &test_error));
    assert_true(gt_remove_tree(folder));
    return runtime;
}

static gt_runtime *runtime_with(const char *nodes)
{
    return hosted_runtime_with(NULL, nodes);
}

static const gt_run_result *result;

static gt_status run(gt_runtime *runtime, const char *input, gt_run_options options)
{
    options.size = sizeof options;
    return gt_runtime_run(runtime, "demo", from_yaml(input), &options, test_task.arena, &result,
                          &test_error);
}

static gt_status answer_with_input(void *user, const gt_platform_call *call, gt_arena *arena,
                                   const gt_value **output, gt_error *error)
{
    gt_buffer_format(user, "%s %s at %s;", call->builtin, call->operation, call->caller->node_id);
    *output = gt_value_copy(arena, call->input);
    return gt_value_count(call->input) ? GT_OK : gt_fail(error, GT_ERR_NETWORK, "it is down");
}

TEST(the_embedder_serves_platform_builtins)
{
    GT_OWNED(gt_runtime)
    runtime = runtime_with("{ask: {dw.agent: '{{state.input}}', operation: desk, routing: "
                           "[{condition: event == on_error, to: sorry}, {to: fine}]},"
                           " sorry: {emit.log: sorry}, fine: {emit.log: '{{prev.n}}'}}");
    GT_AUTO(gt_buffer) calls = {0};
    const gt_run_options options = {.platform = answer_with_input, .user = &calls};
    assert_ok(run(runtime, "{n: 4}", options));
    assert_string_equal(to_json(result->output), "[4]");
    assert_string_equal(gt_buffer_str(&calls).data, "dw.agent desk at ask;");
    assert_ok(run(runtime, "{ok: false, error: {}}", options));
    assert_string_equal(result->node_id, "sorry");
    assert_fails(run(runtime, "{}", options), GT_ERR_NETWORK, 0, "node \"ask\": it is down");
    assert_fails(run(runtime, "{}", (gt_run_options){0}), GT_ERR_UNSUPPORTED, 0, "\"dw.agent\"");
    assert_int_equal(gt_runtime_run(runtime, "demo", NULL, NULL, test_task.arena, &result, NULL),
                     GT_ERR_UNSUPPORTED);
    assert_int_equal(gt_runtime_run(runtime, "other", NULL, NULL, test_task.arena, &result, NULL),
                     GT_ERR_NOT_FOUND);
}

static gt_status refuse_write(void *user, const gt_caller *caller, gt_error *error)
{
    gt_buffer_format(user, "%s/%s/%s;", caller->pack_id, caller->flow_id, caller->node_id);
    return gt_text_is(caller->node_id, "write") ? gt_fail(error, GT_ERR_UNTRUSTED, "no") : GT_OK;
}

TEST(a_node_that_is_refused_does_not_run)
{
    GT_OWNED(gt_runtime)
    runtime = runtime_with(
        "{jump: {flow.goto: {flow: main, node: write}}, write: {state.set: {key: k, value: 1}},"
        " read: {state.get: {key: k}}}");
    GT_AUTO(gt_buffer) asked = {0};
    assert_fails(run(runtime, "{}", (gt_run_options){.allow = refuse_write, .user = &asked}),
                 GT_ERR_UNTRUSTED, 0, "node \"write\": no");
    assert_string_equal(gt_buffer_str(&asked).data, "demo/main/jump;demo/main/write;");
    assert_ok(run(runtime, "{}", (gt_run_options){.node_id = "read"}));
    assert_string_equal(to_json(result->output), "{\"key\":\"k\",\"value\":null,\"found\":false}");
}

TEST(a_session_waits_only_for_its_own_tenant)
{
    GT_OWNED(gt_runtime)
    runtime = runtime_with("{wait: {session.wait: why, routing: [{to: end}]}, end: {emit.log: a}}");
    const gt_tenancy acme = {.tenant = "acme"}, other = {.tenant = "other"};
    assert_ok(run(runtime, "{}", (gt_run_options){.session_id = "s", .tenancy = &acme}));
    assert_ok(run(runtime, "{}", (gt_run_options){.session_id = "s", .tenancy = &other}));
    assert_false(result->resumed);
    assert_ok(run(runtime, "{}", (gt_run_options){.session_id = "s"}));
    assert_false(result->resumed);
    assert_ok(run(runtime, "{}", (gt_run_options){.session_id = "s", .tenancy = &acme}));
    assert_true(result->resumed);
}

TEST(the_nodes_of_a_run_use_the_state_of_its_tenant)
{
    GT_OWNED(gt_runtime)
    runtime = runtime_with("{write: {state.set: {key: k, value: 1}}, read: {state.get: {key: k}}}");
    const gt_tenancy acme = {.tenant = "acme"};
    assert_ok(run(runtime, "{}", (gt_run_options){.node_id = "write", .tenancy = &acme}));
    assert_ok(run(runtime, "{}", (gt_run_options){.node_id = "read", .tenancy = &acme}));
    assert_true(gt_value_is_true(gt_get(result->output, "found")));
    assert_ok(run(runtime, "{}", (gt_run_options){.node_id = "read"}));
    assert_false(gt_value_is_true(gt_get(result->output, "found")));
}

static gt_status resume_changed(gt_runtime *runtime, const gt_value *snapshot, const char *key,
                                const char *value)
{
    gt_value *changed = gt_value_clone(test_task.arena, snapshot);
    gt_put(changed, key, from_yaml(value));
    return run(runtime, "{}", (gt_run_options){.snapshot = changed});
}

TEST(a_snapshot_resumes_anywhere_and_is_checked)
{
    static const char nodes[] = "{wait: {session.wait: '{{in.a}}', routing: [{to: end}]},"
                                " end: {emit.log: '{{node.wait}} {{in.a}}'}}";
    GT_OWNED(gt_runtime) first = runtime_with(nodes);
    GT_OWNED(gt_runtime) second = runtime_with(nodes);
    assert_ok(run(first, "{a: one}", (gt_run_options){0}));
    const gt_value *snapshot = result->snapshot;
    assert_ok(run(first, "{a: again}", (gt_run_options){0}));
    assert_false(result->resumed);
    assert_ok(run(second, "{a: two}", (gt_run_options){.snapshot = snapshot}));
    assert_true(result->resumed && !result->snapshot);
    assert_string_equal(to_json(result->output), "[\"one two\"]");

    static const char *const faults[][3] = {
        {"version", "2", "version"},
        {"pack_id", "other", "\"other\""},
        {"flow_id", "gone", "\"gone\""},
        {"next_node", "[]", "next_node"},
        {"state", "{nodes: {a: 1}, vars: {}}", "nodes"},
    };
    for (size_t i = 0; i < GT_COUNT(faults); i++) {
        assert_int_equal(resume_changed(second, snapshot, faults[i][0], faults[i][1]),
                         GT_ERR_INVALID);
        assert_non_null(strstr(test_error.message, faults[i][2]));
    }
}

typedef struct watch {
    size_t first, most;
    uint64_t steps;
} watch;

static void watch_memory(void *user, const gt_run_event *step)
{
    watch *seen = user;
    const struct mallinfo2 heap = mallinfo2();
    const size_t used = heap.uordblks + heap.hblkhd;
    seen->first = seen->steps ? seen->first : used;
    seen->most = GT_MAX(seen->most, used);
    seen->steps = step->number;
    /* What the first node kept must come through every move. */
    if (step->number > 1 && step->input)
        assert_string_equal(gt_get_text(step->input, "name"), "kept");
}

TEST(a_long_loop_keeps_its_memory_flat)
{
    GT_OWNED(gt_runtime)
    runtime = runtime_with("{first: {emit.log: kept, routing: [{to: loop}]},"
                           " loop: {var.set: {name: '{{node.first}}', value: '{{in.text}}!'}, "
                           "routing: [{to: loop}]}}");
    /* Kept at every step, this would come to 100 MB. */
    const char *input = gt_format(test_task.arena, "{text: %s}", repeated("x", 10000));
    watch seen = {0};
    assert_fails(run(runtime, input, (gt_run_options){.on_step = watch_memory, .user = &seen}),
                 GT_ERR_LIMIT, 0, "10000 steps");
    assert_int_equal(seen.steps, 10001);
    assert_in_range(seen.most - seen.first, 0, 4 << 20);
}

static bool third_poll(void *user)
{
    return ++*(int *)user == 3;
}

TEST(a_run_can_be_cancelled)
{
    GT_OWNED(gt_runtime) runtime = runtime_with("{loop: {emit.log: 1, routing: [{to: loop}]}}");
    int polls = 0;
    const gt_context context = {sizeof context, .cancelled = third_poll, .user = &polls};
    assert_int_equal(run(runtime, "{}", (gt_run_options){.context = &context}), GT_ERR_CANCELLED);
}

static gt_status run_others(void *runtime, const gt_caller *caller, gt_error *error)
{
    (void)error;
    unsigned polls = 0;
    const gt_context impatient = {sizeof impatient, .cancelled = third_poll, .user = &polls};
    assert_int_equal(run(runtime, "{}",
                         (gt_run_options){.context = &impatient, .session_id = caller->session_id}),
                     GT_ERR_CANCELLED);
    polls = 0;
    return run(runtime, "{}", (gt_run_options){.context = &impatient, .session_id = "another"});
}

TEST(runs_of_one_session_take_turns)
{
    GT_OWNED(gt_runtime) runtime = runtime_with("{only: {emit.log: done}}");
    assert_ok(run(runtime, "{}",
                  (gt_run_options){.session_id = "s", .allow = run_others, .user = runtime}));
    assert_ok(run(runtime, "{}", (gt_run_options){.session_id = "s"}));
}

enum {
    UPDATERS = 4,
    UPDATES_EACH = 25
};

static const char appending[] =
    "{get: {state.get: {key: k}, routing: [{to: set}]},"
    " set: {state.set: {key: k, value: '{{prev.value}}x'}}, show: {state.get: {key: k}}}";

static size_t appended_in(gt_runtime *runtime)
{
    assert_ok(run(runtime, "{}", (gt_run_options){.node_id = "show"}));
    return gt_value_str(gt_get(result->output, "value")).size;
}

static void give_way(void *user, const gt_run_event *step)
{
    (void)user;
    (void)step;
    sched_yield();
}

static void *append_often(void *runtime)
{
    GT_OWNED(gt_arena) arena = gt_arena_new();
    const gt_run_options options = {sizeof options, .on_step = give_way};
    const gt_run_result *outcome;
    for (unsigned i = 0; i < UPDATES_EACH; i++)
        if (gt_runtime_run(runtime, "demo", NULL, &options, arena, &outcome, NULL) != GT_OK)
            break;
    return NULL;
}

/* An embedder's store of one key. */
static struct {
    pthread_mutex_t lock;
    gt_buffer value;
    bool is_raced; /* another machine writes just before the next update */
} store = {PTHREAD_MUTEX_INITIALIZER};

static void store_value(const gt_bytes *value)
{
    store.value.size = 0;
    gt_buffer_add(&store.value, value->data, value->size);
}

static gt_status read_store(void *user, const gt_caller *caller, const char *space, const char *key,
                            gt_arena *arena, gt_bytes *value, gt_error *error)
{
    (void)user, (void)caller, (void)space, (void)key, (void)error;
    pthread_mutex_lock(&store.lock);
    *value = (gt_bytes){gt_arena_str(arena, gt_buffer_str(&store.value)), store.value.size};
    pthread_mutex_unlock(&store.lock);
    return value->size ? GT_OK : GT_ERR_NOT_FOUND;
}

static gt_status write_store(void *user, const gt_caller *caller, const char *space,
                             const char *key, const gt_bytes *value, gt_error *error)
{
    (void)user, (void)caller, (void)space, (void)key, (void)error;
    pthread_mutex_lock(&store.lock);
    store_value(value);
    pthread_mutex_unlock(&store.lock);
    return GT_OK;
}

static gt_status update_store(void *user, const gt_caller *caller, const char *space,
                              const char *key, gt_state_change change, void *change_user,
                              gt_error *error)
{
    (void)user, (void)caller, (void)space, (void)key;
    pthread_mutex_lock(&store.lock);
    if (store.is_raced)
        store_value(&(gt_bytes){"\"theirs\"", strlen("\"theirs\"")});
    store.is_raced = false;
    const gt_bytes old = {store.value.data, store.value.size}, *fresh;
    const gt_status status = change(change_user, old.size ? &old : NULL, &fresh, error);
    if (status == GT_OK)
        store_value(fresh);
    pthread_mutex_unlock(&store.lock);
    return status;
}

static const gt_host plain_host = {sizeof(gt_host), .state_read = read_store,
                                   .state_write = write_store};
static const gt_host atomic_host = {sizeof(gt_host), .state_read = read_store,
                                    .state_write = write_store, .state_update = update_store};

TEST(runs_that_update_one_key_lose_nothing)
{
    const gt_host *const hosts[] = {NULL, &plain_host, &atomic_host};
    for (size_t i = 0; i < GT_COUNT(hosts); i++) {
        GT_OWNED(gt_runtime) runtime = hosted_runtime_with(hosts[i], appending);
        pthread_t threads[UPDATERS];
        for (size_t k = 0; k < UPDATERS; k++)
            assert_int_equal(pthread_create(&threads[k], NULL, append_often, runtime), 0);
        for (size_t k = 0; k < UPDATERS; k++)
            pthread_join(threads[k], NULL);
        assert_int_equal(appended_in(runtime), UPDATERS * UPDATES_EACH);
        gt_buffer_release(&store.value);
    }
}

TEST(a_write_never_undoes_that_of_another_machine)
{
    GT_OWNED(gt_runtime) runtime = hosted_runtime_with(&atomic_host, appending);
    store.is_raced = true;
    assert_fails(run(runtime, "{}", (gt_run_options){0}), GT_ERR_EXISTS, 0, "another run");
    assert_ok(run(runtime, "{}", (gt_run_options){0}));
    assert_string_equal(gt_buffer_str(&store.value).data, "\"theirsx\"");
    gt_buffer_release(&store.value);
}

static gt_status append_meanwhile(void *runtime, const gt_caller *caller, gt_error *error)
{
    (void)error;
    const gt_context hasty = {sizeof hasty, .limits[GT_LIMIT_CALL_MILLIS] = 2};
    return gt_text_is(caller->node_id, "set")
               ? run(runtime, "{}", (gt_run_options){.context = &hasty})
               : GT_OK;
}

TEST(a_run_that_overstays_its_turn_fails_at_its_write)
{
    GT_OWNED(gt_runtime) runtime = runtime_with(appending);
    assert_fails(run(runtime, "{}", (gt_run_options){.allow = append_meanwhile, .user = runtime}),
                 GT_ERR_EXISTS, 0, "another run");
    assert_int_equal(appended_in(runtime), 1);
}

TEST(a_time_limit_leaves_cancelling_to_the_caller)
{
    GT_OWNED(gt_runtime) runtime = runtime_with("{loop: {emit.log: a, routing: [{to: loop}]}}");
    unsigned polls = 0;
    gt_context context = {
        sizeof context, .cancelled = third_poll, .user = &polls,
        .limits = {[GT_LIMIT_FLOW_MILLIS] = 600000, [GT_LIMIT_FLOW_STEPS] = UINT64_MAX}};
    assert_int_equal(run(runtime, "{}", (gt_run_options){.context = &context}), GT_ERR_CANCELLED);
    context.cancelled = NULL;
    context.limits[GT_LIMIT_FLOW_MILLIS] = 5;
    assert_fails(run(runtime, "{}", (gt_run_options){.context = &context}), GT_ERR_LIMIT, 0,
                 "5 milliseconds");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        TASK_TEST(the_embedder_serves_platform_builtins),
        TASK_TEST(a_node_that_is_refused_does_not_run),
        TASK_TEST(a_snapshot_resumes_anywhere_and_is_checked),
        TASK_TEST(a_session_waits_only_for_its_own_tenant),
        TASK_TEST(the_nodes_of_a_run_use_the_state_of_its_tenant),
        TASK_TEST(a_long_loop_keeps_its_memory_flat),
        TASK_TEST(a_run_can_be_cancelled),
        TASK_TEST(runs_of_one_session_take_turns),
        TASK_TEST(runs_that_update_one_key_lose_nothing),
        TASK_TEST(a_write_never_undoes_that_of_another_machine),
        TASK_TEST(a_run_that_overstays_its_turn_fails_at_its_write),
        TASK_TEST(a_time_limit_leaves_cancelling_to_the_caller),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

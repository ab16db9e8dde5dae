/* Runs all the tests of a source, each in a runtime of its own, and makes the report. */
#include <gtpack/doctor.h>
#include <gtpack/test.h>

#include "base/buffer.h"
#include "base/findings.h"
#include "base/io/clock.h"
#include "base/io/output.h"
#include "dev/conversation.h"
#include "dev/junit.h"
#include "dev/test_file.h"
#include "pack/read/pack.h"

GT_DEFINE_OWNED(gt_runtime, gt_runtime_free)

typedef struct suite {
    gt_task task;
    gt_test_options options;
    gt_build_options build;
    gt_runtime_options runtime;
    gt_buffer packs;   /* gt_pack *: the source's first */
    gt_value *flows;   /* a map from each flow's id to its nodes */
    gt_value *reached; /* the same, with only the nodes that have run */
    gt_value *tests;
    size_t passed;
} suite;

static gt_pack *pack_at(const suite *self, size_t index)
{
    return GT_BUFFER_ITEMS(&self->packs, gt_pack *)[index];
}

static void suite_release(suite *self)
{
    for (size_t i = 0; i < GT_BUFFER_COUNT(&self->packs, gt_pack *); i++)
        gt_pack_close(pack_at(self, i));
    gt_buffer_release(&self->packs);
}

static gt_status add_pack(suite *self, const char *path, bool is_source)
{
    gt_error *error = self->task.error;
    gt_pack **pack = GT_BUFFER_PUSH(&self->packs, gt_pack *);
    if (!pack)
        return gt_fail_memory(error);
    const gt_open_options open = {sizeof open, self->options.context, self->options.trust};
    return is_source ? gt_pack_build_in_memory(path, &self->build, pack, NULL, NULL, error)
                     : gt_pack_open(path, &open, pack, error);
}

static gt_status list_nodes(suite *self)
{
    const gt_task *task = &self->task;
    const gt_manifest *manifest = gt_pack_manifest(pack_at(self, 0));
    for (size_t i = 0; i < manifest->flow_count; i++) {
        const gt_flow *flow = manifest->flows[i];
        const gt_value *graph;
        GT_TRY(gt_pack_flow_graph(pack_at(self, 0), flow, task->arena, &graph, task->error));
        gt_put(self->flows, flow->id, gt_get(graph, "nodes"));
        gt_put_map(self->reached, flow->id);
    }
    return GT_OK;
}

/* A runtime takes its packs over, so it gets copies. Only the first load gives its warnings. */
static gt_status load(const suite *self, gt_runtime **runtime)
{
    const gt_task *task = &self->task;
    const size_t count = GT_BUFFER_COUNT(&self->packs, gt_pack *);
    gt_pack **copies = GT_NEW_ARRAY(task->arena, gt_pack *, count);
    GT_TRY(gt_arena_check(task->arena, task->error));
    gt_context quiet = task->context;
    quiet.diagnose = NULL;
    const gt_open_options open = {sizeof open, &quiet};
    const gt_load_options how = {sizeof how, gt_value_count(self->tests) ? &quiet : &task->context,
                                 .compile_quickly = true};
    gt_status status = gt_runtime_new(&self->runtime, runtime, task->error);
    for (size_t i = 0; i < count && status == GT_OK; i++) {
        const gt_input *input = &pack_at(self, i)->archive.input;
        status = gt_pack_open_fd(input->of.fd, input->name, &open, &copies[i], task->error);
    }
    if (status == GT_OK)
        return gt_runtime_adopt(*runtime, copies, count, &how, NULL, task->error);
    for (size_t i = 0; i < count; i++)
        gt_pack_close(copies[i]);
    return status;
}

static void add_error(gt_value *failures, const gt_error *error)
{
    gt_value *failure = gt_push_map(failures);
    gt_put_text(failure, "message", error->message);
    if (error->line)
        gt_put_uint(failure, "line", error->line);
    if (error->hint[0])
        gt_put_text(failure, "hint", error->hint);
}

static gt_status run_test(suite *self, const char *name, const char *path)
{
    const gt_task *task = &self->task;
    GT_OWNED(gt_runtime) runtime = NULL;
    GT_TRY(load(self, &runtime));
    const uint64_t start = gt_monotonic_nanoseconds();
    gt_conversation talk = {task, runtime, gt_pack_manifest(pack_at(self, 0))->id,
                            .reached = self->reached, .failures = gt_new_list(task->arena)};
    gt_status status = gt_test_file_read(task, path, self->flows, &talk.test);
    if (status == GT_OK)
        status = gt_conversation_run(&talk);
    if (gt_ends_the_call(status) || status == GT_ERR_IO) /* no fault of this test */
        return status;
    if (status != GT_OK)
        add_error(talk.failures, task->error);

    const bool passed = gt_value_count(talk.failures) == 0;
    self->passed += passed;
    gt_value *test = gt_push_map(self->tests);
    gt_put_text(test, "name", name);
    gt_put_text(test, "file", path);
    gt_put_text(test, "status", status != GT_OK ? "error" : passed ? "passed" : "failed");
    gt_put_uint(test, "ms", (gt_monotonic_nanoseconds() - start) / 1000000);
    gt_put(test, "failures", talk.failures);
    return gt_arena_check(task->arena, task->error);
}

static const gt_value *make_report(const suite *self)
{
    gt_value *report = gt_new_map(self->task.arena);
    gt_put_text(report, "pack_id", gt_pack_manifest(pack_at(self, 0))->id);
    gt_put_uint(report, "passed", self->passed);
    gt_put_uint(report, "failed", gt_value_count(self->tests) - self->passed);
    gt_put(report, "tests", self->tests);
    gt_value *unreached = gt_put_list(report, "unreached");
    GT_EACH_MEMBER (flow, self->flows) {
        GT_EACH_MEMBER (node, flow->value) {
            if (gt_get_str(gt_get_str(self->reached, flow->key), node->key))
                continue;
            gt_value *item = gt_push_map(unreached);
            gt_put_text(item, "flow", flow->key.data);
            gt_put_text(item, "node", node->key.data);
        }
    }
    return report;
}

static gt_status run_suite(suite *self, const char *directory, const gt_value **report)
{
    const gt_task *task = &self->task;
    const char *junit_path = self->options.junit_path;
    if (junit_path)
        GT_TRY(gt_output_check(task, junit_path, 0));
    GT_TRY(add_pack(self, directory, true));
    for (const char *const *path = self->options.with; path && *path; path++)
        GT_TRY(add_pack(self, *path, gt_is_directory(*path)));
    const gt_value *files;
    GT_TRY(gt_test_files_find(task, directory, &files));
    GT_TRY(list_nodes(self));
    GT_EACH_MEMBER (file, files)
        GT_TRY(run_test(self, file->key.data, gt_value_text(file->value)));
    *report = make_report(self);
    return junit_path ? gt_junit_write(task, *report, junit_path) : GT_OK;
}

gt_status gt_source_test(const char *directory, const gt_test_options *options, gt_arena *arena,
                         const gt_value **report, gt_error *error)
{
    if (!arena || !report)
        return gt_fail(error, GT_ERR_USAGE, "an arena and a result are required");
    *report = NULL;
    gt_error unwanted;
    GT_AUTO(suite)
    self = {.flows = gt_new_map(arena), .reached = gt_new_map(arena), .tests = gt_new_list(arena)};
    GT_TRY(GT_OPTIONS_READ(&self.options, options, error));
    GT_TRY(GT_OPTIONS_READ(&self.build, self.options.build, error));
    GT_TRY(GT_OPTIONS_READ(&self.runtime, self.options.runtime, error));
    self.build.context = self.options.context;
    self.runtime.state_path = NULL;
    GT_TRY(gt_task_begin(&self.task, self.options.context, arena, error ? error : &unwanted));
    return gt_task_end(&self.task, run_suite(&self, directory, report));
}

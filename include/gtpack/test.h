/* Running the conversations that a source keeps as tests. Part of libgtpack-runtime. */
#ifndef GTPACK_TEST_H
#define GTPACK_TEST_H

#include <gtpack/build.h>
#include <gtpack/runtime.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef struct gt_test_options {
    size_t size;
    const gt_context *context;
    const gt_build_options *build; /* optional; its `context` is not read */
    /* Optional. Each test gets a new runtime, so `state_path` is not read. */
    const gt_runtime_options *runtime;
    const char *const *with; /* optional; ends in NULL: packs or sources to load beside it */
    const char *junit_path;  /* optional: write a JUnit report here */
    const gt_trust *trust;   /* for the built packs in `with` */
} gt_test_options;

/* Builds the source in memory, and runs each *.test.yaml under its tests/. `*report` is owned by
 * `arena`, and is {pack_id, passed, failed, tests, unreached}:
 *
 * - A test is {name, file, status, ms, failures}. Its status is "passed", "failed", or "error" if
 *   it could not be run. Both of the last two count as failed.
 * - A failure is {message, line?, hint?, turn?, pointer?, expected?, found?}.
 * - `unreached` lists {flow, node} for each node that no test ran.
 *
 * A test that fails is no failure of this call. It fails with GT_ERR_INVALID if there are no tests,
 * and as gt_pack_build and gt_runtime_load do. */
GT_API gt_status gt_source_test(const char *directory, const gt_test_options *options,
                                gt_arena *arena, const gt_value **report, gt_error *error);

#ifdef __cplusplus
}
#endif

#endif

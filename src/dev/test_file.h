/* Finds and reads a source's test files. */
#ifndef GT_DEV_TEST_FILE_H
#define GT_DEV_TEST_FILE_H

#include "source/folder.h"
#include "value/schema/schema.h"

extern const gt_schema gt_schema_of_test;

/* Gives a map from the name of each test file to its path. Fails if there is none. */
gt_status gt_test_files_find(const gt_task *task, const char *directory, const gt_value **files);

/* Reads a test, and checks its names against `flows`, a map from each flow's id to its nodes. */
gt_status gt_test_file_read(const gt_task *task, const char *path, const gt_value *flows,
                            const gt_value **test);

/* Returns the test's mock for a node, or NULL. */
const gt_value *gt_test_mock(gt_arena *arena, const gt_value *test, const char *flow,
                             const char *node);

#endif

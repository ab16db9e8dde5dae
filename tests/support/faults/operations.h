/* The calls that are swept. Each takes its input from the current folder, or from `subject`. */
#ifndef TESTS_FAULTS_OPERATIONS_H
#define TESTS_FAULTS_OPERATIONS_H

#include "faults/sweep.h"

/* Of src/. */
gt_status build_pack(attempt *self);
gt_status build_dev_pack(attempt *self);
gt_status build_classic_pack(attempt *self);

gt_status sign_pack(attempt *self);
gt_status verify_pack(attempt *self);
gt_status verify_with_other_key(attempt *self);
/* To out/tree/, replacing what is there. */
gt_status extract_pack(attempt *self);

/* Of ws/. */
gt_status build_bundle(attempt *self);
gt_status verify_bundle(attempt *self);
gt_status unpack_bundle(attempt *self);

/* `SWEEP(name, prepare, run, ...)` is a test, with the fields of an operation. */
#define SWEEP(name, ...)                                                                           \
    TEST(name)                                                                                     \
    {                                                                                              \
        sweep(&(operation){__VA_ARGS__});                                                          \
    }

#endif

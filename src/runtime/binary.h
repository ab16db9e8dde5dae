/* A component's bytes, and the program that they become when they are first needed. Any thread may
 * use a binary. */
#ifndef GT_RUNTIME_BINARY_H
#define GT_RUNTIME_BINARY_H

#include "runtime/worlds.h"

/* Components of one pack that have the same bytes share a binary. */
typedef struct gt_binary {
    const char *id;        /* of the first component that has it */
    const char *pack_path; /* for errors */
    gt_hash digest;
    const gt_pack *pack;
    const gt_entry *entry; /* NULL: the bytes are below */
    gt_str bytes;
    gt_engine *engine;
    const char *cache;    /* optional */
    gt_compiler compiler; /* the one that makes its first program */

    pthread_mutex_t lock; /* It guards the fields below, and is held for the first compilation. */
    gt_program *program;  /* NULL until it is needed */
    gt_error *fault;      /* why it has no program; the same bytes would only fail again */
} gt_binary;

void gt_binary_release(gt_binary *binary);

/* Tells what the binary may import, without compiling it. Fails if it is not Wasm. */
gt_status gt_binary_skim(const gt_task *task, const gt_binary *binary, gt_traits *traits);

/* Gives a reference to the binary's program, which the first call makes. Fails as the seventh step
 * of loading does. */
gt_status gt_binary_program(const gt_task *task, gt_binary *binary, gt_program **program);

/* Makes the programs of these binaries side by side. An error names only the component. */
gt_status gt_binaries_compile(const gt_task *task, gt_binary *const *binaries, size_t count);

/* Passes `status` on. A failure is worded as if loading the pack had met it. */
gt_status gt_fail_as_load(const char *pack_path, gt_status status, gt_error *error);

/* Gives the binary Cranelift's code, unless it has that already. This takes one core, and calls go
 * on with the old program meanwhile. */
gt_status gt_binary_optimize(const gt_task *task, gt_binary *binary);

#endif

/* What every fuzz target shares. A target defines fuzz_one, and aborts if a property fails. */
#ifndef FUZZ_SUPPORT_FUZZ_H
#define FUZZ_SUPPORT_FUZZ_H

#include "base/buffer.h"
#include "value/codec/codec.h"

/* Tries one input. The task has one thread, small limits and a fresh arena. */
void fuzz_one(const gt_task *task, gt_str input);

/* What libFuzzer, or replay.c, calls. */
int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

gt_task fuzz_task(gt_arena *arena, gt_error *error);

_Noreturn void fuzz_fail(const char *file, int line, const char *claim, const char *cause);

#define REQUIRE(claim) ((claim) ? (void)0 : fuzz_fail(__FILE__, __LINE__, #claim, "it is false"))
#define REQUIRE_OK(task, call)                                                                     \
    ((call) == GT_OK ? (void)0 : fuzz_fail(__FILE__, __LINE__, #call, (task)->error->message))

/* Whether a call that may refuse its input took it. A refusal must name its cause, and inputs are
 * too small for that to be a lack of memory. */
bool fuzz_accepted(const gt_task *task, gt_status status);

/* Takes the first line off `*input`, as a C string. */
const char *fuzz_take_line(const gt_task *task, gt_str *input);

/* A path at which `bytes` can be read, from memory, until `*fd` is closed. */
const char *fuzz_path_of(const gt_task *task, gt_str bytes, int *fd);

/* Reads all of `text`, which may be NULL, so that a sanitizer sees a stale pointer. */
void fuzz_touch(const char *text);

/* The name stays under any folder that it is joined to. Shares no code with the library's check. */
void fuzz_require_safe_name(const char *name);

/* The value comes back from CBOR as it was, and its JSON is stable. */
void fuzz_require_round_trips(const gt_task *outer, const gt_value *value);

#endif

/* Runs a signing command. Errors quote neither the command nor its output: either may hold a PIN.
 */
#include "crypto/keys/sign_command.h"

#include <sys/wait.h>

#include "base/io/clock.h"
#include "base/io/file.h"
#include "base/io/output.h"
#include "base/os/process.h"
#include "base/scope.h"
#include "crypto/base64.h"

#define NAME "the signing command"

enum {
    LONGEST_ANSWER = 1024,
    POLL_MILLIS = 5
};

static gt_status fail_no_signature(const gt_task *task)
{
    return gt_hint(gt_fail(task->error, GT_ERR_INVALID, NAME " did not print a signature"),
                   task->error,
                   "it must print 64 bytes and nothing else: raw, in hex or in Base64");
}

static gt_status answer_size(const gt_task *task, const gt_output *answer, size_t *size)
{
    const gt_file_info info = gt_os_examine(answer->fd, NULL);
    if (info.kind != GT_FILE_REGULAR)
        return gt_fail_errno(task->error, "read", NAME);
    *size = (size_t)info.size;
    return info.size <= LONGEST_ANSWER ? GT_OK : fail_no_signature(task);
}

/* There is no time limit, since a token may wait for a person's touch. */
static gt_status await(const gt_task *task, pid_t child, const gt_output *answer, int *exit_status)
{
    while (!gt_os_has_ended(child, exit_status)) {
        GT_TRY(answer_size(task, answer, &(size_t){0}));
        GT_TRY(gt_pause(task, POLL_MILLIS));
    }
    return GT_OK;
}

static gt_status run(const gt_task *task, const char *command, const gt_output *message,
                     const gt_output *answer)
{
    char shell[] = "/bin/sh", flag[] = "-c";
    GT_AUTO_FREE char *line = strdup(command);
    if (!line)
        return gt_fail_memory(task->error);
    const pid_t child =
        gt_os_spawn_between((char *[]){shell, flag, line, NULL}, message->fd, answer->fd);
    if (child < 0)
        return gt_fail_errno(task->error, "run", shell);
    int exit_status = 0;
    const gt_status status = await(task, child, answer, &exit_status);
    if (status != GT_OK)
        gt_os_kill(child);
    if (status != GT_OK || exit_status == 0)
        return status;
    return WIFEXITED(exit_status)
               ? gt_fail(task->error, GT_ERR_IO, NAME " exited with %d", WEXITSTATUS(exit_status))
               : gt_fail(task->error, GT_ERR_IO, NAME " was ended by signal %d",
                         WTERMSIG(exit_status));
}

static gt_status read_signature(const gt_task *task, const gt_output *answer,
                                gt_signature *signature)
{
    char printed[LONGEST_ANSWER], room[LONGEST_ANSWER];
    gt_str bytes = {printed};
    GT_TRY(answer_size(task, answer, &bytes.size));
    GT_TRY(gt_read_at(answer->fd, printed, bytes.size, 0, NAME, task->error));
    if (gt_hex_decode(gt_str_trim(bytes), signature->bytes, GT_SIGNATURE_SIZE))
        return GT_OK;
    if (bytes.size != GT_SIGNATURE_SIZE &&
        (!gt_base64_decode_to(room, bytes, &bytes) || bytes.size != GT_SIGNATURE_SIZE))
        return fail_no_signature(task);
    memcpy(signature->bytes, bytes.data, GT_SIGNATURE_SIZE);
    return GT_OK;
}

/* The message is in a file and not a pipe, because `openssl pkeyutl -rawin` must know its size. */
gt_status gt_sign_by_command(const gt_task *task, const char *command, const gt_public_key *key,
                             gt_str message, gt_signature *signature)
{
    GT_AUTO(gt_output) input = {0};
    GT_AUTO(gt_output) answer = {0};
    GT_TRY(gt_arena_check(task->arena, task->error));
    GT_TRY(gt_output_open(task, NAME, GT_OUTPUT_IN_MEMORY, &input));
    GT_TRY(gt_output_open(task, NAME, GT_OUTPUT_IN_MEMORY, &answer));
    GT_TRY(gt_output_write_at(&input, message.data, message.size, 0, task->error));
    GT_TRY(run(task, command, &input, &answer));
    GT_TRY(read_signature(task, &answer, signature));

    bool good;
    GT_TRY(gt_ed25519_verify(key, message, GT_BYTES_OF(signature), &good, task->error));
    if (good)
        return GT_OK;
    return gt_hint(gt_fail(task->error, GT_ERR_INVALID,
                           "the signature from " NAME " does not fit the key %.16s",
                           gt_key_fingerprint(task->arena, key)),
                   task->error, "it must sign its input as it is, unhashed, with that Ed25519 key");
}

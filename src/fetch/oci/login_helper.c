/* A credential helper takes a verb as its argument and a request on its input. It prints its
 * answer, or the cause of its failure. No shell is involved. */
#include "fetch/oci/login_helper.h"

#include <errno.h>

#include "base/buffer.h"
#include "base/io/clock.h"
#include "base/os/descriptor.h"
#include "base/os/process.h"
#include "base/os/socket.h"

enum {
    LONGEST_ANSWER = 1 << 20,
    LONGEST_QUOTE = 300,
    LONGEST_PLAIN_WORD = 32,
    POLL_MILLIS = 10
};

/* A socket between us and the helper. */
typedef struct channel {
    int ends[2]; /* ours, and the helper's */
    bool is_open;
    gt_buffer heard;
} channel;

static void channel_release(channel *self)
{
    for (size_t i = 0; self->is_open && i < GT_COUNT(self->ends); i++)
        gt_os_close(self->ends[i]);
    gt_buffer_release(&self->heard);
}

static bool open_channel(channel *self)
{
    self->is_open = gt_os_socket_pair(self->ends);
    return self->is_open;
}

/* Takes what has arrived. Returns false if that is more than any helper has to say. */
static bool drain(channel *self)
{
    char piece[4096];
    ssize_t size;
    while (self->heard.size <= LONGEST_ANSWER && !self->heard.failed &&
           (size = gt_os_receive(self->ends[0], piece, sizeof piece)) > 0)
        gt_buffer_add(&self->heard, piece, (size_t)size);
    return self->heard.size <= LONGEST_ANSWER;
}

/* Reads until the helper ends. The end of its output would not do: it may leave a daemon behind
 * that holds the channel open. */
static gt_status collect(const gt_fetcher *fetcher, const char *program, pid_t child,
                         channel *answer, channel *complaints, int *exit_status)
{
    const gt_task *task = fetcher->task;
    const uint64_t deadline = gt_add_capped(gt_monotonic_millis(), fetcher->options.stall_millis);
    for (;;) {
        const bool ended = gt_os_has_ended(child, exit_status);
        const bool fits = drain(answer) && drain(complaints);
        if (ended)
            return GT_OK;
        GT_TRY(gt_check_cancelled(task));
        if (!fits || gt_monotonic_millis() > deadline)
            return gt_fail(task->error, GT_ERR_IO, "%s does not end", program);
        gt_os_await_input(answer->ends[0], POLL_MILLIS);
    }
}

/* A token is long, and a login has the form user:password. */
static const char *harmless_word(gt_arena *arena, gt_str word)
{
    const char *text = gt_arena_str(arena, word);
    if (gt_str_contains(word, "://"))
        return gt_url_redact(arena, text);
    const char *colon = strchr(text, ':');
    const bool is_pair = colon && colon[1] && !gt_is_digit(colon[1]);
    const bool is_token = word.size > LONGEST_PLAIN_WORD && !strchr("/~", word.data[0]);
    return is_pair || is_token ? "***" : text;
}

/* Appends the helper's words on one line. An answer that holds a login is left out whole. */
static void quote(gt_arena *arena, const char *said, const char *secret, gt_buffer *words)
{
    static const char spaces[] = " \t\r\n";
    if (strcasestr(said, "\"secret\"") || (secret && strstr(said, secret)))
        return;
    for (said += strspn(said, spaces); *said && words->size < LONGEST_QUOTE;
         said += strspn(said, spaces)) {
        const gt_str word = {said, strcspn(said, spaces)};
        gt_buffer_format(words, "%s %s", words->size ? "" : ":", harmless_word(arena, word));
        said += word.size;
    }
}

/* The protocol has a failure's cause on standard output, but many helpers use standard error. */
static gt_status explain(const gt_task *task, const char *program, const char *output,
                         const char *complaints, const char *secret)
{
    if (strstr(output, "credentials not found") || strstr(complaints, "credentials not found"))
        return GT_OK;
    GT_AUTO(gt_buffer) words = {0};
    quote(task->arena, output, secret, &words);
    quote(task->arena, complaints, secret, &words);
    return gt_fail(task->error, GT_ERR_IO, "%s failed%s", program, gt_buffer_str(&words).data);
}

gt_status gt_login_helper_run(const gt_fetcher *fetcher, const char *name, const char *verb,
                              gt_str input, const char *secret, gt_str *output)
{
    const gt_task *task = fetcher->task;
    *output = (gt_str){0};
    if (!gt_is_id(name))
        return gt_fail(task->error, GT_ERR_INVALID, "\"%s\" cannot name a credential helper", name);
    GT_AUTO_FREE char *program = strdup(gt_format(task->arena, GT_HELPER_PREFIX "%s", name));
    GT_AUTO_FREE char *argument = strdup(verb);
    GT_TRY(gt_arena_check(task->arena, task->error));
    GT_AUTO(channel) answer = {0};
    GT_AUTO(channel) complaints = {0};
    if (!program || !argument || !open_channel(&answer) || !open_channel(&complaints))
        return gt_fail_errno(task->error, "run", name);
    const pid_t child =
        gt_os_spawn((char *[]){program, argument, NULL}, answer.ends[1], complaints.ends[1]);
    if (child < 0)
        return gt_fail(task->error, GT_ERR_IO, "cannot run %s: %s", program, strerror(errno));
    (void)gt_os_send(answer.ends[0], input.data, input.size, false); /* it need not read this */
    gt_os_end_output(answer.ends[0]);

    int exit_status = 0;
    const gt_status status = collect(fetcher, program, child, &answer, &complaints, &exit_status);
    if (status != GT_OK) {
        gt_os_kill(child);
        return status;
    }
    const gt_str printed = gt_buffer_keep(&answer.heard, task->arena);
    if (exit_status != 0)
        return explain(task, program, printed.data, gt_buffer_str(&complaints.heard).data, secret);
    *output = printed;
    return gt_arena_check(task->arena, task->error);
}

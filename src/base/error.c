/* Wording and filling of errors. */
#include "base/error.h"

#include <errno.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#include "base/conceal.h"

const char *gt_version(void)
{
    return GT_VERSION;
}

const char *gt_status_name(gt_status status)
{
    static const char names[][12] = {
        [GT_OK] = "ok",
        [GT_ERR_INVALID] = "invalid",
        [GT_ERR_USAGE] = "usage",
        [GT_ERR_NOT_FOUND] = "not-found",
        [GT_ERR_WRONG_KIND] = "wrong-kind",
        [GT_ERR_DAMAGED] = "damaged",
        [GT_ERR_UNTRUSTED] = "untrusted",
        [GT_ERR_LIMIT] = "limit",
        [GT_ERR_EXISTS] = "exists",
        [GT_ERR_UNSUPPORTED] = "unsupported",
        [GT_ERR_IO] = "io",
        [GT_ERR_MEMORY] = "memory",
        [GT_ERR_CANCELLED] = "cancelled",
        [GT_ERR_NETWORK] = "network",
        [GT_ERR_RUNTIME] = "runtime",
    };
    return (size_t)status < GT_COUNT(names) ? names[status] : "unknown";
}

/* Text that does not fit ends in "...", cut between characters. */
static void mark_cut(char *text, size_t capacity)
{
    size_t end = capacity - sizeof "...";
    while (end > 0 && ((unsigned char)text[end] & 0xC0) == 0x80)
        end--;
    memcpy(text + end, "...", sizeof "...");
}

/* Every part of an error ends here, with the length that printing it gave. */
static void finish(char *text, size_t capacity, int wanted)
{
    if (wanted < 0)
        text[0] = '\0';
    else if ((size_t)wanted >= capacity)
        mark_cut(text, capacity);
    gt_conceal(text);
}

void gt_error_conceal(gt_error *error)
{
    if (!error)
        return;
    gt_conceal(error->message);
    gt_conceal(error->file);
    gt_conceal(error->hint);
}

static void set_place(gt_error *error, const char *file, unsigned line)
{
    error->line = line;
    if (file != error->file)
        finish(error->file, sizeof error->file,
               snprintf(error->file, sizeof error->file, "%s", file ? file : ""));
}

void gt_error_set(gt_error *error, gt_status kind, const char *file, unsigned line,
                  const char *format, ...)
{
    if (!error)
        return;
    char message[sizeof error->message]; /* the arguments may point into the error */
    va_list arguments;
    va_start(arguments, format);
    finish(message, sizeof message, vsnprintf(message, sizeof message, format, arguments));
    va_end(arguments);

    memcpy(error->message, message, strlen(message) + 1);
    error->kind = kind;
    error->hint[0] = '\0';
    set_place(error, file, line);
}

void gt_error_hint(gt_error *error, const char *format, ...)
{
    if (!error)
        return;
    va_list arguments;
    va_start(arguments, format);
    finish(error->hint, sizeof error->hint,
           vsnprintf(error->hint, sizeof error->hint, format, arguments));
    va_end(arguments);
}

void gt_error_prefix(gt_error *error, const char *format, ...)
{
    if (!error)
        return;
    char context[sizeof error->message / 2];
    va_list arguments;
    va_start(arguments, format);
    finish(context, sizeof context, vsnprintf(context, sizeof context, format, arguments));
    va_end(arguments);

    char cause[sizeof error->message];
    memcpy(cause, error->message, strlen(error->message) + 1);
    finish(error->message, sizeof error->message,
           snprintf(error->message, sizeof error->message, "%s: %s", context, cause));
}

void gt_error_locate(gt_error *error, const char *file, unsigned line)
{
    if (error && !error->file[0])
        set_place(error, file, error->line ? error->line : line);
}

gt_status gt_error_rekind(gt_error *error, gt_status kind)
{
    if (error)
        error->kind = kind;
    return kind;
}

gt_status gt_error_set_errno(gt_error *error, const char *action, const char *path)
{
    const int number = errno;
    gt_status kind = GT_ERR_IO;
    if (number == ENOENT || number == ENOTDIR)
        kind = GT_ERR_NOT_FOUND;
    else if (number == ENOMEM)
        kind = GT_ERR_MEMORY;

    /* A key in hex looks like a digest, and only that no file has its name tells them apart. */
    if (kind == GT_ERR_NOT_FOUND && gt_guess_key(path) != GT_NO_KEY)
        path = GT_HIDDEN;
    char text[128];
    return gt_fail_at(error, kind, path, 0, "cannot %s: %s", action,
                      strerror_r(number, text, sizeof text));
}

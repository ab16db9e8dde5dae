/* Splits the URL of a Redis server into its parts, and checks each of them. */
#include "host/storage/redis_url.h"

#include <strings.h>

#include "base/buffer.h"

enum {
    DEFAULT_PORT = 6379,
    LARGEST_NUMBER = 65535
};

static gt_status refuse(const gt_task *task, const char *cause)
{
    return gt_hint(gt_fail(task->error, GT_ERR_USAGE, "the Redis URL %s", cause), task->error,
                   "write redis://[USER:PASSWORD@]HOST[:PORT][/DATABASE], with the user and the "
                   "password percent-encoded");
}

/* Moves `*text` past `prefix` if it starts with that, in either case. */
static bool skip(const char **text, const char *prefix)
{
    const bool is_there = strncasecmp(*text, prefix, strlen(prefix)) == 0;
    if (is_there)
        *text += strlen(prefix);
    return is_there;
}

bool gt_is_redis_url(const char *place)
{
    return skip(&place, "redis:") || skip(&place, "rediss:");
}

/* Gives NULL for empty text. */
static gt_status percent_decode(const gt_task *task, gt_str text, const char **decoded)
{
    GT_AUTO(gt_buffer) bytes = {0};
    for (size_t at = 0; at < text.size; at++) {
        char byte = text.data[at];
        if (byte == '%') {
            const gt_str digits = {text.data + at + 1, GT_MIN(text.size - at - 1, 2)};
            if (!gt_hex_decode(digits, &byte, 1) || byte == '\0')
                return refuse(task, "has a malformed percent-escape");
            at += digits.size;
        }
        gt_buffer_add_byte(&bytes, byte);
    }
    *decoded = text.size ? gt_buffer_keep(&bytes, task->arena).data : NULL;
    return GT_OK;
}

static gt_status take_account(const gt_task *task, const char **rest, gt_redis_url *url)
{
    const char *end = strrchr(*rest, '@');
    if (!end)
        return GT_OK;
    const gt_str account = {*rest, (size_t)(end - *rest)};
    const gt_str user = {*rest, GT_MIN(strcspn(*rest, ":"), account.size)};
    GT_TRY(percent_decode(task, user, &url->user));
    *rest = end + 1;
    return percent_decode(task, gt_str_skip(account, user.size + 1), &url->password);
}

static gt_status take_host(const gt_task *task, const char **rest, gt_redis_url *url)
{
    const bool is_ipv6 = skip(rest, "[");
    gt_str host = {*rest, 0};
    while (gt_is_id_character(host.data[host.size]) || (is_ipv6 && host.data[host.size] == ':'))
        host.size++;
    *rest += host.size;
    if (host.size == 0 || (is_ipv6 && !skip(rest, "]")) || (**rest && !strchr(":/", **rest)))
        return refuse(task, "has no valid host");
    url->host = gt_arena_str(task->arena, host);
    return GT_OK;
}

static bool take_number(const char **rest, unsigned *number)
{
    const char *start = *rest;
    for (*number = 0; gt_is_digit(**rest) && *number <= LARGEST_NUMBER; ++*rest)
        *number = *number * 10 + (unsigned)(**rest - '0');
    return *rest != start && *number <= LARGEST_NUMBER;
}

static gt_status take_numbers(const gt_task *task, const char *rest, gt_redis_url *url)
{
    if (skip(&rest, ":") &&
        (!take_number(&rest, &url->port) || url->port == 0 || (*rest && *rest != '/')))
        return refuse(task, "has a port that is not a number from 1 to 65535");
    if (skip(&rest, "/") && *rest && (!take_number(&rest, &url->database) || *rest))
        return refuse(task, "has a database that is not a number from 0 to 65535");
    return GT_OK;
}

gt_status gt_redis_url_parse(const gt_task *task, const char *text, const char *password,
                             gt_redis_url *url)
{
    if (strlen(text) > GT_LONGEST_REDIS_URL)
        return gt_fail(task->error, GT_ERR_LIMIT, "the Redis URL is longer than %d bytes",
                       GT_LONGEST_REDIS_URL);
    *url = (gt_redis_url){.uses_tls = skip(&text, "rediss://"), .port = DEFAULT_PORT};
    if (!url->uses_tls && !skip(&text, "redis://"))
        return refuse(task, "does not start with redis:// or rediss://");
    if (strpbrk(text, "?#"))
        return refuse(task, "may not hold \"?\" or \"#\"");
    GT_TRY(take_account(task, &text, url));
    GT_TRY(take_host(task, &text, url));
    GT_TRY(take_numbers(task, text, url));
    if (!url->password)
        url->password = gt_arena_text(task->arena, password);
    if (url->user && !url->password)
        return refuse(task,
                      "names a user, but neither it nor GTPACK_REDIS_PASSWORD has a password");
    return gt_arena_check(task->arena, task->error);
}

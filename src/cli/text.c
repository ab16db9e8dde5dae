/* Small pieces of text for people, kept in the invocation's arena. */
#include <inttypes.h>
#include <stdlib.h>

#include "cli/state.h"

/* Moves `text`, which is from malloc or NULL, into the arena. */
static const char *keep(cli_invocation *cli, char *text)
{
    const char *kept = gt_value_text(gt_new_text(cli->arena, text));
    free(text);
    cli->state->out_of_memory |= !kept;
    return kept ? kept : "";
}

const char *cli_vformat(cli_invocation *cli, const char *format, va_list arguments)
{
    char *text;
    return keep(cli, vasprintf(&text, format, arguments) < 0 ? NULL : text);
}

const char *cli_format(cli_invocation *cli, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    const char *text = cli_vformat(cli, format, arguments);
    va_end(arguments);
    return text;
}

const char *cli_size(cli_invocation *cli, uint64_t bytes)
{
    static const char *const units[] = {"B", "KiB", "MiB", "GiB", "TiB", "PiB", "EiB"};
    unsigned power = 0;
    while (bytes >> (10 * power) >= 1024)
        power++;
    uint64_t unit = (uint64_t)1 << (10 * power);
    return cli_format(cli, "%.*f %s", bytes % unit != 0, (double)bytes / (double)unit,
                      units[power]);
}

const char *cli_count(cli_invocation *cli, uint64_t count, const char *one, const char *many)
{
    return cli_format(cli, "%" PRIu64 " %s", count, count == 1 ? one : many);
}

const char *cli_text_at(const gt_value *map, const char *key, const char *fallback)
{
    const char *text = gt_get_text(map, key);
    return text ? text : fallback;
}

const char *cli_join(cli_invocation *cli, const gt_value *texts)
{
    char *joined = NULL;
    size_t size;
    FILE *stream = open_memstream(&joined, &size);
    if (!stream)
        return keep(cli, NULL);
    const char *separator = "";
    for (size_t i = 0; i < gt_value_count(texts); i++) {
        const char *text = gt_value_text(gt_value_at(texts, i));
        if (text) {
            fprintf(stream, "%s%s", separator, text);
            separator = ", ";
        }
    }
    cli->state->out_of_memory |= ferror(stream) != 0;
    fclose(stream);
    return keep(cli, joined);
}

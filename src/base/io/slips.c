/* Finding slips in typed text and in the names of files. */
#include "base/io/slips.h"

#include <strings.h>
#include <utf8proc.h>

#include "base/io/file.h"
#include "base/text/text.h"

static bool is_unusual_space(int32_t c)
{
    return c > 0x7F && utf8proc_category(c) == UTF8PROC_CATEGORY_ZS;
}

/* The two joiners are not among these, since some scripts spell with them. */
static bool has_no_width(int32_t c)
{
    return c == 0xAD || c == 0x061C || c == 0x200B || c == 0x200E || c == 0x200F ||
           (c >= 0x2028 && c <= 0x202E) || (c >= 0x2060 && c <= 0x2069) || c == 0xFEFF;
}

gt_str gt_text_trim(gt_str text)
{
    const char *start = NULL, *end = NULL;
    for (gt_str rest = text; rest.size;) {
        const char *at = rest.data;
        const int32_t c = gt_utf8_take(&rest);
        if (c == ' ' || (c >= '\t' && c <= '\r') || is_unusual_space(c))
            continue;
        start = start ? start : at;
        end = rest.data;
    }
    return start ? (gt_str){start, (size_t)(end - start)} : (gt_str){text.data, 0};
}

bool gt_text_has_hidden(gt_str text)
{
    while (text.size) {
        const int32_t c = gt_utf8_take(&text);
        if ((c < ' ' && c != '\t') || (c >= 0x7F && c <= 0x9F) || has_no_width(c))
            return true;
    }
    return false;
}

bool gt_hint_at_slip(gt_error *error, gt_str text)
{
    gt_str line = {0};
    for (unsigned number = 0; error && number < error->line; number++)
        if (!gt_str_split(&text, '\n', &line))
            return false;
    if (gt_str_starts_with(line, "```")) {
        gt_error_hint(error, "remove the lines of ``` around the text");
        return true;
    }
    while (line.size) {
        const int32_t c = gt_utf8_take(&line);
        if (c == 0x2018 || c == 0x2019 || c == 0x201C || c == 0x201D)
            gt_error_hint(error, "the line has curly quotes; only straight ones (\") enclose text");
        else if (is_unusual_space(c) || has_no_width(c))
            gt_error_hint(error, "the line has the invisible character U+%04X; retype its spaces",
                          (unsigned)c);
        else
            continue;
        return true;
    }
    return false;
}

/* What follows a line's indentation, dashes and key, as far as those are in ASCII. */
static gt_str skip_yaml_syntax(gt_str line)
{
    size_t start = 0;
    while (start < line.size && (line.data[start] == ' ' || line.data[start] == '-'))
        start++;
    for (size_t at = start; at < line.size; at++) {
        if (line.data[at] == ':')
            return gt_str_skip(line, at + 1);
        if (!gt_is_id_character(line.data[at]))
            break;
    }
    return gt_str_skip(line, start);
}

static bool may_have_unusual_space(gt_str text)
{
    for (const char *first_byte = "\xC2\xE2\xE3\xEF"; text.size && *first_byte; first_byte++)
        if (memchr(text.data, *first_byte, text.size))
            return true;
    return false;
}

void gt_warn_of_yaml_spaces(const gt_task *task, gt_str text, const char *file)
{
    if (!may_have_unusual_space(text))
        return;
    unsigned number = 1;
    for (gt_str line; gt_str_split(&text, '\n', &line); number++) {
        line = skip_yaml_syntax(line);
        const int32_t c = gt_utf8_take(&line);
        if (is_unusual_space(c) || c == 0x200B) {
            gt_warn(task, "SOURCE_UNUSUAL_SPACE", file, number,
                    "U+%04X looks like a space, but YAML reads it as text; retype it", (unsigned)c);
            return;
        }
    }
}

static bool ends_alike(gt_str name, const char *ending)
{
    const size_t size = strlen(ending);
    return name.size >= size && strncasecmp(name.data + name.size - size, ending, size) == 0;
}

static gt_str without_txt(const char *name)
{
    const gt_str whole = gt_str_of(name);
    return (gt_str){whole.data, whole.size - (ends_alike(whole, ".txt") ? strlen(".txt") : 0)};
}

bool gt_has_extension(const char *name, const char *ending)
{
    return ends_alike(gt_str_of(name), ending);
}

bool gt_nearly_ends_with(const char *name, const char *ending)
{
    return ends_alike(without_txt(name), ending);
}

bool gt_is_misnamed(const char *name, const char *wanted)
{
    return without_txt(name).size == strlen(wanted) && gt_nearly_ends_with(name, wanted) &&
           !gt_text_is(name, wanted);
}

const char *gt_find_misnamed(const gt_task *task, const char *path, const char *wanted)
{
    const gt_task quiet = {task->context, task->arena, NULL};
    gt_file_info *files = NULL;
    size_t count = 0;
    if (gt_directory_list(&quiet, path, &files, &count) != GT_OK)
        return NULL;
    for (size_t i = 0; i < count; i++)
        if (gt_is_misnamed(files[i].name, wanted))
            return files[i].name;
    return NULL;
}

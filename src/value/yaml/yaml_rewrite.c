/* Splices sections into YAML text. The result is parsed again, and where it is not what was wanted
 * (anchors across sections, a document in flow style), the whole file is written anew. */
#include "base/buffer.h"
#include "base/text/lines.h"
#include "value/yaml/yaml.h"
#include "value/yaml/yaml_edit.h"
#include "value/yaml/yaml_span.h"

static bool opens_section(gt_str line, gt_str key)
{
    return gt_str_starts_with(line, key.data) &&
           gt_str_starts_with(gt_str_trim(gt_str_skip(line, key.size)), ":");
}

/* From the key's line to the last that belongs to its value; empty, at the end, if it has none. */
static gt_str find_section(gt_str text, gt_str key)
{
    const char *text_end = text.data + text.size, *start = NULL, *end = NULL;
    for (gt_str rest = text, line; gt_str_split(&rest, '\n', &line);) {
        const gt_str content = gt_str_trim(line);
        if (content.size == 0 || content.data[0] == '#')
            continue;
        if (start && line.data[0] != ' ' && line.data[0] != '-')
            break;
        if (!start && opens_section(line, key))
            start = line.data;
        end = line.data + line.size;
    }
    return start ? (gt_str){start, (size_t)(end - start) + (end < text_end)}
                 : (gt_str){text_end, 0};
}

static gt_status splice_section(const gt_task *task, const gt_member *section, gt_str *text)
{
    gt_value *alone = gt_new_map(task->arena);
    gt_put_shared(alone, section->key, section->value);
    gt_str lines = {0};
    GT_TRY(gt_yaml_encode_as_typed(task, alone, &lines));

    const gt_str old = find_section(*text, section->key);
    const size_t before = (size_t)(old.data - text->data);
    const char *newline = gt_line_end_of(*text);
    GT_AUTO(gt_buffer) spliced = {0};
    gt_buffer_add(&spliced, text->data, before);
    if (before > 0 && text->data[before - 1] != '\n')
        gt_buffer_add_text(&spliced, newline);
    gt_add_lines(&spliced, lines, newline);
    gt_buffer_add(&spliced, old.data + old.size, text->size - before - old.size);
    *text = gt_buffer_keep(&spliced, task->arena);
    return GT_OK;
}

bool gt_yaml_holds(const gt_task *task, gt_str text, const gt_value *wanted)
{
    const gt_value *reread = NULL;
    return gt_yaml_parse(task, text, NULL, &reread) == GT_OK && gt_value_equal(reread, wanted);
}

/* The comments and blank lines with which `text` starts. */
static gt_str heading_of(gt_str text)
{
    size_t size = 0;
    for (gt_str rest = text, line; gt_str_split(&rest, '\n', &line) && rest.data;
         size += line.size + 1)
        if (gt_str_trim(line).size && !gt_str_starts_with(gt_str_trim(line), "#"))
            break;
    return (gt_str){text.data, size};
}

static size_t count_hashes(gt_str text)
{
    size_t count = 0;
    for (size_t i = 0; i < text.size; i++)
        count += text.data[i] == '#';
    return count;
}

/* Those that start no comment, since they are in a key or a scalar. */
static size_t count_quoted_hashes(gt_str text, const gt_yaml_span *span)
{
    size_t count = count_hashes(gt_str_of(span->key));
    if (!span->first)
        count += count_hashes((gt_str){text.data + span->start, span->end - span->start});
    for (const gt_yaml_span *child = span->first; child; child = child->next)
        count += count_quoted_hashes(text, child);
    return count;
}

/* The hashes in comments. `text` has passed gt_yaml_parse. */
static gt_status count_comment_hashes(const gt_task *task, gt_str text, size_t *count)
{
    gt_yaml_span *root = NULL;
    *count = count_hashes(text);
    if (*count == 0)
        return GT_OK;
    GT_TRY(gt_yaml_spans(task, text, &root));
    *count -= GT_MIN(*count, count_quoted_hashes(text, root));
    return GT_OK;
}

static gt_status warn_of_lost_comments(const gt_task *task, const char *file, gt_str old,
                                       gt_str new)
{
    size_t before = 0, after = 0;
    GT_TRY(count_comment_hashes(task, old, &before));
    GT_TRY(count_comment_hashes(task, new, &after));
    if (after < before)
        gt_warn(task, "SOURCE_COMMENTS_LOST", file, 0,
                "the comments in the list that was rewritten are gone");
    return GT_OK;
}

static gt_status write_anew(const gt_task *task, const char *file, const gt_value *wanted,
                            gt_str *text)
{
    const gt_str heading = heading_of(*text);
    size_t hashes = 0;
    gt_str lines = {0};
    GT_TRY(count_comment_hashes(task, *text, &hashes));
    GT_TRY(gt_yaml_encode_as_typed(task, wanted, &lines));
    GT_AUTO(gt_buffer) whole = {0};
    gt_buffer_add(&whole, heading.data, heading.size);
    gt_add_lines(&whole, lines, gt_line_end_of(*text));

    const bool has_comments = hashes > count_hashes(heading);
    const gt_str written = gt_buffer_keep(&whole, task->arena);
    /* YAML ends a line at more than a line feed, so the heading may be more than comments. */
    if ((file && has_comments) || !gt_yaml_holds(task, written, wanted))
        return gt_hint(
            gt_fail_at(task->error, GT_ERR_UNSUPPORTED, file, 0,
                       "its anchors or its layout would make this edit drop all its comments"),
            task->error, "edit it by hand");
    *text = written;
    return GT_OK;
}

gt_status gt_yaml_rewrite(const gt_task *task, const char *file, const gt_value *old,
                          const gt_value *wanted, gt_str *text)
{
    gt_str spliced = *text;
    GT_EACH_MEMBER (section, wanted)
        if (!gt_value_equal(section->value, gt_get_str(old, section->key)))
            GT_TRY(splice_section(task, section, &spliced));
    if (!gt_yaml_holds(task, spliced, wanted))
        return write_anew(task, file, wanted, text);
    if (file)
        GT_TRY(warn_of_lost_comments(task, file, *text, spliced));
    *text = spliced;
    return GT_OK;
}

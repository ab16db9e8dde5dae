/* Git's rules for ignore files. A match goes back only to the last wildcard that it has passed, so
 * no pattern takes exponential time. */
#include "source/ignore.h"

#include "base/buffer.h"
#include "base/text/glob.h"
#include "base/text/text.h"

enum {
    LONGEST_TEXT = 64 << 10 /* every rule is tried on every file */
};

/* A space at the end counts only after a backslash. */
static gt_str trim_end(gt_str line)
{
    if (line.size && line.data[line.size - 1] == '\r')
        line.size--;
    size_t kept = 0;
    for (size_t i = 0; i < line.size; i++) {
        if (line.data[i] == '\\' && i + 1 < line.size)
            kept = ++i + 1;
        else if (line.data[i] != ' ')
            kept = i + 1;
    }
    return (gt_str){line.data, kept};
}

static bool spans_folders(gt_str part)
{
    size_t stars = 0;
    while (stars < part.size && part.data[stars] == '*')
        stars++;
    return stars >= 2 && stars == part.size;
}

static void add_part(gt_buffer *parts, gt_str part)
{
    gt_buffer_add(parts, &part, sizeof part);
}

/* Cuts a pattern at each slash outside brackets. Returns false if it is malformed. */
static bool split(gt_str pattern, gt_buffer *parts)
{
    gt_str part = {pattern.data, 0};
    for (size_t size; pattern.size; pattern = gt_str_skip(pattern, size)) {
        size = gt_glob_item_size(pattern);
        if (size == 0)
            return false;
        if (pattern.data[size - 1] != '/') {
            part.size += size;
            continue;
        }
        add_part(parts, part);
        part = (gt_str){pattern.data + size, 0};
    }
    add_part(parts, part);
    if (spans_folders(part)) /* a last "**" needs at least one name */
        add_part(parts, GT_STR("*"));
    return true;
}

static bool read_rule(gt_arena *arena, gt_ignore_rule *rule)
{
    rule->keeps = gt_str_starts_with(rule->text, "!");
    gt_str pattern = gt_str_skip(rule->text, rule->keeps);
    rule->folders_only = pattern.size && pattern.data[pattern.size - 1] == '/';
    pattern.size -= rule->folders_only;

    GT_AUTO(gt_buffer) parts = {0};
    if (!gt_str_contains(pattern, "/"))
        add_part(&parts, GT_STR("**"));
    if (!split(gt_str_skip(pattern, gt_str_starts_with(pattern, "/")), &parts))
        return false;
    gt_str *kept = GT_NEW_ARRAY(arena, gt_str, GT_BUFFER_COUNT(&parts, gt_str));
    if (!kept || parts.failed) {
        gt_arena_mark_failed(arena);
        return false;
    }
    rule->parts = memcpy(kept, parts.data, parts.size);
    rule->part_count = GT_BUFFER_COUNT(&parts, gt_str);
    return true;
}

static bool has_windows_path(gt_str text)
{
    for (size_t i = 0; i + 1 < text.size; i++)
        if (text.data[i] == '\\' && gt_is_id_character(text.data[++i]))
            return true;
    return false;
}

/* Git takes these lines in silence, but their author meant to keep something out of the pack. */
static const char *likely_mistake(gt_str text, bool is_well_formed)
{
    if (!is_well_formed)
        return "it ends in a backslash, or its brackets are malformed";
    if (has_windows_path(text))
        return "a backslash only escapes, and \"/\" separates folders";
    if (gt_str_starts_with(text, "./") || gt_str_starts_with(text, "!./"))
        return "a path from the source folder starts with \"/\", not \"./\"";
    if (text.data[0] == ' ' || text.data[0] == '\t')
        return "the space in front is part of the name";
    return gt_str_contains(text, " #") ? "a comment needs a line of its own" : NULL;
}

gt_status gt_ignore_parse(const gt_task *task, gt_str text, const char *file, gt_ignore *ignore)
{
    if (text.size > LONGEST_TEXT)
        return gt_hint(gt_fail_at(task->error, GT_ERR_LIMIT, file, 0,
                                  "an ignore file may hold at most %d KiB", LONGEST_TEXT >> 10),
                       task->error, "name folders or patterns, not each file");
    gt_ignore_rule *rules = GT_NEW_ARRAY(task->arena, gt_ignore_rule, gt_line_at(text, text.size));
    *ignore = (gt_ignore){rules};
    unsigned number = 0;
    for (gt_str line; rules && gt_str_split(&text, '\n', &line);) {
        gt_ignore_rule rule = {trim_end(line), ++number};
        if (rule.text.size == 0 || rule.text.data[0] == '#')
            continue;
        const bool is_well_formed = read_rule(task->arena, &rule);
        GT_TRY(gt_arena_check(task->arena, task->error));
        const char *mistake = likely_mistake(rule.text, is_well_formed);
        if (mistake)
            gt_warn(task, "SOURCE_IGNORE_SUSPECT", file, number, "\"%.*s\" may match nothing: %s",
                    GT_STR_ARGS(rule.text), mistake);
        if (is_well_formed)
            rules[ignore->count++] = rule;
    }
    return gt_arena_check(task->arena, task->error);
}

static bool matches(const gt_ignore_rule *rule, gt_str path)
{
    size_t next = 0, after_span = 0;
    gt_str spanned = {0}; /* the rest of the path, after the names that the last "**" has taken */
    for (gt_str name;;) {
        if (next < rule->part_count && spans_folders(rule->parts[next])) {
            after_span = ++next;
            spanned = path;
        } else if (!gt_str_split(&path, '/', &name)) {
            return next == rule->part_count;
        } else if (next < rule->part_count && gt_glob_matches(rule->parts[next], name)) {
            next++;
        } else if (after_span && gt_str_split(&spanned, '/', &name)) {
            next = after_span;
            path = spanned;
        } else {
            return false;
        }
    }
}

/* The last rule that matches decides. */
static const gt_ignore_rule *decide(const gt_ignore *ignore, gt_str path, bool is_folder)
{
    for (size_t i = ignore->count; i-- > 0;) {
        const gt_ignore_rule *rule = &ignore->rules[i];
        if ((is_folder || !rule->folders_only) && matches(rule, path))
            return rule->keeps ? NULL : rule;
    }
    return NULL;
}

const gt_ignore_rule *gt_ignore_find(const gt_ignore *ignore, const char *name, bool is_folder)
{
    if (ignore->count == 0 || !name[0])
        return NULL;
    for (const char *slash = name; (slash = strchr(slash, '/')); slash++) {
        const gt_ignore_rule *rule = decide(ignore, (gt_str){name, (size_t)(slash - name)}, true);
        if (rule)
            return rule;
    }
    return decide(ignore, gt_str_of(name), is_folder);
}

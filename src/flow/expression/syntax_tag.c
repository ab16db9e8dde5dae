/* Cuts a template into tags: braces, comments, escapes, raw blocks and white space control. */
#include "flow/expression/lookup.h"
#include "flow/expression/syntax.h"

static const char *find(gt_str text, const char *wanted)
{
    return memmem(text.data, text.size, wanted, strlen(wanted));
}

static gt_str take_until(gt_scanner *scanner, const char *end)
{
    const gt_str taken = {scanner->rest.data, (size_t)(end - scanner->rest.data)};
    scanner->rest = gt_str_skip(scanner->rest, taken.size);
    return taken;
}

static bool is_blank(char byte)
{
    return byte == ' ' || byte == '\t';
}

static void trim_end(gt_str *text, bool newlines_too)
{
    for (; text->size; text->size--) {
        const char last = text->data[text->size - 1];
        if (!is_blank(last) && !(newlines_too && (last == '\n' || last == '\r')))
            break;
    }
}

/* A tag that prints nothing and has a line to itself takes the line with it. */
static void drop_own_line(gt_scanner *scanner, const char *start, gt_str *text)
{
    gt_str before = {scanner->source.data, (size_t)(start - scanner->source.data)};
    trim_end(&before, false);
    if (before.size && before.data[before.size - 1] != '\n')
        return;
    gt_scanner after = *scanner;
    while (after.rest.size && is_blank(after.rest.data[0]))
        after.rest = gt_str_skip(after.rest, 1);
    if (after.rest.size && !gt_scan_take(&after, "\n") && !gt_scan_take(&after, "\r\n"))
        return;
    trim_end(text, false);
    scanner->rest = after.rest;
}

/* Returns where a comment that starts with "--" ends, after its closing dashes, or NULL. */
static const char *dashed_end(gt_scanner ahead)
{
    if (!gt_scan_take(&ahead, "--"))
        return NULL;
    for (const char *end; (end = find(ahead.rest, "--"));) {
        take_until(&ahead, end + 1);
        if (gt_scan_take_words(&ahead, "- }}") || gt_scan_take(&ahead, "-~}}"))
            return end + strlen("--");
    }
    return NULL;
}

/* Stops before the closing braces, and before a "~" on them. */
static gt_status skip_comment(gt_scanner *scanner)
{
    const char *end = dashed_end(*scanner);
    if (!end && gt_str_starts_with(scanner->rest, "--")) /* That search read all the rest. */
        GT_TRY(gt_meter_spend(scanner->meter, scanner->rest.size));
    if (!end && (end = find(scanner->rest, "}}")) != NULL)
        end -= end[-1] == '~';
    if (!end)
        return gt_scan_fail(scanner, "a comment is never closed");
    take_until(scanner, end);
    return GT_OK;
}

static gt_status scan_opening(gt_scanner *scanner, gt_tag *tag)
{
    GT_TRY(gt_scan_call(scanner, &tag->expression));
    if (!gt_scan_take_words(scanner, "as |"))
        return GT_OK;
    for (size_t i = 0; i < GT_BLOCK_NAMES; i++) {
        gt_scan_skip_space(scanner);
        tag->names[i] = take_until(scanner, scanner->rest.data +
                                                gt_lookup_length(scanner->rest, GT_LOOKUP_STRICT));
    }
    gt_scan_skip_space(scanner);
    return gt_scan_take(scanner, "|") ? GT_OK : gt_scan_fail(scanner, "expected \"|\"");
}

static bool at_closing_braces(gt_scanner *scanner)
{
    gt_scan_skip_space(scanner);
    gt_scanner ahead = *scanner;
    return gt_scan_take(&ahead, "}}") || gt_scan_take_words(&ahead, "~ }}");
}

static gt_status scan_print(gt_scanner *scanner, gt_tag *tag, bool tripled)
{
    tag->kind = GT_TAG_PRINT;
    GT_TRY(gt_scan_call(scanner, &tag->expression));
    if (gt_helper_is_block(tag->expression->helper))
        return gt_scan_fail(scanner, "a block's helper needs \"#\" in front of it");
    tag->trims_after = tripled && gt_scan_take_words(scanner, "~ ");
    if (tripled && !gt_scan_take(scanner, "}"))
        return gt_scan_fail(scanner, "expected \"}}}\"");
    return GT_OK;
}

static gt_status scan_definition(gt_scanner *scanner, gt_tag *tag)
{
    tag->kind = GT_TAG_OPEN;
    tag->partial = GT_PARTIAL_DEFINE;
    GT_TRY(gt_scan_partial(scanner, tag));
    if (!gt_str_is(tag->expression->word, "inline") || !tag->arguments)
        return gt_scan_fail(scanner, "expected \"inline\" and a name in quotes");
    return GT_OK;
}

/* "^" stands for `else`, also before a block's helper. Before a path it opens a section. */
static gt_status scan_inverse(gt_scanner *scanner, gt_tag *tag)
{
    if (!at_closing_braces(scanner))
        GT_TRY(scan_opening(scanner, tag));
    tag->inverted =
        tag->expression && !(scanner->depth > 0 && gt_helper_is_block(tag->expression->helper));
    tag->kind = tag->inverted ? GT_TAG_OPEN : GT_TAG_ELSE;
    return GT_OK;
}

static gt_status scan_content(gt_scanner *scanner, gt_tag *tag)
{
    gt_scan_skip_space(scanner);
    if (gt_scan_take(scanner, "{")) {
        if (gt_scan_take_words(scanner, " ~"))
            trim_end(&tag->text, true);
        return scan_print(scanner, tag, true);
    }
    if (gt_scan_take(scanner, "!"))
        return skip_comment(scanner);
    if (gt_scan_take_words(scanner, "# *"))
        return scan_definition(scanner, tag);
    const bool has_fallback = gt_scan_take_words(scanner, "# >");
    if (has_fallback || gt_scan_take(scanner, ">")) {
        tag->kind = has_fallback ? GT_TAG_OPEN : GT_TAG_PRINT;
        tag->partial = GT_PARTIAL_USE;
        return gt_scan_partial(scanner, tag);
    }
    if (gt_scan_take(scanner, "/")) {
        tag->kind = GT_TAG_CLOSE;
        return at_closing_braces(scanner) ? GT_OK : gt_scan_call(scanner, &tag->expression);
    }
    if (gt_scan_take(scanner, "^"))
        return scan_inverse(scanner, tag);
    if (gt_scan_take(scanner, "#")) {
        tag->kind = GT_TAG_OPEN;
        return scan_opening(scanner, tag);
    }
    if (gt_lookup_length(scanner->rest, GT_LOOKUP_HANDLEBARS) == strlen("else") &&
        gt_scan_take(scanner, "else")) {
        tag->kind = GT_TAG_ELSE;
        return at_closing_braces(scanner) ? GT_OK : scan_opening(scanner, tag);
    }
    gt_scan_take(scanner, "&");
    return scan_print(scanner, tag, false);
}

static gt_status scan_braces(gt_scanner *scanner, gt_tag *tag)
{
    const char *start = scanner->rest.data;
    gt_scan_take(scanner, "{{");
    if (gt_scan_take_words(scanner, " ~"))
        trim_end(&tag->text, true);
    GT_TRY(scan_content(scanner, tag));
    if (!at_closing_braces(scanner))
        return gt_scan_fail(scanner, "expected \"}}\"");
    tag->trims_after |= gt_scan_take_words(scanner, "~ ");
    gt_scan_take(scanner, "}}");
    gt_str indented = tag->text; /* A partial on a line of its own keeps its indent. */
    if (tag->kind != GT_TAG_PRINT || tag->partial)
        drop_own_line(scanner, start, tag->kind == GT_TAG_PRINT ? &indented : &tag->text);
    if (tag->trims_after)
        gt_scan_skip_space(scanner);
    return GT_OK;
}

/* Each of these makes plain text of what follows, so it counts only where a tag's text starts. */
static bool take_escape(gt_scanner *scanner, gt_tag *tag)
{
    if (gt_scan_take(scanner, "\\{{{{"))
        tag->text = GT_STR("{{{{");
    else if (gt_scan_take(scanner, "\\{{"))
        tag->text = GT_STR("{{");
    return tag->text.size > 0;
}

/* Takes a tag of four braces around `words`, if it comes next. `text` is what stands before it. */
static bool take_raw_tag(gt_scanner *scanner, const char *words, gt_str *text)
{
    gt_scanner ahead = *scanner;
    if (!gt_scan_take(&ahead, "{{{{"))
        return false;
    const bool trims_before = gt_scan_take_words(&ahead, " ~");
    if (!gt_scan_take_words(&ahead, words))
        return false;
    const bool trims_after = gt_scan_take_words(&ahead, "~ ");
    if (!gt_scan_take(&ahead, "}}}}"))
        return false;
    if (trims_before)
        trim_end(text, true);
    drop_own_line(&ahead, scanner->rest.data, text);
    if (trims_after)
        gt_scan_skip_space(&ahead);
    *scanner = ahead;
    return true;
}

static gt_status scan_raw(gt_scanner *scanner, gt_tag *tag)
{
    gt_scan_skip_space(scanner); /* Rust's Handlebars does so, with or without a "~". */
    const char *start = scanner->rest.data;
    for (const char *end; (end = find(scanner->rest, "{{{{"));) {
        take_until(scanner, end);
        tag->text = (gt_str){start, (size_t)(end - start)};
        if (take_raw_tag(scanner, " / raw ", &tag->text))
            return GT_OK;
        take_until(scanner, end + 1);
    }
    return gt_scan_fail(scanner, "a raw block is never closed");
}

gt_status gt_scan_tag(gt_scanner *scanner, gt_tag **scanned)
{
    const gt_task *task = scanner->meter->task;
    GT_TRY(gt_meter_spend(scanner->meter, sizeof(gt_tag)));
    gt_tag *tag = *scanned = GT_NEW(task->arena, gt_tag);
    if (!tag)
        return gt_fail_memory(task->error);
    tag->kind = GT_TAG_TEXT;
    if (take_escape(scanner, tag))
        return GT_OK;
    if (take_raw_tag(scanner, " raw ", &tag->text))
        return scan_raw(scanner, tag);

    const char *braces = find(scanner->rest, "{{");
    tag->text = take_until(scanner, braces ? braces : scanner->rest.data + scanner->rest.size);
    if (!braces) {
        tag->kind = GT_TAG_END;
        return GT_OK;
    }
    if (tag->text.size && braces[-1] == '\\') {
        tag->text.size--;
        /* Two backslashes stand for one. A single one is left for the next tag to take. */
        if (tag->text.size == 0 || braces[-2] != '\\') {
            scanner->rest = (gt_str){braces - 1, scanner->rest.size + 1};
            return GT_OK;
        }
    }
    gt_scanner ahead = *scanner;
    return take_raw_tag(&ahead, " raw ", &tag->text) ? GT_OK : scan_braces(scanner, tag);
}

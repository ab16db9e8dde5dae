/* One suite for the pack, and one case for each test file. The report holds no times, so the same
 * results give the same bytes. */
#include "dev/junit.h"

#include <inttypes.h>

#include "base/buffer.h"
#include "base/io/output.h"
#include "base/text/text.h"

static bool fits_xml(int32_t c)
{
    return c == '\t' || c == '\n' || c == '\r' || (c >= ' ' && c != 0xFFFE && c != 0xFFFF);
}

/* This is right for attributes and for content. What XML cannot hold becomes U+FFFD. */
static void add_escaped(gt_buffer *xml, const char *text)
{
    for (gt_str rest = gt_str_of(text); rest.size;) {
        const gt_str before = rest;
        const int32_t c = gt_utf8_take(&rest);
        if (!fits_xml(c))
            gt_buffer_add_text(xml, "&#65533;");
        else if (c < ' ' || c == '<' || c == '>' || c == '&' || c == '"')
            gt_buffer_format(xml, "&#%d;", c);
        else
            gt_buffer_add(xml, before.data, before.size - rest.size);
    }
}

static void add_attribute(gt_buffer *xml, const char *name, const char *text)
{
    gt_buffer_format(xml, " %s=\"", name);
    add_escaped(xml, text);
    gt_buffer_add_byte(xml, '"');
}

static void add_failures(gt_buffer *xml, const gt_value *test)
{
    const gt_value *failures = gt_get(test, "failures");
    const char *tag = gt_text_is(gt_get_text(test, "status"), "error") ? "error" : "failure";
    gt_buffer_format(xml, "      <%s", tag);
    add_attribute(xml, "message", gt_get_text(gt_value_at(failures, 0), "message"));
    gt_buffer_add_byte(xml, '>');
    GT_EACH_ITEM (failure, failures) {
        uint64_t line;
        add_escaped(xml, gt_get_text(test, "file"));
        if (gt_value_uint(gt_get(failure, "line"), &line))
            gt_buffer_format(xml, ":%" PRIu64, line);
        gt_buffer_add_text(xml, ": ");
        add_escaped(xml, gt_get_text(failure, "message"));
        gt_buffer_add_text(xml, gt_get(failure, "hint") ? "\n  hint: " : "");
        add_escaped(xml, gt_get_text(failure, "hint"));
        gt_buffer_add_byte(xml, '\n');
    }
    gt_buffer_format(xml, "</%s>\n", tag);
}

static void add_case(gt_buffer *xml, const char *pack_id, const gt_value *test)
{
    gt_buffer_add_text(xml, "    <testcase");
    add_attribute(xml, "classname", pack_id);
    add_attribute(xml, "name", gt_get_text(test, "name"));
    add_attribute(xml, "file", gt_get_text(test, "file"));
    gt_buffer_add_text(xml, ">\n");
    if (gt_value_count(gt_get(test, "failures")))
        add_failures(xml, test);
    gt_buffer_add_text(xml, "    </testcase>\n");
}

static size_t count_with(const gt_value *tests, const char *status)
{
    size_t count = 0;
    GT_EACH_ITEM (test, tests)
        count += gt_text_is(gt_get_text(test, "status"), status);
    return count;
}

gt_status gt_junit_write(const gt_task *task, const gt_value *report, const char *path)
{
    const gt_value *tests = gt_get(report, "tests");
    const char *pack_id = gt_get_text(report, "pack_id");
    GT_AUTO(gt_buffer) xml = {0};
    gt_buffer_add_text(&xml,
                       "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuites>\n  <testsuite");
    add_attribute(&xml, "name", pack_id);
    gt_buffer_format(&xml, " tests=\"%zu\" failures=\"%zu\" errors=\"%zu\">\n",
                     gt_value_count(tests), count_with(tests, "failed"),
                     count_with(tests, "error"));
    GT_EACH_ITEM (test, tests)
        add_case(&xml, pack_id, test);
    gt_buffer_add_text(&xml, "  </testsuite>\n</testsuites>\n");
    return gt_file_write(task, path, gt_buffer_keep(&xml, task->arena), GT_OUTPUT_PARENTS);
}

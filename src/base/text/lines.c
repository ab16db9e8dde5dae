/* Finding and converting line ends. */
#include "base/text/lines.h"

const char *gt_line_end_of(gt_str text)
{
    return text.size && memmem(text.data, text.size, "\r\n", 2) ? "\r\n" : "\n";
}

void gt_add_lines(gt_buffer *out, gt_str text, const char *line_end)
{
    const char *joint = "";
    for (gt_str line; gt_str_split(&text, '\n', &line); joint = line_end) {
        gt_buffer_add_text(out, joint);
        gt_buffer_add(out, line.data, line.size);
    }
}

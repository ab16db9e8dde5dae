/* Splits "component.operation" into its two halves. */
#include "flow/reference.h"

#include "base/error.h"

enum {
    /* An id is part of a file's name. Trying every dot of a long reference would be quadratic. */
    LONGEST_INNER_ID = 255
};

static gt_reference split_at(const char *text, size_t at)
{
    return (gt_reference){{text, at}, text[at] ? text + at + 1 : NULL};
}

bool gt_reference_split(const char *text, gt_component_test is_component, const void *user,
                        gt_reference *reference)
{
    const size_t size = strlen(text);
    const char *last_dot = strrchr(text, '.');
    for (size_t at = size; at > 0; at--) {
        const bool may_end_id =
            at == size || text + at == last_dot || (text[at] == '.' && at <= LONGEST_INNER_ID);
        if (may_end_id && is_component(user, (gt_str){text, at})) {
            *reference = split_at(text, at);
            return true;
        }
    }
    *reference = split_at(text, last_dot ? (size_t)(last_dot - text) : size);
    return false;
}

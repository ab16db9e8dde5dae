/* Names a place in a document, and reports an error there. */
#include <stdarg.h>
#include <stdio.h>

#include "value/schema/schema.h"

gt_place gt_place_of_key(const gt_place *parent, const char *key)
{
    return (gt_place){parent->task, parent->options, parent, key, 0};
}

gt_place gt_place_of_item(const gt_place *parent, size_t index)
{
    return (gt_place){parent->task, parent->options, parent, NULL, index};
}

const char *gt_place_path(const gt_place *place)
{
    if (!place->parent)
        return place->options->root ? place->options->root : "";
    const char *above = gt_place_path(place->parent);
    if (!place->key)
        return gt_format(place->task->arena, "%s[%zu]", above, place->index);
    return gt_format(place->task->arena, "%s%s%s", above, *above ? "." : "", place->key);
}

void gt_schema_error(const gt_place *place, const gt_value *value, const char *format, ...)
{
    gt_error *error = place->task->error;
    char cause[sizeof error->message];
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(cause, sizeof cause, format, arguments);
    va_end(arguments);
    gt_error_set(error, GT_ERR_INVALID, place->options->file, gt_value_line(value), "%s", cause);
    const char *path = gt_place_path(place);
    if (*path)
        gt_error_prefix(error, "%s", path);
}

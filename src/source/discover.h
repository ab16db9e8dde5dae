/* Finding the flows and components that a source's folders hold, whether or not it lists them. */
#ifndef GT_SOURCE_DISCOVER_H
#define GT_SOURCE_DISCOVER_H

#include "source/source.h"

/* Lists the regular files and folders in `folder`, and those links whose names are keys of the map
 * `listed`. A missing folder counts as empty. */
gt_status gt_discover(const gt_source *source, const char *folder, const gt_value *listed,
                      gt_source_file **files, size_t *count);
/* Says whether the file's name has this ending, and warns if the ending looks misspelt. */
bool gt_discover_takes(const gt_source *source, const gt_source_file *file, const char *ending);
/* Maps the text under `key` in each item of `list` to the position of the first such item. */
gt_value *gt_positions_by(gt_arena *arena, const gt_value *list, const char *key);
/* Warns that an update drops an item, whose path is under `key`, from the document. */
gt_status gt_report_dropped(const gt_source *source, const gt_value *item, const char *key,
                            const char *what);

#endif

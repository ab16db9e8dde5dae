/* Decides which symbolic links in a source are followed. Packs of one repository share files
 * through links, but a link must not pull the rest of the machine into a pack. */
#ifndef GT_SOURCE_LINKS_H
#define GT_SOURCE_LINKS_H

#include "source/folder.h"

/* Returns the root of the git work tree that holds the folder `real_path`, or else that folder. */
const char *gt_link_reach(gt_arena *arena, const char *real_path);

/* Says whether a link may lead to `real_path`, which may be NULL. */
bool gt_link_may_reach(const gt_folder *folder, const char *real_path);

/* Says whether `real_path` passes a name that starts with a dot, below the source or its reach. */
bool gt_link_leads_to_hidden(const gt_folder *folder, const char *real_path);

/* Gives a link that was found in the folder `parent` the description of its target, unless the
 * target is out of reach, is an output, or could make a walk endless. */
void gt_link_follow(const gt_folder *folder, const char *parent, gt_source_file *link);

#endif

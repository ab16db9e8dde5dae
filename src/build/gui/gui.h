/* The parts of making a GUI pack: getting the built site, and describing it. */
#ifndef GT_BUILD_GUI_GUI_H
#define GT_BUILD_GUI_GUI_H

#include <gtpack/gui.h>

#include "base/task.h"
#include "value/value.h"

#define GT_GUI_ASSETS "gui/assets"

/* Finds the real path of the built site, cloning and building a project first if there is one. A
 * clone goes under `scratch`. */
gt_status gt_gui_find_site(const gt_task *task, const gt_gui_options *options, const char *scratch,
                           const char **site);

/* Makes the content of gui/manifest.json. `files` maps each of the site's names, from its root, to
 * the path that the file is read from. */
gt_status gt_gui_describe(const gt_task *task, const gt_gui_options *options, const gt_value *files,
                          gt_value *manifest);

#endif

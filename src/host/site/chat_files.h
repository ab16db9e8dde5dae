/* Makes the files that a web chat's page asks for and that no pack can hold, because they depend on
 * the tenant or on the app. */
#ifndef GT_HOST_SITE_CHAT_FILES_H
#define GT_HOST_SITE_CHAT_FILES_H

#include "host/site/site.h"

/* Adds the files to the scope's routes, once it has its roles. They live in the task's arena. A
 * template that cannot be read costs a warning and that one file. */
gt_status gt_scope_add_chat_files(const gt_task *task, const gt_scope *scope);

#endif

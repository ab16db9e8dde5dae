/* The system calls that report changes to files. descriptor.h says how they fail. */
#ifndef GT_BASE_OS_NOTIFY_H
#define GT_BASE_OS_NOTIFY_H

#include "base/os/descriptor.h"

/* Opens a descriptor that has input after each change to what it watches. It never blocks. */
int gt_os_open_notifier(void);
/* Watches a file, or a folder and the files directly in it. It follows links. */
bool gt_os_watch(int notifier, const char *path);

#endif

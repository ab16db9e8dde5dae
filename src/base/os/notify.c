/* Reports changes through inotify. */
#include "base/os/notify.h"

#include <sys/inotify.h>

int gt_os_open_notifier(void)
{
    return inotify_init1(IN_CLOEXEC | IN_NONBLOCK);
}

/* A file that is replaced by a rename loses a link, which IN_ATTRIB reports. */
bool gt_os_watch(int notifier, const char *path)
{
    return inotify_add_watch(notifier, path,
                             IN_MODIFY | IN_ATTRIB | IN_CREATE | IN_DELETE | IN_MOVE |
                                 IN_DELETE_SELF | IN_MOVE_SELF) >= 0;
}

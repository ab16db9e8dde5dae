/* Variables, and the folders that they name. */
#include "base/io/environment.h"

#include "base/text/path.h"

const char *gt_variable(const char *name)
{
    const char *value = secure_getenv(name);
    return gt_is_blank(value) ? NULL : value;
}

const char *gt_temporary_folder(void)
{
    const char *folder = gt_variable("TMPDIR");
    return folder ? folder : "/tmp";
}

/* A relative path is ignored: it would let the current folder supply compiled code. */
const char *gt_user_cache_folder(gt_arena *arena)
{
    const char *caches = gt_variable("XDG_CACHE_HOME"), *home = gt_variable("HOME");
    if (gt_starts_with(caches, "/"))
        return gt_path_join(arena, caches, "gtpack");
    return gt_starts_with(home, "/") ? gt_path_join(arena, home, ".cache/gtpack") : NULL;
}

/* Loading of shared libraries on first use. */
#include "base/lazy.h"

#include <dlfcn.h>
#include <limits.h>
#include <stdio.h>
#include <string.h>

static gt_status fail_to_load(const gt_lazy *library, gt_error *error)
{
    const char *cause = dlerror();
    return gt_hint(gt_fail(error, GT_ERR_UNSUPPORTED, "cannot load %s: %s", library->file,
                           cause ? cause : "no cause given"),
                   error, "install %s", library->package);
}

void *gt_lazy_open(const char *file, int flags)
{
    char carried[NAME_MAX + 1];
    (void)snprintf(carried, sizeof carried, "gtpack-%s", file);
    void *handle = strchr(file, '/') ? NULL : dlopen(carried, flags);
    return handle ? handle : dlopen(file, flags);
}

static gt_status fill_table(gt_lazy *library, gt_error *error)
{
    void *handle = gt_lazy_open(library->file, RTLD_LAZY | RTLD_LOCAL);
    if (!handle)
        return fail_to_load(library, error);
    char *slot = library->table;
    for (const char *name = library->names; *name; name += strlen(name) + 1) {
        void *function = dlsym(handle, name);
        if (!function)
            return fail_to_load(library, error);
        slot = mempcpy(slot, &function, sizeof function);
    }
    library->loaded = true;
    return GT_OK;
}

gt_status gt_lazy_load(gt_lazy *library, gt_error *error)
{
    pthread_mutex_lock(&library->lock);
    const gt_status status = library->loaded ? GT_OK : fill_table(library, error);
    pthread_mutex_unlock(&library->lock);
    return status;
}

/* Finds and loads Wasmtime, and words its errors. */
#include "runtime/wasm/wasmtime.h"

#include <dlfcn.h>
#include <limits.h>
#include <link.h>
#include <stdio.h>

#include "base/buffer.h"
#include "base/os/folder.h"
#include "base/scope.h"

#define LIBRARY "libwasmtime-51.so"

gt_wasmtime_table gt_wasmtime;

static gt_lazy library = GT_LAZY(LIBRARY, "Wasmtime 51's C library as lib/gtpack/" LIBRARY,
                                 GT_WASMTIME_FUNCTIONS, &gt_wasmtime);

/* Returns the folder of the program or shared library that holds this code. The caller frees it. */
static char *find_own_folder(void)
{
    Dl_info info;
    struct link_map *object = NULL;
    if (!dladdr1(&library, &info, (void **)&object, RTLD_DL_LINKMAP))
        return NULL;
    char *path = gt_os_real_path(*object->l_name ? object->l_name : "/proc/self/exe");
    if (path)
        *strrchr(path, '/') = '\0';
    return path;
}

/* A RUNPATH would do as much, but would slow the start of every command. Where none of these
 * places has the library, the system's search path is left. */
static void locate_library(void)
{
    static const char *const places[] = {"gtpack", "../" GTPACK_LIBDIR "/gtpack", "../lib/gtpack"};
    static char path[2 * PATH_MAX];
    GT_AUTO_FREE char *folder = find_own_folder();
    for (size_t i = 0; folder && i < GT_COUNT(places); i++) {
        (void)snprintf(path, sizeof path, "%s/%s/" LIBRARY, folder, places[i]);
        if (gt_os_may_read(path)) {
            library.file = path;
            return;
        }
    }
    if (gt_os_may_read(GTPACK_FULL_LIBDIR "/gtpack/" LIBRARY))
        library.file = GTPACK_FULL_LIBDIR "/gtpack/" LIBRARY;
}

gt_status gt_wasmtime_load(gt_error *error)
{
    static pthread_once_t located = PTHREAD_ONCE_INIT;
    pthread_once(&located, locate_library);
    return gt_lazy_load(&library, error);
}

/* Causes are numbered where there are several. */
static gt_str without_number(gt_str line)
{
    size_t digits = 0;
    while (digits < line.size && gt_is_digit(line.data[digits]))
        digits++;
    const gt_str rest = gt_str_skip(line, digits);
    return digits && gt_str_starts_with(rest, ": ") ? gt_str_skip(rest, 2) : line;
}

/* Wasmtime's message has a line for each cause, and backtraces among them. */
static void join_causes(gt_str message, gt_buffer *joined)
{
    bool in_backtrace = false;
    for (gt_str line; gt_str_split(&message, '\n', &line);) {
        line = without_number(gt_str_trim(line));
        if (gt_str_is(line, "Caused by:"))
            in_backtrace = false;
        else if (gt_str_starts_with(line, "error while executing at wasm backtrace") ||
                 gt_str_is(line, "Stack backtrace:"))
            in_backtrace = true;
        else if (line.size && !in_backtrace)
            gt_buffer_format(joined, ": %.*s", GT_STR_ARGS(line));
    }
}

gt_status gt_wasmtime_check(wasmtime_error_t *failure, gt_status kind, const char *what,
                            gt_error *error)
{
    if (!failure)
        return GT_OK;
    wasm_name_t message;
    WASMTIME(error_message)(failure, &message);
    GT_AUTO(gt_buffer) causes = {0};
    join_causes((gt_str){message.data, message.size}, &causes);
    gt_wasmtime.wasm_byte_vec_delete(&message);
    WASMTIME(error_delete)(failure);
    return gt_fail(error, kind, "%s%s", what, gt_buffer_str(&causes).data);
}

bool gt_wasm_item_found(gt_wasm_item *item, bool found)
{
    if (found)
        COMPONENT(extern_type)(item->handle, &item->type);
    else
        item->handle = NULL;
    return found;
}

void gt_wasm_item_release(gt_wasm_item *item)
{
    if (!item->handle)
        return;
    COMPONENT(item_delete)(&item->type);
    COMPONENT(extern_delete)(item->handle);
    item->handle = NULL;
}

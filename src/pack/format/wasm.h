/* What a file named .wasm really is, from its header and its export sections alone. */
#ifndef GT_PACK_FORMAT_WASM_H
#define GT_PACK_FORMAT_WASM_H

#include "base/task.h"
#include "value/value.h"

typedef enum gt_wasm_kind {
    GT_WASM_COMPONENT,
    GT_WASM_CORE_MODULE,
    GT_WASM_DAMAGED,
    GT_WASM_EMPTY,
    GT_WASM_LFS_POINTER,
    GT_WASM_TEXT,
    GT_WASM_OTHER
} gt_wasm_kind;

typedef struct gt_wasm_info {
    gt_wasm_kind kind;
    const gt_value *interfaces; /* a list of the names of the instances that it exports */
} gt_wasm_info;

/* Fails only if the file cannot be read. */
gt_status gt_wasm_inspect(const gt_task *task, const char *path, gt_wasm_info *info);
gt_status gt_wasm_inspect_bytes(const gt_task *task, gt_str bytes, gt_wasm_info *info);

static inline bool gt_wasm_is_binary(const gt_wasm_info *info)
{
    return info->kind == GT_WASM_COMPONENT || info->kind == GT_WASM_CORE_MODULE;
}

/* Returns the first of `names`, a list that ends in NULL, that the component exports; or NULL. */
const char *gt_wasm_interface(const gt_wasm_info *info, const char *const *names);
/* Returns the exported interface that holds `describe`, or NULL. */
const char *gt_wasm_descriptor(const gt_wasm_info *info);

/* These report a file that is not a component, and say what it is instead. */
gt_status gt_wasm_refuse(const gt_task *task, const char *path, const gt_wasm_info *info);
void gt_wasm_warn(const gt_task *task, const char *path, const gt_wasm_info *info);

#endif

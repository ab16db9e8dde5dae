/* Wasmtime's C API, which is loaded at its first use. */
#ifndef GT_RUNTIME_WASM_WASMTIME_H
#define GT_RUNTIME_WASM_WASMTIME_H

#include <wasmtime.h>

#include "base/arena.h"
#include "base/lazy.h"

// clang-format off
#define GT_WASMTIME_FUNCTIONS(X)                                                                   \
    X(wasm_byte_vec_delete) X(wasm_config_new) X(wasm_engine_delete)                               \
    X(wasm_engine_new_with_config) X(wasi_config_delete) X(wasi_config_new)                        \
    X(wasi_config_preopen_dir) X(wasi_config_set_stderr_custom) X(wasi_config_set_stdout_custom)   \
    X(wasmtime_config_concurrency_support_set) X(wasmtime_config_epoch_interruption_set)           \
    X(wasmtime_config_native_unwind_info_set) X(wasmtime_config_parallel_compilation_set)          \
    X(wasmtime_config_wasm_component_model_async_set) X(wasmtime_context_get_data)                 \
    X(wasmtime_context_set_epoch_deadline) X(wasmtime_context_set_wasi)                            \
    X(wasmtime_engine_increment_epoch) X(wasmtime_error_delete) X(wasmtime_error_message)          \
    X(wasmtime_error_new) X(wasmtime_store_context) X(wasmtime_store_delete)                       \
    X(wasmtime_store_epoch_deadline_callback) X(wasmtime_store_limiter) X(wasmtime_store_new)      \
    X(wasmtime_config_strategy_set) X(wasmtime_wat2wasm)                                           \
    X(wasmtime_component_delete) X(wasmtime_component_deserialize_file) X(wasmtime_component_new)  \
    X(wasmtime_component_serialize) X(wasmtime_component_get_export_index)                         \
    X(wasmtime_component_export_index_delete) X(wasmtime_component_instance_get_func)              \
    X(wasmtime_component_func_call) X(wasmtime_component_val_clone)                                \
    X(wasmtime_component_val_delete)                                                               \
    X(wasmtime_component_linker_add_wasip2) X(wasmtime_component_linker_allow_shadowing)           \
    X(wasmtime_component_linker_delete) X(wasmtime_component_linker_instantiate)                   \
    X(wasmtime_component_linker_new) X(wasmtime_component_linker_root)                             \
    X(wasmtime_component_linker_instance_add_func)                                                 \
    X(wasmtime_component_linker_instance_add_instance)                                             \
    X(wasmtime_component_linker_instance_add_resource)                                             \
    X(wasmtime_component_linker_instance_delete)                                                   \
    X(wasmtime_component_type) X(wasmtime_component_type_delete)                                   \
    X(wasmtime_component_type_export_get) X(wasmtime_component_type_import_nth)                    \
    X(wasmtime_component_instance_type_export_get) X(wasmtime_component_instance_type_export_nth)  \
    X(wasmtime_component_extern_delete) X(wasmtime_component_extern_type)                          \
    X(wasmtime_component_item_delete) X(wasmtime_component_valtype_delete)                         \
    X(wasmtime_component_func_type_param_count) X(wasmtime_component_func_type_param_nth)          \
    X(wasmtime_component_func_type_result) X(wasmtime_component_list_type_element)                 \
    X(wasmtime_component_option_type_ty) X(wasmtime_component_record_type_field_count)             \
    X(wasmtime_component_record_type_field_nth) X(wasmtime_component_result_type_err)              \
    X(wasmtime_component_result_type_ok) X(wasmtime_component_tuple_type_types_count)              \
    X(wasmtime_component_tuple_type_types_nth) X(wasmtime_component_variant_type_case_count)       \
    X(wasmtime_component_variant_type_case_nth) X(wasmtime_component_resource_type_clone)          \
    X(wasmtime_component_resource_type_delete) X(wasmtime_component_resource_type_equal)           \
    X(wasmtime_component_resource_type_new_host) X(wasmtime_component_resource_host_new)           \
    X(wasmtime_component_resource_host_rep) X(wasmtime_component_resource_host_delete)             \
    X(wasmtime_component_resource_any_to_host) X(wasmtime_component_resource_host_to_any)
// clang-format on

typedef struct gt_wasmtime_table {
    GT_WASMTIME_FUNCTIONS(GT_LAZY_POINTER)
} gt_wasmtime_table;

/* Filled by gt_wasmtime_load. */
extern gt_wasmtime_table gt_wasmtime;
#define WASMTIME(name) (gt_wasmtime.wasmtime_##name)
#define COMPONENT(name) (gt_wasmtime.wasmtime_component_##name)

gt_status gt_wasmtime_load(gt_error *error);

/* GT_OK if `failure` is NULL. Otherwise frees it, and fails as "<what>: <its causes>". */
gt_status gt_wasmtime_check(wasmtime_error_t *failure, gt_status kind, const char *what,
                            gt_error *error);

/* An import or an export: `GT_AUTO(gt_wasm_item) item = {0};` */
typedef struct gt_wasm_item {
    wasmtime_component_extern_t *handle; /* NULL until Wasmtime has found it */
    wasmtime_component_item_t type;
    gt_str name;
} gt_wasm_item;

/* Takes the answer of the function that looked for it, fills in its type, and passes that on. */
bool gt_wasm_item_found(gt_wasm_item *item, bool found);
void gt_wasm_item_release(gt_wasm_item *item);

GT_DEFINE_OWNED(wasmtime_component_type_t, COMPONENT(type_delete))

#endif

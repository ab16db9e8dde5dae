/* The life of a builder, and the running of its steps. */
#include "build/builder.h"

#include "base/text/path.h"
#include "crypto/sha256.h"

static gt_status allow_secrets(gt_builder *builder)
{
    gt_arena *arena = builder->task.arena;
    for (const char *const *typed = builder->options.allowed_secrets; typed && *typed; typed++) {
        const char *name = gt_path_normalize(arena, *typed);
        if (!name)
            return gt_fail(builder->task.error, GT_ERR_USAGE,
                           "the allowed secret \"%s\" must be named from the source folder",
                           *typed);
        gt_put_bool(builder->folder.allowed, name, true);
    }
    return GT_OK;
}

/* An option that would change the pack, or asks for a file, must not pass unheeded. */
static gt_status refuse_yaml_options(const gt_builder *builder)
{
    const gt_build_options *options = &builder->options;
    const char *flag = options->secrets_path           ? "--secrets-req"
                       : options->default_secret_scope ? "--default-secret-scope"
                       : options->manifest_path        ? "--manifest"
                       : options->lock_path            ? "--lock"
                       : options->stub_path            ? "--out"
                       : options->classic              ? "--shape classic"
                                                       : NULL;
    return flag ? gt_fail_at(builder->task.error, GT_ERR_USAGE, builder->folder.document.path, 0,
                             "%s applies only to a pack.yaml", flag)
                : GT_OK;
}

gt_status gt_builder_open(gt_builder *builder, const char *directory,
                          const gt_build_options *options, gt_error *error)
{
    GT_TRY(GT_OPTIONS_READ(&builder->options, options, error));
    GT_TRY(gt_task_begin(&builder->task, builder->options.context, gt_arena_new(), error));
    gt_arena *arena = builder->task.arena;
    GT_TRY(gt_arena_check(arena, error));
    if (!directory)
        return gt_fail(error, GT_ERR_USAGE, "no source folder was given");

    GT_TRY(
        gt_task_end(&builder->task, gt_folder_open(&builder->task, directory, &builder->folder)));
    GT_TRY(gt_fetcher_begin(&builder->fetcher, &builder->task, builder->options.fetch,
                            builder->folder.path));
    if (builder->folder.form == GT_FORM_TOML)
        GT_TRY(refuse_yaml_options(builder));
    builder->folder.keep_litter = builder->options.compat;
    builder->undescribed = gt_new_map(arena);
    if (!builder->options.lock_path)
        builder->options.lock_path = gt_path_join(arena, builder->folder.path, GT_LOCK_ENTRY);
    return gt_task_end(&builder->task, allow_secrets(builder));
}

static gt_status check_memory(const gt_builder *builder)
{
    for (size_t i = 0; i < GT_BUFFER_COUNT(&builder->flow_arenas, gt_arena *); i++)
        GT_TRY(gt_arena_check(GT_BUFFER_ITEMS(&builder->flow_arenas, gt_arena *)[i],
                              builder->task.error));
    GT_TRY(gt_buffer_check(&builder->items, builder->task.error));
    return gt_arena_check(builder->task.arena, builder->task.error);
}

gt_status gt_builder_run(gt_builder *builder, const gt_step_function *steps)
{
    for (; *steps; steps++) {
        GT_TRY(gt_check_cancelled(&builder->task));
        const gt_status status = (*steps)(builder);
        GT_TRY(check_memory(builder));
        GT_TRY(status);
    }
    return GT_OK;
}

void gt_builder_release(gt_builder *builder)
{
    for (size_t i = 0; i < GT_BUFFER_COUNT(&builder->flow_arenas, gt_arena *); i++)
        gt_arena_free(GT_BUFFER_ITEMS(&builder->flow_arenas, gt_arena *)[i]);
    gt_buffer_release(&builder->flow_arenas);
    gt_buffer_release(&builder->remotes.pointers);
    gt_buffer_release(&builder->wasm_files.pointers);
    gt_buffer_release(&builder->components.pointers);
    gt_buffer_release(&builder->locked.pointers);
    gt_buffer_release(&builder->content.records);
    gt_buffer_release(&builder->items);
    gt_batch_release(&builder->outputs);
    gt_arena_free(builder->task.arena);
}

void *gt_table_add(gt_table *table, gt_arena *arena, const char *key, size_t size)
{
    void *element = gt_arena_array(arena, 1, size);
    void **slot = element ? GT_BUFFER_PUSH(&table->pointers, void *) : NULL;
    if (!slot)
        return NULL;
    *slot = element;
    gt_index_add(&table->index, arena, gt_str_of(key), GT_TABLE_COUNT(table) - 1);
    return element;
}

void *gt_table_find(const gt_table *table, gt_str key)
{
    size_t position = 0;
    return gt_index_find(&table->index, key, &position) ? GT_TABLE_AT(table, position) : NULL;
}

gt_status gt_builder_wasm(gt_builder *builder, const gt_source_file *file, gt_wasm_file **wasm)
{
    *wasm = gt_table_find(&builder->wasm_files, gt_str_of(file->path));
    if (*wasm)
        return GT_OK;
    *wasm = gt_table_add(&builder->wasm_files, builder->task.arena, file->path, sizeof **wasm);
    if (!*wasm)
        return gt_fail_memory(builder->task.error);
    (*wasm)->file = *file;
    return gt_wasm_inspect(&builder->task, file->path, &(*wasm)->info);
}

gt_status gt_builder_hash(gt_builder *builder, gt_wasm_file *wasm)
{
    if (wasm->digest)
        return GT_OK;
    gt_hash digest;
    GT_TRY(gt_sha256_file(&builder->task, wasm->file.path, &digest, NULL));
    wasm->digest = gt_sha256_text(builder->task.arena, &digest);
    return gt_arena_check(builder->task.arena, builder->task.error);
}

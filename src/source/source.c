/* The life of a source, and the running of its steps. */
#include "base/text/path.h"
#include "crypto/sha256.h"
#include "source/steps.h"

static gt_status allow_secrets(gt_source *source)
{
    gt_arena *arena = source->task->arena;
    for (const char *const *typed = source->options->allowed_secrets; typed && *typed; typed++) {
        const char *name = gt_path_normalize(arena, *typed);
        if (!name)
            return gt_fail(source->task->error, GT_ERR_USAGE,
                           "the allowed secret \"%s\" must be named from the source folder",
                           *typed);
        gt_put_bool(source->folder.allowed, name, true);
    }
    return GT_OK;
}

/* These options mean nothing for a pack.toml. Ignoring one would give a pack that the user did not
 * ask for, so each is refused. */
static gt_status refuse_yaml_options(const gt_source *source)
{
    const gt_build_options *options = source->options;
    const char *flag = options->secrets_path           ? "--secrets-req"
                       : options->default_secret_scope ? "--default-secret-scope"
                       : options->manifest_path        ? "--manifest"
                       : options->lock_path            ? "--lock"
                       : options->stub_path            ? "--out"
                       : options->classic              ? "--shape classic"
                       : options->versioned            ? "--layout versioned"
                                                       : NULL;
    return flag ? gt_fail_at(source->task->error, GT_ERR_USAGE, source->folder.document.path, 0,
                             "%s applies only to a pack.yaml", flag)
                : GT_OK;
}

gt_status gt_source_open(const gt_task *task, const char *directory,
                         const gt_build_options *options, gt_source *source)
{
    gt_arena *arena = task->arena;
    *source = (gt_source){.task = task, .options = options};
    GT_TRY(gt_arena_check(arena, task->error));
    if (!directory)
        return gt_fail(task->error, GT_ERR_USAGE, "no source folder was given");

    GT_TRY(gt_task_end(task, gt_folder_open(task, directory, &source->folder)));
    if (source->folder.form == GT_FORM_TOML)
        GT_TRY(refuse_yaml_options(source));
    source->folder.keep_litter = source->options->compat;
    source->undescribed = gt_new_map(arena);
    gt_pack_source_decode(&source->pack, source->folder.form, NULL);
    source->lock_path = options->lock_path
                            ? options->lock_path
                            : gt_path_join(arena, source->folder.path, GT_LOCK_ENTRY);
    return gt_task_end(source->task, allow_secrets(source));
}

gt_status gt_source_check_memory(const gt_source *source)
{
    for (size_t i = 0; i < GT_BUFFER_COUNT(&source->flow_arenas, gt_arena *); i++)
        GT_TRY(gt_arena_check(GT_BUFFER_ITEMS(&source->flow_arenas, gt_arena *)[i],
                              source->task->error));
    return gt_arena_check(source->task->arena, source->task->error);
}

gt_status gt_source_run(gt_source *source, const gt_source_step *steps)
{
    for (; *steps; steps++) {
        GT_TRY(gt_check_cancelled(source->task));
        const gt_status status = (*steps)(source);
        GT_TRY(gt_source_check_memory(source));
        GT_TRY(status);
    }
    return GT_OK;
}

void gt_source_release(gt_source *source)
{
    for (size_t i = 0; i < GT_BUFFER_COUNT(&source->flow_arenas, gt_arena *); i++)
        gt_arena_free(GT_BUFFER_ITEMS(&source->flow_arenas, gt_arena *)[i]);
    gt_buffer_release(&source->flow_arenas);
}

gt_status gt_source_wasm(gt_source *source, const gt_source_file *file, gt_wasm_file **wasm)
{
    *wasm = gt_table_find(&source->wasm_files, gt_str_of(file->path));
    if (*wasm)
        return GT_OK;
    *wasm = gt_table_add(&source->wasm_files, source->task->arena, file->path, sizeof **wasm);
    if (!*wasm)
        return gt_fail_memory(source->task->error);
    (*wasm)->file = *file;
    return gt_wasm_inspect(source->task, file->path, &(*wasm)->info);
}

gt_status gt_source_hash(gt_source *source, gt_wasm_file *wasm)
{
    if (wasm->digest)
        return GT_OK;
    gt_hash digest;
    GT_TRY(gt_sha256_file(source->task, wasm->file.path, &digest, NULL));
    wasm->digest = gt_sha256_text(source->task->arena, &digest);
    return gt_arena_check(source->task->arena, source->task->error);
}

gt_status gt_source_find(const gt_source *source, const gt_value *name, gt_source_file *file)
{
    return gt_folder_find(&source->folder, gt_value_text(name), source->folder.document.path,
                          gt_value_line(name), file);
}

gt_status gt_source_require(const gt_source *source, const gt_value *name, gt_source_file *file)
{
    return gt_folder_require(&source->folder, gt_value_text(name), source->folder.document.path,
                             gt_value_line(name), file);
}

gt_status gt_step_read_ext_list(gt_source *source)
{
    return gt_ext_list_load(source->task, source->folder.path, &source->ext_list);
}

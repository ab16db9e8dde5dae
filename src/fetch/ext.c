/* The public calls on extensions, each a task around one or two of the steps. */
#include "fetch/ext.h"

#define REQUIRE(condition, error)                                                                  \
    GT_TRY((condition) ? GT_OK : gt_fail(error, GT_ERR_USAGE, "a required argument is NULL"))

gt_status gt_ext_parse_ref(const char *reference, gt_arena *arena, const char **id, gt_error *error)
{
    REQUIRE(reference && arena && id, error);
    gt_task task;
    GT_TRY(gt_task_begin(&task, NULL, arena, error));
    return gt_ext_parse(&task, reference, id);
}

gt_status gt_store_parse_ref(const char *reference, gt_arena *arena, const gt_store_ref **parsed,
                             gt_error *error)
{
    REQUIRE(reference && arena && parsed, error);
    gt_task task;
    GT_TRY(gt_task_begin(&task, NULL, arena, error));
    gt_store_ref *ref = GT_NEW(arena, gt_store_ref);
    *parsed = ref;
    return gt_task_end(&task, ref ? gt_store_parse(&task, reference, ref) : GT_ERR_MEMORY);
}

gt_status gt_store_artifact_url(const char *base, const char *name, const char *version,
                                gt_arena *arena, const char **url, gt_error *error)
{
    REQUIRE(base && name && version && arena && url, error);
    gt_task task;
    GT_TRY(gt_task_begin(&task, NULL, arena, error));
    return gt_store_url(&task, base, name, version, url);
}

gt_status gt_store_download(const char *reference, const gt_ext_options *options, gt_arena *arena,
                            const gt_ext_file **file, gt_error *error)
{
    REQUIRE(reference && arena && file, error);
    gt_ext_options ext;
    GT_TRY(GT_OPTIONS_READ(&ext, options, error));
    gt_task task;
    GT_TRY(gt_task_begin(&task, ext.context, arena, error));
    gt_fetcher fetcher;
    GT_TRY(gt_fetcher_begin(&fetcher, &task, ext.fetch, NULL));
    gt_blob blob = {0};
    GT_TRY(gt_task_end(&task, gt_store_fetch(&fetcher, ext.store_url, reference, NULL, &blob)));
    gt_ext_file *found = GT_NEW(arena, gt_ext_file);
    if (found)
        *found = (gt_ext_file){blob.path, blob.digest, blob.size};
    *file = found;
    return gt_task_end(&task, GT_OK);
}

static gt_status open_path(const gt_task *task, const char *path, gt_archive *archive)
{
    GT_AUTO(gt_input) input = {0};
    GT_TRY(gt_input_of_file(path, &input, task->error));
    return gt_ext_open_input(task, &input, archive);
}

static gt_status open_bytes(const gt_task *task, const void *bytes, size_t size,
                            gt_archive *archive)
{
    gt_input input = gt_input_of_bytes("<memory>", (gt_str){bytes, size});
    return gt_ext_open_input(task, &input, archive);
}

static gt_status extract(const gt_task *task, const gt_archive *archive,
                         const gt_ext_component **result)
{
    gt_ext_component *component = GT_NEW(task->arena, gt_ext_component);
    if (!component)
        return gt_fail_memory(task->error);
    const gt_archive_entry *entry = NULL;
    gt_str wasm = {0};
    GT_TRY(gt_ext_find_component(task, archive, component, &entry));
    GT_TRY(gt_archive_read(task, archive, entry, &wasm));
    component->bytes = wasm.data;
    *result = component;
    return GT_OK;
}

gt_status gt_ext_extract_component(const char *path, const gt_context *context, gt_arena *arena,
                                   const gt_ext_component **component, gt_error *error)
{
    REQUIRE(path && arena && component, error);
    gt_task task;
    GT_TRY(gt_task_begin(&task, context, arena, error));
    GT_AUTO(gt_archive) archive = {0};
    GT_TRY(gt_task_end(&task, open_path(&task, path, &archive)));
    return gt_task_end(&task, extract(&task, &archive, component));
}

gt_status gt_ext_extract_component_bytes(const void *bytes, size_t size, const gt_context *context,
                                         gt_arena *arena, const gt_ext_component **component,
                                         gt_error *error)
{
    REQUIRE(bytes && arena && component, error);
    gt_task task;
    GT_TRY(gt_task_begin(&task, context, arena, error));
    GT_AUTO(gt_archive) archive = {0};
    GT_TRY(gt_task_end(&task, open_bytes(&task, bytes, size, &archive)));
    return gt_task_end(&task, extract(&task, &archive, component));
}

gt_status gt_ext_read_describe(const char *path, const gt_context *context, gt_arena *arena,
                               const gt_value **describe, gt_error *error)
{
    REQUIRE(path && arena && describe, error);
    gt_task task;
    GT_TRY(gt_task_begin(&task, context, arena, error));
    GT_AUTO(gt_archive) archive = {0};
    GT_TRY(gt_task_end(&task, open_path(&task, path, &archive)));
    return gt_task_end(&task, gt_ext_describe(&task, &archive, describe));
}

gt_status gt_ext_read_describe_bytes(const void *bytes, size_t size, const gt_context *context,
                                     gt_arena *arena, const gt_value **describe, gt_error *error)
{
    REQUIRE(bytes && arena && describe, error);
    gt_task task;
    GT_TRY(gt_task_begin(&task, context, arena, error));
    GT_AUTO(gt_archive) archive = {0};
    GT_TRY(gt_task_end(&task, open_bytes(&task, bytes, size, &archive)));
    return gt_task_end(&task, gt_ext_describe(&task, &archive, describe));
}

static gt_status load_list(const gt_fetcher *fetcher, const gt_ext_options *options,
                           gt_ext_list *list)
{
    GT_TRY(gt_ext_list_load(fetcher->task, fetcher->project, list));
    list->store_url = options->store_url;
    return GT_OK;
}

static gt_status resolve_component(const gt_fetcher *fetcher, const gt_ext_options *options,
                                   const char *reference, const gt_ext_component **component)
{
    const char *id = NULL;
    gt_ext_list list = {0};
    gt_extension extension = {0};
    GT_AUTO(gt_archive) archive = {0};
    GT_TRY(gt_ext_parse(fetcher->task, reference, &id));
    GT_TRY(load_list(fetcher, options, &list));
    GT_TRY(gt_ext_get(fetcher, &list, id, &extension));
    GT_TRY(gt_ext_open(fetcher->task, &extension, &archive));
    return extract(fetcher->task, &archive, component);
}

gt_status gt_ext_resolve_component(const char *directory, const char *reference,
                                   const gt_ext_options *options, gt_arena *arena,
                                   const gt_ext_component **component, gt_error *error)
{
    REQUIRE(directory && reference && arena && component, error);
    gt_ext_options ext;
    GT_TRY(GT_OPTIONS_READ(&ext, options, error));
    gt_task task;
    GT_TRY(gt_task_begin(&task, ext.context, arena, error));
    gt_fetcher fetcher;
    GT_TRY(gt_fetcher_begin(&fetcher, &task, ext.fetch, directory));
    return gt_task_end(&task, resolve_component(&fetcher, &ext, reference, component));
}

static gt_status resolve_tools(const gt_fetcher *fetcher, const gt_ext_options *options,
                               const gt_value *agents, const gt_value **requirements)
{
    gt_ext_list list = {0};
    gt_tool_extension *tools = NULL;
    size_t count = 0;
    GT_TRY(load_list(fetcher, options, &list));
    GT_TRY(gt_ext_tools(fetcher, &list, agents, &tools, &count));
    gt_value *by_id = gt_new_map(fetcher->task->arena);
    for (size_t i = 0; i < count; i++)
        gt_put(by_id, tools[i].extension.id, tools[i].secrets);
    *requirements = by_id;
    return GT_OK;
}

gt_status gt_ext_resolve_tool_requirements(const char *directory, const gt_value *agents,
                                           const gt_ext_options *options, gt_arena *arena,
                                           const gt_value **requirements, gt_error *error)
{
    REQUIRE(directory && arena && requirements, error);
    gt_ext_options ext;
    GT_TRY(GT_OPTIONS_READ(&ext, options, error));
    gt_task task;
    GT_TRY(gt_task_begin(&task, ext.context, arena, error));
    gt_fetcher fetcher;
    GT_TRY(gt_fetcher_begin(&fetcher, &task, ext.fetch, directory));
    return gt_task_end(&task, resolve_tools(&fetcher, &ext, agents, requirements));
}

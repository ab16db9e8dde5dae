/* The files that a pack.toml lists: each becomes an entry, and a record in one of three groups. */
#include "base/text/path.h"
#include "build/contents/plan.h"
#include "flow/reference.h"
#include "value/codec/codec.h"

typedef struct group {
    gt_contents *contents;
    const char *folder; /* with its slash */
    gt_value *records;
    const gt_member *listed; /* the key and path at hand */
} group;

static group begin_group(gt_contents *contents, const char *name)
{
    return (group){contents, gt_format(contents->task->arena, "%s/", name),
                   gt_put_map(contents->toml_manifest, name)};
}

static gt_status plan_entry(const group *self, const char *name, const gt_source_file *file)
{
    gt_contents *contents = self->contents;
    if (gt_plan_add(contents, gt_item_of_file(name, NULL, file->path, &file->info)))
        return gt_limit_check(contents->task, GT_LIMIT_ENTRIES, gt_plan_count(contents),
                              contents->source->folder.path);
    const gt_item *holder = gt_plan_find(contents, name);
    if (holder && !gt_text_is(holder->from.file.path, file->path))
        return gt_source_fail(contents->source, self->listed->value,
                              "both %s and %s would be packed as \"%s\"", holder->from.file.path,
                              file->path, name);
    return GT_OK;
}

/* `key` must outlive the contents. */
static gt_status add_file(const group *self, const char *key, const gt_source_file *file,
                          gt_value **record)
{
    gt_arena *arena = self->contents->task->arena;
    const char *name = gt_starts_with(file->name, self->folder)
                           ? file->name
                           : gt_path_join(arena, self->folder, file->name);
    *record = gt_new_group(arena, GT_MAP, 2);
    gt_put_shared(*record, GT_STR("path"), gt_new_text(arena, name));
    GT_TRY(gt_arena_check(arena, self->contents->task->error));
    if (!gt_put_shared(self->records, gt_str_of(key), *record))
        return gt_source_fail(self->contents->source, self->listed->value,
                              "two files have the key \"%s\"", key);
    gt_buffer_add(&self->contents->toml_records, record, sizeof(gt_value *));
    return plan_entry(self, name, file);
}

/* Spells the node's call as "component.operation". */
static const char *reference_of(gt_arena *arena, const gt_flow_node *node)
{
    const char *operation = node->operation;
    if (!operation && !node->component)
        operation = gt_get_text(node->input, "operation");
    return operation ? gt_format(arena, "%s.%s", node->reference, operation) : node->reference;
}

static gt_status list_uses(gt_contents *contents, gt_source_flow *flow, gt_value *uses)
{
    const gt_task *task = contents->task;
    const char *path = flow->file.path;
    const gt_value *document;
    GT_TRY(gt_document_load(task, path, &document));
    /* A build only warns of the old spelling. An examination goes on to compile the flow, and so
     * reports the error that `doctor` would find in the pack. */
    const gt_value *list = gt_flow_old_spelling(document);
    if (list && !contents->source->examining) {
        gt_warn(
            task, "FLOW_OLD_SPELLING", path, gt_value_line(list),
            "nodes is a list, which no runtime executes; write it as a map from each node's name");
        return GT_OK;
    }
    gt_compiled_flow *compiled = &flow->compiled;
    GT_TRY(gt_flow_compile(task, document, path, compiled));
    for (gt_flow_node *node = compiled->nodes; node < compiled->nodes + compiled->node_count;
         node++) {
        if (node->builtin || node->broken)
            continue;
        if (node->reference) {
            gt_push_text(uses, reference_of(task->arena, node));
            /* No sidecar binds a node here: it runs whatever it names. */
            GT_TRY(gt_flow_bind(task, compiled, node, node->reference));
        } else if (!contents->source->examining) {
            gt_warn(task, "FLOW_COMPONENT_UNNAMED", path, node->line,
                    "nodes.%s names no component; write its call as COMPONENT.OPERATION",
                    node->name);
        }
    }
    return GT_OK;
}

static gt_status add_flow(const group *flows, gt_source_flow *flow)
{
    gt_arena *arena = flows->contents->task->arena;
    gt_value *record, *uses = gt_new_list(arena);
    GT_TRY(gt_source_require(flows->contents->source, flows->listed->value, &flow->file));
    GT_TRY(add_file(flows, flows->listed->key.data, &flow->file, &record));
    GT_TRY(list_uses(flows->contents, flow, uses));
    gt_put(record, "uses", gt_text_set(arena, uses));
    return GT_OK;
}

gt_status gt_step_toml_flows(gt_contents *contents)
{
    gt_arena *arena = contents->task->arena;
    const gt_value *listed = contents->source->pack.flows;
    group flows = begin_group(contents, "flows");
    contents->source->flows = GT_NEW_ARRAY(arena, gt_source_flow, gt_value_count(listed));
    GT_TRY(gt_arena_check(arena, contents->task->error));
    GT_EACH_MEMBER (member, listed) {
        gt_source_flow *flow = &contents->source->flows[contents->source->flow_count++];
        flows.listed = member;

        const gt_status status = add_flow(&flows, flow);
        if (status != GT_OK)
            flow->compiled = (gt_compiled_flow){.broken = true};
        GT_TRY(gt_recover(contents->task, status,
                          flow->file.info.kind == GT_FILE_REGULAR ? GT_FLOW_INVALID
                                                                  : GT_CODE_FILE_MISSING));
    }
    return GT_OK;
}

static bool is_listed(const void *components, gt_str id)
{
    return gt_get_str(components, id);
}

/* Returns a map whose keys are the ids of the components that flows call. */
static const gt_value *used_components(const gt_contents *contents)
{
    gt_arena *arena = contents->task->arena;
    gt_value *used = gt_new_map(arena);
    GT_EACH_MEMBER (flow, gt_get(contents->toml_manifest, "flows")) {
        GT_EACH_ITEM (text, gt_get(flow->value, "uses")) {
            gt_reference reference;
            if (gt_reference_split(gt_value_text(text), is_listed,
                                   contents->source->pack.components, &reference))
                gt_put_bool(used, gt_arena_str(arena, reference.component), true);
        }
    }
    return used;
}

/* Returns the export that a runner would call: the node interface, or else the first. */
static const char *main_interface(const gt_wasm_info *info)
{
    GT_EACH_ITEM (name, info->interfaces)
        if (gt_starts_with(gt_value_text(name), "greentic:component/node@"))
            return gt_value_text(name);
    return gt_value_text(gt_value_at(info->interfaces, 0));
}

static gt_status add_component(const group *components, const gt_value *used)
{
    gt_contents *contents = components->contents;
    const gt_task *task = contents->task;
    const gt_member *listed = components->listed;
    gt_source_component *component = gt_table_add(&contents->source->components, task->arena,
                                                  listed->key.data, sizeof *component);
    if (!component)
        return gt_fail_memory(task->error);
    *component = (gt_source_component){.id = listed->key.data, .entry = listed->value};
    gt_source_file file;
    gt_value *record;
    GT_TRY(gt_source_require(contents->source, listed->value, &file));
    GT_TRY(add_file(components, listed->key.data, &file, &record));
    GT_TRY(gt_source_wasm(contents->source, &file, &component->wasm));

    const gt_wasm_info *info = &component->wasm->info;
    if (info->kind != GT_WASM_COMPONENT && gt_get_str(used, listed->key))
        return gt_wasm_refuse(task, file.path, info);
    if (info->kind != GT_WASM_COMPONENT)
        gt_wasm_warn(task, file.path, info);
    gt_put_text(record, "interface", main_interface(info));
    return GT_OK;
}

gt_status gt_step_toml_components(gt_contents *contents)
{
    const gt_value *used = used_components(contents);
    group components = begin_group(contents, "components");
    GT_EACH_MEMBER (member, contents->source->pack.components) {
        components.listed = member;
        GT_TRY(gt_recover(contents->task, add_component(&components, used), GT_COMPONENT_INVALID));
    }
    return GT_OK;
}

static gt_status add_found_asset(void *user, const gt_source_file *file)
{
    const group *self = user;
    const size_t folder_size = gt_value_str(self->listed->value).size;
    if (folder_size == 0 && gt_starts_with(file->name, "dist/"))
        return GT_OK;
    const char *inside = file->name + (folder_size ? folder_size + 1 : 0);
    gt_value *record;
    return add_file(self, gt_path_join(self->contents->task->arena, self->listed->key.data, inside),
                    file, &record);
}

static gt_status add_asset(group *assets, const gt_member *listed, bool may_be_folder)
{
    const gt_source *source = assets->contents->source;
    gt_source_file file;
    gt_value *record;
    assets->listed = listed;
    GT_TRY(gt_source_find(source, listed->value, &file));
    if (may_be_folder && file.info.kind == GT_FILE_DIRECTORY) {
        gt_put_bool(source->folder.allowed, file.name, true);
        return gt_folder_walk(&source->folder, file.name, add_found_asset, assets);
    }
    GT_TRY(gt_source_require(source, listed->value, &file));
    return add_file(assets, listed->key.data, &file, &record);
}

gt_status gt_step_toml_assets(gt_contents *contents)
{
    group assets = begin_group(contents, "assets");
    const gt_value *listed = contents->source->pack.assets;
    GT_EACH_MEMBER (member, listed)
        GT_TRY(gt_recover(contents->task, add_asset(&assets, member, true), GT_CODE_FILE_MISSING));
    const gt_member readme = {GT_STR("readme"), gt_get(contents->source->pack.head, "readme")};
    if (!readme.value || gt_value_equal(readme.value, gt_get(listed, "readme")))
        return GT_OK;
    return gt_recover(contents->task, add_asset(&assets, &readme, false), GT_CODE_FILE_MISSING);
}

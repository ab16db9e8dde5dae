/* Replaces the source's list of components by what components/ holds. */
#include "base/text/path.h"
#include "source/discover.h"
#include "source/schemas.h"
#include "source/steps.h"

#define STUB_WORLD "greentic:component/stub"

typedef struct update {
    gt_source *source;
    const gt_value *old;             /* the source's list */
    const gt_value *by_wasm, *by_id; /* positions in it */
    gt_value *taken;                 /* map from each id in the new list to its Wasm's name */
    gt_value *list;
} update;

typedef struct candidate {
    gt_source_file found; /* X.wasm, or the folder X */
    gt_source_file wasm;  /* its name is NULL if there is none, or once it is in the list */
} candidate;

/* Picks a component.wasm at any depth, and otherwise the first Wasm file by path. */
static gt_status pick_wasm(const update *self, const char *folder, gt_source_file *best)
{
    gt_source_file *files = NULL;
    size_t count = 0;
    GT_TRY(gt_discover(self->source, folder, self->by_wasm, &files, &count));
    for (size_t i = 0; i < count; i++) {
        if (files[i].info.kind == GT_FILE_REGULAR &&
            gt_ends_with(files[i].name, "/component.wasm")) {
            *best = files[i];
            return GT_OK;
        }
    }
    for (size_t i = 0; i < count && !gt_ends_with(best->name, "/component.wasm"); i++) {
        if (files[i].info.kind == GT_FILE_DIRECTORY)
            GT_TRY(pick_wasm(self, files[i].name, best));
        else if (!best->name && gt_discover_takes(self->source, &files[i], ".wasm"))
            *best = files[i];
    }
    return GT_OK;
}

static const gt_schema with_id = {GT_FIELDS(GT_REQUIRED("id", GT_AS_ID))};

static gt_status guess_id(const gt_task *task, const gt_source_file *found, const char **id)
{
    static const char *const manifests[] = {"component.manifest.cbor", "component.manifest.json",
                                            "component.json"};
    *id = gt_path_name(found->name);
    if (found->info.kind != GT_FILE_DIRECTORY)
        *id = gt_arena_str(task->arena, (gt_str){*id, strlen(*id) - strlen(".wasm")});
    for (size_t i = 0; found->info.kind == GT_FILE_DIRECTORY && i < GT_COUNT(manifests); i++) {
        const char *path = gt_path_join(task->arena, found->path, manifests[i]);
        if (!gt_is_file(path))
            continue;
        const gt_value *manifest = NULL;
        GT_TRY(gt_document_read(task, path, &with_id, &manifest));
        *id = gt_get_text(manifest, "id");
        break;
    }
    if (gt_is_id(*id))
        return GT_OK;
    return gt_hint(gt_fail_at(task->error, GT_ERR_INVALID, found->path, 0,
                              "\"%s\" cannot be a component's id", *id),
                   task->error, "rename it with only letters, digits, \".\", \"_\" and \"-\"");
}

static const gt_schema with_version = {GT_FIELDS(GT_REQUIRED("version", GT_AS_SEMVER))};

static gt_status describe_new(gt_source *source, const char *id, const gt_source_file *wasm,
                              gt_value *entry)
{
    const char *path = gt_find_component_manifest(source, id, wasm->name);
    const gt_value *manifest = NULL;
    if (path)
        GT_TRY(gt_document_read(source->task, path, &with_version, &manifest));
    gt_put_bool(source->undescribed, id, true);

    gt_put_text(entry, "id", id);
    gt_put_text(entry, "version", manifest ? gt_get_text(manifest, "version") : "0.1.0");
    gt_put_text(entry, "world", STUB_WORLD);
    gt_push_text(gt_put_list(entry, "supports"), "messaging");
    gt_value *profiles = gt_put_map(entry, "profiles");
    gt_put_text(profiles, "default", "default");
    gt_push_text(gt_put_list(profiles, "supported"), "default");
    gt_value *capabilities = gt_put_map(entry, "capabilities");
    gt_put_map(capabilities, "wasi");
    gt_put_map(capabilities, "host");
    return GT_OK;
}

/* Adds a candidate to the new list. `position` is that of the old item to reuse, or NULL. */
static gt_status take(update *self, candidate *next, const char *id, const gt_value *position)
{
    gt_source *source = self->source;
    gt_arena *arena = source->task->arena;
    const gt_source_file file = next->wasm;
    next->wasm.name = NULL;
    if (gt_get(self->taken, id)) {
        gt_warn(source->task, "COMPONENT_SHADOWED", file.path, 0,
                "left out: the component \"%s\" is %s", id, gt_get_text(self->taken, id));
        return GT_OK;
    }
    gt_put_text(self->taken, id, file.name);

    uint64_t at = 0;
    const bool is_known = gt_value_uint(position, &at);
    gt_value *entry =
        is_known ? gt_value_clone(arena, gt_value_at(gt_get(source->pack.typed, "components"), at))
                 : gt_new_map(arena);
    if (!is_known)
        GT_TRY(describe_new(source, id, &file, entry));
    if (!is_known || !gt_text_is(gt_get_text(gt_value_at(self->old, at), "wasm"), file.name))
        gt_put_text(entry, "wasm", file.name);

    const char *world = gt_get_text(entry, "world");
    if (world && (gt_is_blank(world) || gt_text_is(world, STUB_WORLD))) {
        gt_wasm_file *wasm = NULL;
        GT_TRY(gt_source_wasm(source, &file, &wasm));
        if (gt_wasm_is_binary(&wasm->info))
            gt_put_text(entry, "world", "root:component/root");
    }
    gt_push(self->list, entry);
    return GT_OK;
}

/* Files that pack.yaml lists are taken first, so they win when two files would get the same id. */
static gt_status take_all(update *self, candidate *candidates, size_t count)
{
    gt_index by_name = {0};
    for (size_t i = 0; i < count; i++)
        if (candidates[i].wasm.name)
            gt_index_add(&by_name, self->source->task->arena, gt_str_of(candidates[i].wasm.name),
                         i);
    GT_EACH_MEMBER (listed, self->by_wasm) {
        size_t found = 0;
        uint64_t at = 0;
        if (gt_index_find(&by_name, listed->key, &found) && gt_value_uint(listed->value, &at))
            GT_TRY(take(self, &candidates[found], gt_get_text(gt_value_at(self->old, at), "id"),
                        listed->value));
    }
    for (candidate *next = candidates; next < candidates + count; next++) {
        const char *id = NULL;
        if (!next->wasm.name)
            continue;
        GT_TRY(guess_id(self->source->task, &next->found, &id));
        GT_TRY(take(self, next, id, gt_get(self->by_id, id)));
    }
    return GT_OK;
}

static gt_status take_found(update *self)
{
    gt_source_file *files = NULL;
    size_t count = 0;
    GT_TRY(gt_discover(self->source, "components", self->by_wasm, &files, &count));
    candidate *candidates = GT_NEW_ARRAY(self->source->task->arena, candidate, count);
    if (!candidates)
        return gt_fail_memory(self->source->task->error);
    for (size_t i = 0; i < count; i++) {
        candidates[i].found = files[i];
        if (files[i].info.kind == GT_FILE_DIRECTORY)
            GT_TRY(pick_wasm(self, files[i].name, &candidates[i].wasm));
        else if (gt_discover_takes(self->source, &files[i], ".wasm"))
            candidates[i].wasm = files[i];
    }
    return take_all(self, candidates, count);
}

gt_status gt_step_update_components(gt_source *source)
{
    gt_arena *arena = source->task->arena;
    const gt_value *old = source->pack.components;
    update self = {source,
                   old,
                   gt_positions_by(arena, old, "wasm"),
                   gt_positions_by(arena, old, "id"),
                   gt_new_map(arena),
                   gt_new_list(arena)};
    gt_source_file checked;
    GT_EACH_ITEM (item, old)
        GT_TRY(gt_source_find(source, gt_get(item, "wasm"), &checked));
    GT_TRY(take_found(&self));

    gt_list_change *change = &source->component_change;
    *change = (gt_list_change){gt_value_count(source->undescribed), 0, gt_value_count(self.list)};
    change->removed = gt_value_count(old) + change->added - change->total;
    GT_EACH_ITEM (item, old)
        if (!gt_get(self.taken, gt_get_text(item, "id")))
            GT_TRY(gt_report_dropped(source, item, "wasm", "component"));
    return gt_source_replace(source, &gt_schema_of_pack_yaml, "components",
                             gt_list_sorted_by(arena, self.list, "id"));
}

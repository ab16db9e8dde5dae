/* The second part of a pack's entries: assets, the source's other files, and the lock. They are
 * added in order of precedence, and the first to claim a name keeps it. */
#include "base/io/slips.h"
#include "base/text/path.h"
#include "build/contents/media_type.h"
#include "build/contents/plan.h"
#include "draft/draft.h"
#include "value/codec/codec.h"

static const char *const unpacked_folders[] = {"components", "flows",        "dist",
                                               "target",     "node_modules", NULL};

static const char *media_type_of(const gt_contents *contents, const char *name)
{
    return contents->options->compat ? GT_MEDIA_TYPE_OPAQUE : gt_media_type(name);
}

static const char *under_assets(const gt_contents *contents, const char *name)
{
    return gt_path_join(contents->task->arena, "assets", name);
}

static void add_bytes(gt_contents *contents, const char *name, gt_str bytes)
{
    gt_plan_add(contents, gt_item_of_bytes(name, media_type_of(contents, name), bytes));
}

static bool add_file(gt_contents *contents, const char *name, const gt_source_file *file)
{
    return gt_plan_add(
        contents, gt_item_of_file(name, media_type_of(contents, name), file->path, &file->info));
}

/* Returns the path of the file that took an entry's name, or NULL if the build made that entry. */
static const char *holder_of(const gt_contents *contents, const char *name)
{
    const gt_item *item = gt_plan_find(contents, name);
    return item && item->origin == GT_ITEM_FILE ? item->from.file.path : NULL;
}

/* `holder` is NULL for an entry that the build makes. */
static void warn_shadowed(const gt_contents *contents, const gt_source_file *file,
                          const char *holder)
{
    gt_warn(contents->task, "SOURCE_FILE_SHADOWED", file->path, 0,
            "left out: %s has the same name in the pack", holder ? holder : "a generated file");
}

static gt_status add_in_place(void *user, const gt_source_file *file)
{
    gt_contents *contents = user;
    if (!add_file(contents, file->name, file)) {
        const char *holder = holder_of(contents, file->name);
        const gt_item found = gt_item_of_file(file->name, NULL, file->path, &file->info);
        if (!holder ||
            !gt_have_same_bytes(contents->task, gt_plan_find(contents, file->name), &found))
            warn_shadowed(contents, file, holder);
    }
    return gt_limit_check(contents->task, GT_LIMIT_ENTRIES, gt_plan_count(contents),
                          contents->source->folder.path);
}

static gt_status add_from_listed_folder(void *user, const gt_source_file *file)
{
    const bool is_in_place = gt_starts_with(file->name, "assets/");
    add_file(user, is_in_place ? file->name : under_assets(user, file->name), file);
    return GT_OK;
}

static gt_status add_listed(gt_contents *contents, const gt_value *asset)
{
    gt_folder *folder = &contents->source->folder;
    gt_source_file file;
    GT_TRY(gt_source_find(contents->source, gt_get(asset, "path"), &file));
    gt_put_bool(folder->allowed, file.name, true);
    if (file.info.kind == GT_FILE_DIRECTORY && file.name[0])
        return gt_folder_walk(folder, file.name, add_from_listed_folder, contents);
    if (file.info.kind != GT_FILE_REGULAR)
        return gt_folder_require(folder, file.name, folder->document.path, asset->line, &file);
    add_file(contents, under_assets(contents, file.name), &file);
    return GT_OK;
}

static gt_status add_generated(gt_contents *contents)
{
    GT_EACH_MEMBER (asset, contents->agent_assets)
        add_bytes(contents, asset->key.data, gt_value_str(asset->value));
    if (contents->agent_assets || !contents->options->dev || gt_value_count(contents->secrets) == 0)
        return GT_OK;
    gt_str json = {0};
    GT_TRY(gt_json_encode(contents->task, contents->secrets, GT_JSON_PRETTY, &json));
    add_bytes(contents, "assets/secret-requirements.json", json);
    return GT_OK;
}

/* Under --compat, a lock with another name is packed as any file there would be. */
static void add_lock(gt_contents *contents, const char *own_name)
{
    const char *name = GT_LOCK_ENTRY;
    if (contents->options->compat && !gt_text_is(own_name, GT_LOCK_ENTRY)) {
        gt_str rest = gt_str_of(own_name), top;
        gt_str_split(&rest, '/', &top);
        if (!own_name || own_name[0] == '.' ||
            gt_text_in(gt_arena_str(contents->task->arena, top), unpacked_folders))
            return;
        name = strchr(own_name, '/') ? own_name : under_assets(contents, own_name);
    }
    add_bytes(contents, name, contents->resolver->lock);
}

static gt_status add_source_document(gt_contents *contents)
{
    if (contents->options->no_update) {
        add_file(contents, "pack.yaml", &contents->source->folder.document);
        return GT_OK;
    }
    gt_value *document = gt_value_clone(contents->task->arena, contents->source->pack.checked);
    gt_value *assets = gt_put_list(document, "assets"); /* their paths keep their spelling */
    GT_EACH_ITEM (asset, gt_get(contents->source->pack.typed, "assets"))
        gt_put(gt_push_map(assets), "path", gt_get(asset, "path"));
    gt_str yaml = {0};
    GT_TRY(gt_yaml_encode(contents->task, document, &yaml));
    add_bytes(contents, "pack.yaml", yaml);
    return GT_OK;
}

static void add_root_file(gt_contents *contents, const gt_source_file *file)
{
    static const char *const sources[] = {"pack.manifest.json",
                                          "manifest.json",
                                          GT_MANIFEST_ENTRY,
                                          "provenance.json",
                                          "secret-requirements.json",
                                          "secrets_requirements.json",
                                          NULL};
    if (gt_text_is(file->name, contents->source->folder.document.name) ||
        gt_text_is(file->name, GT_SBOM_CBOR_ENTRY) || gt_text_is(file->name, GT_SBOM_JSON_ENTRY))
        return;
    for (const char *const *source = sources; *source; source++)
        if (gt_starts_with(*source, "secret") && gt_is_misnamed(file->name, *source))
            gt_warn(contents->task, "SOURCE_FILE_MISNAMED", file->path, 0,
                    "taken for an asset: its name is not \"%s\"", *source);
    const bool is_source = gt_text_in(file->name, sources) || gt_ends_with(file->name, ".ygtc");
    if (gt_text_is(file->name, GT_LOCK_ENTRY) || (is_source && contents->options->dev))
        add_file(contents, file->name, file);
    if (gt_text_is(file->name, GT_LOCK_ENTRY) || is_source)
        return;

    const char *name = under_assets(contents, file->name);
    const char *path = gt_path_join(contents->task->arena, contents->source->folder.path, name);
    if (gt_is_directory(path))
        warn_shadowed(contents, file, path);
    else if (!add_file(contents, name, file) && !gt_text_is(holder_of(contents, name), file->path))
        warn_shadowed(contents, file, holder_of(contents, name));
}

static gt_status add_found(gt_contents *contents)
{
    gt_folder *folder = &contents->source->folder;
    const char *lock_name = gt_folder_name_of(folder, contents->source->lock_path);
    if (!contents->options->versioned)
        add_lock(contents, lock_name);
    gt_folder_add_output(folder, contents->source->lock_path);
    if (contents->options->dev)
        GT_TRY(add_source_document(contents));

    gt_source_file *files = NULL;
    size_t count = 0, root_files = 0;
    GT_TRY(gt_folder_list(folder, "", &files, &count));
    gt_folder_admit_listing(folder, "", files, count);
    for (size_t i = 0; i < count; i++) {
        bool admitted = false;
        if (files[i].info.kind == GT_FILE_REGULAR || !gt_text_in(files[i].name, unpacked_folders))
            GT_TRY(gt_folder_admit(folder, &files[i], &admitted));
        if (admitted && files[i].info.kind == GT_FILE_DIRECTORY)
            GT_TRY(gt_folder_walk(folder, files[i].name, add_in_place, contents));
        else if (admitted)
            files[root_files++] = files[i];
    }
    for (size_t i = 0; i < root_files; i++)
        add_root_file(contents, &files[i]);
    return GT_OK;
}

gt_status gt_step_plan_files(gt_contents *contents)
{
    const size_t first = gt_plan_count(contents);
    GT_EACH_ITEM (asset, contents->source->pack.assets)
        GT_TRY(gt_recover(contents->task, add_listed(contents, asset), GT_CODE_FILE_MISSING));
    GT_TRY(add_generated(contents));
    if (!contents->options->no_extra_dirs)
        GT_TRY(add_found(contents));
    gt_plan_sort(contents, first);
    return GT_OK;
}

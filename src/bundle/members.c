/* Finding and reading the files of an open bundle. */
#include "archive/entry/names.h"
#include "archive/entry/pump.h"
#include "bundle/bundle.h"
#include "value/codec/codec.h"

const gt_bundle_surface *gt_bundle_runtime_surface(const gt_bundle *bundle)
{
    return &bundle->surface;
}

const char *gt_bundle_compression(const gt_bundle *bundle)
{
    return bundle->image.compression;
}

size_t gt_bundle_file_count(const gt_bundle *bundle)
{
    return bundle->count;
}

const gt_bundle_file *gt_bundle_file_at(const gt_bundle *bundle, size_t index)
{
    return index < bundle->count ? &bundle->members[index].info : NULL;
}

static const char *name_at(const void *members, size_t position)
{
    return ((const gt_bundle_member *)members)[position].info.name;
}

const gt_bundle_file *gt_bundle_find(const gt_bundle *bundle, const char *name)
{
    const gt_names names = {bundle->members, bundle->count, name_at};
    const gt_bundle_file *file = gt_bundle_file_at(bundle, gt_names_seek(&names, gt_str_of(name)));
    return file && gt_text_is(file->name, name) ? file : NULL;
}

bool gt_bundle_has_folder(const gt_bundle *bundle, const char *name)
{
    return gt_names_first_in(&(gt_names){bundle->members, bundle->count, name_at}, name);
}

/* What follows "<kind>/<any name>/", or `path` if it does not start so. */
static const char *skip_scope(const char *path, const char *kind)
{
    const char *end = gt_starts_with(path, kind) ? strchr(path + strlen(kind), '/') : NULL;
    return end ? end + 1 : path;
}

bool gt_bundle_file_is_pack(const gt_bundle_file *file)
{
    if (file->kind != GT_BUNDLE_REGULAR || !gt_ends_with(file->name, ".gtpack"))
        return false;
    const char *rest = skip_scope(file->name, "tenants/");
    if (rest != file->name)
        rest = skip_scope(rest, "teams/");
    return gt_starts_with(rest, "packs/") || gt_starts_with(file->name, "providers/");
}

static gt_status read_item(const gt_input *self, void *bytes, size_t size, uint64_t offset,
                           gt_error *error)
{
    return gt_item_read(self->of.data, offset, bytes, size, error);
}

gt_status gt_bundle_open_file(const gt_bundle *bundle, const gt_bundle_file *file, gt_input *input,
                              gt_error *error)
{
    const gt_bundle_member *member = (const gt_bundle_member *)file;
    if (file->kind != GT_BUNDLE_REGULAR)
        return gt_fail_at(error, GT_ERR_INVALID, bundle->name, 0, "%s is not a regular file",
                          file->name);
    if (member->entry)
        return gt_squashfs_open_file(&bundle->image, member->entry, input, error);
    *input = (gt_input){file->name, file->size, read_item, NULL, {.data = &member->item}};
    return GT_OK;
}

gt_status gt_bundle_read(const gt_bundle *bundle, const gt_bundle_file *file, gt_arena *arena,
                         const void **bytes, gt_error *error)
{
    const gt_task task = {bundle->context, arena, error};
    GT_TRY(gt_limit_check(&task, GT_LIMIT_DOCUMENT_SIZE, file->size, file->name));
    GT_AUTO(gt_input) input = {0};
    GT_TRY(gt_bundle_open_file(bundle, file, &input, error));
    char *room = gt_arena_bytes(arena, file->size);
    if (!room)
        return gt_fail_memory(error);
    *bytes = room;
    return gt_input_read(&input, room, file->size, 0, error);
}

gt_status gt_bundle_read_json(const gt_task *task, const gt_bundle *bundle,
                              const gt_bundle_file *file, const gt_value **value)
{
    const void *bytes;
    GT_TRY(gt_bundle_read(bundle, file, task->arena, &bytes, task->error));
    return gt_json_read(task->arena, bytes, file->size, file->name, &task->context, value,
                        task->error);
}

gt_status gt_bundle_stream(const gt_task *task, const gt_bundle *bundle, const gt_bundle_file *file,
                           gt_sink sink, void *user)
{
    GT_AUTO(gt_input) input = {0};
    GT_TRY(gt_bundle_open_file(bundle, file, &input, task->error));
    return gt_input_pump(task, &input, sink, user);
}

/* wasi:filesystem, for a component that has our streams: the pack's assets, read-only. */
#include "base/io/file.h"
#include "base/text/path.h"
#include "runtime/wasi/objects.h"

#define FILES "wasi:filesystem/types@0.2."

static gt_status refuse_change(gt_method_call *call)
{
    return gt_wasi_refuse(call, "not-permitted");
}

static gt_status give_file(gt_method_call *call, const char *path, gt_file_info info)
{
    GT_TRY(gt_wasi_charge(call, strlen(path)));
    gt_wasi_file *file = GT_NEW(gt_wasi_arena(call), gt_wasi_file);
    if (file)
        *file = (gt_wasi_file){gt_arena_text(gt_wasi_arena(call), path), info};
    return gt_wasi_give(call, GT_WASI_FILE, file);
}

static gt_status get_directories(gt_method_call *call)
{
    const char *assets = call->sandbox->assets;
    const char *path = assets ? gt_real_path(call->task, assets) : NULL;
    if (!path)
        return gt_wasi_nothing(call);
    GT_TRY(give_file(call, path, gt_file_stat(path)));
    gt_value *folders = gt_new_list(call->task->arena), *pair = gt_new_list(call->task->arena);
    gt_push(pair, call->result);
    gt_push_text(pair, "/assets");
    gt_push(folders, pair);
    return gt_wasi_return(call, folders);
}

/* Follows the path that a method named "-at" is given. Neither ".." nor a link may lead out of the
 * folder. Returns an error-code, or NULL. */
static const char *locate(const gt_method_call *call, gt_wasi_file *found)
{
    gt_arena *arena = call->task->arena;
    const gt_wasi_file *folder = call->self;
    const gt_str given = gt_value_str(gt_wasi_argument(call, 2));
    if (folder->info.kind != GT_FILE_DIRECTORY)
        return "not-directory";
    if (memchr(given.data, '\0', given.size))
        return "invalid";
    const char *name = gt_path_normalize(arena, given.data);
    if (!name)
        return "not-permitted";
    found->path = gt_real_path(call->task, gt_path_join(arena, folder->path, name));
    if (!found->path)
        return "no-entry";
    found->info = gt_file_stat(found->path);
    const bool is_plain =
        found->info.kind == GT_FILE_REGULAR || found->info.kind == GT_FILE_DIRECTORY;
    return is_plain && gt_path_within(folder->path, found->path) ? NULL : "not-permitted";
}

static bool has_flag(const gt_method_call *call, size_t argument, const char *name)
{
    return gt_get(gt_wasi_argument(call, argument), name) != NULL;
}

static gt_status open_at(gt_method_call *call)
{
    if (has_flag(call, 3, "create") || has_flag(call, 3, "truncate") || has_flag(call, 4, "write"))
        return refuse_change(call);
    gt_wasi_file file;
    const char *refusal = locate(call, &file);
    if (refusal)
        return gt_wasi_refuse(call, refusal);
    if (has_flag(call, 3, "directory") && file.info.kind != GT_FILE_DIRECTORY)
        return gt_wasi_refuse(call, "not-directory");
    GT_TRY(give_file(call, file.path, file.info));
    return gt_wasi_ok(call, call->result);
}

static const char *type_of(const gt_file_info *info)
{
    return info->kind == GT_FILE_DIRECTORY ? "directory"
           : info->kind == GT_FILE_REGULAR ? "regular-file"
                                           : "unknown";
}

/* The fields are those of a descriptor-stat and of a metadata-hash-value. A function's own type
 * picks among them. */
static gt_status describe_file(gt_method_call *call, const gt_wasi_file *file)
{
    gt_value *fields = gt_new_map(call->task->arena);
    gt_put_text(fields, "type", type_of(&file->info));
    gt_put_uint(fields, "link-count", 1);
    gt_put_uint(fields, "size", file->info.size);
    gt_put_uint(fields, "lower", file->info.inode);
    return gt_wasi_ok(call, fields);
}

static gt_status describe(gt_method_call *call)
{
    return describe_file(call, call->self);
}

static gt_status describe_at(gt_method_call *call)
{
    gt_wasi_file file;
    const char *refusal = locate(call, &file);
    return refusal ? gt_wasi_refuse(call, refusal) : describe_file(call, &file);
}

static gt_status get_type(gt_method_call *call)
{
    const gt_wasi_file *file = call->self;
    return gt_wasi_ok(call, gt_new_text(call->task->arena, type_of(&file->info)));
}

static gt_status get_flags(gt_method_call *call)
{
    return gt_wasi_ok(call, gt_wasi_case(call->task->arena, "read", NULL));
}

/* Gives the file's bytes from `offset` on. The first read brings the whole file into memory. */
static gt_status bytes_from(const gt_method_call *call, const gt_value *offset, gt_str *rest)
{
    gt_wasi_file *file = call->self;
    const gt_task lasting = {call->task->context, gt_wasi_arena(call), call->task->error};
    if (!file->bytes.data) {
        GT_TRY(gt_wasi_charge(call, file->info.size));
        GT_TRY(gt_file_read(&lasting, file->path, GT_LIMIT_CALL_MEMORY, &file->bytes));
    }
    *rest = gt_str_skip(file->bytes, GT_MIN(gt_wasi_number(offset), file->bytes.size));
    return GT_OK;
}

static bool is_folder(const gt_method_call *call)
{
    const gt_wasi_file *file = call->self;
    return file->info.kind == GT_FILE_DIRECTORY;
}

static gt_status read_via_stream(gt_method_call *call)
{
    if (is_folder(call))
        return gt_wasi_refuse(call, "is-directory");
    gt_str *rest = GT_NEW(gt_wasi_arena(call), gt_str);
    if (rest)
        GT_TRY(bytes_from(call, gt_wasi_argument(call, 1), rest));
    GT_TRY(gt_wasi_give(call, GT_WASI_INPUT, rest));
    return gt_wasi_ok(call, call->result);
}

static gt_status read_piece(gt_method_call *call)
{
    if (is_folder(call))
        return gt_wasi_refuse(call, "is-directory");
    gt_arena *arena = call->task->arena;
    gt_str rest;
    GT_TRY(bytes_from(call, gt_wasi_argument(call, 2), &rest));
    const gt_str piece = gt_wasi_take(call, &rest, gt_wasi_argument(call, 1));
    gt_value *pair = gt_new_list(arena);
    gt_push(pair, gt_new_bytes(arena, piece.data, piece.size));
    gt_push(pair, gt_new_bool(arena, rest.size == 0));
    return gt_wasi_ok(call, pair);
}

static gt_status read_directory(gt_method_call *call)
{
    if (!is_folder(call))
        return gt_wasi_refuse(call, "not-directory");
    const gt_wasi_file *folder = call->self;
    const gt_task lasting = {call->task->context, gt_wasi_arena(call), call->task->error};
    gt_wasi_listing *listing = GT_NEW(lasting.arena, gt_wasi_listing);
    if (listing) {
        GT_TRY(gt_directory_list(&lasting, folder->path, &listing->next, &listing->left));
        GT_TRY(gt_wasi_charge(call, listing->left * (sizeof(gt_file_info) + GT_WASI_VALUE_COST)));
    }
    GT_TRY(gt_wasi_give(call, GT_WASI_LISTING, listing));
    return gt_wasi_ok(call, call->result);
}

static gt_status read_entry(gt_method_call *call)
{
    gt_wasi_listing *listing = call->self;
    if (listing->left == 0)
        return gt_wasi_ok(call, NULL);
    gt_value *entry = gt_new_map(call->task->arena);
    gt_put_text(entry, "type", type_of(listing->next));
    gt_put_text(entry, "name", listing->next->name);
    listing->next++;
    listing->left--;
    return gt_wasi_ok(call, entry);
}

/* Links are always followed, so the component meets none. */
static gt_status read_link(gt_method_call *call)
{
    return gt_wasi_refuse(call, "invalid");
}

const gt_method gt_wasi_file_methods[] = {
    {"wasi:filesystem/preopens@0.2.", "get-directories", get_directories},
    {FILES, "[method]descriptor.open-at", open_at, GT_WASI_FILE},
    {FILES, "[method]descriptor.stat", describe, GT_WASI_FILE},
    {FILES, "[method]descriptor.stat-at", describe_at, GT_WASI_FILE},
    {FILES, "[method]descriptor.metadata-hash", describe, GT_WASI_FILE},
    {FILES, "[method]descriptor.metadata-hash-at", describe_at, GT_WASI_FILE},
    {FILES, "[method]descriptor.get-type", get_type, GT_WASI_FILE},
    {FILES, "[method]descriptor.get-flags", get_flags},
    {FILES, "[method]descriptor.read-via-stream", read_via_stream, GT_WASI_FILE},
    {FILES, "[method]descriptor.read", read_piece, GT_WASI_FILE},
    {FILES, "[method]descriptor.read-directory", read_directory, GT_WASI_FILE},
    {FILES, "[method]directory-entry-stream.read-directory-entry", read_entry, GT_WASI_LISTING},
    {FILES, "[method]descriptor.readlink-at", read_link},
    {FILES, "[method]descriptor.write-via-stream", refuse_change},
    {FILES, "[method]descriptor.append-via-stream", refuse_change},
    {FILES, "[method]descriptor.write", refuse_change},
    {FILES, "[method]descriptor.set-size", refuse_change},
    {FILES, "[method]descriptor.set-times", refuse_change},
    {FILES, "[method]descriptor.set-times-at", refuse_change},
    {FILES, "[method]descriptor.create-directory-at", refuse_change},
    {FILES, "[method]descriptor.remove-directory-at", refuse_change},
    {FILES, "[method]descriptor.link-at", refuse_change},
    {FILES, "[method]descriptor.symlink-at", refuse_change},
    {FILES, "[method]descriptor.rename-at", refuse_change},
    {FILES, "[method]descriptor.unlink-file-at", refuse_change},
    {FILES, "filesystem-error-code", gt_wasi_nothing},
    {0},
};

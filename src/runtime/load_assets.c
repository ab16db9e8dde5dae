/* WASI can show a component only a real folder, so a pack's assets are unpacked: once into the
 * private cache, or else into a temporary folder that lasts as long as the pack. */
#include <sys/stat.h>

#include "base/io/environment.h"
#include "base/io/file.h"
#include "base/io/output.h"
#include "base/io/shelf.h"
#include "base/text/path.h"
#include "runtime/loader.h"
#include "runtime/wasm/cache.h"

#define PREFIX "assets/"

typedef struct assets {
    const gt_pack *pack;
    size_t first, end; /* positions among its entries, which are sorted */
} assets;

static assets find_assets(const gt_pack *pack)
{
    const size_t count = gt_pack_entry_count(pack);
    assets found = {pack};
    while (found.first < count &&
           !gt_starts_with(gt_pack_entry_at(pack, found.first)->name, PREFIX))
        found.first++;
    found.end = found.first;
    while (found.end < count && gt_starts_with(gt_pack_entry_at(pack, found.end)->name, PREFIX))
        found.end++;
    return found;
}

static gt_hash digest_of(const assets *self)
{
    gt_hasher hasher;
    gt_hasher_begin(&hasher);
    for (size_t i = self->first; i < self->end; i++) {
        const gt_entry *entry = gt_pack_entry_at(self->pack, i);
        gt_hasher_add(&hasher, entry->name, strlen(entry->name) + 1);
        gt_hasher_add(&hasher, entry->digest, sizeof entry->digest);
    }
    return gt_hasher_end(&hasher);
}

static const char *path_of(gt_arena *arena, const char *folder, const gt_entry *entry)
{
    return gt_path_join(arena, folder, entry->name + strlen(PREFIX));
}

/* A crash can leave files empty, and a cleaner can take some away. */
static bool is_whole(gt_arena *arena, const assets *self, const char *folder)
{
    for (size_t i = self->first; i < self->end; i++) {
        const gt_entry *entry = gt_pack_entry_at(self->pack, i);
        const gt_file_info file = gt_file_lstat(path_of(arena, folder, entry));
        if (file.kind != GT_FILE_REGULAR || file.size != entry->size)
            return false;
    }
    return true;
}

/* Each file appears whole, so processes may do this side by side. */
static gt_status unpack(const gt_task *task, const assets *self, const char *folder)
{
    for (size_t i = self->first; i < self->end; i++) {
        const gt_entry *entry = gt_pack_entry_at(self->pack, i);
        GT_AUTO(gt_output) output = {0};
        GT_TRY(
            gt_output_open(task, path_of(task->arena, folder, entry), GT_OUTPUT_PARENTS, &output));
        GT_TRY(gt_pack_stream(self->pack, entry, gt_output_append, &output, task->error));
        GT_TRY(gt_output_commit(task, &output));
    }
    return GT_OK;
}

static gt_status unpack_for_now(const gt_task *task, const assets *self, gt_loaded_pack *pack)
{
    const char *folder = gt_temporary_name(pack->arena, gt_temporary_folder());
    if (!gt_os_make_folder(GT_HERE, folder, S_IRWXU))
        return gt_fail_errno(task->error, "create", folder);
    pack->assets = folder;
    pack->owns_assets = true;
    return unpack(task, self, folder);
}

/* Components open these files at any time, so the folder is held for as long as the pack. */
static bool keep_in_cache(const gt_task *task, const assets *self, gt_loaded_pack *pack)
{
    if (!gt_shelf_hold(&(gt_shelf_holder){0}, pack->arena, pack->assets))
        return false;
    if (is_whole(task->arena, self, pack->assets))
        return true;
    if (unpack(task, self, pack->assets) != GT_OK)
        return false;
    uint64_t size = 0;
    for (size_t i = self->first; i < self->end; i++)
        size += gt_pack_entry_at(self->pack, i)->size;
    gt_shelf_make_room(task, pack->assets, size);
    return true;
}

gt_status gt_load_assets(const gt_task *task, const gt_services *services, const char *cache,
                         gt_loaded_pack *pack)
{
    const gt_host *host = &services->host;
    if (!pack->pack)
        return GT_OK;
    if (host->assets) {
        const char *folder = NULL;
        gt_error unwanted;
        GT_TRY(host->assets(host->user, pack->pack, task->arena, &folder,
                            task->error ? task->error : &unwanted));
        pack->assets = gt_arena_text(pack->arena, folder);
        return GT_OK;
    }
    const assets found = pack->reads_files ? find_assets(pack->pack) : (assets){0};
    if (found.first == found.end)
        return GT_OK;
    const gt_hash digest = digest_of(&found);
    pack->assets = gt_private_cache_path(pack->arena, cache, &digest, "assets");
    GT_TRY(gt_arena_check(pack->arena, task->error));
    if (pack->assets && keep_in_cache(task, &found, pack))
        return GT_OK;
    return unpack_for_now(task, &found, pack);
}

/* A site starts on code that was quick to make. One worker then makes faster code for it, and
 * compiles the components that the start left out. */
#include "host/server/server.h"
#include "runtime/binary.h"

typedef struct optimizing {
    gt_work work; /* comes first, so that it leads back here */
    gt_bundle_server *server;
    gt_edition *edition;
} optimizing;

static bool is_wanted(const optimizing *self)
{
    return !self->server->stops_asked && !self->server->is_cancelled && !self->edition->is_replaced;
}

static void optimize_pack(const optimizing *self, const gt_loaded_pack *pack)
{
    for (size_t i = 0; i < pack->binary_count && is_wanted(self); i++) {
        GT_OWNED(gt_arena) arena = gt_arena_new();
        gt_error error = {0};
        const gt_task task = {self->server->task.context, arena, &error};
        if (arena && gt_binary_optimize(&task, pack->binaries[i]) != GT_OK && is_wanted(self))
            gt_warn(&task, "WARMUP_FAILED", pack->path, 0, "%s", error.message);
    }
}

static void optimize_site(gt_work *work)
{
    const optimizing *self = (optimizing *)work;
    const gt_site *site = self->edition->site;
    for (const gt_scope *scope = site->scopes; scope < site->scopes + site->count; scope++)
        for (size_t i = 0; scope->owns_runtime && i < scope->pack_count; i++)
            optimize_pack(self, scope->packs[i].hosted->loaded);
}

static void finish(gt_work *work)
{
    GT_AUTO_FREE optimizing *self = (optimizing *)work;
    self->edition->users--;
}

void gt_edition_optimize(gt_bundle_server *server, gt_edition *edition)
{
    optimizing *self = edition->has_optimizer ? NULL : malloc(sizeof *self);
    if (!self)
        return;
    edition->has_optimizer = true;
    *self = (optimizing){{optimize_site, finish, &server->compiling, "in turn"}, server, edition};
    edition->users++;
    gt_workers_add(&server->workers, &self->work);
}

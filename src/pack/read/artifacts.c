/* Checks a distribution bundle's artifacts against their digests. */
#include "pack/read/artifacts.h"

#include <strings.h>

#include "archive/entry/pump.h"
#include "value/schema/schema.h"

static const gt_schema descriptors = {.kind = GT_SCHEMA_LIST,
                                      .item = GT_AS_RECORD(GT_REQUIRED("artifact_path", GT_AS_TEXT),
                                                           GT_REQUIRED("digest", GT_AS_TEXT))};

static const gt_schema section = {GT_FIELDS(GT_FILLED("components", &descriptors),
                                            GT_FILLED("platform_components", &descriptors))};

typedef struct checking {
    const gt_task *task;
    gt_pack *pack;
    gt_value *digests; /* by entry, so that one that is named many times is read once */
    gt_cursor cursor;

} checking;

static void checking_release(checking *self)
{
    gt_cursor_release(&self->cursor);
}

static gt_status check_artifact(checking *self, const char *name, const char *declared)
{
    gt_pack *pack = self->pack;
    const gt_archive_entry *entry = gt_archive_find(&pack->archive, name);
    if (!entry)
        gt_pack_fault(pack, "PACK_ENTRY_MISSING", name,
                      "is in the distribution but not in the archive");
    if (!entry || entry->damage)
        return GT_OK;
    const char *actual = gt_get_text(self->digests, name);
    if (!actual) {
        GT_TRY(gt_archive_sha256(self->task, &pack->archive, &self->cursor, entry, &actual));
        gt_put_text(self->digests, name, actual);
    }
    if (strcasecmp(actual, declared) != 0)
        gt_pack_fault(pack, "PACK_ENTRY_CHANGED", name,
                      gt_format(pack->arena,
                                "differs from the distribution: its digest is %s, not %s", actual,
                                declared));
    return GT_OK;
}

gt_status gt_artifacts_check(const gt_task *task, gt_pack *pack, const gt_value *distribution)
{
    if (!distribution)
        return GT_OK;
    const gt_value *lists;
    GT_TRY(gt_schema_check(
        task, &section, distribution,
        &(gt_schema_options){.root = "distribution", .unknown = GT_UNKNOWN_IGNORE}, &lists));
    GT_AUTO(checking) self = {task, pack, gt_new_map(task->arena)};
    GT_EACH_MEMBER (list, lists)
        GT_EACH_ITEM (item, list->value)
            GT_TRY(check_artifact(&self, gt_get_text(item, "artifact_path"),
                                  gt_get_text(item, "digest")));
    return GT_OK;
}

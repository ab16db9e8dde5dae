/* The secrets of a pack's agents are not in its manifest, but in a file of their own. */
#include "pack/format/annotations.h"
#include "pack/read/manifest.h"
#include "value/codec/codec.h"

#define REQUIREMENTS_ENTRY "assets/secret-requirements.json"

static bool has_agents(const gt_manifest *manifest)
{
    const gt_value *notes = gt_get(gt_get(manifest->document, "meta"), "annotations");
    return gt_value_count(gt_get(manifest->document, "agents")) > 0 ||
           gt_value_count(gt_get(notes, GT_NOTE_AGENTS)) > 0;
}

static gt_status read_requirements(const gt_task *task, const gt_pack *pack,
                                   const gt_value **secrets)
{
    static const gt_schema list = {.kind = GT_SCHEMA_LIST, .item = &gt_schema_of_stored_secret};
    const gt_archive_entry *entry = gt_archive_find(&pack->archive, REQUIREMENTS_ENTRY);
    if (!entry || !has_agents(&pack->manifest))
        return GT_OK;
    gt_str json;
    const gt_value *typed;
    GT_TRY(gt_archive_read(task, &pack->archive, entry, &json));
    GT_TRY(gt_json_parse(task, json, REQUIREMENTS_ENTRY, &typed));
    return gt_schema_check(task, &list, typed, &(gt_schema_options){REQUIREMENTS_ENTRY}, secrets);
}

gt_status gt_pack_secrets(const gt_pack *pack, const gt_context *context, gt_arena *arena,
                          const gt_value **secrets, gt_error *error)
{
    gt_error unwanted;
    gt_task task;
    *secrets = NULL;
    GT_TRY(
        gt_task_begin(&task, context ? context : &pack->context, arena, error ? error : &unwanted));
    const gt_value *of_agents = NULL;
    const gt_status status = read_requirements(&task, pack, &of_agents);
    if (status == GT_ERR_INVALID)
        gt_warn(&task, "AGENT_SECRETS_UNREADABLE", REQUIREMENTS_ENTRY, 0, "%s",
                task.error->message);
    else
        GT_TRY(status);

    gt_value *all = gt_new_list(arena), *seen = gt_new_map(arena);
    GT_EACH_ITEM (secret, pack->manifest.secrets) {
        gt_put_str(seen, gt_value_str(gt_get(secret, "key")), secret);
        gt_push(all, secret);
    }
    GT_EACH_ITEM (secret, status == GT_OK ? of_agents : NULL)
        if (!gt_get_str(seen, gt_value_str(gt_get(secret, "key"))))
            gt_push(all, secret);
    GT_TRY(gt_task_end(&task, GT_OK));
    *secrets = all;
    return GT_OK;
}

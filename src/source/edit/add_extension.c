/* The `add-extension` command. */
#include "source/edit/extension.h"
#include "source/steps.h"

/* The component may be added afterwards, so its absence is no error. */
static gt_status add_capability(gt_draft *draft, const gt_source *source, const gt_value *fields,
                                gt_added_extension *added)
{
    const gt_value *offer = NULL;
    GT_TRY(gt_make_offer(draft->task, fields, &offer));
    const char *component = gt_get_text(gt_get(offer, "provider"), "component_ref");
    if (!gt_source_lists_component(source, component))
        gt_warn(draft->task, "OFFER_COMPONENT_UNLISTED", source->folder.document.path, 0,
                "the offer names the component \"%s\", which is not listed here", component);
    return gt_edit_offer(draft, source, offer, added);
}

static gt_status add_deployer(gt_draft *draft, const gt_source *source, const gt_value *fields,
                              gt_added_extension *added)
{
    const gt_value *deployer = NULL;
    GT_TRY(gt_make_deployer(draft->task, fields, &deployer));
    GT_TRY(gt_edit_deployer(draft, source, deployer, added));
    gt_value *record = gt_new_map(draft->task->arena);
    gt_put_text(record, "canonical_extension_key", GT_DEPLOYER_KEY);
    gt_put(record, "deployer_extension", deployer);
    gt_put_text(record, "extension_type", "deployer");
    gt_put_text(record, "source", "add-extension deployer");
    return gt_edit_record(draft, "deployer", record);
}

static gt_status add_dependency(gt_draft *draft, const gt_value *fields, gt_added_extension *added)
{
    const gt_task *task = draft->task;
    if (!draft->real_root)
        return gt_fail_at(task->error, GT_ERR_NOT_FOUND, draft->root, 0, "there is no such folder");
    const gt_value *item = NULL;
    GT_TRY(gt_make_dependency(task, fields, &item));
    gt_value *items = gt_new_list(task->arena);
    gt_push(items, item);
    return gt_edit_dependencies(draft, items, true, added);
}

static gt_status add(gt_draft *draft, const gt_add_extension_options *options,
                     gt_added_extension *added)
{
    if (options->kind == GT_EXTENSION_DEPENDENCY)
        return add_dependency(draft, options->fields, added);
    const gt_build_options as_build = {.size = sizeof as_build};
    GT_AUTO(gt_source) source = {0};
    GT_TRY(gt_source_open(draft->task, draft->root, &as_build, &source));
    GT_TRY(gt_source_run(&source, (const gt_source_step[]){gt_step_read_source, NULL}));
    if (options->kind == GT_EXTENSION_PROVIDER)
        return gt_edit_provider(draft, &source, options->fields, added);
    if (options->kind == GT_EXTENSION_CAPABILITY)
        return add_capability(draft, &source, options->fields, added);
    return add_deployer(draft, &source, options->fields, added);
}

gt_status gt_source_add_extension(const char *directory, const gt_add_extension_options *options,
                                  gt_arena *arena, const gt_added_extension **added,
                                  gt_error *error)
{
    gt_add_extension_options chosen;
    GT_TRY(GT_OPTIONS_READ(&chosen, options, error));
    if (!directory || !arena || !added || !chosen.fields)
        return gt_fail(error, GT_ERR_USAGE, "a folder, fields, an arena and a result are required");
    if ((unsigned)chosen.kind > GT_EXTENSION_DEPENDENCY)
        return gt_fail(error, GT_ERR_USAGE, "%d is no kind of extension", (int)chosen.kind);
    gt_task task;
    GT_TRY(gt_task_begin(&task, chosen.context, arena, error));
    gt_added_extension *result = GT_NEW(arena, gt_added_extension);
    if (!result)
        return gt_fail_memory(error);
    GT_AUTO(gt_draft) draft = {0};
    GT_TRY(gt_task_end(&task, gt_draft_begin(&task, directory, &draft)));
    GT_TRY(gt_task_end(&task, add(&draft, &chosen, result)));
    *added = result;
    return chosen.dry_run ? GT_OK : gt_task_end(&task, gt_draft_commit(&draft));
}

/* The wizard's operations on extensions: a template, and then what `add-extension` does. */
#include "base/text/ascii.h"
#include "build/wizard/catalog.h"
#include "build/wizard/wizard.h"
#include "source/edit/extension.h"
#include "source/steps.h"

typedef struct extending {
    gt_wizard_run *run;
    gt_source *source;    /* NULL if the folder has no pack.yaml */
    const gt_value *edit; /* the edit answers, trimmed, and without the blank ones */
    gt_value *record;     /* for extensions/<type>.json */
} extending;

static gt_status choose(const gt_wizard_run *run, const gt_value *list, const char *key,
                        const gt_value **chosen)
{
    const gt_task *task = run->task;
    const gt_value *id = gt_get(run->answers, key);
    GT_AUTO(gt_buffer) known = {0};
    GT_EACH_ITEM (item, list) {
        *chosen = item;
        if (gt_value_equal(gt_get(item, "id"), id))
            return GT_OK;
        gt_buffer_format(&known, " %s", gt_get_text(item, "id"));
    }
    return gt_hint(gt_fail_at(task->error, GT_ERR_INVALID, run->file, gt_value_line(id),
                              "answers.%s: the catalog has no \"%s\"", key, gt_value_text(id)),
                   task->error, "it has:%s", gt_buffer_keep(&known, task->arena).data);
}

static const gt_value *trimmed(gt_arena *arena, const gt_value *answers)
{
    gt_value *kept = gt_new_map(arena);
    GT_EACH_MEMBER (answer, answers)
        if (!gt_is_blank(gt_value_text(answer->value)))
            gt_put_shared(kept, answer->key,
                          gt_new_str(arena, gt_str_trim(gt_value_str(answer->value))));
    return kept;
}

static const gt_value *split_at_commas(const extending *self, const char *key)
{
    gt_arena *arena = self->run->task->arena;
    const gt_value *text = gt_get(self->edit, key);
    gt_value *list = text ? gt_new_list(arena) : NULL;
    for (gt_str rest = gt_value_str(text), part; list && gt_str_split(&rest, ',', &part);)
        gt_push(list, gt_new_str(arena, part));
    return list;
}

static gt_status read_switch(const extending *self, const char *key, bool *on)
{
    const gt_task *task = self->run->task;
    const char *word = gt_ascii_lower(task->arena, gt_value_str(gt_get(self->edit, key)));
    *on = gt_text_is(word, "true");
    if (*on || !*word || gt_text_is(word, "false"))
        return GT_OK;
    return gt_fail(task->error, GT_ERR_INVALID, "%s is \"%s\", not true or false", key, word);
}

/* Says where the fields came from, if they are refused. */
static gt_status blame_answers(const extending *self, gt_status status)
{
    if (status == GT_ERR_INVALID) {
        gt_error_prefix(self->run->task->error, "answers.extension_edit_answers");
        gt_error_locate(self->run->task->error, self->run->file, 0);
    }
    return status;
}

static gt_status make_offer(const extending *self, const gt_value **offer)
{
    static const char *const copied[] = {"offer_id",      "cap_id", "version",
                                         "component_ref", "op",     "priority"};
    const gt_task *task = self->run->task;
    bool wanted = false, requires_setup = false;
    GT_TRY(read_switch(self, "create_offer", &wanted));
    if (!wanted)
        return GT_OK;
    GT_TRY(read_switch(self, "requires_setup", &requires_setup));
    gt_value *fields = gt_new_map(task->arena);
    for (size_t i = 0; i < GT_COUNT(copied); i++)
        gt_put(fields, copied[i], gt_get(self->edit, copied[i]));
    gt_put(fields, "hook_op_names", split_at_commas(self, "hook_op_names"));
    gt_put_bool(fields, "requires_setup", requires_setup);
    if (requires_setup) { /* the second wins */
        gt_put(fields, "qa_ref", gt_get(gt_get(self->record, "template_qa_answers"), "qa_ref"));
        gt_put(fields, "qa_ref", gt_get(self->edit, "qa_ref"));
    }
    GT_TRY(gt_make_offer(task, fields, offer));
    const char *component = gt_get_text(fields, "component_ref");
    if (!self->source || gt_source_lists_component(self->source, component))
        return GT_OK;
    return gt_fail(task->error, GT_ERR_INVALID, "pack.yaml lists no component \"%s\"", component);
}

static gt_status add_capability(const extending *self)
{
    const gt_value *offer = NULL;
    GT_TRY(blame_answers(self, make_offer(self, &offer)));
    gt_value *payload = gt_put_map(self->record, "capabilities_extension");
    gt_put_uint(payload, "schema_version", 1);
    gt_push(gt_put_list(payload, "offers"), offer);
    return self->source ? gt_edit_offer(self->run->rounds.draft, self->source, offer, NULL) : GT_OK;
}

static gt_status add_deployer(const extending *self)
{
    const gt_task *task = self->run->task;
    gt_value *fields = gt_new_map(task->arena);
    gt_put(fields, "contract_id", gt_get(self->edit, "contract_id"));
    gt_put(fields, "ops", split_at_commas(self, "supported_ops"));
    const gt_value *deployer = NULL;
    GT_TRY(blame_answers(self, gt_make_deployer(task, fields, &deployer)));
    gt_put(self->record, "deployer_extension", deployer);
    return self->source ? gt_edit_deployer(self->run->rounds.draft, self->source, deployer, NULL)
                        : GT_OK;
}

static gt_status add_provider(const extending *self, const char *type)
{
    gt_value *fields = gt_new_map(self->run->task->arena);
    gt_put_text(fields, "id", type);
    gt_put(fields, "id", gt_get(self->edit, "entry_label"));
    gt_put_text(fields, "kind", "messaging");
    return gt_edit_provider(self->run->rounds.draft, self->source, fields, NULL);
}

static gt_value *record_of(const gt_wizard_run *run, const gt_value *type)
{
    gt_arena *arena = run->task->arena;
    const gt_value *answers = run->answers;
    const char *catalog = gt_get_text(answers, "extension_catalog_ref");
    gt_value *record = gt_new_map(arena);
    gt_put(record, "canonical_extension_key", gt_get(type, "canonical_extension_key"));
    gt_put_text(record, "catalog_ref",
                gt_ext_catalog_is_local(catalog) ? catalog : gt_url_redact(arena, catalog));
    gt_put(record, "edit_answers", gt_get(answers, "extension_edit_answers"));
    gt_put(record, "extension_type", gt_get(type, "id"));
    gt_put(record, "operation", gt_get(answers, "extension_operation"));
    gt_put_text(record, "template_id", gt_get_text(answers, "extension_template_id"));
    gt_put(record, "template_qa_answers", gt_get(answers, "extension_template_qa_answers"));
    return record;
}

static gt_status declare(gt_wizard_run *run, const gt_value *type)
{
    const gt_task *task = run->task;
    const char *id = gt_get_text(type, "id"), *key = gt_get_text(type, "canonical_extension_key");
    const bool is_web_chat = gt_text_is(id, "messaging-webchat-gui");
    extending self = {run, NULL,
                      trimmed(task->arena, gt_get(run->answers, "extension_edit_answers")),
                      record_of(run, type)};
    GT_AUTO(gt_source) source = {0};
    if (is_web_chat || gt_is_file(gt_draft_path(run->rounds.draft, "pack.yaml")) ||
        gt_is_file(gt_draft_path(run->rounds.draft, "pack.yml"))) {
        GT_TRY(gt_source_open(task, run->directory, &run->build, &source));
        GT_TRY(gt_source_run(&source, (const gt_source_step[]){gt_step_read_source, NULL}));
        self.source = &source;
    }
    if (is_web_chat)
        return add_provider(&self, id);
    if (gt_text_is(key, GT_DEPLOYER_KEY))
        GT_TRY(add_deployer(&self));
    else if (gt_text_is(key, GT_CAPABILITIES_KEY))
        GT_TRY(add_capability(&self));
    return gt_edit_record(run->rounds.draft, id, self.record);
}

gt_status gt_wizard_extend(gt_wizard_run *run)
{
    const char *operation = gt_get_text(run->answers, "extension_operation");
    if (!operation)
        return GT_OK;
    const char *catalog = gt_get_text(run->answers, "extension_catalog_ref");
    const gt_value *types = NULL, *type = NULL, *template = NULL;
    GT_TRY(gt_ext_catalog_load(run->task, run->build.fetch, catalog, &types));
    GT_TRY(choose(run, types, "extension_type_id", &type));
    if (gt_text_is(operation, "create_extension_pack")) {
        GT_TRY(choose(run, gt_get(type, "templates"), "extension_template_id", &template));
        GT_TRY(gt_wizard_expand(run, type, template, gt_ext_catalog_is_local(catalog)));
    }
    return declare(run, type);
}

/* The bundle wizard: the steps of `init`, `add`, `access` and `build`, taken in one draft. */
#include <gtpack/bundle_wizard.h>

#include "base/text/path.h"
#include "base/text/text.h"
#include "value/codec/codec.h"
#include "workspace/build/build.h"
#include "workspace/edit/access.h"
#include "workspace/wizard/assets.h"
#include "workspace/wizard/entries.h"
#include "workspace/wizard/job.h"
#include "workspace/wizard/remote.h"
#include "workspace/wizard/request.h"
#include "workspace/wizard/setup.h"

static const char *const reference_lists[] = {"app_packs", "extension_providers",
                                              "remote_catalogs"};

/* The fields of bundle.yaml that answers can express. */
static const gt_value *fields_of(const gt_wizard_job *self)
{
    static const char *const copied[] = {"bundle_id", "bundle_name", "mode", "advanced_setup",
                                         "capabilities"};
    gt_arena *arena = self->workspace.task.arena;
    gt_value *fields = gt_new_map(arena);
    for (size_t i = 0; i < GT_COUNT(copied); i++)
        gt_put(fields, copied[i], gt_get(self->request, copied[i]));
    for (size_t i = 0; i < GT_COUNT(reference_lists); i++)
        gt_put(fields, reference_lists[i], gt_get(self->request, reference_lists[i]));
    gt_put_text(fields, "locale", self->document.locale);
    gt_put(fields, "app_pack_mappings", gt_mappings_of(arena, self->request));
    return fields;
}

static void warn_of_dropped(const gt_workspace *workspace, const gt_value *fields, const char *key)
{
    gt_value *kept = gt_new_map(workspace->task.arena);
    GT_EACH_ITEM (item, gt_get(fields, key))
        gt_put_shared(kept, gt_value_str(item), item);
    GT_EACH_ITEM (item, gt_bundle_yaml_list(workspace, key))
        if (!gt_get_str(kept, gt_value_str(item)))
            gt_warn(&workspace->task, "BUNDLE_ANSWERS_DROP", workspace->source.path, 0,
                    "the answers take \"%s\" out of %s", gt_value_text(item), key);
}

/* A bundle.yaml that exists keeps its comments, and the fields that no answer sets. */
static gt_status write_source(gt_wizard_job *self)
{
    gt_workspace *workspace = &self->workspace;
    const gt_value *fields = fields_of(self);
    gt_draft_file *file = NULL;
    GT_TRY(gt_draft_find(&workspace->draft, GT_BUNDLE_SOURCE_FILE, &file));
    if (file->kind == GT_FILE_MISSING)
        GT_TRY(gt_bundle_yaml_create(workspace, fields));
    GT_TRY(gt_workspace_load(workspace));

    for (size_t i = 0; i < GT_COUNT(reference_lists); i++)
        warn_of_dropped(workspace, fields, reference_lists[i]);
    warn_of_dropped(workspace, fields, "capabilities");
    gt_value *wanted = gt_value_clone(workspace->task.arena, workspace->source.typed);
    GT_EACH_MEMBER (field, fields)
        gt_put_shared(wanted, field->key, field->value);
    GT_TRY(gt_arena_check(workspace->task.arena, workspace->task.error));
    return gt_bundle_yaml_change(workspace, wanted);
}

static bool share_a_map(const gt_value *rule, const gt_value *other)
{
    return gt_text_is(gt_get_text(rule, "tenant"), gt_get_text(other, "tenant")) &&
           gt_str_equal(gt_value_str(gt_get(rule, "team")), gt_value_str(gt_get(other, "team")));
}

/* The request has checked the rules' paths. */
static gt_status write_rules(gt_wizard_job *self)
{
    gt_workspace *workspace = &self->workspace;
    const gt_task *task = &workspace->task;
    GT_EACH_ITEM (mapping, gt_get(workspace->source.checked, "app_pack_mappings"))
        GT_TRY(gt_add_target(workspace, gt_mapping_tenant(mapping), gt_mapping_team(mapping)));

    const gt_value *given = gt_get(self->request, "access_rules");
    gt_gmap_rule *rules = GT_NEW_ARRAY(task->arena, gt_gmap_rule, gt_value_count(given));
    GT_TRY(gt_arena_check(task->arena, task->error));
    /* The rules of one map follow each other, and are set together. */
    for (size_t i = 0, first = 0; i < gt_value_count(given); i++) {
        const gt_value *rule = gt_value_at(given, i), *next = gt_value_at(given, i + 1);
        (void)gt_gmap_parse_path(task->arena, gt_value_str(gt_get(rule, "rule_path")), &rules[i]);
        rules[i].rule.allows = gt_text_is(gt_get_text(rule, "policy"), "public");
        if (next && share_a_map(rule, next))
            continue;
        GT_TRY(gt_set_rules(workspace, gt_get_text(rule, "tenant"), gt_get_text(rule, "team"),
                            rules + first, i + 1 - first));
        first = i + 1;
    }
    return GT_OK;
}

/* The references to a state's secrets hold its environment, so no other may take the file over. */
static gt_status check_environment(gt_draft *draft, const char *name, const char *env_id)
{
    const gt_task *task = draft->task;
    gt_str text = {0};
    GT_TRY(gt_draft_read_text(draft, name, &text));
    if (!text.data)
        return GT_OK;
    const char *found = gt_get_text(gt_json_parse_quietly(task, text), "env_id");
    if (gt_text_is(found, env_id))
        return GT_OK;
    return gt_hint(gt_fail_at(task->error, GT_ERR_INVALID, gt_draft_path(draft, name), 0,
                              "this setup state is for %s, not for \"%s\"",
                              found ? gt_format(task->arena, "the environment \"%s\"", found)
                                    : "no environment",
                              env_id),
                   task->error, "pass its environment with --env, or delete the file");
}

/* Without the intent to set up, the setup files that are locked already stay so. */
static gt_status write_setup(gt_wizard_job *self, const gt_value *catalog_items)
{
    gt_workspace *workspace = &self->workspace;
    const gt_task *task = &workspace->task;
    if (!gt_value_is_true(gt_get(self->request, "setup_execution_intent")))
        return GT_OK;
    gt_adopt_setup_specs(task->arena, self->request, catalog_items);
    GT_TRY(gt_arena_check(task->arena, task->error));
    GT_TRY(gt_setup_states_of(task, &self->document, self->request, &self->states));
    GT_EACH_MEMBER (state, self->states) {
        gt_str text;
        GT_TRY(check_environment(&workspace->draft, state->key.data, self->document.env_id));
        GT_TRY(gt_json_encode(task, state->value, GT_JSON_PRETTY | GT_JSON_NEWLINE, &text));
        GT_TRY(gt_draft_edit(&workspace->draft, state->key.data, text));
    }
    return gt_lock_set(workspace, "setup_state_files",
                       gt_text_set(task->arena, gt_map_keys(task->arena, self->states)));
}

/* Takes the steps that look at no pack. A dry run takes only these. */
static gt_status write_documents(gt_wizard_job *self)
{
    gt_workspace *workspace = &self->workspace;
    GT_TRY(write_source(self));
    GT_TRY(write_rules(self));
    GT_TRY(gt_lock_identify(workspace));
    GT_TRY(gt_lock_stamp(workspace, self->document.env_id));
    const gt_value *catalog_items = NULL;
    GT_TRY(gt_lock_catalogs_anew(workspace, &catalog_items));
    return write_setup(self, catalog_items);
}

static gt_status place_packs(gt_wizard_job *self)
{
    gt_workspace *workspace = &self->workspace;
    GT_TRY(gt_workspace_update(workspace));
    if (gt_list_has_text(gt_get(self->request, "capabilities"), GT_BUNDLE_ASSETS_CAPABILITY))
        GT_TRY(gt_extract_assets(&workspace->draft));
    if (gt_text_is(gt_get_text(self->document.locks, "execution"), "dry_run"))
        gt_warn(&workspace->task, "BUNDLE_NOT_BUILT", self->document.file, 0,
                "these answers come from a dry run, so they build no artifact; \"build\" does");
    return GT_OK;
}

static gt_status emit(gt_wizard_job *self, const gt_value *plan, const char *path)
{
    const gt_task *task = &self->workspace.task;
    GT_EACH_ITEM (written, gt_get(plan, "expected_file_writes"))
        if (gt_is_same_place(task, path, gt_value_text(written)))
            return gt_fail_at(task->error, GT_ERR_USAGE, path, 0,
                              "this is a file of the workspace, and cannot hold the answers too");
    const gt_answer_document record = gt_wizard_record(self);
    return self->workspace.options.dry_run
               ? gt_answers_emit(task, &record, path)
               : gt_answers_emit_in(&self->workspace.draft, &record, path);
}

static gt_status carry_out(gt_wizard_job *self, const char *emit_path, const gt_value **plan)
{
    gt_workspace *workspace = &self->workspace;
    GT_TRY(write_documents(self));
    if (!workspace->options.dry_run)
        GT_TRY(place_packs(self));
    *plan = gt_wizard_plan(self);
    GT_TRY(gt_arena_check(workspace->task.arena, workspace->task.error));
    if (emit_path)
        GT_TRY(emit(self, *plan, emit_path));
    return self->builds ? gt_build_synced(workspace) : gt_workspace_commit(workspace);
}

static gt_status read_request(const gt_task *task, const gt_bundle_wizard_options *options,
                              const gt_answers_options *answers, const gt_fetch_options *fetch,
                              gt_wizard_job *self)
{
    const char *env_id = options->env_id ? options->env_id : "local";
    if (gt_segment_fault(env_id) || !gt_utf8_is_valid(gt_str_of(env_id)))
        return gt_fail(task->error, GT_ERR_USAGE, "\"%s\" cannot name an environment", env_id);
    const bool is_remote = gt_answers_are_remote(answers->path);
    GT_TRY(is_remote ? gt_answers_fetch(task, fetch, answers, &self->document)
                     : gt_answers_load(task, GT_BUNDLE_WIZARD, answers, &self->document));
    self->document.env_id = env_id;
    GT_TRY(gt_bundle_request_read(task, &self->document, options->mode, &self->request));
    if (is_remote)
        return gt_check_remote_request(task, &self->document, self->request);
    self->workspace.other_roots[0] =
        answers->path ? gt_path_parent(task->arena, answers->path) : ".";
    self->workspace.other_roots[1] = ".";
    return GT_OK;
}

static void gt_wizard_job_release(gt_wizard_job *self)
{
    gt_workspace_release(&self->workspace);
}

gt_status gt_bundle_wizard_run(const gt_bundle_wizard_options *options, gt_arena *arena,
                               const gt_value **plan, gt_error *error)
{
    gt_bundle_wizard_options given;
    gt_answers_options answers;
    gt_workspace_options how;
    GT_TRY(GT_OPTIONS_READ(&given, options, error));
    GT_TRY(GT_OPTIONS_READ(&answers, given.answers, error));
    GT_TRY(GT_OPTIONS_READ(&how, given.workspace, error));
    gt_task task;
    GT_TRY(gt_task_begin(&task, how.context, arena, error));

    GT_AUTO(gt_wizard_job) self = {0};
    GT_TRY(gt_task_end(&task, read_request(&task, &given, &answers, how.fetch, &self)));
    self.builds =
        !how.dry_run && gt_text_is(gt_get_text(self.document.locks, "execution"), "execute");
    GT_TRY(gt_workspace_begin(&self.workspace, gt_get_text(self.request, "output_dir"), &how, arena,
                              error));
    return gt_task_end(&task, carry_out(&self, answers.emit_path, plan));
}

/* Carrying out the plan of a catalog's template. */
#include "base/text/ascii.h"
#include "build/wizard/render.h"
#include "build/wizard/wizard.h"
#include "crypto/base64.h"

typedef struct expansion {
    gt_wizard_run *run;
    gt_placeholders placeholders;
    bool trusted;
} expansion;

static const gt_value *values_of(const gt_wizard_run *run, const gt_value *type,
                                 const gt_value *template)
{
    gt_arena *arena = run->task->arena;
    gt_value *values = gt_new_map(arena);
    gt_put(values, "extension_type_id", gt_get(type, "id"));
    gt_put(values, "extension_type_name", gt_get(type, "name"));
    gt_put(values, "canonical_extension_key", gt_get(type, "canonical_extension_key"));
    gt_put(values, "template_id", gt_get(template, "id"));
    gt_put(values, "template_name", gt_get(template, "name"));
    gt_put_text(values, "not_implemented", "This part is still to be written.");
    GT_EACH_MEMBER (answer, gt_get(run->answers, "extension_template_qa_answers"))
        gt_put(values, gt_format(arena, "qa.%s", answer->key.data), answer->value);
    GT_EACH_MEMBER (answer, gt_get(run->answers, "extension_edit_answers"))
        gt_put(values, gt_format(arena, "edit.%s", answer->key.data), answer->value);
    return values;
}

/* In a path or a command, a placeholder must not stay. */
static gt_status fill_whole(expansion *self, gt_str text, gt_str *filled)
{
    GT_TRY(gt_placeholders_fill(&self->placeholders, text, filled));
    if (!self->placeholders.unanswered)
        return GT_OK;
    return gt_fail_at(self->run->task->error, GT_ERR_INVALID, self->run->file, 0,
                      "the template needs the answer %s for \"%s\"", self->placeholders.unanswered,
                      text.data);
}

/* What lies in .git can make git run a program. */
static gt_status fill_name(expansion *self, gt_str path, const char **name)
{
    const gt_task *task = self->run->task;
    GT_TRY(fill_whole(self, path, &path));
    GT_TRY(gt_wizard_name(task, path.data, name));
    const char *folded = gt_ascii_lower(task->arena, gt_str_of(*name));
    if (*folded && !strstr(gt_format(task->arena, "/%s/", folded), "/.git/"))
        return GT_OK;
    return gt_fail(task->error, GT_ERR_INVALID, "a template cannot write \"%s\"", path.data);
}

static gt_status make_folders(expansion *self, const gt_value *paths)
{
    GT_EACH_ITEM (path, paths) {
        const char *name = NULL;
        GT_TRY(fill_name(self, gt_value_str(path), &name));
        GT_TRY(gt_draft_make_folder(self->run->rounds.draft, name));
    }
    return GT_OK;
}

static gt_status write_file(expansion *self, const gt_member *file, bool is_binary)
{
    const gt_task *task = self->run->task;
    gt_draft *draft = self->run->rounds.draft;
    const char *name = NULL;
    gt_str content = {0};
    GT_TRY(fill_name(self, file->key, &name));
    GT_TRY(gt_placeholders_fill(&self->placeholders, gt_value_str(file->value), &content));
    if (self->placeholders.unanswered)
        gt_warn(task, "WIZARD_UNANSWERED", gt_draft_path(draft, name), 0,
                "there is no answer %s, so its placeholder stays", self->placeholders.unanswered);
    if (is_binary && !gt_base64_decode(task->arena, content, &content))
        return gt_fail(task->error, GT_ERR_INVALID, "the template's \"%s\" is not Base64", name);
    return gt_draft_edit(draft, name, content);
}

static gt_status add_word(expansion *self, const gt_value *word, gt_value *command)
{
    const gt_task *task = self->run->task;
    gt_str text = {0};
    GT_TRY(fill_whole(self, gt_value_str(word), &text));
    bool is_fit = !gt_is_blank(text.data) && !strstr(text.data, "{{") && !strstr(text.data, "}}") &&
                  (gt_value_count(command) > 0 || !strchr(text.data, ' '));
    for (size_t i = 0; i < text.size; i++)
        is_fit &= (unsigned char)text.data[i] >= ' ';
    gt_push(command, gt_new_str(task->arena, text));
    return is_fit ? GT_OK
                  : gt_fail(task->error, GT_ERR_INVALID,
                            "\"%s\" cannot be a word of the template's command", text.data);
}

static gt_status run_command(expansion *self, const gt_value *step)
{
    const gt_task *task = self->run->task;
    if (!self->trusted)
        return gt_hint(gt_fail(task->error, GT_ERR_INVALID,
                               "a catalog from the network cannot run \"%s\"",
                               gt_get_text(step, "command")),
                       task->error, "save the catalog, read it, and name it with file://");
    gt_value *command = gt_new_list(task->arena);
    GT_TRY(add_word(self, gt_get(step, "command"), command));
    GT_EACH_ITEM (argument, gt_get(step, "args"))
        GT_TRY(add_word(self, argument, command));
    return gt_wizard_run_program(self->run, command, self->run->directory, false);
}

static gt_status take_step(expansion *self, const gt_value *step)
{
    const char *type = gt_get_text(step, "type");
    if (gt_text_is(type, "ensure_dir"))
        return make_folders(self, gt_get(step, "paths"));
    if (gt_starts_with(type, "write_")) {
        GT_EACH_MEMBER (file, gt_get(step, "files"))
            GT_TRY(write_file(self, file, gt_text_is(type, "write_binary_files")));
        return GT_OK;
    }
    gt_wizard_warn_of_losses(self->run->rounds.draft); /* a program ends the round */
    if (gt_text_is(type, "run_cli"))
        return run_command(self, step);
    return gt_text_is(gt_get_text(step, "target"), "flow")
               ? gt_wizard_run_flow(self->run, NULL)
               : gt_wizard_run_component(self->run, NULL);
}

static gt_status add_if_missing(gt_draft *draft, const char *name, gt_str text)
{
    gt_draft_file *file = NULL;
    GT_TRY(gt_draft_find_any(draft, name, &file));
    return file->kind == GT_FILE_MISSING ? gt_draft_write(draft, name, text) : GT_OK;
}

static gt_status lay_out(gt_draft *draft)
{
    static const char *const folders[] = {"flows", "components", "i18n", "extensions"};
    for (size_t i = 0; i < GT_COUNT(folders); i++)
        if (!gt_is_directory(gt_draft_path(draft, folders[i])))
            GT_TRY(gt_draft_make_folder(draft, folders[i]));
    GT_TRY(add_if_missing(draft, "assets/README.md", GT_STR("The files here ship in the pack.\n")));
    return add_if_missing(draft, "qa/README.md", GT_STR("The questions of a setup go here.\n"));
}

gt_status gt_wizard_expand(gt_wizard_run *run, const gt_value *type, const gt_value *template,
                           bool trusted)
{
    expansion self = {run, {run->task, values_of(run, type, template)}, trusted};
    GT_TRY(lay_out(run->rounds.draft));
    GT_EACH_ITEM (step, gt_get(template, "plan"))
        GT_TRY(take_step(&self, step));
    gt_wizard_warn_of_losses(run->rounds.draft);
    return gt_rounds_next(&run->rounds);
}

/* Gathers a pack's declarations and settings from the several places that Greentic's tools use. */
#include "host/site/setup.h"

#include "base/text/text.h"
#include "pack/format/vocabulary.h"
#include "runtime/services/services.h"
#include "value/codec/codec.h"
#include "value/yaml/yaml.h"

#define GENERATED_SECRETS "greentic.generated-secrets.v1"

typedef struct reader {
    const gt_task *task;
    const gt_bundle *bundle;
    const gt_pack *pack;
    const char *id;
    gt_setup *setup;
} reader;

static const char *declare(const reader *self, const gt_value *key, bool is_required)
{
    const char *name = gt_secret_name(self->task->arena, gt_value_str(key));
    if (*name && (is_required || !gt_get(self->setup->declared, name)))
        gt_put_bool(self->setup->declared, name, is_required);
    return name;
}

static void read_requirements(const reader *self, const gt_value *requirements)
{
    GT_EACH_ITEM (secret, requirements) {
        const gt_value *key =
            gt_get(secret, "key") ? gt_get(secret, "key") : gt_get(secret, "name");
        const char *name = declare(self, key, gt_value_is_true(gt_get(secret, "required")));
        if (*name && gt_value_type(gt_get(secret, "generated")) == GT_MAP)
            gt_put(self->setup->generated, name, gt_get(secret, "generated"));
    }
}

static void read_questions(const reader *self, const gt_value *form)
{
    GT_EACH_ITEM (question, gt_get(form, "questions")) {
        const gt_value *key = gt_get(question, gt_get(question, "name") ? "name" : "id");
        if (gt_value_is_true(gt_get(question, "secret")) && gt_value_text(key))
            gt_put(self->setup->questions, declare(self, key, false), key);
    }
}

/* These files only add to what the manifest says, so a malformed one counts as missing. YAML's
 * parser reads the JSON ones too. */
static gt_status read_asset(const reader *self, const char *name, const gt_value **value)
{
    const gt_task quiet = {self->task->context, self->task->arena};
    const gt_entry *entry = gt_pack_find(self->pack, name);
    const void *bytes;
    gt_str text;
    *value = NULL;
    if (!entry)
        return GT_OK;
    GT_TRY(gt_pack_read(self->pack, entry, quiet.arena, &bytes, self->task->error));
    if (gt_text_decode(&quiet, (gt_str){bytes, entry->size}, name, &text) != GT_OK ||
        gt_yaml_parse(&quiet, text, name, value) != GT_OK)
        *value = NULL;
    return GT_OK;
}

static gt_status read_declarations(const reader *self)
{
    const gt_task *task = self->task;
    const gt_value *found;
    GT_TRY(gt_pack_secrets(self->pack, &task->context, task->arena, &found, task->error));
    read_requirements(self, found);
    GT_TRY(read_asset(self, "assets/secret-requirements.json", &found));
    read_requirements(self, found);
    GT_TRY(read_asset(self, "assets/setup.yaml", &found));
    read_questions(self, found);

    const gt_value *extension = gt_get(gt_pack_manifest(self->pack)->extensions, GENERATED_SECRETS);
    GT_EACH_ITEM (secret, gt_get(gt_get(extension, "inline"), "secrets"))
        if (!gt_is_blank(gt_get_text(secret, "key")))
            gt_put(self->setup->generated, declare(self, gt_get(secret, "key"), false), secret);
    return GT_OK;
}

static void add_answers(const reader *self, const gt_value *answers)
{
    GT_EACH_MEMBER (answer, answers) {
        const char *name = gt_secret_name(self->task->arena, answer->key);
        const char *text = gt_value_text(answer->value);
        const bool is_reference =
            gt_starts_with(text, "secret://") || gt_starts_with(text, "secrets://");
        if (gt_value_is_none(answer->value) || gt_text_is(text, "") || is_reference)
            continue;
        if (!gt_get(self->setup->declared, name))
            gt_put_shared(self->setup->settings, answer->key, answer->value);
        else if (text)
            gt_put(self->setup->stored, name, answer->value);
    }
}

/* A parser's error could quote a secret, so it is not passed on. */
static gt_status read_state(const reader *self, const char *name, const gt_value **value)
{
    const gt_task quiet = {self->task->context, self->task->arena};
    const gt_bundle_file *file = gt_bundle_find(self->bundle, name);
    const void *bytes;
    *value = NULL;
    if (!file)
        return GT_OK;
    GT_TRY(gt_bundle_read(self->bundle, file, quiet.arena, &bytes, self->task->error));
    const gt_status status =
        gt_ends_with(name, ".cbor")
            ? gt_cbor_parse(&quiet, (gt_str){bytes, file->size}, name, value)
            : gt_json_read(quiet.arena, bytes, file->size, name, &quiet.context, value, NULL);
    return status == GT_OK && gt_value_type(*value) == GT_MAP
               ? GT_OK
               : gt_fail_at(self->task->error, GT_ERR_INVALID, name, 0,
                            "the settings of %s cannot be read as a map", self->id);
}

/* The wizard's record names a pack by its id, or a provider also without the id's first word. */
static bool is_named(const reader *self, const char *name)
{
    const char *hyphen = strchr(self->id, '-');
    const bool is_provider =
        gt_get(gt_pack_manifest(self->pack)->extensions, GT_PROVIDER_EXTENSION);
    return gt_text_is(name, self->id) || (is_provider && hyphen && gt_text_is(name, hyphen + 1));
}

static gt_status read_wizard_record(const reader *self, const char *name)
{
    const gt_value *record;
    GT_TRY(read_state(self, name, &record));
    if (!is_named(self, gt_get_text(record, "provider_id")))
        return GT_OK;
    read_questions(self, gt_get(record, "form"));
    add_answers(self, gt_get(record, "normalized_answers"));
    add_answers(self, gt_get(record, "non_secret_config"));
    add_answers(self, gt_get(record, "secret_values"));
    return GT_OK;
}

/* A later place overrides an earlier one. */
static gt_status read_answers(const reader *self)
{
    gt_arena *arena = self->task->arena;
    GT_EACH_ITEM (name, gt_bundle_runtime_surface(self->bundle)->manifest->setup_files)
        GT_TRY(read_wizard_record(self, gt_value_text(name)));
    const gt_value *found;
    GT_TRY(
        read_state(self, gt_format(arena, ".providers/%s/config.envelope.cbor", self->id), &found));
    add_answers(self, gt_get(found, "config"));
    GT_TRY(
        read_state(self, gt_format(arena, "state/config/%s/setup-answers.json", self->id), &found));
    add_answers(self, found);
    return GT_OK;
}

gt_status gt_setup_read(const gt_task *task, const gt_bundle *bundle, const gt_pack *pack,
                        const gt_setup **setup)
{
    gt_arena *arena = task->arena;
    const reader self = {task, bundle, pack, gt_pack_manifest(pack)->id, GT_NEW(arena, gt_setup)};
    if (!self.setup)
        return gt_fail_memory(task->error);
    *self.setup = (gt_setup){gt_new_map(arena), gt_new_map(arena), gt_new_map(arena),
                             gt_new_map(arena), gt_new_map(arena)};
    *setup = self.setup;
    GT_TRY(read_declarations(&self));
    return gt_task_end(task, bundle ? read_answers(&self) : GT_OK);
}

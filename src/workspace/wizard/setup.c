/* Holding setup answers to their forms. An error never quotes an answer, which may be a secret. */
#include "workspace/wizard/setup.h"

#include "base/text/ascii.h"
#include "bundle/format/reference.h"
#include "value/codec/codec.h"
#include "value/number.h"
#include "workspace/wizard/form.h"

enum {
    STATE_VERSION = 3
};

static const gt_value *items_by_name(gt_arena *arena, const gt_value *items)
{
    static const char *const keys[] = {"id", "ref"};
    gt_value *found = gt_new_map(arena);
    GT_EACH_ITEM (item, items)
        for (size_t i = 0; i < GT_COUNT(keys); i++) {
            const char *name = gt_get_text(item, keys[i]);
            if (name && !gt_value_is_none(gt_get(item, "setup")) && !gt_get(found, name))
                gt_put(found, name, item);
        }
    return found;
}

void gt_adopt_setup_specs(gt_arena *arena, gt_value *request, const gt_value *items)
{
    static const char *const lists[] = {"app_packs", "extension_providers"};
    const gt_value *offers = items_by_name(arena, items);
    gt_value *specs = gt_value_clone(arena, gt_get(request, "setup_specs"));
    gt_value *ids = gt_new_map(arena); /* by reference, for the specs that are adopted */
    for (size_t i = 0; i < GT_COUNT(lists); i++)
        GT_EACH_ITEM (reference, gt_get(request, lists[i])) {
            const gt_value *item = gt_get_str(offers, gt_value_str(reference));
            if (!item || gt_get_str(specs, gt_value_str(reference)))
                continue;
            gt_put(ids, gt_value_text(reference), gt_get(item, "id"));
            if (!gt_get(specs, gt_get_text(item, "id")))
                gt_put(specs, gt_get_text(item, "id"), gt_get(item, "setup"));
        }

    const gt_value *given = gt_get(request, "setup_answers");
    gt_value *answers = gt_new_map(arena);
    GT_EACH_MEMBER (member, given) {
        const char *id = gt_get_text(ids, member->key.data);
        gt_put_str(answers, id && !gt_get(given, id) ? gt_str_of(id) : member->key, member->value);
    }
    gt_put(request, "setup_specs", gt_value_sorted(arena, specs));
    gt_put(request, "setup_answers", answers);
}

/* Each of these gives an answer as its kind of question stores it, or NULL if it does not fit. */

static const gt_value *as_boolean(gt_arena *arena, const gt_value *answer)
{
    static const char *const yes[] = {"true", "t", "yes", "y", "1", NULL};
    static const char *const no[] = {"false", "f", "no", "n", "0", NULL};
    if (answer->type == GT_BOOL)
        return answer;
    const char *word = gt_ascii_lower(arena, gt_str_trim(gt_value_str(answer)));
    return gt_text_in(word, yes) || gt_text_in(word, no) ? gt_new_bool(arena, gt_text_in(word, yes))
                                                         : NULL;
}

static bool is_number(const gt_value *value)
{
    return value->type == GT_INT || value->type == GT_FLOAT;
}

static const gt_value *as_number(const gt_task *task, const gt_value *answer)
{
    if (answer->type == GT_TEXT)
        answer = gt_json_parse_quietly(task, answer->as.str);
    return answer && is_number(answer) ? answer : NULL;
}

static const gt_value *as_text(gt_arena *arena, const gt_value *answer)
{
    if (answer->type == GT_BOOL)
        return gt_new_text(arena, gt_value_is_true(answer) ? "true" : "false");
    if (is_number(answer))
        return gt_new_text(arena, gt_number_format(answer).text);
    return answer->type == GT_TEXT ? answer : NULL;
}

static gt_status convert(const gt_place *place, const gt_value *question, const gt_value **answer)
{
    const gt_task *task = place->task;
    const gt_value *given = *answer, *choices = gt_get(question, "choices");
    const char *kind = gt_get_text(question, "kind");
    *answer = gt_text_is(kind, "boolean")  ? as_boolean(task->arena, given)
              : gt_text_is(kind, "number") ? as_number(task, given)
                                           : as_text(task->arena, given);
    GT_TRY(gt_arena_check(task->arena, task->error));
    if (!*answer)
        return gt_schema_fail(place, given, "the form asks for a value of the kind \"%s\"", kind);
    if (!gt_text_is(kind, "enum") || !choices || gt_list_has_text(choices, gt_value_text(*answer)))
        return GT_OK;
    gt_str listed;
    GT_TRY(gt_json_encode(task, choices, GT_JSON_COMPACT, &listed));
    return gt_schema_fail(place, given, "expected one of %s", listed.data);
}

/* One provider's state while its answers are taken. */
typedef struct filling {
    const gt_place *place; /* of the answers */
    const gt_value *given;
    const char *secret_prefix;
    gt_value *seen, *plain, *secrets; /* maps by a question's id */
} filling;

static gt_status take_answer(const filling *self, const gt_value *question)
{
    const char *id = gt_get_text(question, "id");
    const gt_place place = gt_place_of_key(self->place, id);
    if (gt_get(self->seen, id))
        return gt_schema_fail(&place, self->given, "the form asks this twice");
    gt_put(self->seen, id, question);

    const gt_value *answer = gt_get(self->given, id);
    if (!gt_value_is_none(answer))
        GT_TRY(convert(&place, question, &answer));
    else if (gt_value_is_true(gt_get(question, "required")))
        return gt_schema_fail(&place, self->given, "the form requires this answer");
    else
        answer = gt_get(question, "default_value");

    if (!answer || !gt_value_is_true(gt_get(question, "secret")))
        gt_put(self->plain, id, answer);
    else if (strchr(id, '/'))
        return gt_schema_fail(&place, self->given, "the id of a secret cannot hold a slash");
    else
        gt_put_text(self->secrets, id,
                    gt_format(place.task->arena, "%s%s", self->secret_prefix, id));
    return GT_OK;
}

/* Adds the answers to a `state` that has all fields up to its form. */
static gt_status fill(const gt_place *place, const gt_value *request, gt_value *state)
{
    gt_arena *arena = place->task->arena;
    const filling self = {
        .place = place,
        .given = gt_get(gt_get(request, "setup_answers"), place->key),
        .secret_prefix = gt_format(arena, "secret://%s/%s/%s/", gt_get_text(state, "env_id"),
                                   gt_get_text(request, "bundle_id"), place->key),
        .seen = gt_new_map(arena),
        .plain = gt_new_map(arena),
        .secrets = gt_new_map(arena),
    };
    if (!gt_value_is_none(self.given))
        GT_TRY(gt_schema_expect_map(place, self.given));
    GT_EACH_ITEM (question, gt_get(gt_get(state, "form"), "questions"))
        GT_TRY(take_answer(&self, question));
    gt_put(state, "normalized_answers", gt_value_sorted(arena, self.plain));
    gt_put(state, "non_secret_config", gt_get(state, "normalized_answers"));
    gt_put(state, "secret_refs", gt_value_sorted(arena, self.secrets));
    return GT_OK;
}

static gt_status make_state(const gt_place *root, const gt_value *request, const gt_member *spec,
                            const char *env_id, gt_value *state)
{
    const char *provider = spec->key.data, *fault = gt_segment_fault(provider);
    const gt_place specs = gt_place_of_key(root, "setup_specs");
    if (fault)
        return gt_schema_fail(&specs, spec->value, "the provider's id \"%s\" %s", provider, fault);
    const gt_place of_spec = gt_place_of_key(&specs, provider);
    const gt_value *form = NULL;
    GT_TRY(gt_setup_form_of(&of_spec, spec->value, &form));

    gt_put_uint(state, "schema_version", STATE_VERSION);
    gt_put_text(state, "env_id", env_id);
    gt_put_text(state, "provider_id", provider);
    gt_put(state, "source_kind", gt_get(spec->value, "type"));
    gt_put(state, "form", form);
    GT_TRY(gt_arena_check(root->task->arena, root->task->error));
    const gt_place answers = gt_place_of_key(root, "setup_answers");
    const gt_place of_answers = gt_place_of_key(&answers, provider);
    return fill(&of_answers, request, state);
}

gt_status gt_setup_states_of(const gt_task *task, const gt_answer_document *document,
                             const gt_value *request, const gt_value **states)
{
    const gt_schema_options options = {document->file, "answers", GT_UNKNOWN_IGNORE};
    const gt_place root = {task, &options};
    gt_value *files = gt_new_map(task->arena);
    *states = files;
    GT_EACH_MEMBER (spec, gt_get(request, "setup_specs")) {
        const char *name = gt_format(task->arena, "state/setup/%s.json", spec->key.data);
        GT_TRY(make_state(&root, request, spec, document->env_id, gt_put_map(files, name)));
    }
    return gt_arena_check(task->arena, task->error);
}

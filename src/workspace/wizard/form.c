/* Turning the questions of a "legacy" or a "provider_qa" spec into those of a form. */
#include "workspace/wizard/form.h"

#include "value/codec/codec.h"

/* clang-format off */
static const gt_schema any_spec = {GT_FIELDS(
    GT_REQUIRED("type", GT_AS_ENUM("legacy", "provider_qa")))};

static const gt_schema legacy_spec = {GT_FIELDS(
    GT_OPTIONAL("title", GT_AS_TEXT),
    GT_FILLED("questions", GT_AS_LIST(GT_AS_RECORD(
        GT_REQUIRED("name", GT_AS_NONBLANK),
        GT_DEFAULT("kind", GT_AS_TEXT, "string"),
        GT_OPTIONAL("title", GT_AS_TEXT),
        GT_OPTIONAL("help", GT_AS_TEXT),
        GT_FILLED("required", GT_AS_BOOL),
        GT_UNLESS_EMPTY("choices", GT_AS_TEXTS),
        GT_OPTIONAL("default", GT_AS_JSON),
        GT_FILLED("secret", GT_AS_BOOL)))))};

static const gt_schema qa_spec = {GT_FIELDS(
    GT_REQUIRED("qa_output", GT_AS_RECORD(
        GT_DEFAULT("mode", GT_AS_TEXT, "setup"),
        GT_OPTIONAL("title", GT_AS_ANY),
        GT_FILLED("questions", GT_AS_LIST(GT_AS_RECORD(
            GT_REQUIRED("id", GT_AS_NONBLANK),
            GT_OPTIONAL("label", GT_AS_ANY),
            GT_FILLED("required", GT_AS_BOOL),
            GT_OPTIONAL("default", GT_AS_JSON)))))),
    GT_FILLED("i18n", GT_AS_MAP(GT_AS_TEXT)))};
/* clang-format on */

typedef struct question {
    const char *id, *kind, *title, *description;
    bool is_secret;
} question;

static const char *either(const char *text, const char *fallback)
{
    return text ? text : fallback;
}

static const char *capitalised(gt_arena *arena, const char *text)
{
    return *text ? gt_format(arena, "%c%s", gt_to_upper(*text), text + 1) : text;
}

/* Returns the list for its questions. */
static gt_value *begin_form(gt_arena *arena, gt_value *form, const char *id, const char *title,
                            const char *name)
{
    gt_put_text(form, "id", id);
    gt_put_text(form, "title", title);
    gt_put_text(form, "version", "1.0.0");
    gt_put_text(form, "description", gt_format(arena, "%s provider configuration", name));
    return gt_put_list(form, "questions");
}

/* `given` is the spec's own item, for the fields that both kinds of spec name alike. */
static void add_question(gt_value *questions, const question *made, const gt_value *given)
{
    gt_value *fields = gt_push_map(questions);
    gt_put_text(fields, "id", made->id);
    gt_put_text(fields, "kind", made->kind);
    gt_put_text(fields, "title", either(made->title, made->id));
    if (made->description)
        gt_put_text(fields, "description", made->description);
    gt_put(fields, "required", gt_get(given, "required"));
    gt_put(fields, "choices", gt_get(given, "choices"));
    gt_put(fields, "default_value", gt_get(given, "default"));
    gt_put_bool(fields, "secret", made->is_secret);
}

static bool sounds_secret(const char *name)
{
    return strstr(name, "secret") || strstr(name, "password");
}

static const char *kind_of(const char *typed, const char *id)
{
    if (gt_text_is(typed, "choice") || gt_text_is(typed, "enum"))
        return "enum";
    if (gt_text_is(typed, "boolean") || gt_text_is(typed, "number"))
        return typed;
    return gt_text_is(typed, "string") && gt_text_is(id, "enabled") ? "boolean" : "string";
}

static const char *without_domain(const char *provider)
{
    const bool has_domain =
        gt_starts_with(provider, "messaging-") || gt_starts_with(provider, "events-");
    return has_domain ? strchr(provider, '-') + 1 : provider;
}

static gt_status read_legacy(const gt_place *place, const gt_value *outer, gt_value *form)
{
    gt_arena *arena = place->task->arena;
    const gt_value *spec = gt_get(outer, "spec");
    if (!spec)
        return gt_schema_fail(place, outer, "a legacy form needs a \"spec\"");
    const gt_place inner = gt_place_of_key(place, "spec");
    if (gt_value_text(spec))
        GT_TRY(gt_yaml_parse(place->task, gt_value_str(spec), gt_place_path(&inner), &spec));
    GT_TRY(gt_schema_check_at(&inner, &legacy_spec, spec, &spec));

    const char *name = capitalised(arena, without_domain(place->key));
    const char *title = either(gt_get_text(spec, "title"), gt_format(arena, "%s setup", name));
    gt_value *questions =
        begin_form(arena, form, gt_format(arena, "%s-setup", place->key), title, name);
    GT_TRY(gt_arena_check(arena, place->task->error));
    GT_EACH_ITEM (item, gt_get(spec, "questions")) {
        const char *id = gt_get_text(item, "name");
        const question made = {id, kind_of(gt_get_text(item, "kind"), id),
                               gt_get_text(item, "title"), gt_get_text(item, "help"),
                               gt_value_is_true(gt_get(item, "secret")) ||
                                   gt_ends_with(id, "_token") || sounds_secret(id)};
        add_question(questions, &made, item);
    }
    return GT_OK;
}

/* A text for people is given as {key}, or as that key alone. */
static const char *key_of(const gt_value *label, const char *fallback)
{
    return either(gt_get_text(label, "key"), either(gt_value_text(label), fallback));
}

static question qa_question(gt_arena *arena, const gt_value *item, const gt_value *texts)
{
    const char *id = gt_get_text(item, "id"), *key = key_of(gt_get(item, "label"), id);
    const char *end = either(strstr(key, ".qa."), key + strlen(key));
    const char *described =
        gt_format(arena, "%.*s.schema.config.%s.description", (int)(end - key), key, id);
    return (question){id, kind_of("string", id), gt_get_text(texts, key),
                      gt_get_text(texts, described), strstr(key, "token") || sounds_secret(key)};
}

static gt_status read_qa(const gt_place *place, const gt_value *spec, gt_value *form)
{
    gt_arena *arena = place->task->arena;
    GT_TRY(gt_schema_check_at(place, &qa_spec, spec, &spec));
    const gt_value *output = gt_get(spec, "qa_output"), *texts = gt_get(spec, "i18n");
    const char *title = either(gt_get_text(texts, key_of(gt_get(output, "title"), "")),
                               gt_format(arena, "%s setup", place->key));
    const char *id = gt_format(arena, "%s-%s", place->key, gt_get_text(output, "mode"));
    gt_value *questions = begin_form(arena, form, id, title, capitalised(arena, place->key));
    GT_TRY(gt_arena_check(arena, place->task->error));
    GT_EACH_ITEM (item, gt_get(output, "questions")) {
        const question made = qa_question(arena, item, texts);
        add_question(questions, &made, item);
    }
    return GT_OK;
}

gt_status gt_setup_form_of(const gt_place *place, const gt_value *spec, const gt_value **form)
{
    const gt_value *head = NULL;
    GT_TRY(gt_schema_check_at(place, &any_spec, spec, &head));
    gt_value *fields = gt_new_map(place->task->arena);
    *form = fields;
    const bool is_legacy = gt_text_is(gt_get_text(head, "type"), "legacy");
    GT_TRY((is_legacy ? read_legacy : read_qa)(place, spec, fields));
    return gt_arena_check(place->task->arena, place->task->error);
}

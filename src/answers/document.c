/* Reading, migrating and writing an answer document. */
#include "answers/document.h"

#include "answers/locale.h"
#include "base/io/file.h"
#include "base/io/output.h"
#include "base/text/text.h"
#include "value/codec/codec.h"
#include "value/schema/schema.h"
#include "value/semver.h"

static const struct {
    const char *id, *schema_id, *locale;
} wizards[] = {
    [GT_PACK_WIZARD] = {"greentic-pack.wizard.run", "greentic-pack.wizard.answers", "en-GB"},
    [GT_BUNDLE_WIZARD] = {"greentic-bundle.wizard.run", "greentic-bundle.wizard.answers", "en"},
};

#define AS_OPEN_MAP GT_AS(.kind = GT_SCHEMA_MAP, .item = GT_AS_ANY, .keep_order = true)

static const gt_schema document_schema = {
    GT_FIELDS(GT_OPTIONAL("wizard_id", GT_AS_NONBLANK), GT_OPTIONAL("schema_id", GT_AS_NONBLANK),
              GT_OPTIONAL("schema_version", GT_AS_NONBLANK), GT_OPTIONAL("locale", GT_AS_TEXT),
              GT_FILLED("answers", AS_OPEN_MAP), GT_FILLED("locks", AS_OPEN_MAP)),
    .unknown = GT_UNKNOWN_IGNORE};

static const char *const header_keys[] = {"wizard_id", "schema_id", "schema_version", "locale"};

static bool has_header(const gt_value *tree)
{
    for (size_t i = 0; i < GT_COUNT(header_keys); i++)
        if (gt_get(tree, header_keys[i]))
            return true;
    return false;
}

static gt_status refuse_missing(const gt_task *task, const gt_answer_document *document,
                                const char *key)
{
    return gt_fail_at(task->error, GT_ERR_INVALID, document->file, 0, "the answers have no \"%s\"",
                      key);
}

static gt_status ask_to_migrate(const gt_task *task, const gt_answer_document *document,
                                gt_status failure)
{
    return gt_hint(failure, task->error, "pass --migrate to read them as version %s",
                   document->schema_version);
}

static gt_status check_id(const gt_task *task, const gt_answer_document *document,
                          const gt_value *tree, const char *key, const char *wanted)
{
    const gt_value *id = gt_get(tree, key);
    if (!id || gt_text_is(gt_value_text(id), wanted))
        return GT_OK;
    return gt_fail_at(task->error, GT_ERR_INVALID, document->file, gt_value_line(id),
                      "%s is \"%s\", but this wizard reads \"%s\"", key, gt_value_text(id), wanted);
}

static gt_status refuse_version(const gt_task *task, const gt_answer_document *document,
                                const gt_value *found, const char *fault)
{
    return gt_fail_at(task->error, GT_ERR_INVALID, document->file, gt_value_line(found),
                      "schema_version \"%s\" %s %s", gt_value_text(found), fault,
                      document->schema_version);
}

/* The ids must be the pack wizard's own, and its versions are only text. */
static gt_status check_pack_header(const gt_task *task, const gt_answer_document *document,
                                   const gt_value *tree, bool migrate)
{
    GT_TRY(check_id(task, document, tree, "wizard_id", wizards[document->wizard].id));
    GT_TRY(check_id(task, document, tree, "schema_id", wizards[document->wizard].schema_id));
    if (migrate)
        return GT_OK;
    for (size_t i = 0; !gt_text_is(header_keys[i], "locale"); i++)
        if (!gt_get(tree, header_keys[i]))
            return ask_to_migrate(task, document, refuse_missing(task, document, header_keys[i]));
    const gt_value *version = gt_get(tree, "schema_version");
    if (gt_text_is(gt_value_text(version), document->schema_version))
        return GT_OK;
    return ask_to_migrate(task, document, refuse_version(task, document, version, "is not"));
}

/* Any wizard_id will do for the bundle wizard, but only an older version can be migrated. */
static gt_status check_bundle_header(const gt_task *task, const gt_answer_document *document,
                                     const gt_value *tree, bool migrate)
{
    if (!has_header(tree))
        return migrate
                   ? GT_OK
                   : ask_to_migrate(task, document, refuse_missing(task, document, "wizard_id"));
    for (size_t i = 0; i < GT_COUNT(header_keys); i++)
        if (!gt_get(tree, header_keys[i]))
            return refuse_missing(task, document, header_keys[i]);
    GT_TRY(check_id(task, document, tree, "schema_id", wizards[document->wizard].schema_id));
    const gt_value *version = gt_get(tree, "schema_version");
    gt_semver found, wanted;
    if (!gt_semver_parse(gt_value_text(version), &found) ||
        !gt_semver_parse(document->schema_version, &wanted))
        return refuse_version(task, document, version, "is not a version such as");
    const int order = gt_semver_compare(&found, &wanted);
    if (order > 0)
        return refuse_version(task, document, version, "is newer than");
    if (order < 0 && !migrate)
        return ask_to_migrate(task, document,
                              refuse_version(task, document, version, "is older than"));
    return GT_OK;
}

/* Sets all but the file, from a document that need not have a header. */
static gt_status fill(const gt_task *task, const gt_answers_options *options, const gt_value **tree,
                      gt_answer_document *document)
{
    document->schema_version =
        options->schema_version ? options->schema_version : GT_ANSWERS_VERSION;
    if (document->wizard == GT_BUNDLE_WIZARD && !gt_semver_parse(document->schema_version, NULL))
        return gt_fail(task->error, GT_ERR_USAGE,
                       "the schema version \"%s\" is not a version such as " GT_ANSWERS_VERSION,
                       document->schema_version);
    const gt_schema_options where = {.file = document->file};
    GT_TRY(gt_schema_check(task, &document_schema, *tree, &where, tree));
    document->answers = gt_get(*tree, "answers");
    document->locks = gt_get(*tree, "locks");
    document->locale = gt_get_text(*tree, "locale");
    if (!document->locale)
        document->locale = options->locale ? options->locale : wizards[document->wizard].locale;
    if (document->wizard == GT_BUNDLE_WIZARD)
        document->locale =
            gt_language_tag(task->arena, document->locale, wizards[document->wizard].locale);
    return GT_OK;
}

gt_status gt_answers_parse(const gt_task *task, gt_wizard wizard, const gt_answers_options *options,
                           gt_str bytes, const char *file, gt_answer_document *document)
{
    *document = (gt_answer_document){.wizard = wizard, .file = file};
    const gt_value *typed = NULL;
    GT_TRY(gt_json_read(task->arena, bytes.data, bytes.size, file, &task->context, &typed,
                        task->error));
    const gt_value *tree = typed;
    GT_TRY(fill(task, options, &tree, document));
    if (wizard == GT_PACK_WIZARD)
        return check_pack_header(task, document, tree, options->migrate);
    if (!has_header(tree) && !gt_get(typed, "answers")) /* the oldest form: bare answers */
        document->answers = gt_value_without(task->arena, typed, "locks");
    return check_bundle_header(task, document, tree, options->migrate);
}

gt_status gt_answers_load(const gt_task *task, gt_wizard wizard, const gt_answers_options *options,
                          gt_answer_document *document)
{
    if (!options->path == !options->answers)
        return gt_fail(task->error, GT_ERR_USAGE, "give either the answers or their file");
    if (options->path) {
        gt_str bytes;
        GT_TRY(gt_file_read(task, options->path, GT_LIMIT_SOURCE_SIZE, &bytes));
        return gt_answers_parse(task, wizard, options, bytes, options->path, document);
    }
    *document = (gt_answer_document){.wizard = wizard};
    gt_value *given = gt_new_pair(task->arena, GT_STR("answers"), options->answers);
    gt_put(given, "locks", options->locks);
    GT_TRY(gt_arena_check(task->arena, task->error));
    const gt_value *tree = given;
    return fill(task, options, &tree, document);
}

gt_value *gt_answers_header(gt_arena *arena, const gt_answer_document *document)
{
    gt_value *header = gt_new_map(arena);
    gt_put_text(header, "wizard_id", wizards[document->wizard].id);
    gt_put_text(header, "schema_id", wizards[document->wizard].schema_id);
    gt_put_text(header, "schema_version", document->schema_version);
    gt_put_text(header, "locale", document->locale);
    return header;
}

static gt_status encode(const gt_task *task, const gt_answer_document *document, gt_str *text)
{
    gt_value *tree = gt_answers_header(task->arena, document);
    if (document->env_id)
        gt_put_text(tree, "env_id", document->env_id);
    gt_put(tree, "answers", gt_value_sorted(task->arena, document->answers));
    gt_put(tree, "locks", gt_value_sorted(task->arena, document->locks));
    return gt_json_encode(task, tree, GT_JSON_PRETTY | GT_JSON_NEWLINE, text);
}

gt_status gt_answers_emit(const gt_task *task, const gt_answer_document *document, const char *path)
{
    if (!path)
        return GT_OK;
    gt_str text;
    GT_TRY(encode(task, document, &text));
    return gt_file_write(task, path, text, GT_OUTPUT_PARENTS | GT_OUTPUT_PRIVATE | GT_OUTPUT_SYNC);
}

gt_status gt_answers_emit_in(gt_draft *draft, const gt_answer_document *document, const char *path)
{
    gt_str text;
    GT_TRY(encode(draft->task, document, &text));
    return gt_draft_edit_secret(draft, path, text);
}

gt_value *gt_answers_schema(gt_arena *arena, gt_wizard wizard, const char *version,
                            const gt_value *answers)
{
    const gt_answer_document usual = {.wizard = wizard,
                                      .schema_version = version ? version : GT_ANSWERS_VERSION,
                                      .locale = wizards[wizard].locale};
    gt_value *schema = gt_new_map(arena);
    gt_put_text(schema, "$schema", "https://json-schema.org/draft/2020-12/schema");
    gt_put_text(schema, "title", wizards[wizard].schema_id);
    gt_put_text(schema, "type", "object");
    gt_value *properties = gt_put_map(schema, "properties");
    gt_value *required = gt_put_list(schema, "required");
    GT_EACH_MEMBER (member, gt_answers_header(arena, &usual)) {
        const bool is_locale = gt_str_is(member->key, "locale");
        gt_value *property = gt_put_map(properties, member->key.data);
        gt_put_text(property, "type", "string");
        gt_put(property, is_locale ? "default" : "const", member->value);
        if (!is_locale || wizard == GT_BUNDLE_WIZARD)
            gt_push_text(required, member->key.data);
    }
    gt_put(properties, "answers", answers);
    gt_push_text(required, "answers");
    gt_put_text(gt_put_map(properties, "locks"), "type", "object");
    return schema;
}

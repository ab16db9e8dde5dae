/* pack.extensions.json and its lock: their schemas, and the rules between the two. */
#include "base/text/path.h"
#include "fetch/ext.h"
#include "value/codec/codec.h"
#include "value/schema/schema.h"

#define RELOCK "run `greentic-pack extensions-lock`"

typedef struct source_scheme {
    const char *prefix, *kind;
    bool has_tags; /* a name there may come to mean other bytes, and can carry a digest */
} source_scheme;

static const source_scheme schemes[] = {
    {"file://", "file"},     {GT_STORE_SCHEME, "store", true},
    {"oci://", "oci", true}, {"repo://", "repo", true},
    {"https://", "http"},    {"http://", "http"},
};

static const source_scheme *scheme_of(const char *reference)
{
    for (size_t i = 0; i < GT_COUNT(schemes); i++)
        if (gt_starts_with(reference, schemes[i].prefix))
            return &schemes[i];
    return strstr(reference, "://") ? NULL : &schemes[0];
}

const char *gt_ext_source_kind(const char *reference)
{
    const source_scheme *scheme = scheme_of(reference);
    return scheme ? scheme->kind : NULL;
}

static gt_status check_source(const gt_place *place, const gt_value **value)
{
    const gt_value *ref = gt_get(*value, "ref"), *kind = gt_get(*value, "kind");
    const char *reference = gt_value_text(ref);
    const source_scheme *scheme = scheme_of(reference);
    if (!scheme)
        return gt_schema_fail(
            place, ref, "unsupported scheme \"%.*s\": use a path, file://, store:// or oci://",
            (int)strcspn(reference, ":"), reference);
    if (!gt_text_is(gt_value_text(kind), scheme->kind))
        return gt_schema_fail(place, kind, "for this ref the kind must be \"%s\", not \"%s\"",
                              scheme->kind, gt_value_text(kind));
    if (scheme->has_tags && !strstr(reference, "@sha256:") &&
        !gt_value_is_true(gt_get(*value, "allow_tags")))
        return gt_schema_fail(place, ref,
                              "\"%s\" has no digest: add @sha256:<hex>, or \"allow_tags\": true",
                              gt_url_redact(place->task->arena, reference));
    return GT_OK;
}

static gt_status check_version(const gt_place *place, const gt_value **value)
{
    uint64_t version = 0;
    if (gt_value_uint(*value, &version) && version == 1)
        return GT_OK;
    return gt_schema_fail(place, *value, "it must be 1");
}

static gt_status check_digest(const gt_place *place, const gt_value **value)
{
    if (gt_is_digest(gt_value_text(*value)))
        return GT_OK;
    return gt_schema_fail(place, *value, "\"%s\" is not sha256: and 64 lower-case hex digits",
                          gt_value_text(*value));
}

static const gt_schema source = {GT_FIELDS(GT_REQUIRED("kind", GT_AS_NONBLANK),
                                           GT_REQUIRED("ref", GT_AS_NONBLANK),
                                           GT_FILLED("allow_tags", GT_AS_BOOL)),
                                 .check = check_source};

const gt_schema gt_schema_of_ext_item = {GT_FIELDS(GT_REQUIRED("id", GT_AS_NONBLANK),
                                                   GT_REQUIRED("role", GT_AS_NONBLANK),
                                                   GT_REQUIRED("source", &source))};

static const gt_schema pinned = {
    GT_FIELDS(GT_REQUIRED("id", GT_AS_NONBLANK), GT_REQUIRED("role", GT_AS_NONBLANK),
              GT_REQUIRED("source_ref", GT_AS_NONBLANK),
              GT_REQUIRED("digest", GT_AS_CHECKED(GT_SCHEMA_TEXT, check_digest))),
    .unknown = GT_UNKNOWN_IGNORE};

#define DOCUMENT(item)                                                                             \
    GT_FIELDS(GT_REQUIRED("version", GT_AS_CHECKED(GT_SCHEMA_UINT, check_version)),                \
              GT_FILLED("extensions", GT_AS_LIST(item)))

static const gt_schema list_file = {DOCUMENT(&gt_schema_of_ext_item)};
static const gt_schema lock_file = {DOCUMENT(&pinned)};

static gt_status read_by_id(const gt_task *task, const char *path, const gt_schema *schema,
                            const gt_value **items)
{
    const gt_value *document = NULL;
    GT_TRY(gt_document_load(task, path, &document));
    GT_TRY(gt_schema_check(task, schema, document, &(gt_schema_options){.file = path}, &document));
    gt_value *by_id = gt_new_map(task->arena);
    GT_EACH_ITEM (item, gt_get(document, "extensions")) {
        const gt_value *id = gt_get(item, "id");
        if (gt_get(by_id, gt_value_text(id)))
            return gt_fail_at(task->error, GT_ERR_INVALID, path, gt_value_line(id),
                              "two extensions have the id \"%s\"", gt_value_text(id));
        gt_put(by_id, gt_value_text(id), item);
    }
    *items = by_id;
    return gt_arena_check(task->arena, task->error);
}

gt_status gt_ext_list_read(const gt_task *task, const char *directory, const char *path,
                           gt_ext_list *list)
{
    *list = (gt_ext_list){directory, path};
    return read_by_id(task, path, &list_file, &list->items);
}

/* How the lock falls short of an item of the list; NULL if it does not. */
static const char *disagreement(const gt_value *item, const gt_value *pin)
{
    if (!item)
        return "is no longer in";
    if (!pin)
        return "is not locked, but is in";
    if (!gt_value_equal(gt_get(item, "role"), gt_get(pin, "role")))
        return "has another role in";
    if (!gt_value_equal(gt_get(gt_get(item, "source"), "ref"), gt_get(pin, "source_ref")))
        return "has another ref in";
    return NULL;
}

static gt_status compare(const gt_task *task, const gt_ext_list *list, const gt_value *ids,
                         const char *lock_path)
{
    GT_EACH_MEMBER (id, ids) {
        const gt_value *pin = gt_get_str(list->pins, id->key);
        const char *fault = disagreement(gt_get_str(list->items, id->key), pin);
        if (fault)
            return gt_hint(gt_fail_at(task->error, GT_ERR_INVALID, lock_path, gt_value_line(pin),
                                      "out of date: the extension \"%s\" %s " GT_EXT_LIST_NAME,
                                      id->key.data, fault),
                           task->error, RELOCK);
    }
    return GT_OK;
}

gt_status gt_ext_list_load(const gt_task *task, const char *directory, gt_ext_list *list)
{
    *list = (gt_ext_list){directory, gt_path_join(task->arena, directory, GT_EXT_LIST_NAME)};
    if (!gt_is_file(list->path))
        return GT_OK;
    GT_TRY(gt_ext_list_read(task, directory, list->path, list));

    const char *lock_path = gt_path_join(task->arena, directory, GT_EXT_LOCK_NAME);
    if (!gt_is_file(lock_path))
        return GT_OK;
    GT_TRY(read_by_id(task, lock_path, &lock_file, &list->pins));
    GT_TRY(compare(task, list, list->items, lock_path));
    return compare(task, list, list->pins, lock_path);
}

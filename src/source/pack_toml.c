/* pack.toml: its schema, and the rules that span its keys. */
#include <inttypes.h>

#include "pack/format/content.h"
#include "source/schemas.h"
#include "source/steps.h"

static gt_status flatten_into(const gt_place *place, gt_value *flat, const char *prefix,
                              const gt_value *table)
{
    gt_arena *arena = place->task->arena;
    GT_EACH_MEMBER (member, table) {
        const char *key =
            prefix ? gt_format(arena, "%s.%s", prefix, member->key.data) : member->key.data;
        if (member->key.size == 0 || strlen(member->key.data) != member->key.size)
            return gt_schema_fail(place, member->value, "a key is empty, or holds a NUL");
        if (gt_value_type(member->value) == GT_MAP && gt_value_count(member->value))
            GT_TRY(flatten_into(place, flat, key, member->value));
        else if (!gt_put_shared(flat, gt_str_of(key), member->value))
            return gt_schema_fail(place, member->value, "the key \"%s\" is there twice", key);
    }
    return GT_OK;
}

/* TOML reads `org.tool = ...` as a table in a table; here it is one key with a dot. */
static gt_status check_dotted(const gt_place *place, const gt_schema *schema,
                              const gt_value **value)
{
    if (gt_value_type(*value) == GT_MAP) {
        gt_value *flat = gt_new_map(place->task->arena);
        GT_TRY(flatten_into(place, flat, NULL, *value));
        *value = flat;
    }
    return gt_schema_check_at(place, schema, *value, value);
}

static const gt_schema paths = {.kind = GT_SCHEMA_MAP, .item = GT_AS_PATH};
static const gt_schema requirements = {.kind = GT_SCHEMA_MAP, .item = GT_AS_REQUIREMENT};
static const gt_schema texts = {.kind = GT_SCHEMA_LIST, .item = GT_AS_NONBLANK};

static gt_status check_paths(const gt_place *place, const gt_value **value)
{
    return check_dotted(place, &paths, value);
}

static gt_status check_requirements(const gt_place *place, const gt_value **value)
{
    return check_dotted(place, &requirements, value);
}

static gt_status check_format_version(const gt_place *place, const gt_value **value)
{
    uint64_t version = 0;
    if (gt_value_uint(*value, &version) && version == GT_PACK_FORMAT_VERSION)
        return GT_OK;
    return gt_schema_fail(place, *value, "it is %" PRIu64 ", and this version writes %d", version,
                          GT_PACK_FORMAT_VERSION);
}

static gt_status check_capability(const gt_place *place, const gt_value **value)
{
    static const char *const standard[] = {GT_STANDARD_CAPABILITIES, NULL};
    const char *id = gt_value_text(*value), *nearest = NULL;
    if (gt_text_in(id, standard))
        return GT_OK;
    for (const char *const *name = standard; *name; name++)
        nearest = gt_is_better_suggestion(id, *name, nearest) ? *name : nearest;
    gt_warn(place->task, "SOURCE_UNKNOWN_CAPABILITY", place->options->file, gt_value_line(*value),
            "\"%s\" is not a standard capability, so only a host that accepts it loads the pack%s",
            id, nearest ? gt_format(place->task->arena, "; did you mean \"%s\"?", nearest) : "");
    return GT_OK;
}

static gt_status check_secrets(const gt_place *place, const gt_value **value)
{
    gt_value *seen = gt_new_map(place->task->arena);
    GT_EACH_MEMBER (list, *value) {
        GT_EACH_ITEM (name, list->value) {
            const char *text = gt_value_text(name);
            /* Not quoted: what follows a name here may be the secret itself. */
            if (strpbrk(text, "= \t\r\n"))
                return gt_schema_fail(place, name,
                                      "a name holds \"=\" or a space; list names, never values");
            const gt_value *earlier = gt_get(seen, text);
            if (earlier)
                return gt_schema_fail(place, name, "\"%s\" is %s", text,
                                      earlier == list->value ? "listed twice"
                                                             : "both required and optional");
            gt_put(seen, text, list->value);
        }
    }
    return GT_OK;
}

static const gt_schema format_version = {.kind = GT_SCHEMA_UINT, .check = check_format_version};
static const gt_schema path_table = {.kind = GT_SCHEMA_ANY, .check = check_paths};

static const gt_schema head = {
    GT_FIELDS(GT_REQUIRED("name", GT_AS_ID), GT_REQUIRED("version", GT_AS_SEMVER),
              GT_NULLABLE("description", GT_AS_TEXT), GT_FILLED("authors", &texts),
              GT_OPTIONAL("license", GT_AS_TEXT), GT_OPTIONAL("repository", GT_AS_TEXT),
              GT_OPTIONAL("homepage", GT_AS_TEXT), GT_OPTIONAL("readme", GT_AS_PATH),
              GT_OPTIONAL("pack_format_version", &format_version))};

static const gt_schema capabilities = {GT_FIELDS(
    GT_DEFAULT("id", GT_AS_CHECKED(GT_SCHEMA_NONBLANK, check_capability), GT_APP_CAPABILITY),
    GT_FILLED("provides", &texts))};

/* A misspelt list would silently drop a requirement, and a stray key may hold a value. */
static const gt_schema secrets = {
    GT_FIELDS(GT_FILLED("required", &texts), GT_FILLED("optional", &texts)),
    .unknown = GT_UNKNOWN_REFUSE, .check = check_secrets};

const gt_schema gt_schema_of_pack_toml = {
    GT_FIELDS(GT_OPTIONAL("pack_format_version", &format_version), GT_REQUIRED("pack", &head),
              GT_FILLED("capabilities", &capabilities),
              GT_FILLED("dependencies", GT_AS_CHECKED(GT_SCHEMA_ANY, check_requirements)),
              GT_FILLED("flows", &path_table), GT_FILLED("components", &path_table),
              GT_FILLED("assets", &path_table), GT_FILLED("secrets", &secrets),
              GT_UNLESS_EMPTY("config", GT_AS_MAP(GT_AS_ANY)))};

gt_status gt_step_read_toml(gt_source *source)
{
    return gt_source_load(source, &gt_schema_of_pack_toml);
}

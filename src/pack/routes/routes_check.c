/* Checks static routes field by field, so that one fault does not hide the next. */
#include "base/buffer.h"
#include "base/text/path.h"
#include "pack/routes/routes.h"
#include "value/schema/schema.h"

#define PUBLIC_PREFIX "/v1/web/"
#define SOURCE_PREFIX "assets/"

typedef struct checker {
    const gt_routes_input *input;
    gt_error *first; /* gets the first error; may be NULL */
    size_t errors;
    gt_index ids, paths, exports; /* what earlier routes have taken */
    size_t serial;
    const char *root; /* of the route in hand, once it is known to be a folder */
} checker;

static checker *checker_of(const gt_place *place)
{
    return place->options->user;
}

static bool is_first_use(const gt_place *place, gt_index *taken, gt_str name)
{
    const size_t serial = checker_of(place)->serial++;
    return gt_index_add(taken, place->task->arena, name, serial) == serial;
}

/* Makes a finding of the task's error, if `status` is a failure. Returns whether all is well. */
static bool passes(const gt_place *place, gt_status status, const char *fix)
{
    if (status == GT_OK)
        return true;
    checker *self = checker_of(place);
    gt_error *error = place->task->error;
    gt_error_hint(error, "%s", fix);
    if (status == GT_ERR_INVALID)
        gt_diagnose(place->task,
                    &(gt_diagnostic){GT_SEVERITY_ERROR, GT_ROUTES_INVALID, error->message,
                                     self->input->file, error->line, fix});
    if (self->errors++ == 0 && self->first)
        *self->first = *error;
    return false;
}

static gt_status check_id(const gt_place *place, const gt_value **id)
{
    if (!is_first_use(place, &checker_of(place)->ids, gt_value_str(*id)))
        return gt_schema_fail(place, *id, "an earlier route has the id \"%s\"", gt_value_text(*id));
    return GT_OK;
}

bool gt_route_is_literal(gt_str segment)
{
    for (size_t i = 0; i < segment.size; i++)
        if (!gt_is_id_character(segment.data[i]))
            return false;
    return segment.size && !gt_str_is(segment, ".") && !gt_str_is(segment, "..");
}

static const char *segment_fault(gt_arena *arena, gt_str segment)
{
    if (segment.size == 0)
        return "an empty segment or a final slash";
    if (memchr(segment.data, '?', segment.size))
        return "a query";
    if (memchr(segment.data, '#', segment.size))
        return "a fragment";
    const char *what = memchr(segment.data, '*', segment.size) ? "wildcard"
                       : segment.data[0] == '{'                ? "unknown placeholder"
                                                               : "segment";
    return gt_format(arena, "the %s \"%.*s\"", what, GT_STR_ARGS(segment));
}

static gt_status check_public_path(const gt_place *place, const gt_value **value)
{
    gt_arena *arena = place->task->arena;
    const char *path = gt_value_text(*value);
    if (!gt_starts_with(path, PUBLIC_PREFIX))
        return gt_schema_fail(place, *value, "\"%s\" does not start with " PUBLIC_PREFIX, path);

    /* Paths that differ only in the names of placeholders claim the same requests. */
    GT_AUTO(gt_buffer) claim = {0};
    for (gt_str rest = gt_str_of(path + 1), segment; gt_str_split(&rest, '/', &segment);) {
        if (gt_route_is_placeholder(segment))
            segment = GT_STR("*");
        else if (!gt_route_is_literal(segment))
            return gt_schema_fail(place, *value, "\"%s\" may not have %s", path,
                                  segment_fault(arena, segment));
        gt_buffer_format(&claim, "/%.*s", GT_STR_ARGS(segment));
    }
    if (!is_first_use(place, &checker_of(place)->paths, gt_buffer_keep(&claim, arena)))
        return gt_schema_fail(place, *value, "an earlier route claims \"%s\"", path);
    return GT_OK;
}

static gt_status check_relative(const gt_place *place, const gt_value *path)
{
    const char *fault = gt_entry_name_fault(gt_value_str(path));
    return fault ? gt_schema_fail(place, path, "\"%s\" %s", gt_value_text(path), fault) : GT_OK;
}

static gt_status check_packed(const gt_place *place, const gt_value *value, const char *name,
                              gt_file_kind wanted)
{
    const gt_routes_input *input = checker_of(place)->input;
    const gt_file_kind found = input->look(input->files, name);
    const char *noun = wanted == GT_FILE_DIRECTORY ? "folder" : "file";
    if (found == GT_FILE_MISSING)
        return gt_schema_fail(place, value, "the pack has no %s \"%s\"", noun, name);
    if (found != wanted)
        return gt_schema_fail(place, value, "\"%s\" is not a %s", name, noun);
    return GT_OK;
}

static gt_status check_source_root(const gt_place *place, const gt_value **value)
{
    const char *root = gt_value_text(*value);
    if (!gt_starts_with(root, SOURCE_PREFIX))
        return gt_schema_fail(place, *value, "\"%s\" is not under " SOURCE_PREFIX, root);
    GT_TRY(check_relative(place, *value));
    GT_TRY(check_packed(place, *value, root, GT_FILE_DIRECTORY));
    checker_of(place)->root = root;
    return GT_OK;
}

static gt_status check_page(const gt_place *place, const gt_value **value)
{
    const char *root = checker_of(place)->root;
    GT_TRY(check_relative(place, *value));
    if (!root)
        return GT_OK;
    const char *name = gt_path_join(place->task->arena, root, gt_value_text(*value));
    return check_packed(place, *value, name, GT_FILE_REGULAR);
}

static gt_status check_scope(const gt_place *place, const gt_value **scope)
{
    const gt_value *team = gt_get(*scope, "team");
    if (gt_value_is_true(team) && !gt_value_is_true(gt_get(*scope, "tenant")))
        return gt_schema_fail(place, team, "\"team\" is true, but \"tenant\" is not");
    return GT_OK;
}

static gt_status check_cache(const gt_place *place, const gt_value **cache)
{
    const gt_value *age = gt_get(*cache, "max_age_seconds");
    const bool needs_age = gt_text_is(gt_get_text(*cache, "strategy"), "public-max-age");
    if (needs_age && gt_value_is_none(age))
        return gt_schema_fail(place, *cache, "public-max-age needs \"max_age_seconds\"");
    if (!needs_age && !gt_value_is_none(age))
        return gt_schema_fail(place, age, "the strategy none takes no \"max_age_seconds\"");
    return GT_OK;
}

static gt_status check_export(const gt_place *place, const gt_value *name)
{
    if (gt_is_blank(place->key))
        return gt_schema_fail(place, name, "the key is blank");
    GT_TRY(gt_schema_check_at(place, GT_AS_NONBLANK, name, &name));
    if (!is_first_use(place, &checker_of(place)->exports, gt_value_str(name)))
        return gt_schema_fail(place, name, "the name \"%s\" is exported already",
                              gt_value_text(name));
    return GT_OK;
}

static gt_status check_exports(const gt_place *place, const gt_value **exports)
{
    GT_EACH_MEMBER (member, *exports) {
        const gt_place inner = gt_place_of_key(place, member->key.data);
        passes(&inner, check_export(&inner, member->value),
               "give each URL a name that no other in the pack has");
    }
    return GT_OK;
}

static gt_status check_version(const gt_place *place, const gt_value **version)
{
    uint64_t number = 0;
    if (!gt_value_uint(*version, &number) || number != 1)
        return gt_schema_fail(place, *version, "only version 1 is known");
    return GT_OK;
}

/* A field of a record, and the advice for any fault in it. A table of them ends with {0}. */
typedef struct rule {
    gt_field field;
    const char *fix;
} rule;

enum {
    MOST_RULES = 8
};

static const rule route_rules[MOST_RULES + 1] = {
    {GT_REQUIRED("id", GT_AS_CHECKED(GT_SCHEMA_NONBLANK, check_id)),
     "give each route an id of its own"},
    {GT_REQUIRED("public_path", GT_AS_CHECKED(GT_SCHEMA_TEXT, check_public_path)),
     "give each route its own path under " PUBLIC_PREFIX
     ", with segments that are {tenant}, {team}, or made of A-Z a-z 0-9 . _ -"},
    {GT_REQUIRED("source_root", GT_AS_CHECKED(GT_SCHEMA_TEXT, check_source_root)),
     "name a folder that holds files, such as assets/site"},
    {GT_NULLABLE("index_file", GT_AS_CHECKED(GT_SCHEMA_TEXT, check_page)),
     "name a file inside source_root, such as index.html"},
    {GT_NULLABLE("spa_fallback", GT_AS_CHECKED(GT_SCHEMA_TEXT, check_page)),
     "name a file inside source_root, such as index.html"},
    {GT_FILLED("scope",
               GT_AS(GT_FIELDS(GT_FILLED("tenant", GT_AS_BOOL), GT_FILLED("team", GT_AS_BOOL)),
                     .check = check_scope)),
     "a team belongs to a tenant: write {tenant: true, team: true}, or leave team false"},
    {GT_NULLABLE("cache",
                 GT_AS(GT_FIELDS(GT_REQUIRED("strategy", GT_AS_ENUM("none", "public-max-age")),
                                 GT_NULLABLE("max_age_seconds", GT_AS_UINT)),
                       .check = check_cache)),
     "write {strategy: none} or {strategy: public-max-age, max_age_seconds: 3600}"},
    {GT_FILLED("exports", GT_AS(.kind = GT_SCHEMA_MAP, .item = GT_AS_ANY, .check = check_exports)),
     "write a map such as {base_url: site_base_url}"},
};

static const rule content_rules[MOST_RULES + 1] = {
    {GT_REQUIRED("version", GT_AS_CHECKED(GT_SCHEMA_ANY, check_version)), "write version: 1"},
    {GT_REQUIRED("routes", GT_AS(.kind = GT_SCHEMA_LIST, .item = GT_AS_ANY, .not_empty = true)),
     "list a route, or remove the extension"},
};

/* Checks that `record` is a map, and warns of the keys that no rule names. */
static gt_status check_keys(const gt_place *place, const rule *rules, const gt_value *record)
{
    gt_field fields[MOST_RULES + 1] = {0};
    for (size_t i = 0; rules[i].fix; i++)
        fields[i] = (gt_field)GT_OPTIONAL(rules[i].field.name, GT_AS_ANY);
    return gt_schema_check_at(place, GT_AS(.kind = GT_SCHEMA_RECORD, .fields = fields), record,
                              &record);
}

/* Returns the fields that pass, with their defaults. */
static const gt_value *apply_rules(const gt_place *place, const rule *rules, const gt_value *record)
{
    gt_value *filled = gt_new_map(place->task->arena);
    if (!passes(place, check_keys(place, rules, record), "write its fields as a map"))
        return filled;
    for (; rules->fix; rules++) {
        const gt_field alone[] = {rules->field, {0}};
        const gt_schema schema = {GT_SCHEMA_RECORD, alone, .unknown = GT_UNKNOWN_IGNORE};
        const gt_value *checked = NULL;
        if (passes(place, gt_schema_check_at(place, &schema, record, &checked), rules->fix))
            gt_put(filled, alone->name, gt_get(checked, alone->name));
    }
    return filled;
}

static void check_extension(const gt_place *place, const gt_value *extension, gt_value *sound)
{
    checker *self = checker_of(place);
    const gt_value *content = gt_get(extension, "inline");
    if (gt_value_is_none(content)) {
        passes(place, gt_schema_fail(place, extension, "the required field \"inline\" is missing"),
               "write the routes under inline");
        return;
    }
    const gt_place inside = gt_place_of_key(place, "inline");
    const gt_place list = gt_place_of_key(&inside, "routes");
    size_t index = 0;
    GT_EACH_ITEM (route, gt_get(apply_rules(&inside, content_rules, content), "routes")) {
        const gt_place item = gt_place_of_item(&list, index++);
        const size_t errors_before = self->errors;
        self->root = NULL;
        const gt_value *filled = apply_rules(&item, route_rules, route);
        if (self->errors == errors_before)
            gt_push(sound, filled);
    }
}

gt_status gt_routes_check(const gt_task *task, const gt_routes_input *input,
                          const gt_value **routes)
{
    gt_error latest = {0};
    gt_task quiet = *task;
    quiet.error = &latest;
    quiet.context.diagnose = input->report;
    quiet.context.user = input->user;

    checker self = {.input = input, .first = task->error};
    const gt_schema_options options = {input->file, "extensions." GT_ROUTES_EXTENSION,
                                       .user = &self};
    const gt_value *extension = gt_get(input->extensions, GT_ROUTES_EXTENSION);
    gt_value *sound = gt_new_list(task->arena);
    if (extension)
        check_extension(&(gt_place){&quiet, &options}, extension, sound);
    *routes = sound;
    return gt_task_end(task, self.errors ? GT_ERR_INVALID : GT_OK);
}

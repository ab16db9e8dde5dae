/* Getting a catalog of extensions, and checking it. The build compiles in catalog.yaml. */
#include "build/wizard/catalog.h"

#include <gtpack/pack_wizard.h>

#include "fetch/cache/fetcher.h"
#include "source/discover.h"
#include "source/edit/extension.h"
#include "value/codec/codec.h"

#define FILE_SCHEME "file://"
#define GITHUB "https://github.com/"
#define GITHUB_RAW "https://raw.githubusercontent.com/"
#define CUSTOM_TYPE "custom-scaffold"

static const unsigned char built_in_yaml[] = {
#include <catalog.inc>
};

static gt_status name_by_id(const gt_place *place, const gt_value **value)
{
    gt_value *named = gt_value_clone(place->task->arena, *value);
    const char *key = gt_get(named, "kind") ? "title" : "name"; /* a question has a title */
    if (!gt_get(named, key))
        gt_put(named, key, gt_get(named, "id"));
    *value = named;
    return gt_arena_check(place->task->arena, place->task->error);
}

static gt_status check_step(const gt_place *place, const gt_value **step)
{
    const char *type = gt_get_text(*step, "type");
    const char *needed = gt_text_is(type, "ensure_dir") ? "paths"
                         : gt_text_is(type, "run_cli")  ? "command"
                         : gt_text_is(type, "delegate") ? "target"
                                                        : "files";
    return gt_get(*step, needed)
               ? GT_OK
               : gt_schema_fail(place, *step, "a step of the type %s needs \"%s\"", type, needed);
}

static const gt_schema step = {
    GT_FIELDS(GT_REQUIRED("type", GT_AS_ENUM("ensure_dir", "write_files", "write_binary_files",
                                             "run_cli", "delegate")),
              GT_OPTIONAL("paths", GT_AS_TEXTS), GT_OPTIONAL("files", GT_AS_MAP(GT_AS_TEXT)),
              GT_OPTIONAL("command", GT_AS_TEXT), GT_OPTIONAL("args", GT_AS_TEXTS),
              GT_OPTIONAL("target", GT_AS_ENUM("flow", "component"))),
    .check = check_step};

static const gt_schema question = {
    GT_FIELDS(GT_REQUIRED("id", GT_AS_NONBLANK), GT_OPTIONAL("title", GT_AS_TEXT),
              GT_DEFAULT("kind", GT_AS_TEXT, "string"), GT_OPTIONAL("default", GT_AS_TEXT)),
    .check = name_by_id};

static const gt_schema template = {GT_FIELDS(GT_REQUIRED("id", GT_AS_NONBLANK),
                                             GT_OPTIONAL("name", GT_AS_TEXT),
                                             GT_FILLED("plan", GT_AS_LIST(&step)),
                                             GT_FILLED("qa_questions", GT_AS_LIST(&question))),
                                   .check = name_by_id};

static const gt_schema extension_type = {
    GT_FIELDS(GT_REQUIRED("id", GT_AS_ID), GT_OPTIONAL("name", GT_AS_TEXT),
              GT_DEFAULT("canonical_extension_key", GT_AS_NONBLANK, GT_CAPABILITIES_KEY),
              GT_FILLED("templates", GT_AS_LIST(&template)),
              GT_FILLED("edit_questions", GT_AS_LIST(&question)),
              GT_OPTIONAL("defaults", GT_AS_MAP(GT_AS_TEXT))),
    .check = name_by_id};

static const gt_schema catalog = {
    GT_FIELDS(GT_REQUIRED("extension_types", GT_AS_LIST(&extension_type)))};

static gt_status check(const gt_task *task, const gt_value *tree, const char *file,
                       const gt_value **types)
{
    const gt_schema_options where = {.file = file, .unknown = GT_UNKNOWN_IGNORE};
    GT_TRY(gt_schema_check(task, &catalog, tree, &where, &tree));
    *types = gt_get(tree, "extension_types");
    return GT_OK;
}

/* The caller's limits are for the caller's files. */
static gt_status load_built_in(const gt_task *caller, const gt_value **types)
{
    const gt_task task = gt_task_default(caller->arena, caller->error);
    const gt_value *tree = NULL;
    GT_TRY(gt_yaml_parse(&task, (gt_str){(const char *)built_in_yaml, sizeof built_in_yaml}, NULL,
                         &tree));
    return check(&task, tree, NULL, types);
}

/* Every catalog has the built-in catalog's last type, and that type's template serves the types
 * that have none. */
gt_status gt_ext_catalog_parse(const gt_task *task, gt_str json, const char *file,
                               const gt_value **types)
{
    gt_arena *arena = task->arena;
    const gt_value *tree = NULL, *given = NULL, *built_in = NULL;
    GT_TRY(gt_limit_check(task, GT_LIMIT_SOURCE_SIZE, json.size, file));
    GT_TRY(gt_json_read(arena, json.data, json.size, file, &task->context, &tree, task->error));
    GT_TRY(check(task, tree, file, &given));
    GT_TRY(load_built_in(task, &built_in));
    const gt_value *custom = gt_value_at(built_in, gt_value_count(built_in) - 1);
    gt_value *plain = gt_value_clone(arena, gt_value_at(gt_get(custom, "templates"), 0));
    gt_put_text(plain, "id", "default");

    gt_value *completed = gt_new_list(arena);
    GT_EACH_ITEM (type, given) {
        gt_value *copy = gt_value_clone(arena, type);
        if (gt_value_count(gt_get(type, "templates")) == 0)
            gt_push(gt_put_list(copy, "templates"), plain);
        gt_push(completed, copy);
    }
    if (!gt_get(gt_positions_by(arena, given, "id"), CUSTOM_TYPE))
        gt_push(completed, custom);
    *types = completed;
    return gt_arena_check(arena, task->error);
}

/* GitHub's page for a file is HTML, and the file itself is at another address. */
static const char *raw_address(gt_arena *arena, const char *url)
{
    const char *blob = gt_starts_with(url, GITHUB) ? strstr(url + strlen(GITHUB), "/blob/") : NULL;
    if (!blob)
        return url;
    url += strlen(GITHUB);
    return gt_format(arena, GITHUB_RAW "%.*s%s", (int)(blob - url), url, blob + strlen("/blob"));
}

static gt_status download(const gt_task *task, const gt_fetch_options *fetch, const char *url,
                          gt_str *body)
{
    gt_fetcher fetcher;
    gt_http_response response;
    GT_TRY(gt_fetcher_begin(&fetcher, task, fetch, NULL));
    GT_TRY(gt_fetcher_send(&fetcher, &(gt_http_request){.url = url}, &response));
    *body = response.body;
    return response.status == 200 ? GT_OK : gt_http_fail_status(task, &response);
}

static gt_status load_remote(const gt_task *task, const gt_fetch_options *fetch, const char *url,
                             const gt_value **types)
{
    gt_str body = {0};
    const gt_status status = download(task, fetch, url, &body);
    if (status == GT_OK)
        return gt_ext_catalog_parse(task, body, gt_url_redact(task->arena, url), types);
    if (status != GT_ERR_NETWORK || !gt_starts_with(url, GITHUB_RAW "greenticai/greentic-pack/") ||
        !gt_ends_with(url, &GT_DEFAULT_EXTENSION_CATALOG[sizeof FILE_SCHEME - 1]))
        return status;
    gt_http_forget_failure(task);
    gt_warn(task, "WIZARD_CATALOG_BUILT_IN", NULL, 0,
            "Greentic's catalog cannot be fetched, so the built-in one stands in");
    return load_built_in(task, types);
}

bool gt_ext_catalog_is_local(const char *reference)
{
    return gt_starts_with(reference, FILE_SCHEME);
}

gt_status gt_ext_catalog_load(const gt_task *task, const gt_fetch_options *fetch,
                              const char *reference, const gt_value **types)
{
    if (gt_starts_with(reference, "https://") || gt_starts_with(reference, "http://"))
        return load_remote(task, fetch, raw_address(task->arena, reference), types);
    if (!gt_ext_catalog_is_local(reference))
        return gt_fail(task->error, GT_ERR_INVALID,
                       "the catalog \"%s\" must start with file:// or https://",
                       gt_url_redact(task->arena, reference));
    const char *path = reference + strlen(FILE_SCHEME);
    if (gt_text_is(reference, GT_DEFAULT_EXTENSION_CATALOG) && !gt_is_file(path))
        return load_built_in(task, types);
    gt_str json = {0};
    GT_TRY(gt_file_read(task, path, GT_LIMIT_SOURCE_SIZE, &json));
    return gt_ext_catalog_parse(task, json, path, types);
}

gt_status gt_pack_wizard_catalog(const char *reference, const gt_build_options *options,
                                 gt_arena *arena, const gt_value **types, gt_error *error)
{
    gt_build_options chosen;
    GT_TRY(GT_OPTIONS_READ(&chosen, options, error));
    if (!reference || !arena || !types)
        return gt_fail(error, GT_ERR_USAGE, "a reference, an arena and a result are required");
    gt_task task;
    GT_TRY(gt_task_begin(&task, chosen.context, arena, error));
    return gt_task_end(&task, gt_ext_catalog_load(&task, chosen.fetch, reference, types));
}

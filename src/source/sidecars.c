/* Reading the two sidecars of a flow, and comparing the sources that they give. */
#include "source/sidecars.h"

#include "base/text/path.h"
#include "source/schemas.h"

#define FILE_SCHEME "file://"

bool gt_sidecar_is_local(const gt_value *source)
{
    return gt_text_is(gt_get_text(source, "kind"), "local");
}

static gt_status check_source(const gt_place *place, const gt_value **value)
{
    const char *key = gt_sidecar_is_local(*value) ? "path" : "ref";
    if (gt_get(*value, key))
        return GT_OK;
    return gt_schema_fail(place, *value, "a source of the kind \"%s\" needs a \"%s\"",
                          gt_get_text(*value, "kind"), key);
}

/* A sidecar's path may lead out of the source, so it is not normalised. Only its backslashes become
 * slashes. */
static gt_status use_slashes(const gt_place *place, const gt_value **path)
{
    gt_arena *arena = place->task->arena;
    const char *text = gt_path_with_slashes(arena, gt_value_text(*path));
    *path = gt_at_line(gt_new_text(arena, text), (*path)->line);
    return gt_arena_check(arena, place->task->error);
}

static const gt_schema component_source = {
    GT_FIELDS(GT_REQUIRED("kind", GT_AS_ENUM("local", "oci", "repo", "store", "ext")),
              GT_OPTIONAL("path", GT_AS_CHECKED(GT_SCHEMA_NONBLANK, use_slashes)),
              GT_OPTIONAL("ref", GT_AS_NONBLANK), GT_OPTIONAL("digest", GT_AS_TEXT)),
    .check = check_source};

static const gt_schema resolve_node = {
    GT_FIELDS(GT_REQUIRED("source", &component_source),
              GT_OPTIONAL("mode", GT_AS_ENUM("tracked", "pinned")))};

static const gt_schema summary_node = {
    GT_FIELDS(GT_REQUIRED("component_id", GT_AS_ID), GT_REQUIRED("source", &component_source),
              GT_FILLED("digest", GT_AS_TEXT),
              GT_OPTIONAL("manifest", GT_AS_RECORD(GT_REQUIRED("world", GT_AS_TEXT),
                                                   GT_REQUIRED("version", GT_AS_TEXT))))};

#define SIDECAR(node)                                                                              \
    GT_FIELDS(GT_OPTIONAL("schema_version", GT_AS(.kind = GT_SCHEMA_UINT, .maximum = 1)),          \
              GT_FILLED("nodes", GT_AS_MAP(node)))

static const gt_schema resolve_file = {SIDECAR(&resolve_node)};
static const gt_schema summary_file = {SIDECAR(&summary_node)};

static gt_status read_nodes(const gt_task *task, const char *path, const gt_schema *schema,
                            const gt_value **nodes)
{
    const gt_value *document = NULL;
    if (gt_is_file(path))
        GT_TRY(gt_document_read(task, path, schema, &document));
    *nodes = gt_get(document, "nodes");
    return GT_OK;
}

gt_status gt_sidecars_read(const gt_task *task, gt_source_flow *flow)
{
    flow->resolve_path = gt_format(task->arena, "%s" GT_RESOLVE_ENDING, flow->file.path);
    flow->summary_path = gt_format(task->arena, "%s" GT_SUMMARY_ENDING, flow->file.path);
    GT_TRY(read_nodes(task, flow->resolve_path, &resolve_file, &flow->resolve));
    return read_nodes(task, flow->summary_path, &summary_file, &flow->summary);
}

const char *gt_sidecar_local_path(const gt_value *source)
{
    const char *path = gt_get_text(source, "path");
    return gt_starts_with(path, FILE_SCHEME) ? path + strlen(FILE_SCHEME) : path;
}

const char *gt_sidecar_local_name(gt_arena *arena, const gt_source_flow *flow,
                                  const gt_value *source)
{
    return gt_path_join(arena, gt_path_parent(arena, flow->file.name),
                        gt_sidecar_local_path(source));
}

const char *gt_sidecar_reference(gt_arena *arena, const gt_source_flow *flow,
                                 const gt_value *source)
{
    if (gt_sidecar_is_local(source))
        return gt_format(arena, FILE_SCHEME "%s", gt_sidecar_local_name(arena, flow, source));
    const char *reference = gt_get_text(source, "ref");
    return strstr(reference, "://")
               ? reference
               : gt_format(arena, "%s://%s", gt_get_text(source, "kind"), reference);
}

bool gt_sidecar_sources_match(gt_arena *arena, const gt_source_flow *flow, const gt_value *a,
                              const gt_value *b)
{
    if (gt_sidecar_is_local(a) && gt_sidecar_is_local(b) &&
        gt_text_is(gt_sidecar_local_path(a), gt_sidecar_local_path(b)))
        return true;
    const char *first = gt_sidecar_reference(arena, flow, a);
    const char *second = gt_sidecar_reference(arena, flow, b);
    return gt_text_is(first, second) ||
           gt_text_is(gt_path_normalize(arena, first), gt_path_normalize(arena, second));
}

bool gt_sidecars_disagree(gt_arena *arena, const gt_source_flow *flow, gt_str node)
{
    const gt_value *resolved = gt_get(gt_get_str(flow->resolve, node), "source");
    const gt_value *summarised = gt_get(gt_get_str(flow->summary, node), "source");
    return resolved && summarised && !gt_sidecar_sources_match(arena, flow, resolved, summarised);
}

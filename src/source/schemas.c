/* The schemas of secrets and of components, which pack.yaml shares with other files. */
#include "source/schemas.h"

#include "base/text/path.h"
#include "value/codec/codec.h"

#define SWITCH(name) GT_FILLED(name, GT_AS_BOOL)

static gt_status check_key(const gt_place *place, const gt_value **value)
{
    const gt_str key = gt_value_str(*value);
    bool is_valid = key.size > 0 && key.data[0] != '/';
    for (gt_str rest = key, part; is_valid && gt_str_split(&rest, '/', &part);)
        is_valid = part.size == 0 ||
                   (!gt_str_is(part, "..") && gt_is_id(gt_arena_str(place->task->arena, part)));
    if (is_valid)
        return GT_OK;
    return gt_schema_fail(place, *value,
                          "\"%s\" is not a secret's key: use letters, digits, \".\", \"_\", \"-\" "
                          "and \"/\", with no \"/\" in front and no \"..\"",
                          key.data);
}

static const gt_schema scope = {GT_FIELDS(GT_REQUIRED("env", GT_AS_TEXT),
                                          GT_REQUIRED("tenant", GT_AS_TEXT),
                                          GT_OPTIONAL("team", GT_AS_TEXT))};

static const gt_schema secret = {GT_FIELDS(
    GT_REQUIRED("key", GT_AS_CHECKED(GT_SCHEMA_TEXT, check_key)),
    GT_DEFAULT("required", GT_AS_BOOL, "true"), GT_OPTIONAL("description", GT_AS_TEXT),
    GT_OPTIONAL("scope", &scope), GT_OPTIONAL("format", GT_AS_ENUM("bytes", "text", "json")),
    GT_OPTIONAL("schema", GT_AS_JSON), GT_UNLESS_EMPTY("examples", GT_AS_TEXTS))};

const gt_schema gt_schema_of_secrets = {.kind = GT_SCHEMA_LIST, .item = &secret};

static const gt_schema profiles = {
    GT_FIELDS(GT_OPTIONAL("default", GT_AS_TEXT), GT_FILLED("supported", GT_AS_TEXTS))};

static const gt_schema mount = {GT_FIELDS(GT_REQUIRED("name", GT_AS_TEXT),
                                          GT_REQUIRED("host_class", GT_AS_TEXT),
                                          GT_REQUIRED("guest_path", GT_AS_TEXT))};

static const gt_schema filesystem = {
    GT_FIELDS(GT_DEFAULT("mode", GT_AS_ENUM("none", "read_only", "sandbox"), "none"),
              GT_FILLED("mounts", GT_AS_LIST(&mount)))};

static const gt_schema wasi = {
    GT_FIELDS(GT_OPTIONAL("filesystem", &filesystem),
              GT_OPTIONAL("env", GT_AS_RECORD(GT_FILLED("allow", GT_AS_TEXTS))), SWITCH("random"),
              SWITCH("clocks"))};

static const gt_schema directions = {GT_FIELDS(SWITCH("inbound"), SWITCH("outbound"))};

static const gt_schema host = {
    GT_FIELDS(GT_OPTIONAL("secrets", GT_AS_RECORD(GT_FILLED("required", &gt_schema_of_secrets))),
              GT_OPTIONAL("state", GT_AS_RECORD(SWITCH("read"), SWITCH("write"))),
              GT_OPTIONAL("messaging", &directions), GT_OPTIONAL("events", &directions),
              GT_OPTIONAL("http", GT_AS_RECORD(SWITCH("client"), SWITCH("server"))),
              GT_OPTIONAL("telemetry",
                          GT_AS_RECORD(GT_REQUIRED("scope", GT_AS_ENUM("tenant", "pack", "node")))),
              GT_OPTIONAL("iac", GT_AS_RECORD(GT_REQUIRED("write_templates", GT_AS_BOOL),
                                              SWITCH("execute_plans"))))};

static const gt_schema capabilities = {
    GT_FIELDS(GT_FILLED("wasi", &wasi), GT_FILLED("host", &host))};

static const gt_schema operation = {GT_FIELDS(GT_REQUIRED("name", GT_AS_TEXT),
                                              GT_FILLED("input_schema", GT_AS_JSON),
                                              GT_FILLED("output_schema", GT_AS_JSON))};

static const gt_schema uint32 = {.kind = GT_SCHEMA_UINT, .maximum = UINT32_MAX};

static const gt_schema resources = {GT_FIELDS(GT_OPTIONAL("cpu_millis", &uint32),
                                              GT_OPTIONAL("memory_mb", &uint32),
                                              GT_OPTIONAL("average_latency_ms", &uint32))};

static const gt_schema configurators = {
    GT_FIELDS(GT_OPTIONAL("basic", GT_AS_ID), GT_OPTIONAL("full", GT_AS_ID))};

static const gt_schema dev_flow = {
    GT_FIELDS(GT_DEFAULT("format", GT_AS_TEXT, "flow-ir-json"), GT_REQUIRED("graph", GT_AS_JSON))};

/* pack.yaml and the manifest spell one kind of flow differently. */
#define FLOW_KINDS(config)                                                                         \
    GT_AS_LIST(GT_AS_ENUM("messaging", "event|events", config, "job", "http"))

const gt_schema gt_schema_of_component_entry = {GT_FIELDS(
    GT_REQUIRED("id", GT_AS_ID), GT_REQUIRED("version", GT_AS_SEMVER),
    GT_DEFAULT("world", GT_AS_TEXT, "root:component/root"),
    GT_FILLED("supports", FLOW_KINDS("componentconfig|component-config|component_config")),
    GT_FILLED("profiles", &profiles), GT_FILLED("capabilities", &capabilities),
    GT_REQUIRED("wasm", GT_AS_PATH), GT_UNLESS_EMPTY("operations", GT_AS_LIST(&operation)),
    GT_OPTIONAL("config_schema", GT_AS_JSON), GT_OPTIONAL("resources", &resources),
    GT_OPTIONAL("configurators", &configurators))};

/* Unknown keys in a manifest file pass in silence. So more keys are required here than in
 * pack.yaml, or a misspelt one would go unnoticed. */
const gt_schema gt_schema_of_component_manifest = {GT_FIELDS(
    GT_REQUIRED("id", GT_AS_ID), GT_REQUIRED("version", GT_AS_SEMVER),
    GT_FILLED("supports", FLOW_KINDS("component_config|component-config|componentconfig")),
    GT_REQUIRED("world", GT_AS_TEXT), GT_REQUIRED("profiles", &profiles),
    GT_REQUIRED("capabilities",
                GT_AS_RECORD(GT_REQUIRED("wasi", &wasi), GT_REQUIRED("host", &host))),
    GT_NULLABLE("configurators", &configurators), GT_FILLED("operations", GT_AS_LIST(&operation)),
    GT_NULLABLE("config_schema", GT_AS_JSON), GT_FILLED("resources", &resources),
    GT_FILLED("dev_flows", GT_AS_MAP(&dev_flow)))};

gt_status gt_reshape(const gt_task *task, const char *file, const gt_schema *schema,
                     const gt_value *value, const gt_value **result)
{
    const gt_schema_options options = {.file = file, .unknown = GT_UNKNOWN_IGNORE};
    return gt_schema_check(task, schema, value, &options, result);
}

gt_status gt_document_read(const gt_task *task, const char *path, const gt_schema *schema,
                           const gt_value **value)
{
    GT_TRY(gt_document_load(task, path, value));
    const gt_schema_options options = {.file = path, .unknown = GT_UNKNOWN_SUSPECT};
    return gt_schema_check(task, schema, *value, &options, value);
}

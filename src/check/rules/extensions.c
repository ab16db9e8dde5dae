/* The known extensions, but for static routes: providers, components, deployers, capabilities. */
#include "base/text/path.h"
#include "check/rules/rule.h"
#include "flow/flow.h"
#include "value/schema/schema.h"

#define PROVIDER_WORLD "greentic:provider/schema-core@1.0.0"
#define SOME(schema) GT_AS(.kind = GT_SCHEMA_LIST, .item = (schema), .not_empty = true)

static const gt_rule provider_file = {GT_CODE_FILE_MISSING, GT_RULE_FAILS,
                                      "add the file to the source, or correct the path"};
static const gt_rule provider_component = {"PACK_MISSING_COMPONENT_REFERENCE", GT_RULE_FAILS,
                                           "name a component of this pack"};

static const gt_rule unpacked_questions = {"PACK_QA_REF_NOT_PACKED", GT_RULE_ADVISES,
                                           "if a host reads it, put it under assets/"};

static const gt_subject *subject_at(const gt_place *place)
{
    return ((const gt_checker *)place->options->user)->subject;
}

static bool has_component(const gt_checker *checker, const char *id)
{
    const gt_subject *subject = checker->subject;
    return subject->components_unknown || gt_get(checker->components, id) ||
           gt_get(subject->locked, id);
}

/* A source need not pack what its extensions name. */
static bool is_in_source(const gt_subject *subject, const char *path)
{
    gt_arena *arena = subject->task->arena;
    const char *name = subject->folder ? gt_path_normalize(arena, path) : NULL;
    return name && gt_file_stat(gt_path_join(arena, subject->folder, name)).kind != GT_FILE_MISSING;
}

static gt_status check_world(const gt_place *place, const gt_value **value)
{
    if (gt_text_is(gt_value_text(*value), PROVIDER_WORLD))
        return GT_OK;
    return gt_schema_fail(place, *value, "expected \"" PROVIDER_WORLD "\", found \"%s\"",
                          gt_value_text(*value));
}

static gt_status check_provider_file(const gt_place *place, const gt_value **value)
{
    const gt_subject *subject = subject_at(place);
    const char *path = gt_value_text(*value);
    if (!gt_is_blank(path) && !strstr(path, "://") && !gt_subject_has_asset(subject, path))
        gt_rule_report(subject, &provider_file, gt_spot_of(subject, *value),
                       "a provider's %s is \"%s\", which the pack does not hold", place->key, path);
    return GT_OK;
}

static gt_status check_provider_component(const gt_place *place, const gt_value **value)
{
    const gt_checker *checker = place->options->user;
    const char *id = gt_value_text(*value);
    if (has_component(checker, id) || strchr(id, '/')) /* A host fetches a registry's component. */
        return GT_OK;
    gt_spot spot = gt_spot_of(checker->subject, *value);
    spot.nearest = gt_checker_nearest(checker, checker->components, id);
    gt_rule_report(checker->subject, &provider_component, spot,
                   "a provider runs on \"%s\", but the pack has no such component", id);
    return GT_OK;
}

static const gt_schema provider_path = {.kind = GT_SCHEMA_NONBLANK, .check = check_provider_file};
/* Real sources write "" for none. */
static const gt_schema optional_path = {.kind = GT_SCHEMA_TEXT, .check = check_provider_file};

static const gt_schema provider_runtime = {GT_FIELDS(
    GT_REQUIRED("component_ref", GT_AS_CHECKED(GT_SCHEMA_NONBLANK, check_provider_component)),
    GT_REQUIRED("export", GT_AS_NONBLANK),
    GT_REQUIRED("world", GT_AS_CHECKED(GT_SCHEMA_TEXT, check_world)))};

static const gt_schema provider = {GT_FIELDS(
    GT_REQUIRED("provider_type", GT_AS_NONBLANK), GT_FILLED("capabilities", SOME(GT_AS_NONBLANK)),
    GT_FILLED("ops", SOME(GT_AS_NONBLANK)), GT_REQUIRED("config_schema_ref", &provider_path),
    GT_OPTIONAL("state_schema_ref", &optional_path), GT_REQUIRED("runtime", &provider_runtime),
    GT_OPTIONAL("docs_ref", &optional_path))};

static const gt_schema providers = {GT_FIELDS(GT_REQUIRED("providers", SOME(&provider)))};

static gt_status check_oci_reference(const gt_place *place, const gt_value **value)
{
    const char *text = gt_value_text(*value), *slash = strrchr(text, '/');
    const char *digest = strchr(text, '@'), *tag = slash ? strchr(slash, ':') : NULL;
    gt_error *error = place->task->error;
    unsigned char bytes[GT_DIGEST_SIZE];
    if (!slash || text[0] == '/' || strchr("@:", slash[1]) || strpbrk(text, " \t\r\n"))
        return gt_schema_fail(place, *value, "\"%s\" is not HOST/PATH@sha256:DIGEST", text);
    if (digest && !(gt_starts_with(digest, "@sha256:") &&
                    gt_hex_decode(gt_str_of(digest + strlen("@sha256:")), bytes, sizeof bytes)))
        return gt_schema_fail(place, *value,
                              "the digest of \"%s\" is not sha256: and 64 hex digits", text);
    if (digest || (tag && tag[1] && subject_at(place)->allow_oci_tags))
        return GT_OK;
    return gt_hint(gt_schema_fail(place, *value, "\"%s\" is not pinned to a digest", text), error,
                   "add @sha256:DIGEST, or %spass --allow-oci-tags",
                   tag && tag[1] ? "" : "add a tag and ");
}

static const gt_schema components = {
    GT_FIELDS(GT_REQUIRED("refs", GT_AS_LIST(GT_AS_CHECKED(GT_SCHEMA_TEXT, check_oci_reference))),
              GT_OPTIONAL("mode", GT_AS_ENUM("eager", "lazy")))};

static gt_status check_from_one(const gt_place *place, const gt_value **value)
{
    uint64_t version = 0;
    gt_value_uint(*value, &version);
    return version ? GT_OK : gt_schema_fail(place, *value, "expected 1 or more, found 0");
}

/* A pack holds its flows in its manifest, so only a source has these files. */
static gt_status check_flow_refs(const gt_place *place, const gt_value **deployer)
{
    const gt_subject *subject = subject_at(place);
    const gt_place flow_refs = gt_place_of_key(place, "flow_refs");
    gt_value *offered = gt_new_map(place->task->arena);
    GT_EACH_ITEM (item, gt_get(*deployer, "provides"))
        GT_EACH_ITEM (operation, gt_get(item, "ops"))
            gt_put(offered, gt_value_text(operation), operation);
    GT_EACH_MEMBER (flow, subject->folder ? gt_get(*deployer, "flow_refs") : NULL) {
        const char *path = gt_value_text(flow->value);
        const gt_place inner = gt_place_of_key(&flow_refs, flow->key.data);
        if (gt_get_str(offered, flow->key) && !is_in_source(subject, path))
            GT_TRY(gt_recover(place->task,
                              gt_schema_fail(&inner, flow->value, "\"%s\" does not exist", path),
                              place->options->code));
    }
    return GT_OK;
}

static const gt_schema deployer = {
    GT_FIELDS(GT_REQUIRED("version", GT_AS_CHECKED(GT_SCHEMA_UINT, check_from_one)),
              GT_REQUIRED("provides", SOME(GT_AS_RECORD(GT_REQUIRED("capability", GT_AS_NONBLANK),
                                                        GT_REQUIRED("contract", GT_AS_NONBLANK),
                                                        GT_FILLED("ops", SOME(GT_AS_NONBLANK))))),
              GT_FILLED("flow_refs", GT_AS_MAP(GT_AS_TEXT))),
    .check = check_flow_refs};

static gt_status check_offered_component(const gt_place *place, const gt_value **value)
{
    const char *id = gt_value_text(*value);
    if (has_component(place->options->user, id))
        return GT_OK;
    return gt_schema_fail(place, *value, "the pack has no component \"%s\"", id);
}

static gt_status check_setup(const gt_place *place, const gt_value **offer)
{
    const gt_value *needs = gt_get(*offer, "requires_setup"),
                   *file = gt_get(gt_get(*offer, "setup"), "qa_ref");
    const char *path = gt_value_text(file);
    if (!gt_value_is_true(needs))
        return GT_OK;
    if (gt_is_blank(path))
        return gt_schema_fail(place, needs, "requires_setup needs a setup.qa_ref");
    const gt_subject *subject = subject_at(place);
    if (is_in_source(subject, path) || gt_subject_has_asset(subject, path))
        return GT_OK;
    if (subject->folder)
        return gt_schema_fail(place, file, "its setup.qa_ref \"%s\" does not exist", path);
    gt_rule_report(subject, &unpacked_questions, gt_spot_of(subject, file),
                   "an offer's setup.qa_ref is \"%s\", which the pack does not hold", path);
    return GT_OK;
}

static const gt_schema offer = {
    GT_FIELDS(GT_REQUIRED("offer_id", GT_AS_NONBLANK), GT_REQUIRED("cap_id", GT_AS_NONBLANK),
              GT_REQUIRED("version", GT_AS_NONBLANK),
              GT_REQUIRED(
                  "provider",
                  GT_AS_RECORD(GT_REQUIRED("component_ref", GT_AS_CHECKED(GT_SCHEMA_NONBLANK,
                                                                          check_offered_component)),
                               GT_REQUIRED("op", GT_AS_NONBLANK))),
              GT_FILLED("requires_setup", GT_AS_BOOL),
              GT_OPTIONAL("setup", GT_AS_RECORD(GT_OPTIONAL("qa_ref", GT_AS_TEXT)))),
    .check = check_setup};

static const gt_schema capabilities = {
    GT_FIELDS(GT_REQUIRED("schema_version",
                          GT_AS(.kind = GT_SCHEMA_UINT, .maximum = 1, .check = check_from_one)),
              GT_REQUIRED("offers", GT_AS_LIST(&offer)))};

static const struct known_extension {
    const char *kind, *code;
    const gt_schema *schema;
} known_extensions[] = {
    {GT_PROVIDER_EXTENSION, "PACK_PROVIDERS_INVALID", &providers},
    {GT_OLD_PROVIDER_EXTENSION, "PACK_PROVIDERS_INVALID", &providers},
    {"greentic.components", "PACK_COMPONENT_REFS_INVALID", &components},
    {"greentic.deployer.v1", "PACK_DEPLOYER_INVALID", &deployer},
    {"greentic.ext.capabilities.v1", "PACK_CAPABILITIES_INVALID", &capabilities},
};

static gt_status check_extension(const gt_checker *checker, const struct known_extension *known,
                                 const gt_value *extension)
{
    const gt_subject *subject = checker->subject;
    const gt_value *content = gt_get(extension, "inline");
    if (gt_value_is_none(content))
        return gt_fail_at(subject->task->error, GT_ERR_INVALID, subject->document,
                          gt_value_line(extension),
                          "the extension \"%s\" needs its content under \"inline\"", known->kind);
    gt_checker for_hooks = *checker;
    const gt_schema_options options = {subject->document, known->kind, GT_UNKNOWN_IGNORE,
                                       &for_hooks, known->code};
    return gt_schema_check(subject->task, known->schema, content, &options, &content);
}

gt_status gt_check_extensions(const gt_checker *checker)
{
    const gt_subject *subject = checker->subject;
    for (size_t i = 0; i < GT_COUNT(known_extensions); i++) {
        const struct known_extension *known = &known_extensions[i];
        const gt_value *extension = gt_get(subject->manifest->extensions, known->kind);
        if (extension)
            GT_TRY(
                gt_recover(subject->task, check_extension(checker, known, extension), known->code));
    }
    return GT_OK;
}

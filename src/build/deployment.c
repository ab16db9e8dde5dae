/* Derives a deployment plan from the manifest of a pack, or of a source. */
#include <gtpack/deployment.h>

#include "build/builder.h"
#include "build/contents/plan.h"
#include "pack/read/manifest.h"
#include "pack/read/pack.h"
#include "value/codec/codec.h"
#include "value/schema/schema.h"

#define REQUIREMENTS_ENTRY "assets/secret-requirements.json"

/* What a plan is made from, whether that is a pack or a source. */
typedef struct material {
    const gt_manifest *manifest;
    gt_value *flow_ids;
    gt_str requirements; /* the text of REQUIREMENTS_ENTRY; no data if there is no such entry */
} material;

static const gt_value *host_needs(const gt_component *component)
{
    return gt_get(gt_get(component->record, "capabilities"), "host");
}

static const gt_value *secrets_of_components(gt_arena *arena, const gt_manifest *manifest)
{
    gt_value *seen = gt_new_map(arena), *secrets = gt_new_list(arena);
    for (size_t i = 0; i < manifest->component_count; i++) {
        const gt_value *needs = gt_get(host_needs(manifest->components[i]), "secrets");
        GT_EACH_ITEM (secret, gt_get(needs, "required"))
            if (gt_put_str(seen, gt_value_str(gt_get(secret, "key")), secret))
                gt_push(secrets, secret);
    }
    return secrets;
}

static gt_status find_secrets(const gt_task *task, const gt_manifest *manifest, gt_str requirements,
                              const gt_value **secrets)
{
    static const gt_schema list = {.kind = GT_SCHEMA_LIST, .item = &gt_schema_of_stored_secret};
    *secrets = manifest->secrets;
    if (gt_value_count(*secrets) > 0)
        return GT_OK;
    *secrets = secrets_of_components(task->arena, manifest);
    if (!requirements.data)
        return GT_OK;
    const gt_value *typed = NULL;
    GT_TRY(gt_json_read(task->arena, requirements.data, requirements.size, REQUIREMENTS_ENTRY,
                        &task->context, &typed, task->error));
    return gt_schema_check(task, &list, typed, &(gt_schema_options){REQUIREMENTS_ENTRY}, secrets);
}

/* Connectors are a tree, and each map in it that names a flow is a channel. Its kind is its path.
 */
static void list_channels(gt_arena *arena, const char *kind, const gt_value *node, gt_value *list)
{
    if (gt_get_text(node, "flow")) {
        gt_value *channel = gt_push_map(list);
        gt_put_text(channel, "name", gt_get_text(node, "name") ? gt_get_text(node, "name") : kind);
        gt_put(channel, "flow_id", gt_get(node, "flow"));
        gt_put_text(channel, "kind", kind);
        gt_put(channel, "config",
               gt_value_without(arena, gt_value_without(arena, node, "flow"), "name"));
        return;
    }
    GT_EACH_ITEM (item, node)
        list_channels(arena, kind, item, list);
    GT_EACH_MEMBER (member, node) {
        /* The cut keeps a tree of long keys from growing by its depth. */
        const char *path = gt_format(arena, "%.255s%s%s", kind, *kind ? "." : "", member->key.data);
        list_channels(arena, path, member->value, list);
    }
}

static void list_subjects(const gt_value *node, gt_value *list)
{
    GT_EACH_MEMBER (member, node) {
        if (!gt_get(member->value, "flow")) {
            list_subjects(member->value, list);
            continue;
        }
        gt_value *subject = gt_push_map(list);
        gt_put_text(subject, "name", member->key.data);
        gt_put_text(subject, "purpose", "messaging");
        gt_put_bool(subject, "durable", true);
        gt_put_map(subject, "extra");
    }
}

static void put_connectors(gt_arena *arena, const gt_manifest *manifest, gt_value *plan)
{
    const gt_value *notes = gt_get(gt_get(manifest->document, "meta"), "annotations");
    const gt_value *connectors = gt_value_sorted(arena, gt_get(notes, "connectors"));
    list_channels(arena, "", connectors, gt_put_list(plan, "channels"));
    gt_value *subjects = gt_new_list(arena);
    list_subjects(gt_get(connectors, "messaging"), subjects);
    if (gt_value_count(subjects) == 0)
        return;
    gt_value *messaging = gt_put_map(plan, "messaging");
    gt_put_text(messaging, "logical_cluster", "default");
    gt_put(messaging, "subjects", subjects);
    gt_put_map(messaging, "extra");
}

static void put_runner(gt_arena *arena, const material *pack, gt_value *plan)
{
    gt_value *runner = gt_push_map(gt_put_list(plan, "runners"));
    gt_put_text(runner, "name", gt_format(arena, "%s-runner", pack->manifest->id));
    gt_put_uint(runner, "replicas", 1);
    gt_put(gt_put_map(runner, "capabilities"), "flows", pack->flow_ids);
}

static void put_telemetry(const gt_manifest *manifest, gt_value *plan)
{
    for (size_t i = 0; i < manifest->component_count; i++) {
        if (gt_value_is_none(gt_get(host_needs(manifest->components[i]), "telemetry")))
            continue;
        gt_value *telemetry = gt_put_map(plan, "telemetry");
        gt_put_bool(telemetry, "required", true);
        gt_put_map(telemetry, "extra");
        return;
    }
}

/* What it adds to `plan` shares nothing with the manifest. */
static gt_status fill(const gt_task *task, const material *pack, gt_value *plan)
{
    const gt_manifest *manifest = pack->manifest;
    const gt_value *secrets = NULL;
    GT_TRY(find_secrets(task, manifest, pack->requirements, &secrets));
    gt_value *derived = gt_new_map(task->arena);
    gt_put_text(derived, "pack_id", manifest->id);
    gt_put_text(derived, "pack_version", manifest->version);
    put_runner(task->arena, pack, derived);
    put_connectors(task->arena, manifest, derived);
    gt_put(derived, "secrets", secrets);
    gt_put_list(derived, "oauth");
    put_telemetry(manifest, derived);
    gt_put_map(derived, "extra");
    GT_EACH_MEMBER (member, derived)
        gt_put(plan, member->key.data, gt_value_copy(task->arena, member->value));
    return GT_OK;
}

static gt_status plan_pack(const gt_task *task, const char *path, const gt_trust *trust,
                           gt_value *plan)
{
    GT_OWNED(gt_pack) pack = NULL;
    const gt_open_options options = {sizeof options, &task->context, trust};
    GT_TRY(gt_pack_open(path, &options, &pack, task->error));
    material found = {&pack->manifest, gt_new_list(task->arena)};
    for (size_t i = 0; i < pack->manifest.flow_count; i++)
        gt_push_text(found.flow_ids, pack->manifest.flows[i]->id);
    GT_TRY(gt_pack_read_optional(task, pack, REQUIREMENTS_ENTRY, &found.requirements));
    return fill(task, &found, plan);
}

static gt_status plan_source(const gt_task *task, const char *path, const gt_build_options *given,
                             gt_value *plan)
{
    gt_build_options options;
    GT_TRY(GT_OPTIONS_READ(&options, given, task->error));
    options.context = &task->context;
    options.dry_run = true;
    GT_AUTO(gt_builder) builder = {0};
    GT_TRY(gt_builder_open(&builder, path, &options, task->error));
    GT_TRY(gt_builder_build(&builder));

    material found = {builder.subject.manifest, gt_new_list(task->arena)};
    for (size_t i = 0; i < builder.subject.flow_count; i++)
        gt_push_text(found.flow_ids, builder.subject.flows[i].graph.id);
    const gt_item *item = gt_plan_find(&builder.contents, REQUIREMENTS_ENTRY);
    if (item && item->origin == GT_ITEM_FILE)
        GT_TRY(
            gt_file_read(task, item->from.file.path, GT_LIMIT_DOCUMENT_SIZE, &found.requirements));
    else if (item)
        found.requirements = (gt_str){item->from.bytes, item->size};
    return fill(task, &found, plan);
}

static gt_status put_id(const gt_task *task, gt_value *plan, const char *key, const char *id)
{
    gt_put_text(plan, key, id);
    if (gt_is_id(id))
        return GT_OK;
    return gt_fail(task->error, GT_ERR_USAGE,
                   "the %s \"%s\" may hold only letters, digits, \".\", \"_\" and \"-\"", key, id);
}

gt_status gt_deployment_plan(const char *path, const gt_deployment_options *options,
                             gt_arena *arena, const gt_value **plan, gt_error *error)
{
    gt_deployment_options given;
    gt_error unwanted;
    gt_task task;
    GT_TRY(GT_OPTIONS_READ(&given, options, error));
    GT_TRY(gt_task_begin(&task, given.context, arena, error ? error : &unwanted));
    gt_value *made = gt_new_map(arena);
    GT_TRY(put_id(&task, made, "tenant", given.tenant ? given.tenant : "tenant-local"));
    GT_TRY(put_id(&task, made, "environment", given.environment ? given.environment : "local"));
    *plan = made;
    return gt_task_end(&task, gt_is_directory(path) ? plan_source(&task, path, given.build, made)
                                                    : plan_pack(&task, path, given.trust, made));
}

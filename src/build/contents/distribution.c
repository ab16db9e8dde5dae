/* The `distribution` section: artifacts of any type, each pinned by its SHA-256. None is run. */
#include <strings.h>

#include "build/contents/classic.h"
#include "build/contents/media_type.h"
#include "build/contents/plan.h"
#include "crypto/sha256.h"

static const gt_schema descriptor = {
    GT_FIELDS(GT_REQUIRED("component_id", GT_AS_NONBLANK), GT_REQUIRED("version", GT_AS_NONBLANK),
              GT_REQUIRED("digest", GT_AS_NONBLANK), GT_REQUIRED("artifact_path", GT_AS_PATH),
              GT_OPTIONAL("kind", GT_AS_NONBLANK), GT_OPTIONAL("artifact_type", GT_AS_NONBLANK),
              GT_UNLESS_EMPTY("tags", GT_AS_LIST(GT_AS_NONBLANK)),
              GT_OPTIONAL("platform", GT_AS_NONBLANK), GT_OPTIONAL("entrypoint", GT_AS_NONBLANK))};

const gt_schema gt_schema_of_distribution = {
    GT_FIELDS(GT_OPTIONAL("bundle_id", GT_AS_NONBLANK), GT_FILLED("tenant", GT_AS_MAP(GT_AS_JSON)),
              GT_REQUIRED("environment_ref", GT_AS_NONBLANK),
              GT_REQUIRED("desired_state_version", GT_AS_NONBLANK),
              GT_FILLED("components", GT_AS_LIST(&descriptor)),
              GT_FILLED("platform_components", GT_AS_LIST(&descriptor)))};

const gt_value *gt_distribution_of(const gt_builder *builder)
{
    const gt_value *typed = gt_get(builder->source, "distribution");
    if (!typed || gt_get(typed, "bundle_id"))
        return typed;
    gt_value *filled = gt_value_clone(builder->task.arena, typed);
    gt_put(filled, "bundle_id", gt_get(builder->source, "pack_id"));
    return filled;
}

static gt_status check_digest(const gt_builder *builder, const gt_value *declared,
                              const gt_source_file *file)
{
    gt_hash digest;
    GT_TRY(gt_sha256_file(&builder->task, file->path, &digest, NULL));
    const char *actual = gt_sha256_text(builder->task.arena, &digest);
    if (strcasecmp(actual, gt_value_text(declared)) == 0)
        return GT_OK;
    return gt_hint(gt_source_fail(builder, declared, "%s has the digest %s, not %s", file->name,
                                  actual, gt_value_text(declared)),
                   builder->task.error, "if that is the right file, put its digest here");
}

static gt_status add_artifact(gt_builder *builder, const gt_value *item)
{
    const gt_folder *folder = &builder->folder;
    const gt_value *name = gt_get(item, "artifact_path");
    gt_source_file file;
    GT_TRY(gt_folder_require(folder, gt_value_text(name), folder->document.path,
                             gt_value_line(name), &file));
    GT_TRY(check_digest(builder, gt_get(item, "digest"), &file));

    gt_plan_add(builder,
                gt_item_of_file(file.name, gt_media_type(file.name), file.path, &file.info));
    const gt_item *holder = gt_plan_find(builder, file.name);
    if (holder &&
        (holder->origin != GT_ITEM_FILE || !gt_text_is(holder->from.file.path, file.path)))
        return gt_source_fail(builder, name, "the pack has another entry named \"%s\"", file.name);
    return GT_OK;
}

static gt_status add_artifacts(gt_builder *builder, const gt_value *list)
{
    gt_arena *arena = builder->task.arena;
    gt_value *seen = gt_new_map(arena);
    GT_EACH_ITEM (item, list) {
        const char *release = gt_format(arena, "%s %s", gt_get_text(item, "component_id"),
                                        gt_get_text(item, "version"));
        if (!gt_put_shared(seen, gt_str_of(release), item))
            return gt_source_fail(builder, item, "distribution: %s is listed twice", release);
        GT_TRY(add_artifact(builder, item));
    }
    return GT_OK;
}

gt_status gt_step_distribution(gt_builder *builder)
{
    const gt_value *section = gt_get(builder->source, "distribution");
    const bool is_bundle = gt_text_is(gt_source_kind(builder), "distribution-bundle");
    if (is_bundle && !section)
        return gt_source_fail(builder, gt_get(builder->source, "kind"),
                              "the kind distribution-bundle needs a distribution section");
    if (section && !is_bundle)
        return gt_source_fail(builder, section,
                              "a distribution section needs the kind distribution-bundle");
    GT_TRY(add_artifacts(builder, gt_get(section, "components")));
    return add_artifacts(builder, gt_get(section, "platform_components"));
}

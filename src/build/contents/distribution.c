/* The `distribution` section: artifacts of any type, each pinned by its SHA-256. None is run. */
#include <strings.h>

#include "build/contents/media_type.h"
#include "build/contents/plan.h"
#include "crypto/sha256.h"

const gt_value *gt_distribution_of(const gt_contents *contents)
{
    const gt_value *typed = contents->source->pack.distribution;
    if (!typed || gt_get(typed, "bundle_id"))
        return typed;
    gt_value *filled = gt_value_clone(contents->task->arena, typed);
    gt_put_text(filled, "bundle_id", contents->source->pack.id);
    return filled;
}

static gt_status check_digest(const gt_contents *contents, const gt_value *declared,
                              const gt_source_file *file)
{
    gt_hash digest;
    GT_TRY(gt_sha256_file(contents->task, file->path, &digest, NULL));
    const char *actual = gt_sha256_text(contents->task->arena, &digest);
    if (strcasecmp(actual, gt_value_text(declared)) == 0)
        return GT_OK;
    return gt_hint(gt_source_fail(contents->source, declared, "%s has the digest %s, not %s",
                                  file->name, actual, gt_value_text(declared)),
                   contents->task->error, "if that is the right file, put its digest here");
}

static gt_status add_artifact(gt_contents *contents, const gt_value *item)
{
    const gt_value *name = gt_get(item, "artifact_path");
    gt_source_file file;
    GT_TRY(gt_source_require(contents->source, name, &file));
    GT_TRY(check_digest(contents, gt_get(item, "digest"), &file));

    gt_plan_add(contents,
                gt_item_of_file(file.name, gt_media_type(file.name), file.path, &file.info));
    const gt_item *holder = gt_plan_find(contents, file.name);
    if (holder &&
        (holder->origin != GT_ITEM_FILE || !gt_text_is(holder->from.file.path, file.path)))
        return gt_source_fail(contents->source, name, "the pack has another entry named \"%s\"",
                              file.name);
    return GT_OK;
}

static gt_status add_artifacts(gt_contents *contents, const gt_value *list)
{
    gt_arena *arena = contents->task->arena;
    gt_value *seen = gt_new_map(arena);
    GT_EACH_ITEM (item, list) {
        const char *release = gt_format(arena, "%s %s", gt_get_text(item, "component_id"),
                                        gt_get_text(item, "version"));
        if (!gt_put_shared(seen, gt_str_of(release), item))
            return gt_source_fail(contents->source, item, "distribution: %s is listed twice",
                                  release);
        GT_TRY(add_artifact(contents, item));
    }
    return GT_OK;
}

gt_status gt_step_distribution(gt_contents *contents)
{
    const gt_value *section = contents->source->pack.distribution;
    const bool is_bundle = gt_text_is(contents->source->pack.kind->stored, "distribution-bundle");
    if (is_bundle && !section)
        return gt_source_fail(contents->source, gt_get(contents->source->pack.checked, "kind"),
                              "the kind distribution-bundle needs a distribution section");
    if (section && !is_bundle)
        return gt_source_fail(contents->source, section,
                              "a distribution section needs the kind distribution-bundle");
    GT_TRY(add_artifacts(contents, gt_get(section, "components")));
    return add_artifacts(contents, gt_get(section, "platform_components"));
}

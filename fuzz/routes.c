/* Static routes. The input is a YAML map of `extensions`, the `tenant` to mount for and `requests`.
 * Whatever is asked, the answer lies under its route's source_root. */
#include "pack/routes/router.h"
#include "support/packs.h"

static gt_pack *open_site(const gt_task *task, const gt_value *extensions)
{
    static const char *const names[] = {"assets/a/index.html", "assets/a/b/index.html",
                                        "assets/a/b c.js", "assets/ab/index.html", "assets/secret"};
    gt_value *manifest = gt_new_map(task->arena), *meta = gt_put_map(manifest, "meta");
    gt_put_text(meta, "pack_id", "site");
    gt_put_text(meta, "name", "Site");
    gt_put_text(meta, "version", "1.0.0");
    gt_put(manifest, "extensions", extensions);

    fuzz_files files = {0};
    fuzz_add_file(task, &files, GT_MANIFEST_ENTRY, manifest);
    for (size_t i = 0; i < GT_COUNT(names); i++)
        fuzz_add_file(task, &files, names[i], gt_new_text(task->arena, ""));
    REQUIRE(fuzz_add_sbom(task, &files));
    return fuzz_open_pack(task, fuzz_tar_of(task, &files), false);
}

static void check_request(const gt_task *task, const gt_router *router, const char *path)
{
    gt_match match = {sizeof match};
    const gt_match_kind kind = gt_router_match(router, path, &match);
    REQUIRE(match.entry || (kind != GT_MATCH_ENTRY && kind != GT_MATCH_FALLBACK));
    if (!match.entry)
        return;
    const char *root = match.mount->route->source_root;
    REQUIRE(gt_starts_with(match.entry->name, gt_format(task->arena, "%s/", root)));
    REQUIRE(gt_starts_with(match.entry->name, "assets/"));
    REQUIRE(!*match.tenant || gt_is_id(match.tenant));
    REQUIRE(!*match.team || gt_is_id(match.team));
    REQUIRE(!*match.tenant || !match.mount->tenant ||
            gt_text_is(match.tenant, match.mount->tenant));
}

void fuzz_one(const gt_task *task, gt_str input)
{
    const gt_value *document;
    if (!fuzz_accepted(task, gt_yaml_parse(task, input, NULL, &document)))
        return;
    GT_OWNED(gt_pack) pack = open_site(task, gt_get(document, "extensions"));
    GT_OWNED(gt_router) router = gt_router_new();
    const gt_mount_options options = {sizeof options, &task->context,
                                      gt_get_text(document, "tenant")};
    if (!pack || !fuzz_accepted(task, gt_router_mount(router, pack, &options, task->error)))
        return;
    GT_EACH_ITEM (request, gt_get(document, "requests"))
        check_request(task, router, gt_value_str(request).data);
}

/* Package URLs in their canonical form, with the qualifiers in order. */
#include "pack/inspect/purl.h"

#include "base/scope.h"
#include "base/text/ascii.h"

static void add_part(gt_buffer *purl, const char *separator, const char *text, const char *kept)
{
    if (gt_is_blank(text))
        return;
    gt_buffer_add_text(purl, separator);
    gt_percent_encode(purl, text, kept);
}

const char *gt_purl(gt_arena *arena, const char *name, const char *version, const char *sha256)
{
    GT_AUTO(gt_buffer) purl = {0};
    gt_buffer_add_text(&purl, "pkg:generic/greentic");
    add_part(&purl, "/", name, ":");
    add_part(&purl, "@", version, ":");
    add_part(&purl, "?checksum=sha256:", sha256, "");
    return gt_buffer_keep(&purl, arena).data;
}

const char *gt_purl_of_reference(gt_arena *arena, const char *reference)
{
    if (!gt_starts_with(reference, "oci://"))
        return NULL;
    const char *host = reference + strlen("oci://"), *at = strchr(host, '@');
    const char *slash = at ? memrchr(host, '/', (size_t)(at - host)) : NULL;
    if (!slash || !gt_starts_with(at, "@sha256:"))
        return NULL;
    const char *name = slash + 1, *end = name + strcspn(name, ":@");
    if (end == name)
        return NULL;

    GT_AUTO(gt_buffer) purl = {0};
    add_part(&purl, "pkg:oci/", gt_ascii_lower(arena, (gt_str){name, (size_t)(end - name)}), "");
    add_part(&purl, "@", at + 1, ":");
    add_part(&purl, "?repository_url=", gt_arena_str(arena, (gt_str){host, (size_t)(end - host)}),
             ":/");
    if (end < at)
        add_part(&purl, "&tag=", gt_arena_str(arena, (gt_str){end + 1, (size_t)(at - end - 1)}),
                 "");
    return gt_buffer_keep(&purl, arena).data;
}

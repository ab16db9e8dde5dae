/* From a reference to a pack id, a provider's type and a destination. */
#include "bundle/format/reference.h"

#include "base/text/path.h"

static gt_str stem_of(gt_arena *arena, const char *reference)
{
    gt_str text = gt_str_of(gt_path_with_slashes(arena, reference));
    while (text.size && text.data[text.size - 1] == '/')
        text.size--;
    const char *slash = memrchr(text.data, '/', text.size);
    const char *start = slash ? slash + 1 : text.data;
    return (gt_str){start, strcspn(start, "@:/")};
}

const char *gt_reference_stem(gt_arena *arena, const char *reference)
{
    return gt_arena_str(arena, stem_of(arena, reference));
}

const char *gt_reference_path(gt_arena *arena, const char *reference)
{
    if (gt_starts_with(reference, "file://"))
        return gt_path_with_slashes(arena, reference + strlen("file://"));
    return strstr(reference, "://") ? NULL : gt_path_with_slashes(arena, reference);
}

bool gt_reference_has_password(const char *reference)
{
    const char *scheme_end = strstr(reference, "://");
    if (!scheme_end)
        return false;
    const char *authority = scheme_end + strlen("://");
    const char *at = memrchr(authority, '@', strcspn(authority, "/?#"));
    /* On the web a user alone is a token. Elsewhere it is a name, and a version follows. */
    const bool is_web =
        gt_starts_with(reference, "https://") || gt_starts_with(reference, "http://");
    return at && (is_web || memchr(authority, ':', (size_t)(at - authority)));
}

static gt_str without_suffix(gt_str text, const char *suffix)
{
    const size_t size = strlen(suffix);
    while (text.size >= size && memcmp(text.data + text.size - size, suffix, size) == 0)
        text.size -= size;
    return text;
}

const char *gt_slug(gt_arena *arena, gt_str text, bool keep_runs)
{
    char *slug = gt_arena_bytes(arena, text.size);
    if (!slug)
        return "";
    size_t size = 0;
    for (size_t i = 0; i < text.size; i++) {
        const char c = text.data[i];
        const bool starts_character = (c & 0xC0) != 0x80;
        if (gt_is_digit(c) || gt_is_letter(c))
            slug[size++] = gt_to_lower(c);
        else if (size && starts_character && (keep_runs || slug[size - 1] != '-'))
            slug[size++] = '-';
    }
    slug[without_suffix((gt_str){slug, size}, "-").size] = '\0';
    return slug;
}

const char *gt_access_pack_id(gt_arena *arena, const char *reference)
{
    static const char *const suffixes[] = {".json", ".gtpack", ".yaml", ".yml"};
    gt_str stem = stem_of(arena, reference);
    for (size_t i = 0; i < GT_COUNT(suffixes); i++)
        stem = without_suffix(stem, suffixes[i]);
    return gt_slug(arena, stem, false);
}

const char *gt_app_pack_destination(gt_arena *arena, const char *reference, const char *tenant,
                                    const char *team)
{
    const char *id = gt_access_pack_id(arena, reference);
    if (team)
        return gt_format(arena, "tenants/%s/teams/%s/packs/%s.gtpack", tenant, team, id);
    return tenant ? gt_format(arena, "tenants/%s/packs/%s.gtpack", tenant, id)
                  : gt_format(arena, "packs/%s.gtpack", id);
}

static const char *name_or_default(const gt_value *mapping, const char *key)
{
    const char *name = gt_get_text(mapping, key);
    return gt_is_blank(name) ? GT_DEFAULT_TENANT : name;
}

const char *gt_mapping_tenant(const gt_value *mapping)
{
    const bool is_global = gt_text_is(gt_get_text(mapping, "scope"), "global");
    return is_global ? GT_DEFAULT_TENANT : name_or_default(mapping, "tenant");
}

const char *gt_mapping_team(const gt_value *mapping)
{
    const bool has_team = gt_text_is(gt_get_text(mapping, "scope"), "team");
    return has_team ? name_or_default(mapping, "team") : NULL;
}

const char *gt_mapping_destination(gt_arena *arena, const gt_value *mapping)
{
    const char *scope = gt_get_text(mapping, "scope");
    return gt_app_pack_destination(arena, gt_get_text(mapping, "reference"),
                                   gt_text_is(scope, "global") ? NULL : gt_mapping_tenant(mapping),
                                   gt_mapping_team(mapping));
}

const gt_value *gt_distinct_references(gt_arena *arena, const gt_value *listed,
                                       const gt_value *records)
{
    gt_value *seen = gt_new_map(arena);
    GT_EACH_ITEM (item, listed)
        if (!gt_is_blank(gt_value_text(item)))
            gt_put(seen, gt_value_text(item), item);
    GT_EACH_ITEM (item, records)
        if (!gt_is_blank(gt_get_text(item, "reference")))
            gt_put(seen, gt_get_text(item, "reference"), item);
    return gt_map_keys(arena, seen);
}

static gt_str provider_type(gt_arena *arena, const char *reference)
{
    static const char *const markers[] = {"/providers/", "/packs/"};
    for (size_t i = 0; i < GT_COUNT(markers); i++) {
        const char *found = strstr(gt_path_with_slashes(arena, reference), markers[i]);
        const char *type = found ? found + strlen(markers[i]) : "";
        if (*type && *type != '/')
            return (gt_str){type, strcspn(type, "/")};
    }
    const char *id = gt_access_pack_id(arena, reference);
    if (!strchr(id, '-'))
        return GT_STR("other");
    id += gt_starts_with(id, "greentic-") ? strlen("greentic-") : 0;
    return (gt_str){id, strcspn(id, "-")};
}

const char *gt_provider_destination(gt_arena *arena, const char *reference)
{
    gt_str name = without_suffix(stem_of(arena, reference), ".gtpack");
    if (gt_str_starts_with(name, "greentic.deploy."))
        name = gt_str_skip(name, strlen("greentic.deploy."));
    const gt_str type = provider_type(arena, reference);
    return gt_format(arena, "providers/%.*s/%.*s.gtpack", GT_STR_ARGS(type), GT_STR_ARGS(name));
}

const char *gt_segment_fault(const char *name)
{
    if (gt_is_blank(name))
        return "is blank";
    for (const char *c = name; *c; c++)
        if (*c == '/' || (unsigned char)*c < ' ')
            return *c == '/' ? "holds a slash" : "holds a control character";
    return gt_entry_name_fault(gt_str_of(name));
}

gt_status gt_check_target_names(const gt_task *task, const char *tenant, const char *team)
{
    const char *fault = gt_segment_fault(tenant);
    if (fault)
        return gt_fail(task->error, GT_ERR_USAGE, "the tenant \"%s\" %s", tenant, fault);
    fault = team ? gt_segment_fault(team) : NULL;
    return fault ? gt_fail(task->error, GT_ERR_USAGE, "the team \"%s\" %s", team, fault) : GT_OK;
}

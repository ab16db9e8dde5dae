/* Making, sorting and merging the entries and the rules of a request. */
#include "workspace/wizard/entries.h"

#include "base/text/ascii.h"
#include "bundle/format/gmap.h"
#include "fetch/oci/oci.h"

/* The values of a map in the order of their keys. Whatever shared a key is there once. */
static const gt_value *in_key_order(gt_arena *arena, const gt_value *map)
{
    gt_value *list = gt_new_list(arena);
    const gt_member *members = gt_members_sorted(arena, map, GT_KEYS_BYTEWISE);
    for (size_t i = 0; members && i < gt_value_count(map); i++)
        gt_push(list, members[i].value);
    return list;
}

/* A text of a map, with "" for one that is absent or blank. */
static const char *word_of(const gt_value *map, const char *key)
{
    return gt_is_blank(gt_get_text(map, key)) ? "" : gt_get_text(map, key);
}

/* "front-door" gives "Front Door". */
static const char *display_name_of(gt_arena *arena, const char *id)
{
    char *name = gt_arena_bytes(arena, strlen(id));
    for (size_t i = 0; name && id[i]; i++) {
        const bool starts_word = i == 0 || id[i - 1] == '-';
        name[i] = (char)(id[i] == '-' ? ' ' : starts_word ? gt_to_upper(id[i]) : id[i]);
    }
    return name;
}

static const char *version_of(const char *reference)
{
    const char *at = strchr(reference, '@'), *colon = strrchr(reference, ':');
    if (at)
        return at + 1;
    return colon && !strchr(colon, '/') ? colon + 1 : NULL;
}

static gt_value *new_entry(gt_arena *arena, const char *reference, const char *id_key)
{
    const char *id = gt_access_pack_id(arena, reference);
    gt_value *entry = gt_new_map(arena);
    gt_put_text(entry, "reference", reference);
    gt_put_text(entry, "detected_kind", "legacy");
    gt_put_text(entry, id_key, id);
    gt_put_text(entry, "display_name", display_name_of(arena, id));
    if (version_of(reference))
        gt_put_text(entry, "version", version_of(reference));
    return entry;
}

const gt_value *gt_new_app_entry(gt_arena *arena, const char *reference, const gt_value *mapping)
{
    gt_value *entry = new_entry(arena, reference, "pack_id");
    gt_put(entry, "mapping",
           mapping ? mapping : gt_new_pair(arena, GT_STR("scope"), gt_new_text(arena, "global")));
    return entry;
}

static void add_references(gt_arena *arena, gt_value *request, const char *key,
                           const gt_value *entries)
{
    gt_put(request, key,
           gt_text_set(arena, gt_distinct_references(arena, gt_get(request, key), entries)));
}

/* The scope of an entry as bundle.yaml spells it, with only the names that this scope uses. */
static const gt_value *mapping_of(gt_arena *arena, const gt_value *entry)
{
    const gt_value *given = gt_get(entry, "mapping");
    const char *scope = gt_get_text(given, "scope");
    const bool has_team = gt_text_is(scope, "tenant_team");
    gt_value *mapping = gt_new_map(arena);
    gt_put(mapping, "reference", gt_get(entry, "reference"));
    gt_put_text(mapping, "scope", has_team ? "team" : scope);
    if (!gt_text_is(scope, "global") && *word_of(given, "tenant"))
        gt_put(mapping, "tenant", gt_get(given, "tenant"));
    if (has_team && *word_of(given, "team"))
        gt_put(mapping, "team", gt_get(given, "team"));
    return mapping;
}

/* Mappings sort by this text: by reference, then from the widest scope to the narrowest. */
static const char *order_of(gt_arena *arena, const gt_value *entry)
{
    const gt_value *mapping = mapping_of(arena, entry);
    return gt_format(arena, "%s\n%s\n%s\n%s", word_of(entry, "reference"),
                     word_of(gt_get(entry, "mapping"), "scope"), word_of(mapping, "tenant"),
                     word_of(mapping, "team"));
}

const gt_value *gt_mappings_of(gt_arena *arena, const gt_value *request)
{
    gt_value *mappings = gt_new_map(arena);
    GT_EACH_ITEM (entry, gt_get(request, "app_pack_entries"))
        gt_put(mappings, order_of(arena, entry), mapping_of(arena, entry));
    return in_key_order(arena, mappings);
}

void gt_complete_apps(gt_arena *arena, gt_value *request)
{
    gt_value *entries = gt_new_list(arena);
    gt_index seen = {0};
    GT_EACH_ITEM (entry, gt_get(request, "app_pack_entries")) {
        const size_t next = gt_value_count(entries);
        if (*word_of(entry, "reference") &&
            gt_index_add(&seen, arena, gt_str_of(order_of(arena, entry)), next) == next)
            gt_push(entries, entry);
    }
    GT_EACH_ITEM (reference, gt_value_count(entries) ? NULL : gt_get(request, "app_packs"))
        gt_push(entries, gt_new_app_entry(arena, gt_value_text(reference), NULL));
    gt_put(request, "app_pack_entries", gt_list_sorted_by(arena, entries, "reference"));
    add_references(arena, request, "app_packs", entries);
}

static const struct {
    const char *id, *name;
} clouds[] = {{"aws", "AWS"}, {"azure", "Azure"}, {"gcp", "GCP"}};

static bool deploys_to_cloud(gt_arena *arena, const char *reference, const char *provider_id)
{
    reference = gt_ascii_lower(arena, gt_str_of(reference));
    for (size_t i = 0; i < GT_COUNT(clouds); i++)
        if (gt_text_is(provider_id, gt_format(arena, "deployer-%s", clouds[i].id)) ||
            strstr(reference, gt_format(arena, "greentic.deploy.%s", clouds[i].id)) ||
            gt_ends_with(reference, gt_format(arena, "/%s.gtpack", clouds[i].id)))
            return true;
    return false;
}

static const gt_value *new_deployer(gt_arena *arena, const char *id, const char *name)
{
    const char *reference =
        gt_format(arena, GT_VENDOR_REGISTRY "packs/deployer/greentic.deploy.%s:stable", id);
    gt_value *entry = new_entry(arena, reference, "provider_id");
    gt_put_text(entry, "detected_kind", "catalog");
    gt_put_text(entry, "provider_id", gt_format(arena, "deployer-%s", id));
    gt_put_text(entry, "display_name", gt_format(arena, "%s Deployer", name));
    gt_put_text(entry, "source_catalog", GT_VENDOR_REGISTRY "greentic-bundle/providers:stable");
    gt_put_text(entry, "group", "deployer");
    return entry;
}

/* Takes the cloud deployers out of the request's references, and gives `entries`, a map by
 * reference, with the deployer for `cloud` in their place. */
static gt_value *swap_deployer(gt_arena *arena, gt_value *request, const gt_value *entries,
                               const char *cloud)
{
    gt_value *kept = gt_new_map(arena), *references = gt_new_list(arena);
    GT_EACH_MEMBER (entry, entries)
        if (!deploys_to_cloud(arena, entry->key.data, gt_get_text(entry->value, "provider_id")))
            gt_put_shared(kept, entry->key, entry->value);
    GT_EACH_ITEM (item, gt_get(request, "extension_providers")) {
        const char *reference = gt_value_text(item);
        if (!deploys_to_cloud(arena, reference,
                              gt_get_text(gt_get(entries, reference), "provider_id")))
            gt_push(references, item);
    }
    gt_put(request, "extension_providers", references);
    for (size_t i = 0; i < GT_COUNT(clouds); i++)
        if (gt_text_is(cloud, clouds[i].id)) {
            const gt_value *entry = new_deployer(arena, clouds[i].id, clouds[i].name);
            gt_put(kept, word_of(entry, "reference"), entry);
        }
    return kept;
}

void gt_complete_providers(gt_arena *arena, gt_value *request, const char *cloud)
{
    gt_value *entries = gt_new_map(arena);
    GT_EACH_ITEM (entry, gt_get(request, "extension_provider_entries")) {
        const char *reference = word_of(entry, "reference");
        if (*reference && !gt_get(entries, reference))
            gt_put(entries, reference, entry);
    }
    GT_EACH_ITEM (item, gt_value_count(entries) ? NULL : gt_get(request, "extension_providers"))
        gt_put(entries, gt_value_text(item), new_entry(arena, gt_value_text(item), "provider_id"));
    if (cloud)
        entries = swap_deployer(arena, request, entries, cloud);

    const gt_value *sorted = in_key_order(arena, entries);
    gt_put(request, "extension_provider_entries", sorted);
    add_references(arena, request, "extension_providers", sorted);
    gt_value *catalogs = gt_value_clone(arena, gt_get(request, "remote_catalogs"));
    GT_EACH_ITEM (entry, sorted)
        if (*word_of(entry, "source_catalog"))
            gt_push(catalogs, gt_get(entry, "source_catalog"));
    gt_put(request, "remote_catalogs", gt_text_set(arena, catalogs));
}

static const gt_value *rule_for(gt_arena *arena, const gt_value *entry)
{
    const gt_value *mapping = mapping_of(arena, entry);
    gt_value *rule = gt_at_line(gt_new_map(arena), gt_value_line(entry));
    gt_put(rule, "rule_path", gt_get(entry, "pack_id"));
    gt_put_text(rule, "policy", "public");
    gt_put_text(rule, "tenant", gt_mapping_tenant(mapping));
    if (gt_mapping_team(mapping))
        gt_put_text(rule, "team", gt_mapping_team(mapping));
    return rule;
}

/* `rules` is a map by tenant, team and path. */
static gt_status add_rule(const gt_place *place, gt_value *rules, const gt_value *rule)
{
    gt_arena *arena = place->task->arena;
    const char *tenant = word_of(rule, "tenant"), *team = word_of(rule, "team");
    const char *path = word_of(rule, "rule_path");
    if (!*tenant || !*path)
        return GT_OK;
    gt_gmap_rule parsed = {0};
    const char *fault = gt_gmap_parse_path(arena, gt_str_of(path), &parsed);
    if (fault)
        return gt_schema_fail(place, rule, "the path \"%s\" of a rule %s", path, fault);
    const char *key = gt_format(arena, "%s\n%s\n%s", tenant, team, parsed.rule.path);
    const gt_value *rival = gt_get(rules, key);
    if (rival && !gt_text_is(word_of(rival, "policy"), word_of(rule, "policy")))
        return gt_schema_fail(place, rule, "\"%s\" is both public and forbidden for \"%s%s%s\"",
                              path, tenant, *team ? "/" : "", team);
    gt_put(rules, key, *team ? rule : gt_value_without(arena, rule, "team"));
    return GT_OK;
}

gt_status gt_complete_rules(const gt_place *place, gt_value *request)
{
    gt_arena *arena = place->task->arena;
    const gt_value *given = gt_get(request, "access_rules");
    gt_value *rules = gt_new_map(arena);
    GT_EACH_ITEM (rule, given)
        GT_TRY(add_rule(place, rules, rule));
    GT_EACH_ITEM (entry, gt_value_count(given) ? NULL : gt_get(request, "app_pack_entries"))
        GT_TRY(add_rule(place, rules, rule_for(arena, entry)));
    gt_put(request, "access_rules", in_key_order(arena, rules));
    return GT_OK;
}

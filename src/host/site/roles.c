/* Picks the app and the providers by the conventions of Greentic's host. */
#include "host/site/roles.h"

#include <stdio.h>

#include "pack/format/vocabulary.h"

const gt_scope *gt_site_find(const gt_site *site, const char *tenant, const char *team)
{
    char name[2 * GT_SCOPE_NAME_SIZE];
    const int size = snprintf(name, sizeof name, "%s/%s", tenant,
                              !team || gt_text_is(team, "_") ? "default" : team);
    size_t position;
    return size > 0 && (size_t)size < sizeof name &&
                   gt_index_find(&site->positions, gt_str_of(name), &position)
               ? &site->scopes[position]
               : NULL;
}

static const gt_value *provider_entry(const gt_site_pack *pack)
{
    const gt_value *extension = gt_get(pack->manifest->extensions, GT_PROVIDER_EXTENSION);
    const gt_value *entry = gt_value_at(gt_get(gt_get(extension, "inline"), "providers"), 0);
    return pack->hosted->origin->may_serve ? entry : NULL;
}

static bool could_be_app(const gt_site_pack *pack)
{
    return !pack->hosted->origin->provider && !pack->provider && pack->manifest->flow_count;
}

/* The order of bundle.yaml decides, and a pack that it does not list comes last. */
static const gt_site_pack *choose_app(const gt_scope *scope, const gt_value *references)
{
    GT_OWNED(gt_arena) arena = gt_arena_new();
    for (size_t i = 0; i <= gt_value_count(references); i++) {
        const char *reference = gt_value_text(gt_value_at(references, i));
        const char *name = reference ? gt_access_pack_id(arena, reference) : NULL;
        for (const gt_site_pack *pack = scope->packs; pack < scope->packs + scope->pack_count;
             pack++)
            if (could_be_app(pack) && (!name || gt_text_is(pack->hosted->origin->name, name)))
                return pack;
    }
    return NULL;
}

static const gt_site_pack *choose_web_chat(const gt_scope *scope)
{
    const gt_site_pack *found = NULL;
    const gt_mount *mount;
    for (size_t i = 0; !found && (mount = gt_router_at(scope->router, i)); i++)
        if (gt_starts_with(mount->route->public_path, "/v1/web/webchat/"))
            found = gt_scope_provider(scope, NULL, gt_pack_manifest(mount->pack)->id);
    found = found ? found : gt_scope_provider(scope, NULL, "messaging-webchat");
    return found ? found : gt_scope_provider(scope, NULL, "messaging-webchat-gui");
}

void gt_scope_assign_roles(gt_scope *scope, const gt_bundle *bundle)
{
    for (size_t i = 0; i < scope->pack_count; i++)
        scope->packs[i].provider = provider_entry(&scope->packs[i]);
    scope->app = choose_app(scope, bundle->surface.manifest->app_packs);
    scope->web_chat = choose_web_chat(scope);
}

/* The folder under providers/ names the domain, or else the start of the id does. A provider that
 * shows neither serves both. */
static bool serves_domain(const gt_site_pack *pack, const char *domain)
{
    static const char *const domains[][3] = {{"messaging", "providers/messaging/", "messaging-"},
                                             {"events", "providers/events/", "events-"}};
    for (size_t i = 0; domain && i < GT_COUNT(domains); i++)
        if (gt_starts_with(pack->hosted->origin->file->name, domains[i][1]) ||
            gt_starts_with(pack->manifest->id, domains[i][2]))
            return gt_text_is(domain, domains[i][0]);
    return true;
}

static bool is_short_name(const char *id, const char *name)
{
    const char *hyphen = strchr(id, '-');
    if (hyphen && gt_text_is(hyphen + 1, name))
        return true;
    return strlen(id) > strlen(name) && gt_ends_with(id, name) &&
           id[strlen(id) - strlen(name) - 1] == '.';
}

const gt_site_pack *gt_scope_provider(const gt_scope *scope, const char *domain, const char *name)
{
    const gt_site_pack *found = NULL;
    for (const gt_site_pack *pack = scope->packs; pack < scope->packs + scope->pack_count; pack++) {
        if (!pack->provider || !serves_domain(pack, domain))
            continue;
        if (gt_text_is(pack->manifest->id, name))
            return pack;
        if (!found && is_short_name(pack->manifest->id, name))
            found = pack;
    }
    return found;
}

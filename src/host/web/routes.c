/* Lists the routes of Greentic's host, and holds each to the access rules. */
#include "host/web/routes.h"

#include "host/site/roles.h"
#include "host/web/direct_line.h"
#include "host/web/pattern.h"
#include "serve/http/status.h"

typedef struct search {
    gt_arena *arena;
    const gt_site *site;
    gt_inbound *request;
    gt_destination found;
} search;

/* Each function here returns whether the search is over. */
static bool refuse(search *self, unsigned status, const char *message)
{
    self->found = (gt_destination){.answer = gt_outbound_refusal(self->arena, status, message)};
    return true;
}

/* Returns NULL, with a refusal, unless the path names a scope that the rules allow. */
static const gt_scope *enter_scope(search *self, const gt_value *names)
{
    const char *tenant = gt_get_text(names, "tenant");
    const gt_scope *scope =
        gt_site_find(self->site, tenant ? tenant : "default", gt_get_text(names, "team"));
    if (!scope)
        refuse(self, GT_REPLY_NOT_FOUND, "the bundle has no such tenant or team");
    else if (!scope->is_allowed)
        refuse(self, GT_REPLY_FORBIDDEN, "the access rules forbid this tenant or team");
    return scope && scope->is_allowed ? scope : NULL;
}

static bool go_to(search *self, gt_channel channel)
{
    self->found = (gt_destination){.channel = channel};
    return channel.provider || refuse(self, GT_REPLY_NOT_FOUND, "the tenant has no such provider");
}

static bool require_usual_method(search *self)
{
    static const char *const usual[] = {"GET", "POST", "OPTIONS", NULL};
    return !gt_text_in(self->request->method, usual) &&
           refuse(self, GT_REPLY_BAD_METHOD, "only GET, POST and OPTIONS are allowed");
}

static bool try_direct_line(search *self)
{
    const gt_value *names =
        gt_pattern_match(self->arena, "/v1/{kind}/webchat/{tenant}/{rest*}", self->request->path);
    const char *kind = gt_get_text(names, "kind"), *rest = gt_get_text(names, "rest");
    if (!gt_text_is(kind, "messaging") && !gt_text_is(kind, "web"))
        return false;
    const char *path = gt_text_is(rest, "token") ? GT_DIRECT_LINE "/tokens/generate"
                                                 : gt_format(self->arena, "/%s", rest);
    if (!gt_starts_with(path, GT_DIRECT_LINE "/"))
        return false;
    self->request->path = path;
    const gt_scope *scope = enter_scope(self, names);
    return !scope || require_usual_method(self) ||
           go_to(self, (gt_channel){scope, scope->web_chat, true});
}

/* A team's rules open only the routes that have its name in their path. */
static bool opens(const gt_scope *scope, const gt_mount *mount)
{
    return gt_text_is(scope->team, "default") || strstr(mount->route->public_path, "{team}");
}

const gt_value *gt_scope_pages(gt_arena *arena, const gt_scope *scope)
{
    gt_value *pages = gt_new_list(arena);
    const gt_mount *mount;
    for (size_t i = 0; scope->is_allowed && (mount = gt_router_at(scope->router, i)); i++)
        if (opens(scope, mount))
            gt_push_text(pages, gt_format(arena, "%s/", mount->path));
    return pages;
}

static bool try_files(search *self)
{
    size_t longest = 0;
    for (size_t i = 0; i < self->site->count; i++) {
        const gt_scope *scope = &self->site->scopes[i];
        gt_match match = {.size = sizeof match};
        if (scope->is_allowed)
            gt_router_match(scope->router, self->request->path, &match);
        if (!match.mount || strlen(match.mount->path) < longest)
            continue;
        if (opens(scope, match.mount)) {
            longest = strlen(match.mount->path) + 1;
            self->found = (gt_destination){scope->router};
        }
    }
    return self->found.files;
}

static bool takes_method(const gt_value *route, const char *method)
{
    const gt_value *methods = gt_get(route, "methods");
    GT_EACH_ITEM (allowed, methods)
        if (strcasecmp(gt_value_str(allowed).data, method) == 0)
            return true;
    return !gt_value_count(methods) || gt_text_is(method, "OPTIONS");
}

/* An id would not do, because two tenants may have different packs with one id. */
static const gt_site_pack *provider_in_file(const gt_scope *scope, const char *file)
{
    for (const gt_site_pack *pack = scope->packs; pack < scope->packs + scope->pack_count; pack++)
        if (pack->provider && gt_text_is(pack->hosted->origin->file->name, file))
            return pack;
    return NULL;
}

static bool try_pack_route(search *self, const char *file, const gt_value *route)
{
    const char *pattern = gt_get_text(route, "pattern");
    const gt_value *names = pattern && takes_method(route, self->request->method)
                                ? gt_pattern_match(self->arena, pattern, self->request->path)
                                : NULL;
    if (!names)
        return false;
    const gt_scope *scope = enter_scope(self, names);
    const gt_site_pack *provider = scope ? provider_in_file(scope, file) : NULL;
    if (scope && !provider) /* Another pack may have the same route for this tenant. */
        return false;
    self->request->operation = gt_get_text(route, "provider_op");
    self->request->has_events = gt_text_is(gt_get_text(route, "domain"), "events");
    return !scope || go_to(self, (gt_channel){scope, provider});
}

static bool try_pack_routes(search *self)
{
    GT_EACH_MEMBER (pack, self->site->http_routes)
        GT_EACH_ITEM (route, pack->value)
            if (try_pack_route(self, pack->key.data, route))
                return true;
    return false;
}

static bool try_ingress(search *self)
{
    const char *path = self->request->path;
    const gt_value *names = gt_pattern_match(
        self->arena, "/{domain}/ingress/{provider}/{tenant}/{team?}/{handler?}/{rest*}",
        gt_starts_with(path, "/v1/") ? path + strlen("/v1") : path);
    const char *domain = gt_get_text(names, "domain");
    self->request->has_events = gt_text_is(domain, "events");
    if (!self->request->has_events && !gt_text_is(domain, "messaging"))
        return false;
    self->request->handler = gt_get_text(names, "handler");
    const gt_scope *scope = enter_scope(self, names);
    return !scope || require_usual_method(self) ||
           go_to(self, (gt_channel){scope, gt_scope_provider(scope, domain,
                                                             gt_get_text(names, "provider"))});
}

/* Leads to the web chat of the default tenant, or of the only tenant that has one. With several to
 * choose from it names none, because a tenant's name is not public. */
static const char *home_page(const search *self)
{
    const char *only = NULL;
    size_t count = 0;
    for (const gt_scope *scope = self->site->scopes; scope < self->site->scopes + self->site->count;
         scope++) {
        const gt_value *pages =
            gt_text_is(scope->team, "default") ? gt_scope_pages(self->arena, scope) : NULL;
        const char *best = gt_value_text(gt_value_at(pages, 0));
        GT_EACH_ITEM (page, pages)
            if (gt_starts_with(gt_value_text(page), "/v1/web/webchat/"))
                best = gt_value_text(page);
        if (best && gt_text_is(scope->tenant, "default"))
            return best;
        only = best ? best : only;
        count += best != NULL;
    }
    return count == 1 ? only : NULL;
}

static bool try_home(search *self)
{
    const char *page = gt_text_is(self->request->path, "/") ? home_page(self) : NULL;
    if (!page)
        return false;
    gt_value *headers = gt_new_list(self->arena);
    gt_pairs_add(self->arena, headers, "Location", page);
    self->found = (gt_destination){.answer = {GT_REPLY_FOUND, headers}};
    return true;
}

gt_destination gt_route_request(gt_arena *arena, const gt_site *site, gt_inbound *request)
{
    static bool (*const kinds[])(search *) = {try_direct_line, try_files, try_pack_routes,
                                              try_ingress, try_home};
    search self = {arena, site, request};
    refuse(&self, GT_REPLY_NOT_FOUND, "no route has this path");
    for (size_t i = 0; i < GT_COUNT(kinds) && !kinds[i](&self); i++)
        continue;
    return self.found;
}

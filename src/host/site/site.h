/* A site is one bundle, loaded for all its tenants. It never changes once it is open, so any thread
 * may read it. A reload opens a second site. */
#ifndef GT_HOST_SITE_SITE_H
#define GT_HOST_SITE_SITE_H

#include <gtpack/start.h>

#include "host/hosting.h"
#include "host/log.h"
#include "host/site/setup.h"
#include "host/storage/storage.h"
#include "runtime/services/grant.h"

#define GT_WEB_CHAT_KEY "jwt_signing_key"

/* What outlasts a site. */
typedef struct gt_site_base {
    gt_start_options options; /* with the defaults filled in */
    gt_storage *storage;
    gt_log log;
} gt_site_base;

/* A loaded pack, as one scope has it. */
typedef struct gt_site_pack {
    const gt_hosted_pack *hosted;
    const gt_manifest *manifest;
    const gt_setup *setup;
    const gt_value *secrets;  /* by normalised name */
    const gt_value *provider; /* the first entry of its provider extension, if it may act as one */
} gt_site_pack;

/* A scope is a tenant, or one team of a tenant. Only its names are set unless it is allowed. */
typedef struct gt_scope {
    gt_site_base *base;
    const struct gt_site *site;
    const char *tenant;
    const char *team; /* "default" for the tenant itself */
    bool is_allowed;  /* The access rules let it reach some app pack. */
    gt_hosting *hosting;
    gt_runtime *runtime;
    bool owns_runtime; /* Scopes that may load the same packs share the first one's runtime. */
    gt_router *router;
    gt_site_pack *packs;
    size_t pack_count;
    const gt_site_pack *app;      /* answers the messages; NULL if no app pack has a flow */
    const gt_site_pack *web_chat; /* the provider behind Direct Line, or NULL */
    gt_tenancy tenancy;
    gt_grant grant; /* made from the tenancy */
} gt_scope;

typedef struct gt_site {
    gt_arena *arena; /* holds the site itself too */
    gt_bundle *bundle;
    gt_scope *scopes;
    size_t count;
    gt_index positions; /* of the scopes, by "tenant/team" */
    /* The routes of greentic.http-routes.v1, in a map by the name of each pack's file. */
    const gt_value *http_routes;
} gt_site;

/* Opens an artifact or a workspace under the options' trust. */
gt_status gt_site_open_bundle(const gt_task *task, const char *path,
                              const gt_start_options *options, gt_bundle **bundle);
/* Loads the bundle, and keeps it alive. The site does not use the task afterwards. */
gt_status gt_site_open(const gt_task *task, gt_bundle *bundle, gt_site_base *base, gt_site **site);
/* Takes NULL. */
void gt_site_close(gt_site *site);
GT_DEFINE_OWNED(gt_site, gt_site_close)

#endif

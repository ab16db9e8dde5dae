/* Static routes: the folders of a pack that are meant for the web, and what a request gets. */
#ifndef GTPACK_ROUTES_H
#define GTPACK_ROUTES_H

#include <gtpack/pack.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef enum gt_cache_strategy {
    GT_CACHE_UNSTATED,
    GT_CACHE_NONE,
    GT_CACHE_PUBLIC_MAX_AGE
} gt_cache_strategy;

/* Belongs to the library, and may gain fields at its end. What is optional is NULL when absent. */
typedef struct gt_route {
    const char *id;
    const char *public_path;  /* "/v1/web/chat/{tenant}" */
    const char *source_root;  /* "assets/chat" */
    const char *index_file;   /* optional: relative to `source_root` */
    const char *spa_fallback; /* optional: likewise */
    bool tenant_scoped, team_scoped;
    gt_cache_strategy cache;
    uint64_t max_age_seconds; /* under GT_CACHE_PUBLIC_MAX_AGE */
    const gt_value *exports;  /* map from a kind of URL, such as "base_url", to its name */
    const gt_value *record;   /* all of the above as a map, with every key filled in */
} gt_route;

/* The pack's routes, as a list that ends in NULL. It lives in `arena` and shares parts with the
 * pack. Fails with GT_ERR_INVALID if a route breaks a rule. */
GT_API gt_status gt_pack_routes(const gt_pack *pack, gt_arena *arena,
                                const gt_route *const **routes, gt_error *error);

/* The routes of some packs, under one root. Once they are mounted, any thread may match. */
typedef struct gt_router gt_router;

/* The room for a tenant's or a team's name, with its NUL. */
#define GT_SCOPE_NAME_SIZE 256

typedef struct gt_mount_options {
    size_t size;
    const gt_context *context;
    /* The only name that fills {tenant}, or {team}; NULL lets any. For several names, mount the
     * pack once for each. Names are made of A-Z a-z 0-9 . _ - */
    const char *tenant, *team;
} gt_mount_options;

/* A route in a router. Belongs to the router, and may gain fields at its end. */
typedef struct gt_mount {
    const gt_pack *pack;
    const gt_route *route;
    const char *path;          /* `public_path`, with the names that were fixed filled in */
    const char *tenant, *team; /* optional: those names */
} gt_mount;

/* A new empty router, or NULL when memory runs out. Release it with gt_router_free. */
GT_API gt_router *gt_router_new(void);

/* Frees the router, but not its packs. Takes NULL. */
GT_API void gt_router_free(gt_router *router);

/* Adds all the routes of `pack`, which must outlive the router, or none of them. Fails with
 * GT_ERR_INVALID if one breaks a rule or claims a path of another pack, GT_ERR_USAGE for a
 * malformed name, and GT_ERR_LIMIT past 4,096 routes in all. A route that lies inside another
 * pack's is a warning. */
GT_API gt_status gt_router_mount(gt_router *router, const gt_pack *pack,
                                 const gt_mount_options *options, gt_error *error);

/* A mount by position, in the order that they were added; NULL past the end. */
GT_API const gt_mount *gt_router_at(const gt_router *router, size_t index);

typedef enum gt_match_kind {
    GT_MATCH_NOTHING,
    GT_MATCH_ENTRY,    /* the file that was asked for, or a folder's index */
    GT_MATCH_FALLBACK, /* no such file, so the route's `spa_fallback` */
    GT_MATCH_FOLDER,   /* a page whose relative links need a final slash: redirect to that */
    GT_MATCH_MALFORMED /* a bad escape, an escaped slash, a backslash, a NUL, "." or ".." */
} gt_match_kind;

typedef struct gt_match {
    size_t size; /* set by the caller */
    gt_match_kind kind;
    const gt_mount *mount; /* NULL if no route claims the path */
    const gt_entry *entry; /* always under the route's `source_root`; NULL if there is none */
    char tenant[GT_SCOPE_NAME_SIZE],
        team[GT_SCOPE_NAME_SIZE]; /* from the path or the mount, or "" */
} gt_match;

/* Maps the path of a request, as it was sent, to an entry. A query or fragment is ignored. The
 * longest route wins, and then a literal segment over a placeholder. Fills `match`, which may be
 * NULL, and returns its kind. Cannot fail. */
GT_API gt_match_kind gt_router_match(const gt_router *router, const char *path, gt_match *match);

#ifdef __cplusplus
}
#endif

#endif

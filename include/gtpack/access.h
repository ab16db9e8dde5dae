/* Access maps: whether a tenant or a team may reach a pack, a flow or a node, and which rule says
 * so.
 *
 * The structs that calls hand out belong to the library and may gain fields at their ends. */
#ifndef GTPACK_ACCESS_H
#define GTPACK_ACCESS_H

#include <gtpack/bundle.h>

#ifdef __cplusplus
extern "C" {
#endif

/* The rules that hold for one tenant or team. They may be read from many threads. */
typedef struct gt_access gt_access;

/* One line of an access map. */
typedef struct gt_access_rule {
    const char *path; /* "_", "pack/_", "pack", "pack/flow" or "pack/flow/node" */
    bool allows;      /* its policy is "public", not "forbidden" */
    const char *file; /* its name in the bundle, such as "tenants/acme/tenant.gmap" */
    unsigned line;
} gt_access_rule;

/* Reads the maps of `tenant` (NULL: "default") and `team` (NULL: none) into `arena`; the result
 * does not need the bundle. `context` may be NULL. A tenant or team that the bundle lacks is
 * GT_ERR_NOT_FOUND, except that "default" may be missing and then has no rules. A bad line is
 * GT_ERR_INVALID. Fails as gt_bundle_read does. */
GT_API gt_status gt_access_read(const gt_bundle *bundle, const char *tenant, const char *team,
                                const gt_context *context, gt_arena *arena,
                                const gt_access **access, gt_error *error);

/* As gt_access_read, for the workspace, normalized directory or artifact at `path`. It looks at no
 * signature, so a host uses gt_access_read instead. Also fails as gt_bundle_open does. */
GT_API gt_status gt_access_load(const char *path, const char *tenant, const char *team,
                                const gt_context *context, gt_arena *arena,
                                const gt_access **access, gt_error *error);

/* The rule that decides, owned by `access`; NULL if none matches, which grants nothing. `flow` and
 * `node` may be NULL, to ask about a whole pack or flow. Any rule of the team that matches wins
 * over the tenant's. Cannot fail. */
GT_API const gt_access_rule *gt_access_decide(const gt_access *access, const char *pack,
                                              const char *flow, const char *node);

/* Whether the pack, or any one flow or node of it, may be reached. Cannot fail. */
GT_API bool gt_access_reaches(const gt_access *access, const char *pack);

/* Lists what is decided for "_", for each app pack and for each path that a rule names, as
 * {tenant, team, path, allowed, policy, rule} in `arena`; `rule` is {path, file, line} or null. It
 * covers every tenant and team, unless `tenant` or `team` names one. Fails as gt_access_read does.
 */
GT_API gt_status gt_access_list(const gt_bundle *bundle, const char *tenant, const char *team,
                                const gt_context *context, gt_arena *arena,
                                const gt_value **decisions, gt_error *error);

/* "public" or "forbidden"; "unset" for NULL. Static text. */
GT_API const char *gt_access_policy(const gt_access_rule *rule);

/* The name by which rules know the pack that has this reference or file name, in `arena`:
 * "in/My_App.v2.gtpack" is "my-app-v2". Empty if it has no letter or digit, or memory runs out. */
GT_API const char *gt_access_pack_id(gt_arena *arena, const char *reference);

#ifdef __cplusplus
}
#endif

#endif

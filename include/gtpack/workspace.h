/* Authoring a bundle: the workspace with its bundle.yaml, lock and access maps, and building it.
 *
 * A call that changes a workspace also syncs it, and changes nothing if it fails. Reports are maps
 * in the caller's arena, as the command of the same name prints them. Besides what is said below,
 * calls fail with GT_ERR_NOT_FOUND where there is no bundle.yaml, GT_ERR_INVALID for a fault in the
 * workspace, GT_ERR_DAMAGED for a pack that differs from its locked digest, or GT_ERR_NETWORK. */
#ifndef GTPACK_WORKSPACE_H
#define GTPACK_WORKSPACE_H

#include <gtpack/bundle.h>
#include <gtpack/fetch.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef struct gt_workspace_options {
    size_t size;
    const gt_context *context;
    const gt_fetch_options *fetch;
    bool dry_run;               /* report, and write nothing */
    bool refresh;               /* fetch remote packs again, though their copies exist */
    bool pin;                   /* lock the digest that each pack has now */
    bool skip_remote_providers; /* leave them for the host to fetch */
    char reserved[4];
} gt_workspace_options;

typedef struct gt_workspace_template {
    size_t size;
    const char *bundle_name; /* NULL: from the folder's name */
    const char *bundle_id;   /* NULL: from the bundle's name */
    const char *mode;        /* NULL: "create" */
    const char *locale;      /* NULL: "en" */
} gt_workspace_template;

/* Starts a workspace at `root`, which is made if need be. `values` may be NULL. Fails with
 * GT_ERR_EXISTS if there is one, and with GT_ERR_USAGE for an id that cannot name a file. */
GT_API gt_status gt_workspace_init(const char *root, const gt_workspace_template *values,
                                   const gt_workspace_options *options, gt_arena *arena,
                                   const gt_value **report, gt_error *error);

typedef enum gt_workspace_list {
    GT_WORKSPACE_APP_PACKS,
    GT_WORKSPACE_EXTENSION_PROVIDERS,
    GT_WORKSPACE_CATALOGS
} gt_workspace_list;

/* Adds a reference to bundle.yaml and the lock, and copies or fetches what it names. A local path
 * counts from `root`. Fails with GT_ERR_USAGE for a blank one. */
GT_API gt_status gt_workspace_add(const char *root, gt_workspace_list list, const char *reference,
                                  const gt_workspace_options *options, gt_arena *arena,
                                  const gt_value **report, gt_error *error);

/* Takes a reference out, with its mappings and its copies. One that is not listed is no failure. */
GT_API gt_status gt_workspace_remove(const char *root, gt_workspace_list list,
                                     const char *reference, const gt_workspace_options *options,
                                     gt_arena *arena, const gt_value **report, gt_error *error);

typedef struct gt_access_change {
    size_t size;
    const char *tenant; /* NULL: "default" */
    const char *team;   /* optional */
    const char *path;   /* "_", "pack", "pack/flow" or "pack/flow/node" */
    bool allows;        /* "public", not "forbidden" */
    char reserved[7];
} gt_access_change;

/* Sets a rule, and makes its tenant and team if need be. Fails with GT_ERR_USAGE for a malformed
 * path or name. */
GT_API gt_status gt_workspace_set_access(const char *root, const gt_access_change *change,
                                         const gt_workspace_options *options, gt_arena *arena,
                                         const gt_value **report, gt_error *error);

/* Brings the lock, the packs' copies and the resolved files into step with bundle.yaml and the
 * access maps. */
GT_API gt_status gt_workspace_sync(const char *root, const gt_workspace_options *options,
                                   gt_arena *arena, const gt_value **report, gt_error *error);

/* Syncs, then writes the normalized directory and the artifact. A NULL `output_path` stands for
 * dist/<bundle id>.gtbundle under `root`. `artifact` may be NULL; a fault in it is GT_ERR_USAGE. */
GT_API gt_status gt_workspace_build(const char *root, const char *output_path,
                                    const gt_artifact_options *artifact,
                                    const gt_workspace_options *options, gt_arena *arena,
                                    const gt_value **report, gt_error *error);

/* Writes the artifact of a normalized directory, which is left as it is. Of the options only
 * `context` and `dry_run` count. Fails as gt_workspace_build and gt_bundle_open do. */
GT_API gt_status gt_bundle_export(const char *directory, const char *output_path,
                                  const gt_artifact_options *artifact,
                                  const gt_workspace_options *options, gt_arena *arena,
                                  const gt_value **report, gt_error *error);

/* Whether `path` is a folder with a bundle.yaml that is not a normalized directory. Cannot fail. */
GT_API bool gt_is_workspace(const char *path);

/* Opens a workspace as the bundle that it stands for: with its lock and its packs as they are,
 * access resolved anew, and secrets redacted. Writes and fetches nothing. `context` may be NULL.
 * Release `*bundle` with gt_bundle_close. Also fails as gt_bundle_open does. */
GT_API gt_status gt_workspace_open(const char *root, const gt_context *context, gt_bundle **bundle,
                                   gt_error *error);

/* Checks a workspace, and writes and fetches nothing. `*checks` is a list of {name, ok, details},
 * with `details` optional; a check that fails is no failure of the call. `*bundle` is as from
 * gt_workspace_open, for gt_bundle_find_leaks, or NULL if the last check says why it cannot be. */
GT_API gt_status gt_workspace_check(const char *root, const gt_context *context, gt_arena *arena,
                                    const gt_value **checks, gt_bundle **bundle, gt_error *error);

#ifdef __cplusplus
}
#endif

#endif

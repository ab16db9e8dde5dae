/* Making a GUI pack of a web site, or of a project that builds one. */
#ifndef GTPACK_GUI_H
#define GTPACK_GUI_H

#include <gtpack/fetch.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef struct gt_gui_options {
    size_t size;
    const gt_context *context;
    const gt_fetch_options *fetch; /* offline, no project is cloned or built */
    const char *output_path;
    const char *gui_kind; /* "layout", "auth", "feature", "skin" or "telemetry" */
    const char *pack_id;
    const char *version;
    const char *name;       /* optional */
    const char *publisher;  /* NULL: "greentic.gui" */
    const char *pack_kind;  /* NULL: "application" */
    const bool *spa;        /* whether one page serves every route; NULL: judged by the pages */
    const gt_value *routes; /* optional, for a feature: a list of texts, each "/PATH:PAGE,..." */

    /* Exactly one of these three says where the site is. */
    const char *assets_path;  /* a site that is built already */
    const char *project_path; /* a project to build */
    const char *repository_url;

    /* The rest is for a project. */
    const char *branch;          /* NULL: "main" */
    const char *package_folder;  /* optional: where in the project the commands run */
    const char *install_command; /* for sh; NULL: that of pnpm, yarn or npm, by the lock file */
    const char *build_command;   /* for sh; NULL: "npm run build" */
    const char *build_folder;    /* from the package folder; NULL: "dist", else "build" */
    /* Runs a program from the PATH in `folder`, and fails unless it exits with 0. `arguments` ends
     * in NULL. */
    gt_status (*run)(void *user, const char *folder, const char *const *arguments, gt_error *error);
    void *user;
} gt_gui_options;

/* Packs the site under gui/assets/, with a gui/manifest.json that describes it. What a build leaves
 * out of a source, such as a secret, is left out here too. `*summary` is owned by `arena`:
 * {pack_id, version, pack_kind, gui_kind, out, routes, assets_copied}. Fails with GT_ERR_USAGE for
 * options that do not fit together, with GT_ERR_INVALID for a site that lacks a page, and as `run`
 * and gt_pack_build do. */
GT_API gt_status gt_gui_convert(const gt_gui_options *options, gt_arena *arena,
                                const gt_value **summary, gt_error *error);

#ifdef __cplusplus
}
#endif

#endif

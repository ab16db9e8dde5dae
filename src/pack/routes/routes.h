/* The rules of static routes: one check for a source folder and for a pack. */
#ifndef GT_PACK_ROUTES_ROUTES_H
#define GT_PACK_ROUTES_ROUTES_H

#include <gtpack/routes.h>

#include "base/io/file.h"
#include "value/value.h"

#define GT_ROUTES_EXTENSION "greentic.static-routes.v1"
#define GT_ROUTES_INVALID "PACK_STATIC_ROUTES_INVALID"

typedef struct gt_routes_input {
    const gt_value *extensions; /* of pack.yaml or of a manifest; may be NULL */
    const char *file;           /* where they were read */
    /* What the pack holds, or will hold, at a well-formed entry name: GT_FILE_REGULAR,
     * GT_FILE_DIRECTORY if there are entries under it, or else GT_FILE_MISSING. */
    gt_file_kind (*look)(const void *files, const char *name);
    const void *files;
    /* Gets every finding: errors, and warnings of unknown fields. May be NULL. */
    void (*report)(void *user, const gt_diagnostic *finding);
    void *user;
} gt_routes_input;

/* Checks every rule, and then fails with the first error, as GT_ERR_INVALID, if there was one.
 * Either way `*routes` lists the routes that are sound, with every key filled in. */
gt_status gt_routes_check(const gt_task *task, const gt_routes_input *input,
                          const gt_value **routes);

/* This is the `look` callback for the entries of a gt_pack. */
gt_file_kind gt_routes_look_in_pack(const void *pack, const char *name);

static inline bool gt_route_is_placeholder(gt_str segment)
{
    return gt_str_equal(segment, GT_STR("{tenant}")) || gt_str_equal(segment, GT_STR("{team}"));
}

/* Says whether `segment` may be a literal part of a public path, or fill a placeholder. */
bool gt_route_is_literal(gt_str segment);

#endif

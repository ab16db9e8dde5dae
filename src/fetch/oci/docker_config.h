/* Finds and reads Docker's config.json, where logins are kept. */
#ifndef GT_FETCH_OCI_DOCKER_CONFIG_H
#define GT_FETCH_OCI_DOCKER_CONFIG_H

#include "base/task.h"
#include "value/value.h"

/* Returns config.json in $DOCKER_CONFIG or ~/.docker, or NULL if there is no home either. */
const char *gt_docker_config_path(gt_arena *arena);
/* A file that is missing or blank gives an empty map. No error quotes the file. */
gt_status gt_docker_config_load(const gt_task *task, const char *path, const gt_value **config);

bool gt_is_docker_hub(const char *host);
/* Returns the name under which Docker keeps the login for a host, or for a `scope` in it
 * that is not "". */
const char *gt_docker_server(gt_arena *arena, const char *host, const char *scope);

/* Says whether a key of `auths` or `credHelpers` is for `host`. If so, `*scope` is the part of the
 * registry that it names, or "" for all of it. */
bool gt_docker_key_is_for(gt_arena *arena, const char *key, const char *host, const char **scope);

/* A member of `auths` or `credHelpers`. */
typedef struct gt_docker_match {
    const gt_value *value; /* NULL if none fits */
    const char *scope;
} gt_docker_match;

/* Returns the member of `map` with the longest scope that holds the repository. */
gt_docker_match gt_docker_best_match(gt_arena *arena, const gt_value *map, const char *host,
                                     const char *repository);
/* Returns the name of the credential helper for the repository, which is blank if it has none. */
gt_docker_match gt_docker_helper_for(gt_arena *arena, const gt_value *config, const char *host,
                                     const char *repository);

#endif

/* Finds logins for registries where Docker keeps them. */
#ifndef GT_FETCH_OCI_LOGIN_H
#define GT_FETCH_OCI_LOGIN_H

#include "fetch/cache/fetcher.h"
#include "fetch/oci/docker_config.h"

/* Every field is optional. */
typedef struct gt_login {
    const char *basic;         /* "user:password" in Base64 */
    const char *refresh_token; /* to be traded at the token service */
    const char *access_token;  /* to be sent to the registry as it is */
    const char *origin;        /* the file or helper that had it; NULL if there is no login */
    const char *scope;         /* the part of the registry that it is for: see gt_scope_holds */
    const char *trouble;       /* why a file or a helper could not be read */
} gt_login;

/* Reads config.json in $DOCKER_CONFIG or ~/.docker. A file or a helper that fails is a warning and
 * no login, since what is public needs none. */
gt_status gt_login_find(const gt_fetcher *fetcher, const char *host, const char *repository,
                        gt_login *login);

/* Returns "user:password" in Base64, or NULL if either is NULL. */
const char *gt_login_encode(gt_arena *arena, const char *user, const char *password);

#endif

/* Runs one of Docker's credential helpers. */
#ifndef GT_FETCH_OCI_LOGIN_HELPER_H
#define GT_FETCH_OCI_LOGIN_HELPER_H

#include "fetch/cache/fetcher.h"

#define GT_HELPER_PREFIX "docker-credential-"

/* Runs `docker-credential-<name> <verb>` on `input`, and returns what it prints. `*output` has no
 * data if the helper says that it has no such login. Any other failure is GT_ERR_IO, and repeats
 * the helper's own words, except for `secret`, which may be NULL, and what looks like one. */
gt_status gt_login_helper_run(const gt_fetcher *fetcher, const char *name, const char *verb,
                              gt_str input, const char *secret, gt_str *output);

#endif

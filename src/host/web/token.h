/* Reads and renews Direct Line's tokens, which are JSON Web Tokens signed with HS256. */
#ifndef GT_HOST_WEB_TOKEN_H
#define GT_HOST_WEB_TOKEN_H

#include "base/task.h"
#include "value/value.h"

enum {
    GT_TOKEN_SECONDS = 1800
};

/* Returns a token's claims without checking them, or NULL if it is malformed. */
const gt_value *gt_token_peek(const gt_task *task, const char *token);

/* Makes a token with the same claims that lasts from `now`. Fails with GT_ERR_UNTRUSTED unless
 * `key` signed the old one and it is valid at that time. */
gt_status gt_token_renew(const gt_task *task, gt_str key, const char *token, uint64_t now,
                         const char **renewed);

#endif

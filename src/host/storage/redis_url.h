/* Parses the URL of a Redis server. */
#ifndef GT_HOST_STORAGE_REDIS_URL_H
#define GT_HOST_STORAGE_REDIS_URL_H

#include "base/task.h"

enum {
    GT_LONGEST_REDIS_URL = 4096
};

typedef struct gt_redis_url {
    bool uses_tls;
    const char *user;     /* NULL for the default user */
    const char *password; /* NULL if there is no need to sign in */
    const char *host;     /* an IPv6 address has no brackets here */
    unsigned port, database;
} gt_redis_url;

/* Says whether `place` is meant as such a URL, even if it is malformed. */
bool gt_is_redis_url(const char *place);

/* Reads "redis[s]://[[USER][:PASSWORD]@]HOST[:PORT][/DATABASE]" into the task's arena. `password`
 * serves if the URL has none, and may be NULL. Any part of a malformed URL may be a password, so no
 * error quotes it. */
gt_status gt_redis_url_parse(const gt_task *task, const char *text, const char *password,
                             gt_redis_url *url);

#endif

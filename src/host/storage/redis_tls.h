/* Puts TLS on connections to Redis. That needs hiredis_ssl, which came with hiredis 1.0. */
#ifndef GT_HOST_STORAGE_REDIS_TLS_H
#define GT_HOST_STORAGE_REDIS_TLS_H

#include "base/error.h"

struct redisContext;
typedef struct ssl_ctx_st gt_redis_tls;

/* Reads the system's trusted certificates. Fails with GT_ERR_UNSUPPORTED without hiredis_ssl. */
gt_status gt_redis_tls_new(gt_redis_tls **tls, gt_error *error);
/* Takes NULL. */
void gt_redis_tls_free(gt_redis_tls *tls);

/* Shakes hands on a new connection, and checks that the certificate is trusted and names `host`.
 * Returns NULL, or the cause of the failure. */
const char *gt_redis_tls_start(gt_redis_tls *tls, struct redisContext *connection,
                               const char *host);

#endif

/* Sets up OpenSSL for hiredis. Its own helper for that would accept a certificate for any name. */
#include "host/storage/redis_tls.h"

#ifdef GTPACK_HIREDIS_HAS_TLS

#include <dlfcn.h>
#include <hiredis/hiredis.h>
#include <hiredis/hiredis_ssl.h>
#include <openssl/ssl.h>

#include "base/lazy.h"

/* OpenSSL's functions are found through hiredis_ssl, so both use the same copy of it. */
/* clang-format off */
#define TLS_FUNCTIONS(X) \
    X(redisInitiateSSL) X(SSL_CTX_free) X(SSL_CTX_new) X(SSL_CTX_set_default_verify_paths) \
    X(SSL_CTX_set_verify) X(SSL_ctrl) X(SSL_free) X(SSL_get_verify_result) X(SSL_new) \
    X(SSL_set1_host) X(TLS_client_method) X(X509_verify_cert_error_string)
/* clang-format on */

static struct {
    TLS_FUNCTIONS(GT_LAZY_POINTER)
} ssl;

gt_status gt_redis_tls_new(gt_redis_tls **tls, gt_error *error)
{
    static gt_lazy library = GT_LAZY("libhiredis_ssl.so." GTPACK_HIREDIS_ABI,
                                     "libhiredis" GTPACK_HIREDIS_ABI, TLS_FUNCTIONS, &ssl);
    /* hiredis_ssl uses hiredis without naming it as a dependency, so that must be visible to all.
     * If this fails, so does the next step, which names the missing symbol. */
    (void)gt_lazy_open("libhiredis.so." GTPACK_HIREDIS_ABI, RTLD_LAZY | RTLD_GLOBAL);
    GT_TRY(gt_lazy_load(&library, error));
    SSL_CTX *context = ssl.SSL_CTX_new(ssl.TLS_client_method());
    if (!context || !ssl.SSL_CTX_set_default_verify_paths(context)) {
        gt_redis_tls_free(context);
        return gt_fail_memory(error);
    }
    ssl.SSL_CTX_set_verify(context, SSL_VERIFY_PEER, NULL);
    *tls = context;
    return GT_OK;
}

void gt_redis_tls_free(gt_redis_tls *tls)
{
    if (tls)
        ssl.SSL_CTX_free(tls);
}

/* TLS lets a client announce the name that it wants, but not an address. */
static bool expect_host(SSL *session, const char *host)
{
    const bool is_address = strchr(host, ':') || !host[strspn(host, "0123456789.")];
    return ssl.SSL_set1_host(session, host) &&
           (is_address || ssl.SSL_ctrl(session, SSL_CTRL_SET_TLSEXT_HOSTNAME,
                                       TLSEXT_NAMETYPE_host_name, (void *)host));
}

const char *gt_redis_tls_start(gt_redis_tls *tls, redisContext *connection, const char *host)
{
    SSL *session = ssl.SSL_new(tls);
    if (!session || !expect_host(session, host)) {
        ssl.SSL_free(session);
        return "cannot set up TLS";
    }
    if (ssl.redisInitiateSSL(connection, session) == REDIS_OK)
        return NULL; /* The connection now owns the session. */
    const long verdict = ssl.SSL_get_verify_result(session);
    ssl.SSL_free(session);
    return verdict == X509_V_OK ? connection->errstr : ssl.X509_verify_cert_error_string(verdict);
}

#else

gt_status gt_redis_tls_new(gt_redis_tls **tls, gt_error *error)
{
    *tls = NULL;
    return gt_hint(gt_fail(error, GT_ERR_UNSUPPORTED,
                           "rediss:// needs TLS, but this gtpack was built with a hiredis that "
                           "has none"),
                   error,
                   "use redis:// through a local TLS tunnel such as stunnel, or build with "
                   "hiredis 1.0 or later and its hiredis_ssl");
}

void gt_redis_tls_free(gt_redis_tls *tls)
{
    (void)tls;
}

const char *gt_redis_tls_start(gt_redis_tls *tls, struct redisContext *connection, const char *host)
{
    (void)tls, (void)connection, (void)host;
    return "this hiredis has no TLS";
}

#endif

/* How a call may use the network, and where it keeps what it downloads.
 *
 * Proxies and certificate authorities are set as for curl: https_proxy, http_proxy, all_proxy,
 * no_proxy, CURL_CA_BUNDLE, SSL_CERT_FILE and SSL_CERT_DIR. */
#ifndef GTPACK_FETCH_H
#define GTPACK_FETCH_H

#include <gtpack/core.h>
#include <gtpack/value.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef struct gt_fetch_options {
    size_t size;
    const char *cache_path;  /* NULL: $XDG_CACHE_HOME/gtpack, else ~/.cache/gtpack */
    bool offline;            /* open no socket: what the cache lacks is GT_ERR_NETWORK */
    bool plain_http;         /* allow HTTP without TLS beyond loopback */
    unsigned attempts;       /* at one request, while its failure may pass; 0: 3 */
    uint64_t connect_millis; /* to open a connection; 0: 10 seconds */
    uint64_t stall_millis;   /* without a byte in either direction; 0: 60 seconds */
    uint64_t total_millis;   /* for one attempt at a request; 0: an hour */
    uint64_t max_size;       /* bytes of one download; 0: 64 GiB */
} gt_fetch_options;

/* Reports the settings that `options`, which may be NULL, and the environment put into effect, as
 * {config, provenance, warnings} in `arena`. `provenance` maps each "section.key" of `config` to
 * "default", "env" or "cli". Fails with GT_ERR_MEMORY or GT_ERR_UNSUPPORTED. */
GT_API gt_status gt_fetch_settings(const gt_fetch_options *options, gt_arena *arena,
                                   const gt_value **report, gt_error *error);

#ifdef __cplusplus
}
#endif

#endif

/* Lists the functions of libcurl that we use, and loads them when they are first needed. */
#ifndef GT_FETCH_HTTP_LIBCURL_H
#define GT_FETCH_HTTP_LIBCURL_H

#include <curl/curl.h>

#include "base/lazy.h"

// clang-format off
#define GT_CURL_FUNCTIONS(X) \
    X(curl_global_init) X(curl_free) X(curl_getdate) X(curl_version_info) \
    X(curl_easy_init) X(curl_easy_reset) X(curl_easy_cleanup) X(curl_easy_setopt) \
    X(curl_easy_perform) X(curl_easy_getinfo) X(curl_easy_strerror) \
    X(curl_slist_append) X(curl_slist_free_all) \
    X(curl_url) X(curl_url_cleanup) X(curl_url_get) X(curl_url_set)
// clang-format on

/* curl.h defines these two as macros, which would break a call through a pointer. */
#undef curl_easy_setopt
#undef curl_easy_getinfo

typedef struct gt_curl_table {
    GT_CURL_FUNCTIONS(GT_LAZY_POINTER)
} gt_curl_table;

gt_status gt_curl_load(gt_error *error);
/* The table can be used once gt_curl_load has succeeded. */
const gt_curl_table *gt_curl(void);

#endif

/* Loading and starting libcurl. */
#include "fetch/http/libcurl.h"

static gt_curl_table table;
static gt_lazy library = GT_LAZY("libcurl.so.4", "libcurl4", GT_CURL_FUNCTIONS, &table);
static pthread_once_t once = PTHREAD_ONCE_INIT;
static CURLcode started;

static void start(void)
{
    started = table.curl_global_init(CURL_GLOBAL_DEFAULT);
}

gt_status gt_curl_load(gt_error *error)
{
    GT_TRY(gt_lazy_load(&library, error));
    pthread_once(&once, start);
    if (started != CURLE_OK)
        return gt_fail(error, GT_ERR_UNSUPPORTED, "cannot start libcurl: %s",
                       table.curl_easy_strerror(started));
    return GT_OK;
}

const gt_curl_table *gt_curl(void)
{
    return &table;
}

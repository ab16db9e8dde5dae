/* A fetcher's defaults, and the rules that it puts on each request. */
#include "fetch/cache/fetcher.h"

#include "base/io/environment.h"
#include "base/text/path.h"

enum {
    MOST_REDIRECTS = 10
};

static const gt_fetch_options defaults = {
    .attempts = 3,
    .connect_millis = 10000,
    .stall_millis = 60000,
    .total_millis = 3600000,
    .max_size = UINT64_C(64) << 30,
};

static uint64_t or_default(uint64_t given, uint64_t fallback)
{
    return given ? given : fallback;
}

gt_status gt_fetcher_begin(gt_fetcher *fetcher, const gt_task *task,
                           const gt_fetch_options *options, const char *project)
{
    gt_fetch_options own;
    GT_TRY(GT_OPTIONS_READ(&own, options, task->error));
    const bool is_users_cache = gt_is_blank(own.cache_path);
    if (is_users_cache)
        own.cache_path = gt_user_cache_folder(task->arena);
    own.offline |= gt_text_is(gt_variable("GREENTIC_DIST_OFFLINE"), "1") ||
                   gt_text_is(gt_variable("GREENTIC_ENVIRONMENT_CONNECTION"), "offline");
    own.attempts = (unsigned)or_default(own.attempts, defaults.attempts);
    own.connect_millis = or_default(own.connect_millis, defaults.connect_millis);
    own.stall_millis = or_default(own.stall_millis, defaults.stall_millis);
    own.total_millis = or_default(own.total_millis, defaults.total_millis);
    own.max_size = or_default(own.max_size, defaults.max_size);
    *fetcher = (gt_fetcher){task, own, project, .folder_mode = is_users_cache ? 0700 : 0777};
    fetcher->holder = GT_NEW(task->arena, gt_shelf_holder);
    return fetcher->holder ? GT_OK : gt_fail_memory(task->error);
}

gt_status gt_fail_offline(const gt_fetcher *fetcher, const char *what)
{
    const gt_task *task = fetcher->task;
    return gt_hint(gt_fail(task->error, GT_ERR_NETWORK,
                           "%s is not in the cache, and cannot be fetched offline",
                           gt_url_redact(task->arena, what)),
                   task->error, "run once without --offline, or name a --cache-dir that has it");
}

gt_status gt_fetcher_send(const gt_fetcher *fetcher, const gt_http_request *request,
                          gt_http_response *response)
{
    const gt_fetch_options *options = &fetcher->options;
    *response = (gt_http_response){0};
    if (options->offline)
        return gt_fail_offline(fetcher, request->url);

    gt_http_request ruled = *request;
    ruled.limits = (gt_http_limits){options->connect_millis, options->stall_millis,
                                    options->total_millis, request->limits.body_size};
    const bool under_our_limit =
        request->sink && (!ruled.limits.body_size || ruled.limits.body_size > options->max_size);
    if (under_our_limit)
        ruled.limits.body_size = options->max_size;
    ruled.max_redirects = MOST_REDIRECTS;
    ruled.attempts = options->attempts;
    ruled.tls_only = !options->plain_http;

    const gt_status status = gt_http_send(fetcher->task, &ruled, response);
    if (status == GT_ERR_LIMIT && under_our_limit)
        gt_error_hint(fetcher->task->error, "if you expect this, raise --max-download-size");
    return status;
}

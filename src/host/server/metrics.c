/* Writes the server's counts. No label comes from a request, so their number is bounded. */
#include "host/server/metrics.h"

#include <inttypes.h>

#include "base/io/clock.h"

/* The bounds are spelled out, because printf would follow an embedder's locale. */
static const struct {
    const char *label;
    uint64_t millis;
} bounds[GT_DURATION_BUCKETS] = {{"0.005", 5}, {"0.01", 10},  {"0.025", 25},
                                 {"0.1", 100}, {"0.25", 250}, {"1", 1000},
                                 {"5", 5000},  {"30", 30000}, {"+Inf", UINT64_MAX}};

void gt_metrics_time_turn(gt_metrics *metrics, uint64_t nanoseconds)
{
    size_t bucket = 0;
    while (nanoseconds > gt_multiply_capped(bounds[bucket].millis, GT_NANOSECONDS_PER_MILLI))
        bucket++;
    metrics->durations[bucket]++;
    metrics->nanoseconds += nanoseconds;
}

void gt_metrics_introduce(gt_buffer *text, const char *name, const char *type, const char *help)
{
    gt_buffer_format(text, "# HELP gtpack_%s %s\n# TYPE gtpack_%s %s\n", name, help, name, type);
}

static void write_durations(const gt_metrics *metrics, gt_buffer *text)
{
    gt_metrics_introduce(text, "turn_seconds", "histogram", "How long turns took.");
    uint64_t count = 0;
    for (size_t i = 0; i < GT_DURATION_BUCKETS; i++) {
        count += metrics->durations[i];
        gt_buffer_format(text, "gtpack_turn_seconds_bucket{le=\"%s\"} %" PRIu64 "\n",
                         bounds[i].label, count);
    }
    gt_buffer_format(text, "gtpack_turn_seconds_sum %" PRIu64 ".%09" PRIu64 "\n",
                     metrics->nanoseconds / GT_NANOSECONDS_PER_SECOND,
                     metrics->nanoseconds % GT_NANOSECONDS_PER_SECOND);
    gt_buffer_format(text, "gtpack_turn_seconds_count %" PRIu64 "\n", count);
}

void gt_metrics_write(const gt_metrics *metrics, gt_buffer *text)
{
    gt_metrics_introduce(text, "requests_total", "counter", "Requests for providers, by status.");
    for (unsigned code = 0; code < GT_STATUS_CODES; code++)
        if (metrics->responses[code])
            gt_buffer_format(text, "gtpack_requests_total{code=\"%u\"} %" PRIu64 "\n", code,
                             metrics->responses[code]);
    write_durations(metrics, text);
    gt_metrics_introduce(text, "streams", "gauge", "Open WebSockets.");
    gt_buffer_format(text, "gtpack_streams %zu\n", metrics->streams);
    gt_metrics_introduce(text, "reloads_total", "counter", "Reloads of the bundle, by outcome.");
    gt_buffer_format(text, "gtpack_reloads_total{outcome=\"done\"} %" PRIu64 "\n",
                     metrics->reloads);
    gt_buffer_format(text, "gtpack_reloads_total{outcome=\"failed\"} %" PRIu64 "\n",
                     metrics->failed_reloads);
}

/* Counts what a server does, for Prometheus. */
#ifndef GT_HOST_SERVER_METRICS_H
#define GT_HOST_SERVER_METRICS_H

#include "base/buffer.h"

enum {
    GT_STATUS_CODES = 600,
    GT_DURATION_BUCKETS = 9
};

/* The counts start as {0}. */
typedef struct gt_metrics {
    uint64_t responses[GT_STATUS_CODES];     /* to the requests for providers, by status */
    uint64_t durations[GT_DURATION_BUCKETS]; /* of turns; the last bucket has no upper bound */
    uint64_t nanoseconds;                    /* of all those turns */
    uint64_t reloads, failed_reloads;
    size_t streams;
} gt_metrics;

void gt_metrics_time_turn(gt_metrics *metrics, uint64_t nanoseconds);

/* Appends the two lines that introduce the metric "gtpack_<name>". */
void gt_metrics_introduce(gt_buffer *text, const char *name, const char *type, const char *help);
/* Appends the counts in Prometheus's text format. */
void gt_metrics_write(const gt_metrics *metrics, gt_buffer *text);

#endif

/* Gives the times that artifacts record, and a clock for measuring durations. */
#ifndef GT_BASE_IO_CLOCK_H
#define GT_BASE_IO_CLOCK_H

#include "base/task.h"

enum {
    GT_NANOSECONDS_PER_MILLI = 1000 * 1000,
    GT_NANOSECONDS_PER_SECOND = 1000 * 1000 * 1000
};

/* This is 1980-01-01, the earliest time that a ZIP can hold. */
#define GT_EPOCH_1980 INT64_C(315532800)

/* Gives SOURCE_DATE_EPOCH, or `fallback` if that is not set. A malformed value is GT_ERR_USAGE. */
gt_status gt_source_date(int64_t fallback, int64_t *seconds, gt_error *error);

/* Returns a time such as "2024-05-06T07:08:09Z", or NULL if the year has more than four digits. */
const char *gt_time_text(gt_arena *arena, int64_t seconds);

/* This clock has an arbitrary start, and never runs backwards. */
uint64_t gt_monotonic_nanoseconds(void);
uint64_t gt_monotonic_millis(void);
/* Returns the milliseconds until a time of gt_monotonic_nanoseconds, rounded up and at least 1. */
uint64_t gt_millis_until(uint64_t deadline);

/* Sleeps for at least that long, unless the caller cancels. */
gt_status gt_pause(const gt_task *task, uint64_t millis);

#endif

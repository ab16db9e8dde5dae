/* Times as artifacts record them, and a clock for durations. */
#ifndef GT_BASE_IO_CLOCK_H
#define GT_BASE_IO_CLOCK_H

#include "base/task.h"

enum {
    GT_NANOSECONDS_PER_MILLI = 1000 * 1000,
    GT_NANOSECONDS_PER_SECOND = 1000 * 1000 * 1000
};

/* 1980-01-01, the earliest time that a ZIP can hold. */
#define GT_EPOCH_1980 INT64_C(315532800)

/* SOURCE_DATE_EPOCH if it is set, else `fallback`. A malformed one is GT_ERR_USAGE. */
gt_status gt_source_date(int64_t fallback, int64_t *seconds, gt_error *error);

/* "2024-05-06T07:08:09Z"; NULL if the year has more than four digits. */
const char *gt_time_text(gt_arena *arena, int64_t seconds);

/* From an arbitrary start; it never runs backwards. */
uint64_t gt_monotonic_nanoseconds(void);
uint64_t gt_monotonic_millis(void);
/* Until that time of gt_monotonic_nanoseconds, rounded up; at least 1. */
uint64_t gt_millis_until(uint64_t deadline);

/* Sleeps for at least that long, unless the caller cancels. */
gt_status gt_pause(const gt_task *task, uint64_t millis);

#endif

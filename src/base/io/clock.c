/* Reproducible times, and waiting. */
#include "base/io/clock.h"

#include <time.h>

#include "base/io/environment.h"

enum {
    CANCEL_POLL_MILLIS = 20
};

static const int64_t end_of_year_9999 = INT64_C(253402300799);

gt_status gt_source_date(int64_t fallback, int64_t *seconds, gt_error *error)
{
    const char *text = gt_variable("SOURCE_DATE_EPOCH");
    *seconds = fallback;
    if (!text)
        return GT_OK;
    *seconds = strtoll(text, NULL, 10);
    if (text[strspn(text, "0123456789")] != '\0' || *seconds > end_of_year_9999)
        return gt_fail(error, GT_ERR_USAGE,
                       "SOURCE_DATE_EPOCH must be a count of seconds since 1970, not \"%s\"", text);
    return GT_OK;
}

const char *gt_time_text(gt_arena *arena, int64_t seconds)
{
    if (seconds < 0 || seconds > end_of_year_9999)
        return NULL;
    const time_t moment = seconds;
    struct tm utc;
    if (!gmtime_r(&moment, &utc))
        return NULL;
    return gt_format(arena, "%04d-%02d-%02dT%02d:%02d:%02dZ", utc.tm_year + 1900, utc.tm_mon + 1,
                     utc.tm_mday, utc.tm_hour, utc.tm_min, utc.tm_sec);
}

uint64_t gt_monotonic_nanoseconds(void)
{
    struct timespec now = {0};
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (uint64_t)now.tv_sec * GT_NANOSECONDS_PER_SECOND + (uint64_t)now.tv_nsec;
}

uint64_t gt_monotonic_millis(void)
{
    return gt_monotonic_nanoseconds() / GT_NANOSECONDS_PER_MILLI;
}

uint64_t gt_millis_until(uint64_t deadline)
{
    const uint64_t now = gt_monotonic_nanoseconds();
    return (GT_MAX(now, deadline) - now) / GT_NANOSECONDS_PER_MILLI + 1;
}

gt_status gt_pause(const gt_task *task, uint64_t millis)
{
    /* The clock rounds down, hence one more. */
    const uint64_t end = gt_add_capped(gt_monotonic_millis() + (millis > 0), millis);
    for (uint64_t now = gt_monotonic_millis(); now < end; now = gt_monotonic_millis()) {
        GT_TRY(gt_check_cancelled(task));
        gt_os_await_input(-1, (int)GT_MIN(end - now, (uint64_t)CANCEL_POLL_MILLIS));
    }
    return gt_check_cancelled(task);
}

/* The URL of a Redis server. What is accepted reads back the same, and no error quotes it. */
#include "host/storage/redis_url.h"
#include "base/text/ascii.h"
#include "support/fuzz.h"

static const char *spelt_out(const gt_task *task, const gt_redis_url *url)
{
    GT_AUTO(gt_buffer) text = {0};
    gt_buffer_add_text(&text, url->uses_tls ? "rediss://" : "redis://");
    gt_percent_encode(&text, url->user ? url->user : "", "");
    gt_buffer_add_byte(&text, ':');
    gt_percent_encode(&text, url->password ? url->password : "", "");
    gt_buffer_format(&text, "@[%s]:%u/%u", url->host, url->port, url->database);
    return gt_buffer_keep(&text, task->arena).data;
}

void fuzz_one(const gt_task *task, gt_str input)
{
    const char *text = fuzz_take_line(task, &input);
    gt_redis_url url, again;
    if (!fuzz_accepted(task, gt_redis_url_parse(task, text, NULL, &url))) {
        REQUIRE(!strchr(task->error->message, '@') && !strchr(task->error->message, '%'));
        return;
    }
    REQUIRE(gt_is_redis_url(text) && url.host[0] && url.port >= 1 && url.port <= 65535);
    const char *normal = spelt_out(task, &url);
    if (strlen(normal) > GT_LONGEST_REDIS_URL)
        return;
    REQUIRE_OK(task, gt_redis_url_parse(task, normal, NULL, &again));
    REQUIRE(gt_text_is(spelt_out(task, &again), normal));
}

/* What the host parses itself: a route's pattern, a request's path and query, a Direct Line token,
 * and a queued turn. The input's first line is the pattern, and the rest is each of the others. */
#include "host/turn/item.h"
#include "host/web/pattern.h"
#include "host/web/token.h"
#include "support/fuzz.h"

static void match_path(const gt_task *task, const char *pattern, const char *path)
{
    GT_EACH_MEMBER (part, gt_pattern_match(task->arena, pattern, path))
        REQUIRE(strstr(path, gt_value_text(part->value)));
    GT_EACH_ITEM (pair, gt_query_parse(task->arena, path))
        REQUIRE(gt_value_count(pair) == 2 &&
                gt_value_str(gt_value_at(pair, 1)).size <= strlen(path));
}

static void renew_token(const gt_task *task, const char *token)
{
    const char *renewed;
    if (gt_token_renew(task, GT_STR("key"), token, 1000, &renewed) == GT_OK)
        REQUIRE(gt_token_renew(task, GT_STR("key"), renewed, 2000, &renewed) == GT_OK);
    REQUIRE(gt_token_renew(task, GT_STR("no seed has this key"), token, 1000, &renewed) != GT_OK);
}

static void decode_item(const gt_task *task, gt_str bytes)
{
    gt_turn_item item, again;
    if (gt_turn_item_decode(task, bytes, &item) != GT_OK)
        return;
    REQUIRE(gt_turn_item_encode(task, &item, &bytes) == GT_OK);
    REQUIRE(gt_turn_item_decode(task, bytes, &again) == GT_OK);
    REQUIRE(gt_text_is(item.id, again.id) && item.is_event == again.is_event);
}

void fuzz_one(const gt_task *task, gt_str input)
{
    gt_str pattern = GT_STR("");
    gt_str_split(&input, '\n', &pattern);
    const char *rest = gt_arena_str(task->arena, input);
    match_path(task, gt_arena_str(task->arena, pattern), rest);
    renew_token(task, rest);
    decode_item(task, gt_str_of(rest));
}

/* The provider issues and checks tokens, but cannot renew them, so the host does. */
#include "host/web/token.h"

#include "crypto/base64.h"
#include "crypto/secret.h"
#include "crypto/sha256.h"
#include "value/codec/codec.h"

enum {
    LONGEST_TOKEN = 8 << 10
};

typedef struct parts {
    gt_str header, claims, signature;
} parts;

static bool split(const char *token, parts *found)
{
    gt_str rest = gt_str_of(token), extra;
    return rest.size <= LONGEST_TOKEN && gt_str_split(&rest, '.', &found->header) &&
           gt_str_split(&rest, '.', &found->claims) &&
           gt_str_split(&rest, '.', &found->signature) && !gt_str_split(&rest, '.', &extra);
}

const gt_value *gt_token_peek(const gt_task *task, const char *token)
{
    parts found;
    gt_str json;
    if (!split(token, &found) || !gt_base64_decode(task->arena, found.claims, &json))
        return NULL;
    const gt_value *claims = gt_json_parse_quietly(task, json);
    return gt_value_type(claims) == GT_MAP ? claims : NULL;
}

static gt_status sign(const gt_task *task, gt_str key, gt_str header, gt_str claims,
                      const char **token)
{
    const char *message =
        gt_format(task->arena, "%.*s.%.*s", GT_STR_ARGS(header), GT_STR_ARGS(claims));
    gt_hash code;
    GT_TRY(gt_hmac_sha256(key, gt_str_of(message), &code, task->error));
    const gt_str signature =
        gt_base64_encode(task->arena, (gt_str){(const char *)&code, sizeof code}, GT_BASE64_URL);
    *token = gt_format(task->arena, "%s.%s", message, signature.data);
    return gt_arena_check(task->arena, task->error);
}

static bool is_current(const gt_value *claims, uint64_t now)
{
    uint64_t start = 0, end = 0;
    gt_value_uint(gt_get(claims, "nbf"), &start);
    return gt_value_uint(gt_get(claims, "exp"), &end) && start <= now && now < end;
}

gt_status gt_token_renew(const gt_task *task, gt_str key, const char *token, uint64_t now,
                         const char **renewed)
{
    const gt_value *claims = gt_token_peek(task, token);
    parts found;
    const char *expected = NULL;
    if (claims && split(token, &found))
        GT_TRY(sign(task, key, found.header, found.claims, &expected));
    if (!expected || !gt_secret_equal(gt_str_of(expected), gt_str_of(token)) ||
        !is_current(claims, now))
        return gt_fail(task->error, GT_ERR_UNTRUSTED, "the token is not valid");

    gt_value *fresh = gt_value_clone(task->arena, claims);
    gt_put_uint(fresh, "iat", now);
    gt_put_uint(fresh, "exp", now + GT_TOKEN_SECONDS);
    gt_str json;
    GT_TRY(gt_json_encode(task, fresh, GT_JSON_COMPACT, &json));
    return sign(task, key, found.header, gt_base64_encode(task->arena, json, GT_BASE64_URL),
                renewed);
}

/* A component can disguise a secret in any way. This finds the forms that arise by accident. */
#include "dev/live/mask.h"

#include "base/text/text.h"
#include "crypto/base64.h"
#include "host/log.h"
#include "value/codec/codec.h"

static void add_form(gt_mask *mask, gt_str form)
{
    gt_push(mask->forms, gt_new_bytes(mask->arena, form.data, form.size));
}

static bool has(const gt_mask *mask, gt_str secret)
{
    GT_EACH_ITEM (form, mask->forms)
        if (gt_str_equal(gt_value_str(form), secret))
            return true;
    return false;
}

gt_status gt_mask_add(gt_mask *mask, gt_str secret, gt_error *error)
{
    secret = gt_str_trim(secret);
    if (!secret.size || has(mask, secret))
        return GT_OK;
    if (!mask->arena) {
        mask->arena = gt_arena_new();
        mask->forms = gt_new_list(mask->arena);
    }
    char *room = gt_arena_bytes(mask->arena, GT_BASE64_ROOM(2 * secret.size));
    if (!room)
        return gt_fail_memory(error);
    add_form(mask, secret);
    add_form(mask, gt_str_of(gt_hex_encode(secret.data, secret.size, room)));
    /* Inside a longer text, a secret may start at any of the three bytes of a Base64 group. */
    for (size_t skipped = 0; skipped < 3 && skipped < secret.size; skipped++)
        add_form(mask, gt_base64_encode_to(room, gt_str_skip(secret, skipped), GT_BASE64_STANDARD));
    explicit_bzero(room, GT_BASE64_ROOM(2 * secret.size));
    return gt_arena_check(mask->arena, error);
}

/* Returns the bytes with stars over the secrets. Each run between NULs is searched by itself. */
static gt_str cover(const gt_mask *mask, gt_arena *arena, gt_str bytes)
{
    char *copy = (char *)gt_arena_str(arena, bytes);
    if (gt_arena_check(arena, NULL) != GT_OK)
        return GT_STR(GT_HIDDEN);
    for (char *run = copy; run < copy + bytes.size; run += strlen(run) + 1) {
        const char *covered = gt_log_redact(arena, run, mask->forms);
        const size_t size = strlen(run);
        if (strlen(covered) != size)
            return GT_STR(GT_HIDDEN);
        memcpy(run, covered, size + 1);
    }
    return (gt_str){copy, bytes.size};
}

static gt_str cover_text(const gt_mask *mask, gt_arena *arena, gt_str text)
{
    const gt_str covered = cover(mask, arena, text);
    return gt_utf8_is_valid(covered) ? covered : GT_STR(GT_HIDDEN);
}

/* JSON carries bytes as a list of numbers. Returns "" for any other list. */
static gt_str bytes_in(gt_arena *arena, const gt_value *list)
{
    const size_t count = gt_value_count(list);
    char *bytes = gt_arena_bytes(arena, count);
    for (size_t i = 0; i < count; i++) {
        uint64_t number;
        if (!bytes || !gt_value_uint(gt_value_at(list, i), &number) || number > UINT8_MAX)
            return GT_STR("");
        bytes[i] = (char)number;
    }
    return (gt_str){bytes, count};
}

static bool spells_a_secret(const gt_mask *mask, gt_arena *arena, const gt_value *value)
{
    gt_str spelling = value->type == GT_LIST ? bytes_in(arena, value) : gt_value_str(value);
    double number;
    if (gt_value_float(value, &number) &&
        gt_json_write(arena, value, 0, &spelling.data, &spelling.size, NULL) != GT_OK)
        return true;
    return spelling.size && !gt_str_equal(spelling, cover(mask, arena, spelling));
}

static const gt_value *masked(const gt_mask *mask, gt_arena *arena, const gt_value *value)
{
    if (value->type == GT_TEXT)
        return gt_new_str(arena, cover_text(mask, arena, value->as.str));
    if (spells_a_secret(mask, arena, value))
        return gt_new_text(arena, GT_HIDDEN);
    if (value->type != GT_LIST && value->type != GT_MAP)
        return value;
    gt_value *group = gt_new_group(arena, value->type, gt_value_count(value));
    GT_EACH_ITEM (item, value)
        gt_push(group, masked(mask, arena, item));
    GT_EACH_MEMBER (member, value)
        gt_put_str(group, cover_text(mask, arena, member->key), masked(mask, arena, member->value));
    return group;
}

const gt_value *gt_mask_apply(const gt_mask *mask, gt_arena *arena, const gt_value *value)
{
    GT_OWNED(gt_arena) scratch = gt_arena_new();
    if (value && mask->forms)
        value = masked(mask, scratch, value);
    return gt_arena_check(scratch, NULL) == GT_OK ? gt_value_copy(arena, value)
                                                  : gt_new_text(arena, GT_HIDDEN);
}

void gt_mask_release(gt_mask *mask)
{
    GT_EACH_ITEM (form, mask->forms)
        explicit_bzero((char *)form->as.str.data, form->as.str.size);
    gt_arena_free(mask->arena);
}

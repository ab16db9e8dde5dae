/* Trees to and from CBOR. */
#include "value/budget.h"
#include "value/codec/cbor_stream.h"
#include "value/codec/codec.h"

enum {
    SLOTS = 251
};

/* Where a value stands. All items of a list share a slot, and so do their nth members. */
typedef struct place {
    unsigned depth, slot;
} place;

/* Records in a list repeat their keys and many whole members. A parsed tree never changes, so
 * these are read once and shared. */
typedef struct precedent {
    gt_member member;
    const uint8_t *bytes; /* in the input: the key, then the value */
    size_t size, key_size;
    uint64_t values; /* what it cost the budget */
    unsigned depth;
} precedent;

typedef struct parser {
    gt_cbor_reader reader;
    gt_budget budget;
    /* Each child takes a byte, so all declared counts together cannot pass the input's size. */
    size_t unclaimed;
    precedent last[SLOTS];
} parser;

static gt_status parse_value(parser *self, place at, gt_value **value);

/* No CBOR item is a prefix of another, so input that starts with the same bytes means the same. */
static bool skip_same(gt_cbor_reader *reader, const uint8_t *bytes, size_t size)
{
    const bool is_same =
        size && size <= (size_t)(reader->end - reader->at) && memcmp(bytes, reader->at, size) == 0;
    reader->at += is_same ? size : 0;
    return is_same;
}

static gt_status parse_key(gt_cbor_reader *reader, gt_str *key)
{
    gt_cbor_item item;
    GT_TRY(gt_cbor_expect(reader, GT_CBOR_TEXT, &item));
    *key = (gt_str){gt_arena_str(reader->task->arena, item.str), item.str.size};
    return gt_arena_check(reader->task->arena, reader->task->error);
}

/* Leaves the member in its slot. */
static gt_status parse_member(parser *self, place at)
{
    gt_cbor_reader *reader = &self->reader;
    precedent *last = &self->last[at.slot];
    const uint64_t values_left = self->budget.values_left;
    if (last->depth == at.depth && last->values <= values_left &&
        skip_same(reader, last->bytes, last->size)) {
        self->budget.values_left -= last->values;
        return GT_OK;
    }
    const uint8_t *start = reader->at;
    gt_str key = last->member.key;
    if (!skip_same(reader, last->bytes, last->key_size))
        GT_TRY(parse_key(reader, &key));
    const size_t key_size = (size_t)(reader->at - start);
    gt_value *value = NULL;
    GT_TRY(parse_value(self, at, &value));
    *last = (precedent){.member = {key, value},
                        .bytes = start,
                        .size = (size_t)(reader->at - start),
                        .key_size = key_size,
                        .values = values_left - self->budget.values_left,
                        .depth = at.depth};
    return GT_OK;
}

static gt_status parse_child(parser *self, gt_value *group, place parent)
{
    const unsigned position = group->type == GT_MAP ? group->as.group.count : 0;
    const place at = {parent.depth + 1, (parent.slot * 17 + position + 1) % SLOTS};
    if (group->type == GT_LIST) {
        gt_value *item = NULL;
        GT_TRY(parse_value(self, at, &item));
        gt_push(group, item);
        return GT_OK;
    }
    GT_TRY(parse_member(self, at));
    const gt_member *member = &self->last[at.slot].member;
    if (gt_put_shared(group, member->key, member->value))
        return GT_OK;
    return gt_fail_at(self->reader.task->error, GT_ERR_INVALID, self->reader.file, 0,
                      "duplicate key \"%.*s\"", GT_STR_ARGS(member->key));
}

static gt_status parse_group(parser *self, gt_cbor_item *head, place at, gt_value **value)
{
    const gt_task *task = self->reader.task;
    GT_TRY(gt_budget_depth(&self->budget, at.depth, 0));
    if (head->count > self->unclaimed)
        return gt_fail_at(task->error, GT_ERR_INVALID, self->reader.file, 0,
                          "the CBOR is cut short: it declares more items than it has bytes");
    self->unclaimed -= head->count;
    GT_TRY(gt_budget_spend(&self->budget, head->count));

    gt_value *group =
        gt_new_group(task->arena, head->kind == GT_CBOR_MAP ? GT_MAP : GT_LIST, head->count);
    if (!group)
        return gt_fail_memory(task->error);
    group->indefinite = head->indefinite;
    while (gt_cbor_more(&self->reader, head)) {
        if (group->indefinite)
            GT_TRY(gt_budget_spend(&self->budget, 1));
        GT_TRY(parse_child(self, group, at));
    }
    *value = group;
    return GT_OK;
}

static gt_value *new_scalar(gt_arena *arena, const gt_cbor_item *item)
{
    switch (item->kind) {
    case GT_CBOR_UINT:
        return gt_new_uint(arena, item->number);
    case GT_CBOR_NEGATIVE:
        return gt_new_int(arena, -1 - (int64_t)item->number);
    case GT_CBOR_BYTES:
        return gt_new_bytes(arena, item->str.data, item->str.size);
    case GT_CBOR_TEXT:
        return gt_new_str(arena, item->str);
    case GT_CBOR_FLOAT:
        return gt_new_float(arena, item->real);
    case GT_CBOR_BOOL:
        return gt_new_bool(arena, item->truth);
    default:
        return gt_new_null(arena);
    }
}

static gt_status parse_value(parser *self, place at, gt_value **value)
{
    const gt_task *task = self->reader.task;
    gt_cbor_item item;
    GT_TRY(gt_cbor_next(&self->reader, &item));
    if (item.kind == GT_CBOR_LIST || item.kind == GT_CBOR_MAP)
        return parse_group(self, &item, at, value);
    if (item.kind == GT_CBOR_NEGATIVE && item.number > INT64_MAX)
        return gt_fail_at(task->error, GT_ERR_INVALID, self->reader.file, 0,
                          "the CBOR has an integer that does not fit in 64 bits");
    *value = new_scalar(task->arena, &item);
    return *value ? GT_OK : gt_fail_memory(task->error);
}

gt_status gt_cbor_parse_part(const gt_task *task, gt_str bytes, const char *file, unsigned depth,
                             const gt_value **value)
{
    GT_TRY(gt_limit_check(task, GT_LIMIT_DOCUMENT_SIZE, bytes.size, file));
    parser self = {gt_cbor_begin(task, bytes, file), gt_budget_begin(task, file), bytes.size};
    if (bytes.size > self.budget.values_left) {
        gt_cbor_reader counter = self.reader;
        GT_TRY(gt_cbor_skip(&counter));
    }
    gt_value *root = NULL;
    GT_TRY(parse_value(&self, (place){.depth = depth}, &root));
    GT_TRY(gt_cbor_end(&self.reader));
    *value = root;
    return gt_arena_check(task->arena, task->error);
}

gt_status gt_cbor_parse(const gt_task *task, gt_str bytes, const char *file, const gt_value **value)
{
    return gt_cbor_parse_part(task, bytes, file, 1, value);
}

typedef struct encoder {
    gt_buffer out;
    gt_budget budget;
    gt_cbor_order order;
    gt_cbor_filling filling;
    size_t gap; /* where in `out` the filling belongs */
    gt_arena *scratch;
} encoder;

static void encoder_release(encoder *self)
{
    gt_buffer_release(&self->out);
    gt_arena_free(self->scratch);
}

static gt_status encode_value(encoder *self, const gt_value *value, unsigned depth);

static gt_status encode_members(encoder *self, const gt_value *map, unsigned depth)
{
    const gt_member *members = self->order == GT_CBOR_CANONICAL
                                   ? gt_members_sorted(self->scratch, map, GT_KEYS_SHORTEST_FIRST)
                                   : map->as.group.members;
    if (!members)
        return gt_fail_memory(self->budget.task->error);
    for (size_t i = 0; i < map->as.group.count; i++) {
        gt_cbor_add_text(&self->out, members[i].key);
        GT_TRY(encode_value(self, members[i].value, depth));
    }
    return GT_OK;
}

/* Writes only the list's head. Its items are put in place once the document's size is known. */
static gt_status encode_filling(encoder *self, unsigned depth)
{
    const gt_cbor_filling *filling = &self->filling;
    GT_TRY(gt_budget_write(&self->budget, &self->out, filling->count, depth));
    for (size_t i = 0; i < filling->count; i++)
        GT_TRY(gt_budget_spend(&self->budget, filling->parts[i].values));
    gt_cbor_add_list(&self->out, filling->count);
    self->gap = self->out.size;
    return GT_OK;
}

static gt_status encode_group(encoder *self, const gt_value *group, unsigned depth)
{
    if (group == self->filling.list)
        return encode_filling(self, depth);
    const size_t count = group->as.group.count;
    const bool is_map = group->type == GT_MAP;
    const bool indefinite = group->indefinite && self->order == GT_CBOR_AS_IS;
    GT_TRY(gt_budget_write(&self->budget, &self->out, count, depth));
    if (indefinite)
        gt_cbor_add_indefinite(&self->out, is_map ? GT_CBOR_MAP : GT_CBOR_LIST);
    else if (is_map)
        gt_cbor_add_map(&self->out, count);
    else
        gt_cbor_add_list(&self->out, count);

    if (is_map && count)
        GT_TRY(encode_members(self, group, depth + 1));
    GT_EACH_ITEM (item, group)
        GT_TRY(encode_value(self, item, depth + 1));
    if (indefinite)
        gt_cbor_add_break(&self->out);
    return GT_OK;
}

static gt_status encode_value(encoder *self, const gt_value *value, unsigned depth)
{
    switch (value ? value->type : GT_NULL) {
    case GT_LIST:
    case GT_MAP:
        return encode_group(self, value, depth);
    case GT_TEXT:
        gt_cbor_add_text(&self->out, value->as.str);
        break;
    case GT_BYTES:
        gt_cbor_add_bytes(&self->out, value->as.str);
        break;
    case GT_INT:
        if (value->negative)
            gt_cbor_add_int(&self->out, value->as.number.signed_value);
        else
            gt_cbor_add_uint(&self->out, value->as.number.unsigned_value);
        break;
    case GT_FLOAT:
        gt_cbor_add_float(&self->out, value->as.number.float_value);
        break;
    case GT_BOOL:
        gt_cbor_add_bool(&self->out, value->as.truth);
        break;
    default:
        gt_cbor_add_null(&self->out);
    }
    return GT_OK;
}

static gt_status encode_root(encoder *self, const gt_value *value, unsigned depth, gt_str *bytes)
{
    self->scratch = gt_arena_new();
    GT_TRY(gt_arena_check(self->scratch, self->budget.task->error));
    GT_TRY(encode_value(self, value, depth));
    return gt_budget_finish(&self->budget, &self->out, bytes);
}

gt_status gt_cbor_encode(const gt_task *task, const gt_value *value, gt_cbor_order order,
                         gt_str *bytes)
{
    GT_AUTO(encoder) self = {.budget = gt_budget_begin(task, NULL), .order = order};
    return encode_root(&self, value, 1, bytes);
}

gt_status gt_cbor_encode_part(const gt_task *task, const gt_value *value, gt_cbor_order order,
                              unsigned depth, gt_cbor_part *part)
{
    GT_AUTO(encoder) self = {.budget = gt_budget_begin(task, NULL), .order = order};
    const uint64_t values_allowed = self.budget.values_left;
    GT_TRY(encode_root(&self, value, depth, &part->bytes));
    part->values = values_allowed - self.budget.values_left;
    return GT_OK;
}

gt_status gt_cbor_encode_filled(const gt_task *task, const gt_value *value, gt_cbor_order order,
                                gt_cbor_filling filling, gt_str *bytes)
{
    GT_AUTO(encoder)
    self = {.budget = gt_budget_begin(task, NULL), .order = order, .filling = filling};
    gt_str frame;
    GT_TRY(encode_root(&self, value, 1, &frame));
    size_t size = frame.size;
    for (size_t i = 0; i < filling.count; i++)
        size += filling.parts[i].bytes.size;
    GT_TRY(gt_limit_check(task, GT_LIMIT_DOCUMENT_SIZE, size, NULL));

    char *whole = gt_arena_bytes(task->arena, size);
    if (!whole)
        return gt_fail_memory(task->error);
    char *next = mempcpy(whole, frame.data, self.gap);
    for (size_t i = 0; i < filling.count; i++)
        next = mempcpy(next, filling.parts[i].bytes.data, filling.parts[i].bytes.size);
    memcpy(next, frame.data + self.gap, frame.size - self.gap);
    *bytes = (gt_str){whole, size};
    return GT_OK;
}

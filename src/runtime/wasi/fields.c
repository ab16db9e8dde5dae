/* The `fields` of wasi:http, which hold headers. */
#include <strings.h>

#include "base/text/ascii.h"
#include "runtime/wasi/objects.h"

static gt_str part(const gt_value *entry, size_t index)
{
    return gt_value_str(gt_value_at(entry, index));
}

static bool is_named(const gt_value *entry, gt_str name)
{
    const gt_str own = part(entry, 0);
    return own.size == name.size && strncasecmp(own.data, name.data, name.size) == 0;
}

/* Returns the header-error for changing this header, or NULL. */
static const char *judge(const gt_method_call *call, const gt_wasi_fields *fields, gt_str name,
                         gt_str value)
{
    static const char *const forbidden[] = {"connection",
                                            "host",
                                            "http2-settings",
                                            "keep-alive",
                                            "proxy-authenticate",
                                            "proxy-authorization",
                                            "proxy-connection",
                                            "te",
                                            "transfer-encoding",
                                            "upgrade",
                                            NULL};
    static const char token[] = "abcdefghijklmnopqrstuvwxyz0123456789!#$%&'*+-.^_`|~";
    const char *lower = gt_ascii_lower(call->task->arena, name);
    if (fields->immutable)
        return "immutable";
    if (!name.size || strspn(lower, token) != name.size ||
        strcspn(value.data, "\r\n") != value.size)
        return "invalid-syntax";
    return gt_text_in(lower, forbidden) ? "forbidden" : NULL;
}

gt_status gt_wasi_fields_add(const gt_method_call *call, gt_wasi_fields *fields, gt_str name,
                             gt_str value)
{
    GT_TRY(gt_wasi_charge(call, name.size + value.size));
    gt_arena *arena = gt_wasi_arena(call);
    gt_value *entry = gt_new_group(arena, GT_LIST, 2);
    gt_push_text(entry, gt_ascii_lower(call->task->arena, name));
    gt_push(entry, gt_new_bytes(arena, value.data, value.size));
    if (!fields->entries)
        fields->entries = gt_new_list(arena);
    gt_push(fields->entries, entry);
    return GT_OK;
}

/* Gives `to` the entries of `from`, less those of that name. The two may be the same. */
static gt_status copy_without(const gt_method_call *call, const gt_wasi_fields *from, gt_str name,
                              gt_wasi_fields *to)
{
    const size_t count = gt_value_count(from->entries);
    GT_TRY(gt_wasi_charge(call, count * sizeof(gt_value *)));
    gt_value *kept = gt_new_group(gt_wasi_arena(call), GT_LIST, count);
    GT_EACH_ITEM (entry, from->entries)
        if (!is_named(entry, name))
            gt_push(kept, entry);
    to->entries = kept;
    return GT_OK;
}

static gt_status construct(gt_method_call *call)
{
    return gt_wasi_give(call, GT_WASI_FIELDS, GT_NEW(gt_wasi_arena(call), gt_wasi_fields));
}

static gt_status from_list(gt_method_call *call)
{
    gt_wasi_fields *fields = GT_NEW(gt_wasi_arena(call), gt_wasi_fields);
    if (!fields)
        return gt_fail_memory(call->task->error);
    GT_TRY(gt_wasi_charge(call, 0));
    GT_EACH_ITEM (entry, gt_wasi_argument(call, 0)) {
        const char *fault = judge(call, fields, part(entry, 0), part(entry, 1));
        if (fault)
            return gt_wasi_err(call, fault);
        GT_TRY(gt_wasi_fields_add(call, fields, part(entry, 0), part(entry, 1)));
    }
    GT_TRY(gt_wasi_give(call, GT_WASI_FIELDS, fields));
    return gt_wasi_ok(call, call->result);
}

static gt_status clone_fields(gt_method_call *call)
{
    gt_wasi_fields *copy = GT_NEW(gt_wasi_arena(call), gt_wasi_fields);
    if (copy)
        GT_TRY(copy_without(call, call->self, GT_STR(""), copy));
    return gt_wasi_give(call, GT_WASI_FIELDS, copy);
}

static gt_status get_entries(gt_method_call *call)
{
    const gt_wasi_fields *fields = call->self;
    return gt_wasi_return(call, fields->entries);
}

static gt_status get_values(gt_method_call *call)
{
    const gt_wasi_fields *fields = call->self;
    gt_value *values = gt_new_list(call->task->arena);
    GT_EACH_ITEM (entry, fields->entries)
        if (is_named(entry, part(call->arguments, 1)))
            gt_push(values, gt_value_at(entry, 1));
    return gt_wasi_return(call, values);
}

static gt_status has_name(gt_method_call *call)
{
    GT_TRY(get_values(call));
    return gt_wasi_return(call, gt_new_bool(call->task->arena, gt_value_count(call->result) > 0));
}

static gt_status append_value(gt_method_call *call)
{
    const gt_str name = part(call->arguments, 1), value = part(call->arguments, 2);
    const char *fault = judge(call, call->self, name, value);
    if (fault)
        return gt_wasi_err(call, fault);
    GT_TRY(gt_wasi_fields_add(call, call->self, name, value));
    return gt_wasi_ok(call, NULL);
}

/* This serves `delete` too, which has no values. */
static gt_status set_values(gt_method_call *call)
{
    const gt_str name = part(call->arguments, 1);
    const gt_value *values = gt_wasi_argument(call, 2);
    const char *fault = judge(call, call->self, name, GT_STR(""));
    for (size_t i = 0; !fault && i < gt_value_count(values); i++)
        fault = judge(call, call->self, name, part(values, i));
    if (fault)
        return gt_wasi_err(call, fault);
    GT_TRY(copy_without(call, call->self, name, call->self));
    GT_EACH_ITEM (value, values)
        GT_TRY(gt_wasi_fields_add(call, call->self, name, gt_value_str(value)));
    return gt_wasi_ok(call, NULL);
}

const gt_method gt_wasi_fields_methods[] = {
    {GT_WASI_HTTP_TYPES, "[constructor]fields", construct},
    {GT_WASI_HTTP_TYPES, "[static]fields.from-list", from_list},
    {GT_WASI_HTTP_TYPES, "[method]fields.clone", clone_fields, GT_WASI_FIELDS},
    {GT_WASI_HTTP_TYPES, "[method]fields.entries", get_entries, GT_WASI_FIELDS},
    {GT_WASI_HTTP_TYPES, "[method]fields.get", get_values, GT_WASI_FIELDS},
    {GT_WASI_HTTP_TYPES, "[method]fields.has", has_name, GT_WASI_FIELDS},
    {GT_WASI_HTTP_TYPES, "[method]fields.append", append_value, GT_WASI_FIELDS},
    {GT_WASI_HTTP_TYPES, "[method]fields.set", set_values, GT_WASI_FIELDS},
    {GT_WASI_HTTP_TYPES, "[method]fields.delete", set_values, GT_WASI_FIELDS},
    {0},
};

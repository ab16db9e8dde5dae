/* How a component puts a request of wasi:http together, and hands it over. */
#include "base/io/clock.h"
#include "runtime/wasi/objects.h"

#define REQUEST(name) GT_WASI_HTTP_TYPES, "[method]outgoing-request." name
#define OPTIONS(name) GT_WASI_HTTP_TYPES, "[method]request-options." name

static gt_status construct(gt_method_call *call)
{
    void *found;
    GT_TRY(gt_wasi_find(call, GT_WASI_FIELDS, gt_wasi_argument(call, 0), &found));
    const gt_wasi_fields *headers = found;
    gt_arena *arena = gt_wasi_arena(call);
    GT_TRY(gt_wasi_charge(call, sizeof(gt_wasi_exchange)));
    gt_wasi_exchange *exchange = GT_NEW(arena, gt_wasi_exchange);
    if (exchange)
        *exchange = (gt_wasi_exchange){.method = gt_wasi_case(arena, "get", NULL),
                                       .headers = {headers->entries, .immutable = true},
                                       .body = {gt_new_list(arena)},
                                       .response_headers = {.immutable = true}};
    return gt_wasi_give(call, GT_WASI_REQUEST, exchange);
}

/* A setting is a case of a variant, text, a number or none. Whatever else a component has declared
 * it to be is left behind, as its size is not counted. */
static const gt_value *copy_setting(gt_arena *arena, const gt_value *given, gt_str text)
{
    const char *name = gt_value_key(given, 0);
    if (name)
        return gt_wasi_case(arena, gt_arena_text(arena, name), gt_new_str(arena, text));
    return gt_value_count(given) ? NULL : gt_value_copy(arena, given);
}

/* Keeps a setter's argument, unless its text has a space, a control character or one of `banned`:
 * one part of a URL must not pass for the next. */
static gt_status set(gt_method_call *call, const gt_value **field, const char *banned)
{
    const gt_value *given = gt_wasi_argument(call, 1), *other = gt_get(given, "other");
    const gt_str text = gt_value_str(other ? other : given);
    for (size_t i = 0; i < text.size; i++)
        if ((unsigned char)text.data[i] <= ' ' || strchr(banned, text.data[i]))
            return gt_wasi_err(call, NULL);
    const char *name = gt_value_key(given, 0);
    GT_TRY(gt_wasi_charge(call, text.size + (name ? strlen(name) : 0)));
    *field = copy_setting(gt_wasi_arena(call), given, text);
    return gt_wasi_ok(call, NULL);
}

/* Defines the getter and the setter of a field. */
#define ACCESSORS(type, field, banned)                                                             \
    static gt_status get_##field(gt_method_call *call)                                             \
    {                                                                                              \
        return gt_wasi_return(call, ((const type *)call->self)->field);                            \
    }                                                                                              \
    static gt_status set_##field(gt_method_call *call)                                             \
    {                                                                                              \
        return set(call, &((type *)call->self)->field, banned);                                    \
    }

ACCESSORS(gt_wasi_exchange, method, "")
ACCESSORS(gt_wasi_exchange, scheme, ":/?#@\\")
ACCESSORS(gt_wasi_exchange, authority, "/?#@\\")
ACCESSORS(gt_wasi_exchange, path, "")
ACCESSORS(gt_wasi_options, connect, "")
ACCESSORS(gt_wasi_options, first_byte, "")
ACCESSORS(gt_wasi_options, between_bytes, "")

static gt_status get_headers(gt_method_call *call)
{
    gt_wasi_exchange *exchange = call->self;
    return gt_wasi_give(call, GT_WASI_FIELDS, &exchange->headers);
}

static gt_status get_body(gt_method_call *call)
{
    return gt_wasi_give_once(call, GT_WASI_REQUEST_BODY, call->self);
}

static gt_status open_body(gt_method_call *call)
{
    gt_wasi_exchange *exchange = call->self;
    return gt_wasi_give_once(call, GT_WASI_OUTPUT, &exchange->body);
}

/* Trailers are not sent. */
static gt_status finish_body(gt_method_call *call)
{
    gt_wasi_exchange *exchange = call->self;
    exchange->body.closed = true;
    return gt_wasi_ok(call, NULL);
}

static gt_status construct_options(gt_method_call *call)
{
    return gt_wasi_give(call, GT_WASI_OPTIONS, GT_NEW(gt_wasi_arena(call), gt_wasi_options));
}

/* The host's HTTP has one timeout, for the whole exchange, so that is the sum of the three. */
static uint64_t timeout_millis(const gt_wasi_options *options)
{
    if (!options || gt_value_is_none(options->first_byte))
        return UINT64_MAX;
    return gt_wasi_number(options->connect) / GT_NANOSECONDS_PER_MILLI +
           gt_wasi_number(options->first_byte) / GT_NANOSECONDS_PER_MILLI +
           gt_wasi_number(options->between_bytes) / GT_NANOSECONDS_PER_MILLI + 1;
}

/* The body may be written after this, so nothing is sent until the component asks for the answer.
 */
static gt_status handle(gt_method_call *call)
{
    gt_wasi_exchange *exchange = call->self;
    void *options = NULL;
    if (!gt_value_is_none(gt_wasi_argument(call, 1)))
        GT_TRY(gt_wasi_find(call, GT_WASI_OPTIONS, gt_wasi_argument(call, 1), &options));
    const gt_str path = gt_value_str(exchange->path);
    if (!gt_value_str(exchange->authority).size || (path.size && !strchr("/?", path.data[0])))
        return gt_wasi_err(call, "HTTP-request-URI-invalid");
    if (gt_get(exchange->scheme, "other"))
        return gt_wasi_err(call, "HTTP-protocol-error");
    exchange->timeout_millis = timeout_millis(options);
    exchange->body.closed |= !(exchange->given & (1U << GT_WASI_REQUEST_BODY));
    return gt_wasi_give_once(call, GT_WASI_FUTURE, exchange);
}

const gt_method gt_wasi_request_methods[] = {
    {GT_WASI_HTTP_TYPES, "[constructor]outgoing-request", construct},
    {REQUEST("method"), get_method, GT_WASI_REQUEST},
    {REQUEST("set-method"), set_method, GT_WASI_REQUEST},
    {REQUEST("scheme"), get_scheme, GT_WASI_REQUEST},
    {REQUEST("set-scheme"), set_scheme, GT_WASI_REQUEST},
    {REQUEST("authority"), get_authority, GT_WASI_REQUEST},
    {REQUEST("set-authority"), set_authority, GT_WASI_REQUEST},
    {REQUEST("path-with-query"), get_path, GT_WASI_REQUEST},
    {REQUEST("set-path-with-query"), set_path, GT_WASI_REQUEST},
    {REQUEST("headers"), get_headers, GT_WASI_REQUEST},
    {REQUEST("body"), get_body, GT_WASI_REQUEST},
    {GT_WASI_HTTP_TYPES, "[method]outgoing-body.write", open_body, GT_WASI_REQUEST_BODY},
    {GT_WASI_HTTP_TYPES, "[static]outgoing-body.finish", finish_body, GT_WASI_REQUEST_BODY},
    {GT_WASI_HTTP_TYPES, "[constructor]request-options", construct_options},
    {OPTIONS("connect-timeout"), get_connect, GT_WASI_OPTIONS},
    {OPTIONS("set-connect-timeout"), set_connect, GT_WASI_OPTIONS},
    {OPTIONS("first-byte-timeout"), get_first_byte, GT_WASI_OPTIONS},
    {OPTIONS("set-first-byte-timeout"), set_first_byte, GT_WASI_OPTIONS},
    {OPTIONS("between-bytes-timeout"), get_between_bytes, GT_WASI_OPTIONS},
    {OPTIONS("set-between-bytes-timeout"), set_between_bytes, GT_WASI_OPTIONS},
    {"wasi:http/outgoing-handler@0.2.", "handle", handle, GT_WASI_REQUEST},
    {0},
};

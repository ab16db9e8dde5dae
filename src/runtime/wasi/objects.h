/* The objects behind WASI's handles, and what their functions share. */
#ifndef GT_RUNTIME_WASI_OBJECTS_H
#define GT_RUNTIME_WASI_OBJECTS_H

#include "base/os/folder.h"
#include "runtime/wasm/code.h"

#define GT_WASI_HTTP_TYPES "wasi:http/types@0.2."

/* The kinds of handle, each with the type of its object. */
enum {
    GT_WASI_INPUT = 1, /* gt_str: what is left to read */
    GT_WASI_OUTPUT,    /* gt_wasi_output */
    GT_WASI_POLLABLE,  /* gt_wasi_pollable */
    GT_WASI_FILE,      /* gt_wasi_file */
    GT_WASI_LISTING,   /* gt_wasi_listing */
    GT_WASI_IDLE,      /* none: no function looks at it */
    GT_WASI_FIELDS,    /* gt_wasi_fields */
    GT_WASI_OPTIONS,   /* gt_wasi_options */
    GT_WASI_REQUEST,   /* gt_wasi_exchange, as are all that follow */
    GT_WASI_REQUEST_BODY,
    GT_WASI_FUTURE,
    GT_WASI_RESPONSE,
    GT_WASI_RESPONSE_BODY,
    GT_WASI_TRAILERS
};

enum {
    GT_WASI_VALUE_COST = 256 /* what a kept value takes besides its bytes, at most */
};

typedef struct gt_wasi_output {
    gt_value *chunks; /* a list of bytes; NULL for standard output and error */
    bool closed;
} gt_wasi_output;

typedef struct gt_wasi_file {
    const char *path; /* on the host, with no links in it */
    gt_file_info info;
    gt_str bytes; /* `data` is NULL until the first read. */
} gt_wasi_file;

typedef struct gt_wasi_listing {
    gt_file_info *next;
    size_t left;
} gt_wasi_listing;

typedef struct gt_wasi_fields {
    gt_value *entries; /* a list of [name in lower case, bytes] */
    bool immutable;
} gt_wasi_fields;

typedef struct gt_wasi_options {
    const gt_value *connect, *first_byte, *between_bytes; /* in nanoseconds, if set */
} gt_wasi_options;

/* A request and what becomes of it. */
typedef struct gt_wasi_exchange {
    const gt_value *method, *scheme, *authority, *path; /* as the component has set them */
    gt_wasi_fields headers;
    gt_wasi_output body;
    uint64_t timeout_millis;

    bool settled;            /* There is a response or a failure. */
    const gt_value *failure; /* an error-code */
    unsigned status;
    gt_wasi_fields response_headers;
    gt_str response_body;

    unsigned given; /* a bit for each kind of handle that is given out only once */
} gt_wasi_exchange;

typedef struct gt_wasi_pollable {
    uint64_t due;               /* by gt_monotonic_nanoseconds */
    gt_wasi_exchange *exchange; /* If this is set, it waits for the response. */
} gt_wasi_pollable;

/* Each table ends with {0}. */
extern const gt_method gt_wasi_stream_methods[], gt_wasi_poll_methods[], gt_wasi_fields_methods[],
    gt_wasi_request_methods[], gt_wasi_response_methods[], gt_wasi_file_methods[],
    gt_wasi_network_methods[];

/* The arena for what must outlast one function. */
static inline gt_arena *gt_wasi_arena(const gt_method_call *call)
{
    return call->sandbox->resources.arena;
}

static inline const gt_value *gt_wasi_argument(const gt_method_call *call, size_t index)
{
    return gt_value_at(call->arguments, index);
}

/* 0 for anything but a number. */
static inline uint64_t gt_wasi_number(const gt_value *value)
{
    uint64_t number;
    return gt_value_uint(value, &number) ? number : 0;
}

/* Makes a case of a variant or a result. `name` is shared, and `payload` may be NULL. */
const gt_value *gt_wasi_case(gt_arena *arena, const char *name, const gt_value *payload);
/* Counts a value of `size` bytes against the call's memory. */
gt_status gt_wasi_charge(const gt_method_call *call, uint64_t size);
gt_status gt_wasi_find(const gt_method_call *call, unsigned kind, const gt_value *handle,
                       void **object);

/* These set the call's result. */
gt_status gt_wasi_return(gt_method_call *call, const gt_value *result);
gt_status gt_wasi_ok(gt_method_call *call, const gt_value *payload);
/* `reason` is a case without a payload, or NULL. */
gt_status gt_wasi_err(gt_method_call *call, const char *reason);
/* `code` is a case of an enum. */
gt_status gt_wasi_refuse(gt_method_call *call, const char *code);
gt_status gt_wasi_give(gt_method_call *call, unsigned kind, void *object);
gt_status gt_wasi_give_pollable(gt_method_call *call, gt_wasi_pollable pollable);
/* For a method of an exchange: gives `ok(handle)` the first time, and `err` afterwards. */
gt_status gt_wasi_give_once(gt_method_call *call, unsigned kind, void *object);

/* Whole methods: one gives a pollable that is always ready, and one gives none or an empty list. */
gt_status gt_wasi_subscribe_ready(gt_method_call *call);
gt_status gt_wasi_nothing(gt_method_call *call);

/* Takes as many bytes off `input` as one read may give, and no more than the number `wanted`. */
gt_str gt_wasi_take(const gt_method_call *call, gt_str *input, const gt_value *wanted);

/* Adds a header without judging it. */
gt_status gt_wasi_fields_add(const gt_method_call *call, gt_wasi_fields *fields, gt_str name,
                             gt_str value);

/* Sends the request and reads the whole response, unless its body is still being written. */
gt_status gt_wasi_advance(const gt_method_call *call, gt_wasi_exchange *exchange);
/* Settles an exchange as an `internal-error`. */
void gt_wasi_abandon(const gt_method_call *call, gt_wasi_exchange *exchange, gt_str message);

#endif

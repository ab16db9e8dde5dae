/* Names the status codes that we use. A reply may also have any other code of three digits. */
#ifndef GT_SERVE_HTTP_STATUS_H
#define GT_SERVE_HTTP_STATUS_H

#define GT_REPLY_CODES(X)                                                                          \
    X(SWITCHING, 101, "Switching Protocols")                                                       \
    X(OK, 200, "OK")                                                                               \
    X(CREATED, 201, "Created")                                                                     \
    X(ACCEPTED, 202, "Accepted")                                                                   \
    X(NO_CONTENT, 204, "No Content")                                                               \
    X(PARTIAL, 206, "Partial Content")                                                             \
    X(FOUND, 302, "Found")                                                                         \
    X(NOT_MODIFIED, 304, "Not Modified")                                                           \
    X(REDIRECT, 308, "Permanent Redirect")                                                         \
    X(BAD_REQUEST, 400, "Bad Request")                                                             \
    X(UNAUTHORIZED, 401, "Unauthorized")                                                           \
    X(FORBIDDEN, 403, "Forbidden")                                                                 \
    X(NOT_FOUND, 404, "Not Found")                                                                 \
    X(BAD_METHOD, 405, "Method Not Allowed")                                                       \
    X(PRECONDITION_FAILED, 412, "Precondition Failed")                                             \
    X(BODY_TOO_LARGE, 413, "Content Too Large")                                                    \
    X(TARGET_TOO_LONG, 414, "URI Too Long")                                                        \
    X(BAD_RANGE, 416, "Range Not Satisfiable")                                                     \
    X(BAD_EXPECTATION, 417, "Expectation Failed")                                                  \
    X(TOO_MANY, 429, "Too Many Requests")                                                          \
    X(HEAD_TOO_LARGE, 431, "Request Header Fields Too Large")                                      \
    X(FAILED, 500, "Internal Server Error")                                                        \
    X(NOT_IMPLEMENTED, 501, "Not Implemented")                                                     \
    X(BAD_GATEWAY, 502, "Bad Gateway")                                                             \
    X(UNAVAILABLE, 503, "Service Unavailable")                                                     \
    X(BAD_VERSION, 505, "HTTP Version Not Supported")

#define GT_REPLY_CONSTANT(name, number, reason) GT_REPLY_##name = (number),
typedef enum gt_reply_code {
    GT_REPLY_CODES(GT_REPLY_CONSTANT)
} gt_reply_code;

#endif

/* Looks headers up, and holds a request's head to RFC 9112. */
#include "serve/http/request.h"

#include <arpa/inet.h>
#include <strings.h>

void gt_request_release(gt_request *request)
{
    gt_buffer_release(&request->target);
    gt_buffer_release(&request->headers);
    gt_buffer_release(&request->body);
    *request = (gt_request){0};
}

static const char *next_text(const char *text)
{
    return text + strlen(text) + 1;
}

const char *gt_request_header(const gt_request *request, const char *name, const char *after)
{
    if (!request->headers.size)
        return NULL;
    const char *end = request->headers.data + request->headers.size;
    for (const char *at = after ? next_text(after) : request->headers.data; at < end;) {
        const char *value = next_text(at);
        if (strcasecmp(at, name) == 0)
            return value;
        at = next_text(value);
    }
    return NULL;
}

const char *gt_request_only_header(const gt_request *request, const char *name)
{
    const char *value = gt_request_header(request, name, NULL);
    return value && gt_request_header(request, name, value) ? "" : value;
}

static bool is_host_name(gt_str name)
{
    for (size_t i = 0; i < name.size; i++)
        if (!gt_is_id_character(name.data[i]) && !strchr("~%!$&'()*+;=", name.data[i]))
            return false;
    return name.size > 0;
}

static bool is_ipv6_in_brackets(gt_str host)
{
    char text[INET6_ADDRSTRLEN] = "";
    struct in6_addr address;
    if (host.size < 2 || host.size - 2 >= sizeof text || host.data[0] != '[' ||
        host.data[host.size - 1] != ']')
        return false;
    memcpy(text, host.data + 1, host.size - 2);
    return inet_pton(AF_INET6, text, &address) == 1;
}

/* "HOST" or "HOST:PORT". */
static bool is_authority(gt_str text)
{
    size_t port = text.size;
    while (port > 0 && gt_is_digit(text.data[port - 1]))
        port--;
    if (port > 0 && text.data[port - 1] == ':')
        text.size = port - 1;
    return is_host_name(text) || is_ipv6_in_brackets(text);
}

/* The path of "http://HOST/PATH"; NULL if the target has another form. */
static const char *path_of_url(const char *url)
{
    if (strncasecmp(url, "http://", 7) != 0 && strncasecmp(url, "https://", 8) != 0)
        return NULL;
    const char *host = strchr(url, '/') + 2, *path = strchrnul(host, '/');
    if (!is_authority((gt_str){host, (size_t)(path - host)}))
        return NULL;
    return *path ? path : "/";
}

/* The four forms of RFC 9112, 3.2. */
static const char *path_of(const char *method, const char *target)
{
    if (gt_text_is(method, "CONNECT"))
        return target;
    if (gt_text_is(target, "*"))
        return gt_text_is(method, "OPTIONS") ? target : NULL;
    return *target == '/' ? target : path_of_url(target);
}

/* Ends the text at the first `mark`, and returns what followed it; or NULL. */
static const char *cut_at(char *text, char mark)
{
    char *found = strchr(text, mark);
    if (found)
        *found++ = '\0';
    return found;
}

static bool split_target(gt_request *request)
{
    if (!gt_buffer_str(&request->target).size)
        return false;
    cut_at(request->target.data, '#');
    request->query = cut_at(request->target.data, '?');
    request->path = path_of(request->method, request->target.data);
    return request->path != NULL;
}

static bool has_sound_host(const gt_request *request)
{
    const char *host = gt_request_only_header(request, "Host");
    return host ? is_authority(gt_str_of(host)) : request->is_http_1_0;
}

/* A proxy in front might find the body's end elsewhere with any coding but a plain "chunked". */
static gt_reply_code check_coding(const gt_request *request, bool is_chunked)
{
    const char *coding = gt_request_only_header(request, "Transfer-Encoding");
    if (!coding)
        return GT_REPLY_OK;
    if (!is_chunked || request->is_http_1_0 || !*coding)
        return GT_REPLY_BAD_REQUEST;
    return strcasecmp(coding, "chunked") == 0 ? GT_REPLY_OK : GT_REPLY_NOT_IMPLEMENTED;
}

gt_reply_code gt_request_admit(gt_request *request, bool is_chunked)
{
    if (!split_target(request) || !has_sound_host(request))
        return GT_REPLY_BAD_REQUEST;
    const char *expected = request->is_http_1_0 ? NULL : gt_request_only_header(request, "Expect");
    if (expected && strcasecmp(expected, "100-continue") != 0)
        return GT_REPLY_BAD_EXPECTATION;
    request->awaits_continue = expected != NULL;
    return check_coding(request, is_chunked);
}

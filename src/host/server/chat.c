/* Answers the routes of the chat page. GET on /chat/TENANT[/TEAM] gives the page. POST there starts
 * a conversation or, with its id as the bearer token, sends a message. */
#include "host/turn/chat.h"

#include "base/io/clock.h"
#include "host/server/deferred.h"
#include "host/site/roles.h"
#include "host/web/page.h"
#include "host/web/pattern.h"

#define BEARER "Bearer "

enum {
    MOST_WAITING_MESSAGES = 512 /* of one tenant */
};

typedef struct message {
    gt_deferred deferred; /* comes first, so that it leads back here */
    const gt_scope *scope;
    gt_tenant_share *share;
    const char *conversation; /* NULL asks for a new one */
    gt_str body;
    gt_outbound answer;
    bool has_failed;
    uint64_t nanoseconds;
} message;

static void run(gt_work *work)
{
    message *self = (message *)work;
    gt_error error = {0};
    const gt_task task = gt_deferred_task(&self->deferred, &error);
    const uint64_t start = gt_monotonic_nanoseconds();
    self->answer = self->conversation ? gt_chat_answer(&task, self->scope, self->conversation,
                                                       self->body, &self->has_failed)
                                      : gt_chat_open(&task, self->scope);
    self->nanoseconds = gt_monotonic_nanoseconds() - start;
}

static void count_turn(gt_deferred *deferred)
{
    const message *self = (message *)deferred;
    if (!self->conversation || self->answer.status != GT_REPLY_OK)
        return;
    *(self->has_failed ? &self->share->turns_failed : &self->share->turns_answered) += 1;
    gt_metrics_time_turn(&deferred->server->metrics, self->nanoseconds);
}

static void answer(gt_deferred *deferred, gt_reply *reply)
{
    const message *self = (message *)deferred;
    deferred->server->metrics.responses[self->answer.status]++;
    gt_page_send_json(reply, self->answer.status, self->answer.body);
}

static void begin(gt_bundle_server *server, const gt_scope *scope, const gt_request *request,
                  gt_reply *reply)
{
    gt_tenant_share *share = gt_share_of(server, gt_str_of(scope->tenant));
    GT_OWNED(gt_arena) arena = gt_arena_new();
    message *self = GT_NEW(arena, message);
    const char *token = gt_request_only_header(request, "Authorization");
    if (gt_starts_with(token, BEARER))
        token += strlen(BEARER);
    token = token ? gt_arena_text(arena, token) : NULL;
    const gt_str body = gt_value_str(gt_new_bytes(arena, request->body.data, request->body.size));
    if (gt_arena_check(arena, NULL) != GT_OK || share->turns.load >= MOST_WAITING_MESSAGES) {
        gt_page_refuse(reply, GT_REPLY_TOO_MANY, "the tenant has too many messages to answer");
        return;
    }
    *self =
        (message){{{run, NULL, &share->turns, token}, server, GT_STEAL(arena), answer, count_turn},
                  scope,
                  share,
                  token,
                  body,
                  {GT_REPLY_UNAVAILABLE}};
    gt_deferred_begin(&self->deferred, reply);
}

static void answer_for(gt_bundle_server *server, const gt_scope *scope, const gt_request *request,
                       gt_reply *reply)
{
    if (scope && !scope->is_allowed)
        gt_page_refuse(reply, GT_REPLY_FORBIDDEN, "the access rules forbid this tenant or team");
    else if (!scope || !scope->app)
        gt_page_refuse(reply, GT_REPLY_NOT_FOUND, "the bundle has no app for this tenant or team");
    else if (!gt_text_is(request->method, "POST"))
        gt_page_send_file(request, reply, "chat/index.html");
    else if (request->body.size > GT_CHAT_LARGEST_MESSAGE)
        gt_page_refuse(reply, GT_REPLY_BODY_TOO_LARGE, "the message is too long");
    else
        begin(server, scope, request, reply);
}

/* A site that points its own name at us can forge this header, but cannot have an HTTPS origin. A
 * browser names the origin in each POST, and a GET gives only the page's own files. */
static bool comes_through_tls_proxy(const gt_request *request)
{
    const char *origin = gt_request_only_header(request, "Origin");
    return gt_text_is(gt_request_only_header(request, "X-Forwarded-Proto"), "https") &&
           (!origin || gt_starts_with(origin, "https://"));
}

bool gt_chat_route(gt_bundle_server *server, const gt_request *request, gt_reply *reply)
{
    if (!server->base.options.serves_chat)
        return false;
    GT_OWNED(gt_arena) arena = gt_arena_new();
    const gt_value *names = gt_pattern_match(arena, "/chat/{tenant}/{team?}", request->path);
    if (!names && !gt_starts_with(request->path, GT_PAGE_FILES "chat/"))
        return false;
    if (!gt_page_admit(comes_through_tls_proxy(request) ? NULL : server->http.origin, request,
                       reply))
        return true;
    if (names)
        answer_for(server,
                   gt_site_find(server->edition->site, gt_get_text(names, "tenant"),
                                gt_get_text(names, "team")),
                   request, reply);
    else
        gt_page_send_file(request, reply, request->path + strlen(GT_PAGE_FILES));
    return true;
}

/* A messaging provider for tests. tests/support/chat_provider.py builds and describes it. */
#include "text.h"

#include "hmac.h"

enum {
    TOKEN_SECONDS = 1800,
    TOKENS_A_MINUTE = 5
};

/* These are the imports' results as the canonical ABI lays them out. */
typedef struct outcome {
    bool failed;
    span bytes, message;
} outcome;
typedef struct secret {
    bool failed;
    struct {
        bool is_there;
        span bytes;
    } ok;
} secret;
typedef struct response {
    bool failed;
    _Alignas(4) uint16_t status;
    uint32_t rest[5];
} response;
typedef struct moment {
    uint64_t seconds;
    uint32_t nanoseconds;
} moment;

IMPORT("read") void host_read(text key, size_t key_size, outcome *);
IMPORT("write") void host_write(text key, size_t key_size, text value, size_t size, outcome *);
IMPORT("get") void host_secret(text key, size_t key_size, secret *);
IMPORT("now") void host_now(moment *);
IMPORT("get-random-bytes") void host_random(uint64_t size, span *);
IMPORT("send")
void host_send(text method, size_t method_size, text url, size_t url_size, const span *headers,
               size_t header_count, bool has_body, text body, size_t body_size, response *);

static text input;
static bool store_has_failed;

/* Returns "" if the key has no value. */
static text load(text key)
{
    outcome got;
    host_read(key, length(key), &got);
    store_has_failed |= got.failed && !is(text_of(got.bytes), "not_found");
    return got.failed ? "" : text_of(got.bytes);
}

static void store(text key, text value)
{
    outcome got = {store_has_failed};
    if (!store_has_failed)
        host_write(key, length(key), value, length(value), &got);
    store_has_failed = got.failed;
}

static span signing_key(void)
{
    secret got;
    host_secret("jwt_signing_key", length("jwt_signing_key"), &got);
    return !got.failed && got.ok.is_there ? got.ok.bytes : (span){0};
}

static moment now(void)
{
    moment got;
    host_now(&got);
    return got;
}

static unsigned days_in(unsigned year, unsigned month)
{
    return month == 2 ? 28 + (year % 4 == 0) : 30 + (month + month / 8) % 2;
}

static text timestamp(void)
{
    const moment time = now();
    unsigned year = 1970, month = 1, day = (unsigned)(time.seconds / 86400);
    for (; day >= days_in(year, month); year += month == 12, month = month % 12 + 1)
        day -= days_in(year, month);
    return fill("$-$-$T$:$:$.$+00:00", digits(year), padded(month, 2), padded(day + 1, 2),
                padded(time.seconds / 3600 % 24, 2), padded(time.seconds / 60 % 60, 2),
                padded(time.seconds % 60, 2), padded(time.nanoseconds / 1000000, 3));
}

static text new_id(void)
{
    char id[] = "xxxxxxxx-xxxx-4xxx-8xxx-xxxxxxxxxxxx";
    span noise;
    host_random(sizeof id, &noise);
    for (size_t i = 0; id[i]; i++)
        id[i] = id[i] == 'x' ? "0123456789abcdef"[noise.data[i] & 15] : id[i];
    return text_of(span_of(id));
}

/* Finds the last value of that name in the request's query or headers, as a JSON string. */
static text pair_in(text list, text name)
{
    text found = "";
    for (text cursor = items_of(member(input, list)), pair; *(pair = next_item(&cursor));) {
        text parts = items_of(pair);
        char *key = (char *)unquote(next_item(&parts));
        for (char *at = key; *at; at++)
            *at = *at >= 'A' && *at <= 'Z' ? *at - 'A' + 'a' : *at;
        found = is(key, name) ? next_item(&parts) : found;
    }
    return found;
}

static text request_body(void)
{
    return decode_base64(plain_member(input, "body_b64"));
}

static text respond(unsigned status, text body, text events)
{
    if (store_has_failed)
        status = 500, body = fill("{'error':'state'}"), events = "";
    return fill("{'v':1,'status':$,'headers':[['Content-Type','application/json']],"
                "'body_b64':'$','events':[$]}",
                digits(status), encode_base64(span_of(body), false), events);
}

static text refuse(unsigned status, text code)
{
    return respond(status, fill("{'error':'$','message':'$'}", code, code), "");
}

static text sign(text content)
{
    return fill("$.$", content, encode_base64(hmac(signing_key(), span_of(content)), true));
}

static text new_token(text subject, text context, text more_claims)
{
    const uint64_t time = now().seconds;
    text claims = fill(
        "{'iss':'greentic.webchat','aud':'directline','sub':$,'iat':$,'nbf':$,'exp':$,'ctx':$$}",
        subject, digits(time), digits(time), digits(time + TOKEN_SECONDS), context, more_claims);
    return sign(fill("$.$", encode_base64(span_of(fill("{'alg':'HS256','typ':'JWT'}")), true),
                     encode_base64(span_of(claims), true)));
}

/* Returns the claims of the request's token, or NULL unless it is signed and in date. */
static text read_claims(void)
{
    text token = after(unquote(pair_in("headers", "authorization")), "Bearer ");
    text first_dot = token ? find(token, ".") : NULL;
    text second_dot = first_dot ? find(first_dot + 1, ".") : NULL;
    if (!second_dot || !is(token, sign(between(token, second_dot))))
        return NULL;
    text claims = decode_base64(between(first_dot + 1, second_dot));
    const uint64_t time = now().seconds;
    return number_of(member(claims, "nbf")) <= time && time < number_of(member(claims, "exp"))
               ? claims
               : NULL;
}

static text key_of(text kind, text context, text id)
{
    return fill("webchat:$:$:$:$:$", kind, plain_member(context, "env"),
                plain_member(context, "tenant"), or_else(plain_member(context, "team"), "_"), id);
}

static bool is_within_rate(text key)
{
    text window = load(key);
    const bool is_over = now().seconds >= number_of(member(window, "start")) + 60;
    const uint64_t count = is_over ? 0 : number_of(member(window, "count"));
    if (count < TOKENS_A_MINUTE)
        store(key,
              fill("{'start':$,'count':$}",
                   is_over ? digits(now().seconds) : member(window, "start"), digits(count + 1)));
    return count < TOKENS_A_MINUTE;
}

static text generate_token(void)
{
    text context =
        fill("{'env':$,'tenant':$,'team':$}", or_else(pair_in("query", "env"), "\"default\""),
             or_else(pair_in("query", "tenant"), "\"default\""),
             or_else(pair_in("query", "team"), "null"));
    text user = or_else(member(member(request_body(), "user"), "id"), "\"anonymous\"");
    if (!is_within_rate(key_of("rate:tokens", context, unquote(user))))
        return refuse(429, "rate_limited");
    return respond(
        200,
        fill("{'token':'$','expires_in':$}", new_token(user, context, ""), digits(TOKEN_SECONDS)),
        "");
}

static text start_conversation(text claims)
{
    if (*member(claims, "conv"))
        return refuse(403, "forbidden");
    text id = new_id(), context = member(claims, "ctx");
    store(key_of("conv", context, id), fill("{'next_watermark':0,'activities':[]}"));
    text token = new_token(member(claims, "sub"), context, fill(",'conv':'$'", id));
    return respond(201,
                   fill("{'conversationId':'$','token':'$','expires_in':$,'streamUrl':null}", id,
                        token, digits(TOKEN_SECONDS)),
                   "");
}

static void add_activity(text key, text conversation, text id, text members)
{
    text watermark = member(conversation, "next_watermark");
    text list = member(conversation, "activities");
    text earlier = between(list + 1, list + length(list) - 1);
    store(key,
          fill("{'next_watermark':$,'activities':[$${'id':'$','timestamp':'$','watermark':'$'$}]}",
               digits(number_of(watermark) + 1), earlier, *earlier ? "," : "", id, timestamp(),
               watermark, members));
}

/* `session`, `sender` and `words` are JSON strings. Each of `fields` goes into the metadata. */
static text new_message(text session, text sender, text words, text fields)
{
    text metadata = *member(fields, "route") ? "" : fill(",'route':$", session);
    if (!*member(fields, "universal"))
        metadata = fill("$,'universal':'true'", metadata);
    for (text cursor = items_of(fields), key; *(key = next_item(&cursor));)
        metadata = fill("$,$:$", metadata, key, as_string(next_item(&cursor)));
    return fill(
        "{'id':'webchat-$,'tenant':{'env':'default','tenant':'default','tenant_id':'default',"
        "'attempt':0},'channel':$,'session_id':$$,'text':$,'metadata':{$}}",
        session + 1, session, session,
        *sender ? fill(",'from':{'id':$,'kind':'user'}", sender) : "", words, metadata + 1);
}

static text post_activity(text key, text conversation, text session)
{
    text body = request_body(), id = new_id();
    if (!*items_of(body))
        return refuse(400, "bad_request");
    text sender = member(member(body, "from"), "id"), value = member(body, "value");
    add_activity(key, conversation, id,
                 fill(",'type':$$$", or_else(member(body, "type"), "\"message\""),
                      *sender ? fill(",'from':{'id':$}", sender) : "",
                      members_except(body, fill("'id' 'type' 'from' 'timestamp' 'watermark'"))));
    text label =
        or_else(member(value, "step"), or_else(member(value, "routeToCardId"), "\"action\""));
    text words = or_else(member(body, "text"), *value ? label : "");
    return respond(201, fill("{'id':'$'}", id),
                   *words ? new_message(session, sender, words, value) : "");
}

static text list_activities(text conversation)
{
    text watermark = unquote(pair_in("query", "watermark"));
    text cursor = items_of(member(conversation, "activities"));
    for (uint64_t passed = 0; *watermark && passed <= number_of(watermark) && *cursor != ']';
         passed++)
        cursor = end_of_value(skip_gap(cursor));
    return respond(200,
                   fill("{'activities':[$,'watermark':'$'}", skip_gap(cursor),
                        member(conversation, "next_watermark")),
                   "");
}

static text serve_activities(text claims, text id, bool is_post)
{
    if (!is(plain_member(claims, "conv"), id))
        return refuse(403, "forbidden");
    text key = key_of("conv", member(claims, "ctx"), id), conversation = load(key);
    if (!*conversation)
        return refuse(404, "not_found");
    return is_post ? post_activity(key, conversation, member(claims, "conv"))
                   : list_activities(conversation);
}

static text serve_direct_line(text path, bool is_post)
{
    text id = after(path, "/conversations/"), end = id ? find(id, "/") : NULL;
    const bool is_activities = end && is(end, "/activities");
    if (!is_activities && !is(path, "/tokens/generate") && !is(path, "/conversations"))
        return refuse(404, "not_found");
    if (!is_activities && !is_post)
        return refuse(405, "method_not_allowed");
    if (!signing_key().size)
        return refuse(500, "missing_secret");
    if (is(path, "/tokens/generate"))
        return generate_token();
    text claims = read_claims();
    if (!claims)
        return refuse(401, "unauthorized");
    return is_activities ? serve_activities(claims, between(id, end), is_post)
                         : start_conversation(claims);
}

static text new_event(text body)
{
    return fill("{'event_id':'$','event_type':$,'occurred_at':'$','source':{'domain':'events',"
                "'provider':'webhook'},'scope':{'tenant':'default'},'payload':$}",
                new_id(), or_else(member(body, "event_type"), "\"webhook\""), timestamp(),
                or_else(member(body, "payload"), "null"));
}

static text serve_webhook(text path)
{
    text body = request_body(), session = member(body, "session");
    text echo = fill("{'ok':true,'given':$}", input);
    if (find(path, "/events/") || *member(body, "event_type"))
        return respond(200, echo, new_event(body));
    if (*session != '"')
        return refuse(400, "bad_request");
    return respond(200, echo,
                   new_message(session, session, or_else(member(body, "text"), "\"\""),
                               member(body, "metadata")));
}

static text ingest_http(void)
{
    text path = plain_member(input, "path"), direct_line = find(path, "/v3/directline");
    const bool is_post = is(plain_member(input, "method"), "POST");
    if (direct_line)
        return serve_direct_line(after(direct_line, "/v3/directline"), is_post);
    return is_post ? serve_webhook(path) : refuse(405, "method_not_allowed");
}

static text encode(void)
{
    text message = member(input, "message"), session = member(message, "session_id");
    text card = member(member(message, "metadata"), "adaptive_card");
    if (!*session)
        return fill("{'ok':false,'error':'the message has no session'}");
    text body = fill("{'route':$,'session_id':$,'text':$$}", session, session,
                     or_else(member(message, "text"), "\"webchat universal payload\""),
                     *card ? fill(",'adaptive_card':$", card) : "");
    return fill("{'ok':true,'payload':{'content_type':'application/json','body_b64':'$',"
                "'metadata':{'method':'POST','route':$}}}",
                encode_base64(span_of(body), false), session);
}

static text report(text failure, bool is_retryable)
{
    return fill("{'ok':$,'message':$,'retryable':$}", failure ? "false" : "true",
                failure ? fill("'$'", failure) : "null", is_retryable ? "true" : "false");
}

static text post_reply(text url, text payload)
{
    const span header[] = {span_of("Content-Type"), span_of("application/json")};
    text body = fill("{'given':$$}", input, members_except(payload, ""));
    response got;
    host_send("POST", 4, url, length(url), header, 1, true, body, length(body), &got);
    return !got.failed && got.status < 300 ? report(NULL, false)
                                           : report("the reply was not taken", true);
}

static text keep_reply(text payload)
{
    text context =
        fill("{'env':'default','tenant':$}", or_else(member(payload, "tenant"), "\"default\""));
    text key = key_of("conv", context, plain_member(payload, "session_id")),
         conversation = load(key);
    text words = or_else(member(payload, "text"), ""),
         card = plain_member(payload, "adaptive_card");
    text attachments = fill(
        ",'attachments':[{'contentType':'application/vnd.microsoft.card.adaptive','content':$}]",
        card);
    if (*conversation)
        add_activity(key, conversation, fill("bot-$", member(conversation, "next_watermark")),
                     fill(",'type':'message','from':{'id':'bot'}$$",
                          *words ? fill(",'text':$", words) : "", *card ? attachments : ""));
    return report(store_has_failed ? "the state store failed" : NULL, false);
}

static text send_payload(void)
{
    text payload = decode_base64(plain_member(member(input, "payload"), "body_b64"));
    text url = plain_member(member(input, "config"), "reply_url");
    if (!is(plain_member(input, "provider_type"), "messaging.webchat"))
        return report("provider type mismatch", false);
    return *url ? post_reply(url, payload) : keep_reply(payload);
}

__attribute__((export_name("invoke"))) const span *invoke(text name, size_t name_size, text bytes,
                                                          size_t size)
{
    static span output;
    text operation = text_of((span){name, name_size});
    input = text_of((span){bytes, size});
    output =
        span_of(is(operation, "ingest_http")    ? ingest_http()
                : is(operation, "render_plan")  ? fill("{'ok':true,'plan':{'plan_json':'{}'}}")
                : is(operation, "encode")       ? encode()
                : is(operation, "send_payload") ? send_payload()
                                                : fill("{'ok':false,'error':'unsupported op'}"));
    return &output;
}

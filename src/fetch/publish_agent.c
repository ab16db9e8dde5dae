/* Uploads an agent's pack to a store, as one multipart form. */
#include <gtpack/store.h>

#include "archive/entry/pump.h"
#include "base/io/environment.h"
#include "fetch/cache/fetcher.h"
#include "pack/read/pack.h"
#include "value/codec/codec.h"
#include "value/semver.h"

#define DEFAULT_STORE "https://store.greentic.cloud"
#define NO_DIGEST "0000000000000000000000000000000000000000000000000000000000000000"

enum {
    LARGEST_REPLY = 1 << 20
};

/* The store's description of an agent. Only the ids, a version and digests go in as they are; the
 * caller has checked that they need no escaping. */
#define METADATA                                                                                   \
    "{\"artifactSha256\":\"%s\",\"describe\":{"                                                    \
    "\"apiVersion\":\"greentic.ai/v2\",\"kind\":\"AgenticWorker\",\"manifestSha256\":\"%s\","      \
    "\"metadata\":%s,\"contributions\":{},\"capabilities\":{\"offered\":[],\"required\":[]},"      \
    "\"engine\":{\"greenticDesigner\":\">=1.2.0\",\"extRuntime\":\"^1.2.0\"},"                     \
    "\"compat\":{\"min_designer_version\":\">=1.2.0\",\"min_runner_version\":\"^0.12.0\","         \
    "\"contract_version\":\"1.2.0\"},"                                                             \
    "\"runtime\":{\"memoryLimitMB\":32,"                                                           \
    "\"permissions\":{\"network\":[],\"secrets\":[],\"callExtensionKinds\":[]},"                   \
    "\"components\":{\"worker\":{\"sha256\":\"" NO_DIGEST "\","                                    \
    "\"world\":\"greentic:%s/extension@%s\","                                                      \
    "\"gtpack\":{\"file\":\"worker.wasm\",\"sha256\":\"" NO_DIGEST "\","                           \
    "\"pack_id\":\"%s\",\"component_version\":\"%s\"}}}}}}"

/* The form is the pack between two pieces of text, so the pack is never held in memory. */
typedef struct form {
    const char *boundary;
    gt_input parts[3];
} form;

static gt_status read_form(const gt_input *input, void *bytes, size_t size, uint64_t offset,
                           gt_error *error)
{
    const form *self = input->of.data;
    char *to = bytes;
    for (const gt_input *part = self->parts; part < self->parts + GT_COUNT(self->parts); part++) {
        const uint64_t skipped = GT_MIN(offset, part->size);
        const size_t count = (size_t)GT_MIN(size, part->size - skipped);
        if (count)
            GT_TRY(gt_input_read(part, to, count, skipped, error));
        offset -= skipped;
        size -= count;
        to += count;
    }
    return GT_OK;
}

static gt_status encode_metadata(const gt_task *task, const gt_publish_options *agent,
                                 const char *digest, const char **text)
{
    gt_value *about = gt_new_map(task->arena);
    gt_put_text(about, "id", agent->id);
    gt_put_text(about, "name", agent->name);
    gt_put_text(about, "version", agent->version);
    gt_put_text(about, "summary", agent->summary ? agent->summary : "");
    gt_put_text(gt_put_map(about, "author"), "name", "Greentic");
    gt_put_text(about, "license", "MIT");
    gt_str json;
    GT_TRY(gt_json_encode(task, about, GT_JSON_COMPACT, &json));
    *text = gt_format(task->arena, METADATA, digest, digest, json.data, agent->id, agent->version,
                      agent->id, agent->version);
    return GT_OK;
}

static gt_status verify(const gt_task *task, gt_input borrowed, const gt_trust *trust)
{
    const gt_open_options options = {sizeof options, &task->context, trust};
    const char *name = borrowed.name;
    borrowed.close = NULL;
    GT_OWNED(gt_pack) pack = NULL;
    gt_detached detached;
    GT_TRY(gt_detached_find(task, GT_EVIDENCE_PACK, name, NULL, &detached));
    GT_TRY(gt_pack_open_with(&borrowed, &detached, &options, NULL, NULL, &pack, task->error));
    if (gt_text_is(gt_pack_container(pack), "zip"))
        return GT_OK;
    return gt_fail_at(task->error, GT_ERR_WRONG_KIND, name, 0, "a store takes only a ZIP pack");
}

/* The file is pinned to its digest, so the bytes that are verified are the bytes that are sent. */
static gt_status make_form(const gt_task *task, const gt_publish_options *agent, gt_input *file,
                           form *self)
{
    gt_hash hash;
    const char *metadata = NULL;
    GT_TRY(gt_input_pin(task, file, &hash));
    GT_TRY(verify(task, *file, agent->trust));
    const char *digest = gt_arena_text(task->arena, gt_hash_hex(&hash).text);
    GT_TRY(encode_metadata(task, agent, digest, &metadata));
    const char *head =
        gt_format(task->arena,
                  "--%s\r\nContent-Disposition: form-data; name=\"metadata\"\r\n\r\n%s\r\n"
                  "--%s\r\nContent-Disposition: form-data; name=\"artifact\"; "
                  "filename=\"artifact.gtpack\"\r\n"
                  "Content-Type: application/zip\r\n\r\n",
                  digest, metadata, digest);
    const char *tail = gt_format(task->arena, "\r\n--%s--\r\n", digest);
    /* No file holds its own digest, which makes that a safe boundary. */
    *self = (form){digest,
                   {gt_input_of_bytes(file->name, gt_str_of(head)), *file,
                    gt_input_of_bytes(file->name, gt_str_of(tail))}};
    return gt_arena_check(task->arena, task->error);
}

/* A redirect could turn the upload into a GET, whose success would pass for the upload's. */
static gt_status refuse_redirect(void *wanted, const gt_url *url, gt_error *error)
{
    if (gt_text_is(url->text, ((const gt_url *)wanted)->text))
        return GT_OK;
    return gt_hint(gt_fail(error, GT_ERR_NETWORK, "the store redirects the upload elsewhere"),
                   error, "give its final address as --store-url");
}

static gt_status post(const gt_fetcher *fetcher, const gt_publish_options *agent, const form *parts,
                      gt_http_response *response)
{
    gt_arena *arena = fetcher->task->arena;
    gt_str store = gt_str_of(agent->store_url);
    while (store.size && store.data[store.size - 1] == '/')
        store.size--;
    gt_url url;
    GT_TRY(gt_url_parse(fetcher->task,
                        gt_format(arena, "%.*s/api/v1/agentic-workers", GT_STR_ARGS(store)), NULL,
                        &url));
    const gt_http_header headers[] = {
        {"Authorization", gt_format(arena, "Bearer %s", agent->token)},
        {"Content-Type", gt_format(arena, "multipart/form-data; boundary=%s", parts->boundary)}};
    const gt_input body = {parts->parts[1].name,
                           parts->parts[0].size + parts->parts[1].size + parts->parts[2].size,
                           read_form, .of.data = parts};
    const gt_http_request request = {"POST",
                                     url.text,
                                     headers,
                                     GT_COUNT(headers),
                                     &body,
                                     .check_url = refuse_redirect,
                                     .user = &url,
                                     .limits.body_size = LARGEST_REPLY,
                                     .stage = "uploading"};
    GT_TRY(gt_arena_check(arena, fetcher->task->error));
    return gt_fetcher_send(fetcher, &request, response);
}

/* A store may repeat the token in its reply. JSON is written anew first, since an escape such as
 * "\/" would hide the token from the search. */
static gt_str without_token(const gt_task *task, gt_str text, const char *token)
{
    const gt_task quiet = {task->context, task->arena};
    const gt_value *value = NULL;
    if (gt_json_parse(&quiet, text, NULL, &value) == GT_OK)
        (void)gt_json_encode(&quiet, value, GT_JSON_COMPACT, &text);
    GT_AUTO(gt_buffer) safe = {0};
    for (const char *at; text.size && (at = memmem(text.data, text.size, token, strlen(token)));) {
        const size_t before = (size_t)(at - text.data);
        gt_buffer_add(&safe, text.data, before);
        gt_buffer_add_text(&safe, GT_HIDDEN);
        text = gt_str_skip(text, before + strlen(token));
    }
    gt_buffer_add(&safe, text.data, text.size);
    return gt_buffer_keep(&safe, task->arena);
}

static gt_status read_reply(const gt_task *task, const gt_publish_options *agent,
                            const gt_http_response *response, const gt_value **reply)
{
    const gt_str text = without_token(task, response->body, agent->token);
    if (response->status == 409)
        return gt_fail(task->error, GT_ERR_EXISTS, "%s %s is already published (409): %s",
                       agent->id, agent->version, text.data);
    if (!gt_http_succeeded(response))
        return gt_fail(task->error, GT_ERR_NETWORK, "%s: the store answered %u: %s",
                       response->url.shown, response->status, text.data);
    if (gt_json_parse(&(gt_task){task->context, task->arena}, text, NULL, reply) != GT_OK)
        *reply = gt_new_pair(task->arena, GT_STR("raw"), gt_new_str(task->arena, text));
    return GT_OK;
}

static gt_status complete_options(gt_publish_options *agent, gt_error *error)
{
    agent->store_url = agent->store_url ? agent->store_url : gt_variable("GREENTIC_STORE_URL");
    agent->store_url = agent->store_url ? agent->store_url : DEFAULT_STORE;
    agent->token = agent->token ? agent->token : gt_variable("GREENTIC_STORE_TOKEN");
    if (gt_is_blank(agent->token))
        return gt_hint(gt_fail(error, GT_ERR_INVALID, "the store needs a token"), error,
                       "set GREENTIC_STORE_TOKEN, or pass --token");
    if (strpbrk(agent->token, " \t\r\n\"\\"))
        return gt_fail(error, GT_ERR_INVALID,
                       "the token holds white space, a quote or a backslash");
    if (!gt_is_id(agent->id) || gt_is_blank(agent->name))
        return gt_fail(
            error, GT_ERR_USAGE,
            "an agent needs a name, and an id of letters, digits, \".\", \"_\" and \"-\"");
    if (!gt_semver_parse(agent->version, NULL))
        return gt_fail(error, GT_ERR_USAGE, "an agent needs a version such as 1.0.0");
    return GT_OK;
}

static gt_status publish(const gt_task *task, const char *path, gt_publish_options *agent,
                         const gt_value **reply)
{
    GT_TRY(complete_options(agent, task->error));
    gt_fetch_options fetch;
    GT_TRY(GT_OPTIONS_READ(&fetch, agent->fetch, task->error));
    fetch.attempts = GT_MAX(fetch.attempts, 1U); /* a repeated upload would be told 409 */
    gt_fetcher fetcher;
    GT_TRY(gt_fetcher_begin(&fetcher, task, &fetch, NULL));
    if (fetcher.options.offline)
        return gt_fail_at(task->error, GT_ERR_NETWORK, path, 0, "cannot publish offline");

    GT_AUTO(gt_input) file = {0};
    form parts;
    gt_http_response response;
    GT_TRY(gt_input_of_file(path, &file, task->error));
    GT_TRY(make_form(task, agent, &file, &parts));
    GT_TRY(post(&fetcher, agent, &parts, &response));
    return read_reply(task, agent, &response, reply);
}

gt_status gt_store_publish_agent(const char *path, const gt_publish_options *options,
                                 gt_arena *arena, const gt_value **reply, gt_error *error)
{
    gt_publish_options agent;
    gt_task task;
    GT_TRY(GT_OPTIONS_READ(&agent, options, error));
    GT_TRY(gt_task_begin(&task, agent.context, arena, error));
    return gt_task_end(&task, publish(&task, path, &agent, reply));
}

/* Lists and adds referrers, as the OCI distribution specification describes. */
#include "fetch/oci/referrers.h"

#include "fetch/oci/oci_manifest.h"
#include "fetch/oci/upload.h"
#include "value/codec/codec.h"

#define INDEX_TYPE "application/vnd.oci.image.index.v1+json"
#define EMPTY_TYPE "application/vnd.oci.empty.v1+json"

enum {
    MOST_PAGES = 32,
    MOST_REFERRERS = 64, /* of the wanted kind */
    LARGEST_CONTENT = 1 << 20,
    MOST_ROUNDS = 4 /* of writing the fallback tag while others write it too */
};

static const gt_task *task_of(const gt_registry *registry)
{
    return registry->fetcher->task;
}

static const char *fallback_tag(const gt_registry *registry, const char *subject)
{
    return gt_format(task_of(registry)->arena, "sha256-%s", subject + GT_DIGEST_PREFIX_LENGTH);
}

/* NULL if the answer is no index. An index may have null in place of an empty list. */
static const gt_value *index_in(const gt_task *task, const gt_http_response *response)
{
    const gt_value *index =
        response->status == 200 ? gt_json_parse_quietly(task, response->body) : NULL;
    return gt_get(index, "manifests") ? index : NULL;
}

/* Gives the URL in a header such as `Link: </v2/...>; rel="next"`, or NULL. */
static const char *next_page(gt_arena *arena, const gt_http_response *response)
{
    gt_str links = gt_str_of(gt_http_header_value(response, "link")), link, url;
    while (gt_str_split(&links, '<', &link))
        if (gt_str_split(&link, '>', &url) && gt_str_contains(link, "next"))
            return gt_arena_str(arena, url);
    return NULL;
}

/* Registries without the API answer 404, as they should, or with another error, or with a web page.
 */
static gt_status ask_api(gt_registry *registry, const char *subject, gt_value *listed,
                         bool *has_api)
{
    const gt_task *task = task_of(registry);
    const char *url = gt_format(task->arena, "referrers/%s", subject);
    *has_api = false;
    for (unsigned page = 0; url && page < MOST_PAGES; page++) {
        const gt_http_request request = {.url = url,
                                         .headers = &(gt_http_header){"Accept", INDEX_TYPE},
                                         .header_count = 1,
                                         .limits.body_size = GT_OCI_LARGEST_MANIFEST};
        gt_http_response response;
        GT_TRY(gt_registry_send(registry, &request, &response));
        const gt_value *index = index_in(task, &response);
        const bool is_failure =
            response.status == 429 || (response.status >= 500 && response.status != 501);
        if (!index)
            return *has_api || is_failure ? gt_registry_fail(registry, &response) : GT_OK;
        *has_api = true;
        GT_EACH_ITEM (descriptor, gt_get(index, "manifests"))
            gt_push(listed, descriptor);
        url = next_page(task->arena, &response);
    }
    return url ? gt_fail(task->error, GT_ERR_LIMIT, "the list of referrers has more than %d pages",
                         MOST_PAGES)
               : GT_OK;
}

/* `*index` is NULL if the tag is free. */
static gt_status ask_tag(gt_registry *registry, const char *subject, const gt_value **index)
{
    const char *tag = fallback_tag(registry, subject);
    gt_http_response response;
    GT_TRY(gt_registry_get_manifest(registry, tag, &response));
    *index = index_in(task_of(registry), &response);
    if (*index || response.status == 404)
        return GT_OK;
    if (response.status != 200)
        return gt_registry_fail(registry, &response);
    return gt_fail(task_of(registry)->error, GT_ERR_INVALID,
                   "the tag %s should list referrers, but names something else", tag);
}

/* What a digest names is taken from the cache if it is there. `bytes->data` is NULL if it is gone.
 */
static gt_status get(gt_registry *registry, const char *folder, const char *digest, gt_str *bytes)
{
    const gt_task *task = task_of(registry);
    gt_blob cached;
    *bytes = (gt_str){0};
    GT_TRY(gt_cache_find(registry->fetcher, digest, &cached));
    if (cached.path && cached.size <= GT_OCI_LARGEST_MANIFEST)
        return gt_cache_read(registry->fetcher, &cached, bytes);

    const gt_http_request request = {.url = gt_format(task->arena, "%s/%s", folder, digest),
                                     .headers =
                                         &(gt_http_header){"Accept", GT_OCI_ACCEPTED_TYPES ", */*"},
                                     .header_count = 1,
                                     .limits.body_size = GT_OCI_LARGEST_MANIFEST};
    gt_http_response response;
    const char *found;
    GT_TRY(gt_registry_send(registry, &request, &response));
    if (response.status != 200)
        return response.status == 404 ? GT_OK : gt_registry_fail(registry, &response);
    GT_TRY(gt_digest_of(task, response.body, &found));
    GT_TRY(gt_digest_match(task, response.url.shown, digest, found));
    *bytes = response.body;
    return GT_OK;
}

static gt_status read_referrer(gt_registry *registry, const char *digest, gt_referrer_kind kind,
                               gt_value *contents)
{
    const gt_task *task = task_of(registry);
    gt_str manifest, content = {0};
    GT_TRY(get(registry, "manifests", digest, &manifest));
    const gt_value *layer =
        manifest.data ? gt_value_at(gt_get(gt_oci_document(task, manifest), "layers"), 0) : NULL;
    uint64_t size;
    if (gt_text_is(gt_get_text(layer, "mediaType"), kind.layer_type) &&
        gt_is_digest(gt_get_text(layer, "digest")) && gt_value_uint(gt_get(layer, "size"), &size) &&
        size <= LARGEST_CONTENT)
        GT_TRY(get(registry, "blobs", gt_get_text(layer, "digest"), &content));
    if (content.data)
        gt_put(contents, digest, gt_new_bytes(task->arena, content.data, content.size));
    else
        gt_warn(task, "REFERRER_SKIPPED", NULL, 0, "the referrer %s is gone or malformed", digest);
    return GT_OK;
}

gt_status gt_referrers_read(gt_registry *registry, const char *subject, gt_referrer_kind kind,
                            const gt_value **contents)
{
    const gt_task *task = task_of(registry);
    gt_value *listed = gt_new_list(task->arena), *found = gt_new_map(task->arena);
    const gt_value *index = NULL;
    bool has_api;
    GT_TRY(ask_api(registry, subject, listed, &has_api));
    if (!has_api)
        GT_TRY(ask_tag(registry, subject, &index));
    size_t count = 0;
    GT_EACH_ITEM (descriptor, has_api ? listed : gt_get(index, "manifests")) {
        const char *digest = gt_get_text(descriptor, "digest");
        if (!gt_text_is(gt_get_text(descriptor, "artifactType"), kind.artifact_type) ||
            !gt_is_digest(digest))
            continue;
        if (++count > MOST_REFERRERS)
            return gt_fail(task->error, GT_ERR_LIMIT,
                           "there are more than %d referrers of the type %s", MOST_REFERRERS,
                           kind.artifact_type);
        GT_TRY(read_referrer(registry, digest, kind, found));
    }
    *contents = found;
    return gt_arena_check(task->arena, task->error);
}

static gt_status describe(const gt_task *task, const char *type, gt_str bytes,
                          gt_value **descriptor)
{
    const char *digest;
    GT_TRY(gt_digest_of(task, bytes, &digest));
    *descriptor = gt_new_map(task->arena);
    gt_put_text(*descriptor, "mediaType", type);
    gt_put_text(*descriptor, "digest", digest);
    gt_put_uint(*descriptor, "size", bytes.size);
    return gt_arena_check(task->arena, task->error);
}

static gt_status upload(gt_registry *registry, const char *type, gt_str bytes,
                        gt_value **descriptor)
{
    const gt_input input = gt_input_of_bytes("a referrer", bytes);
    GT_TRY(describe(task_of(registry), type, bytes, descriptor));
    return gt_upload_blob(registry, &input, gt_get_text(*descriptor, "digest"), &(bool){false});
}

static gt_status describe_subject(gt_registry *registry, const char *subject, gt_value **descriptor)
{
    const gt_task *task = task_of(registry);
    gt_str bytes;
    GT_TRY(get(registry, "manifests", subject, &bytes));
    const gt_value *document = bytes.data ? gt_oci_document(task, bytes) : NULL;
    if (!document)
        return gt_fail(task->error, GT_ERR_NETWORK, "the registry has no manifest %s", subject);
    const char *type = gt_get_text(document, "mediaType");
    if (!type)
        type = gt_get(document, "manifests") ? INDEX_TYPE : GT_OCI_MANIFEST_TYPE;
    return describe(task, type, bytes, descriptor);
}

static gt_value *new_document(gt_arena *arena, const char *type)
{
    gt_value *document = gt_new_map(arena);
    gt_put_uint(document, "schemaVersion", 2);
    gt_put_text(document, "mediaType", type);
    return document;
}

static bool lists(const gt_value *index, const gt_value *referrer)
{
    GT_EACH_ITEM (descriptor, gt_get(index, "manifests"))
        if (gt_value_equal(gt_get(descriptor, "digest"), gt_get(referrer, "digest")))
            return true;
    return false;
}

/* Another signer may write the tag at the same time, so it is read again until it lists ours. */
static gt_status add_to_tag(gt_registry *registry, const char *subject, const gt_value *referrer)
{
    const gt_task *task = task_of(registry);
    const char *tag = fallback_tag(registry, subject);
    for (unsigned round = 0;; round++) {
        const gt_value *old;
        GT_TRY(ask_tag(registry, subject, &old));
        if (lists(old, referrer))
            return GT_OK;
        if (round == MOST_ROUNDS)
            return gt_fail(task->error, GT_ERR_NETWORK,
                           "the tag %s does not keep what is written to it", tag);
        gt_value *index =
            old ? gt_value_clone(task->arena, old) : new_document(task->arena, INDEX_TYPE);
        gt_value *manifests = gt_put_list(index, "manifests");
        GT_EACH_ITEM (descriptor, gt_get(old, "manifests"))
            gt_push(manifests, descriptor);
        gt_push(manifests, referrer);
        gt_str text;
        GT_TRY(gt_json_encode(task, index, 0, &text));
        GT_TRY(gt_upload_manifest(registry, tag, INDEX_TYPE, text, &(gt_http_response){0}));
    }
}

gt_status gt_referrers_add(gt_registry *registry, const char *subject, gt_referrer_kind kind,
                           gt_str content)
{
    const gt_task *task = task_of(registry);
    gt_value *about = NULL, *config = NULL, *layer = NULL, *referrer = NULL;
    GT_TRY(describe_subject(registry, subject, &about));
    GT_TRY(upload(registry, EMPTY_TYPE, GT_STR("{}"), &config));
    GT_TRY(upload(registry, kind.layer_type, content, &layer));
    gt_value *manifest = new_document(task->arena, GT_OCI_MANIFEST_TYPE);
    gt_put_text(manifest, "artifactType", kind.artifact_type);
    gt_put(manifest, "config", config);
    gt_push(gt_put_list(manifest, "layers"), layer);
    gt_put(manifest, "subject", about);

    gt_str text;
    gt_http_response response;
    GT_TRY(gt_json_encode(task, manifest, 0, &text));
    GT_TRY(describe(task, GT_OCI_MANIFEST_TYPE, text, &referrer));
    GT_TRY(gt_upload_manifest(registry, gt_get_text(referrer, "digest"), GT_OCI_MANIFEST_TYPE, text,
                              &response));
    if (gt_http_header_value(&response, "oci-subject")) /* The registry keeps the list itself. */
        return GT_OK;
    gt_put_text(referrer, "artifactType", kind.artifact_type);
    return add_to_tag(registry, subject, referrer);
}

/* From a reference to a cached layer. Manifests are cached like any blob, and two kinds of alias
 * lead to them: from a tag, and from a layer's digest. */
#include "fetch/oci/oci_manifest.h"
#include "fetch/oci/registry.h"

enum {
    DEEPEST_INDEX = 4
};

typedef struct pull {
    gt_registry *registry;
    const gt_fetcher *fetcher;
    const gt_task *task;
    const char *name; /* the reference, for errors */
    const char *pin;
    gt_oci_kind kind;
    gt_blob at_hand;         /* a layer that has been found in the cache already */
    gt_http_response answer; /* the latest one to a request for a manifest */
} pull;

/* A manifest or an index. It has no document if it was not found. */
typedef struct node {
    const char *digest;
    const gt_value *document;
} node;

/* Where a reference leads, through any indexes. */
typedef struct target {
    const char *digest; /* of the topmost manifest or index; NULL if there is none */
    gt_oci_manifest manifest;
    bool meets_pin;
} target;

static const char *alias_of(const pull *self, const char *tag, const char *layer)
{
    const gt_oci_ref *ref = &self->registry->ref;
    return gt_oci_text(self->task->arena, &(gt_oci_ref){ref->host, ref->repository, tag, layer});
}

/* A digest may name a manifest, which fills `found`, or a layer, which is then at hand. */
static gt_status look_in_cache(pull *self, const char *digest, node *found)
{
    gt_blob blob;
    gt_str bytes;
    *found = (node){digest};
    GT_TRY(gt_cache_find(self->fetcher, digest, &blob));
    if (blob.path && blob.size <= GT_OCI_LARGEST_MANIFEST) {
        GT_TRY(gt_cache_read(self->fetcher, &blob, &bytes));
        found->document = gt_oci_document(self->task, bytes);
    }
    if (blob.path && !found->document)
        self->at_hand = blob;
    return gt_arena_check(self->task->arena, self->task->error);
}

/* `wanted` is a tag or a digest. A 404 is no failure here. */
static gt_status ask_registry(pull *self, const char *wanted, node *found)
{
    const gt_task *task = self->task;
    *found = (node){0};
    GT_TRY(gt_registry_get_manifest(self->registry, wanted, &self->answer));
    if (self->answer.status != 200)
        return self->answer.status == 404 ? GT_OK : gt_registry_fail(self->registry, &self->answer);

    const gt_str bytes = self->answer.body;
    found->document = gt_oci_document(task, bytes);
    if (!found->document)
        return gt_fail(task->error, GT_ERR_INVALID, "%s: the answer is not an OCI manifest",
                       self->answer.url.shown);
    GT_TRY(gt_digest_of(task, bytes, &found->digest));
    const char *expected = gt_is_digest(wanted)
                               ? wanted
                               : gt_http_header_value(&self->answer, "docker-content-digest");
    if (gt_is_digest(expected))
        GT_TRY(gt_digest_match(task, self->answer.url.shown, expected, found->digest));
    return gt_cache_put(self->fetcher, bytes, &(gt_blob){0});
}

static gt_status require(pull *self, const char *wanted, node *found)
{
    GT_TRY(ask_registry(self, wanted, found));
    return found->document ? GT_OK : gt_registry_fail(self->registry, &self->answer);
}

static gt_status descend(pull *self, node at, target *found)
{
    *found = (target){.digest = at.digest, .meets_pin = !self->pin};
    for (unsigned depth = 0; depth <= DEEPEST_INDEX; depth++) {
        gt_oci_manifest *manifest = &found->manifest;
        GT_TRY(gt_oci_choose(self->task, at.document, self->kind, self->name, manifest));
        found->meets_pin |=
            gt_text_is(self->pin, at.digest) || gt_text_is(self->pin, manifest->layer.digest);
        if (!manifest->child.digest)
            return GT_OK;
        GT_TRY(look_in_cache(self, manifest->child.digest, &at));
        if (!at.document)
            GT_TRY(require(self, manifest->child.digest, &at));
    }
    return gt_fail(self->task->error, GT_ERR_INVALID, "%s: its indexes nest more than %d deep",
                   self->name, DEEPEST_INDEX);
}

static gt_status find_cached_manifest(pull *self, node *found)
{
    const gt_oci_ref *ref = &self->registry->ref;
    const char *digest = ref->digest ? ref->digest : self->pin;
    *found = (node){0};
    if (!digest && self->fetcher->options.offline)
        GT_TRY(gt_cache_alias(self->fetcher, alias_of(self, ref->tag, NULL), &digest));
    if (!digest)
        return GT_OK;
    GT_TRY(look_in_cache(self, digest, found));
    if (found->document)
        return GT_OK;
    if (!ref->digest) {
        GT_TRY(gt_cache_alias(self->fetcher, alias_of(self, NULL, digest), &digest));
        return digest ? look_in_cache(self, digest, found) : GT_OK;
    }
    /* The cache of the Rust tools has no manifests: there the pin alone vouches for the layer. */
    if (!self->pin || self->at_hand.path || !self->fetcher->options.offline)
        return GT_OK;
    GT_TRY(gt_cache_find_foreign(self->fetcher, digest, self->pin, &self->at_hand));
    return self->at_hand.path
               ? GT_OK
               : gt_cache_find_foreign(self->fetcher, self->pin, self->pin, &self->at_hand);
}

/* Leaves `found` without a digest if the tag has moved from a pin that names no manifest. */
static gt_status follow_tag(pull *self, target *found)
{
    const char *tag = self->registry->ref.tag;
    node top;
    GT_TRY(self->pin ? ask_registry(self, tag, &top) : require(self, tag, &top));
    if (top.document) {
        GT_TRY(descend(self, top, found));
        if (found->meets_pin)
            return GT_OK;
    }
    *found = (target){0};
    if (self->kind == GT_OCI_PACK) /* whose pin is always that of its layer */
        return GT_OK;
    /* Asked for a layer as a manifest, Docker's registry answers 500. */
    const gt_status status = ask_registry(self, self->pin, &top);
    if (status == GT_OK && top.document)
        return descend(self, top, found);
    return self->answer.status == 500 ? GT_OK : status;
}

static gt_status find_target(pull *self, target *found)
{
    const char *digest = self->registry->ref.digest;
    node top;
    *found = (target){0};
    GT_TRY(find_cached_manifest(self, &top));
    if (!top.document && self->at_hand.path)
        return GT_OK;
    if (!top.document && !digest)
        return follow_tag(self, found);
    if (!top.document)
        GT_TRY(require(self, digest, &top));
    return descend(self, top, found);
}

/* A size of 0 is one that is not known. */
static gt_status get_blob(pull *self, const gt_descriptor *wanted, gt_blob *blob)
{
    const gt_task *task = self->task;
    *blob = self->at_hand;
    if (!gt_text_is(blob->digest, wanted->digest))
        GT_TRY(gt_cache_find(self->fetcher, wanted->digest, blob));
    if (blob->path)
        return GT_OK;
    if (self->fetcher->options.offline)
        return gt_fail_offline(self->fetcher, self->name);

    GT_AUTO(gt_cache_writer) writer = {0};
    GT_TRY(gt_cache_begin(self->fetcher, &writer));
    const gt_http_request request = {.url = gt_format(task->arena, "blobs/%s", wanted->digest),
                                     .sink = gt_cache_append,
                                     .rewind = gt_cache_rewind,
                                     .user = &writer,
                                     .limits.body_size = wanted->size,
                                     .stage = "downloading"};
    gt_http_response response;
    GT_TRY(gt_registry_send(self->registry, &request, &response));
    if (response.status != 200)
        return gt_registry_fail(self->registry, &response);
    return gt_cache_commit(self->fetcher, &writer, wanted->digest, self->name, blob);
}

/* Without a manifest, only the Rust tools may have kept the component's own. */
static gt_status get_bare_layer(pull *self, gt_artifact *artifact)
{
    const char *digest = self->pin ? self->pin : self->at_hand.digest;
    if (self->at_hand.path)
        GT_TRY(gt_digest_match(self->task, self->name, digest, self->at_hand.digest));
    GT_TRY(get_blob(self, &(gt_descriptor){.digest = digest}, &artifact->layer));
    if (self->kind != GT_OCI_COMPONENT)
        return GT_OK;
    const char *key = self->registry->ref.digest ? self->registry->ref.digest : digest;
    const char *name = gt_format(self->task->arena, "legacy-components/%s/component.manifest.json",
                                 strchr(key, ':') + 1);
    return gt_blob_of_file(self->task, gt_cache_foreign_file(self->fetcher, name), NULL,
                           &artifact->component_manifest);
}

/* A pin says nothing about where its tag points today, so it leaves that alias alone. */
static gt_status remember(const pull *self, const target *found)
{
    const gt_oci_ref *ref = &self->registry->ref;
    const gt_fetcher *fetcher = self->fetcher;
    if (!self->registry->base.text)
        return GT_OK;
    if (!ref->digest && !self->pin)
        GT_TRY(gt_cache_set_alias(fetcher, alias_of(self, ref->tag, NULL), found->digest));
    return gt_cache_set_alias(fetcher, alias_of(self, NULL, found->manifest.layer.digest),
                              found->digest);
}

static gt_status get_layers(pull *self, const target *found, gt_artifact *artifact)
{
    const gt_oci_manifest *manifest = &found->manifest;
    if (!found->meets_pin)
        return gt_digest_match(self->task, self->name, self->pin, manifest->layer.digest);
    GT_TRY(get_blob(self, &manifest->layer, &artifact->layer));
    if (manifest->component_manifest.digest)
        GT_TRY(get_blob(self, &manifest->component_manifest, &artifact->component_manifest));
    artifact->manifest_digest = found->digest;
    artifact->media_type = manifest->layer.media_type;
    artifact->annotations = manifest->annotations;
    return remember(self, found);
}

gt_status gt_oci_fetch(const gt_fetcher *fetcher, const char *reference, const char *pin,
                       gt_oci_kind kind, gt_artifact *artifact)
{
    GT_AUTO(gt_registry) registry = {fetcher};
    *artifact = (gt_artifact){0};
    GT_TRY(gt_oci_parse(fetcher->task, reference, &registry.ref));
    return gt_oci_fetch_from(&registry, pin, kind, artifact);
}

gt_status gt_oci_fetch_from(gt_registry *registry, const char *pin, gt_oci_kind kind,
                            gt_artifact *artifact)
{
    const gt_fetcher *fetcher = registry->fetcher;
    const gt_task *task = fetcher->task;
    *artifact = (gt_artifact){0};
    if (pin)
        GT_TRY(gt_digest_check(task, pin));

    pull self = {registry, fetcher, task, gt_oci_text(task->arena, &registry->ref), pin, kind};
    target found;
    GT_TRY(find_target(&self, &found));
    return found.digest ? get_layers(&self, &found, artifact) : get_bare_layer(&self, artifact);
}

/* Moves detached signatures to and from a registry. Whether to believe them is decided later. */
#include "fetch/signatures.h"

#include "crypto/base64.h"
#include "fetch/oci/referrers.h"
#include "trust/detached.h"

/* Greentic's Rust tools look for the same envelope under this name. */
#define UPSTREAM_ANNOTATION "dev.greentic.dsse"

static const gt_referrer_kind signature_kind = {"application/vnd.greentic.signature.v1+json",
                                                "application/vnd.dsse.envelope.v1+json"};

typedef struct gathering {
    const gt_shipment *shipment;
    gt_hash sha256; /* of the file */
    gt_value *envelopes;
    gt_str text; /* of all the envelopes; a single source keeps its own bytes */
} gathering;

static gathering begin(const gt_shipment *shipment)
{
    gathering self = {shipment, .envelopes = gt_new_list(shipment->task->arena)};
    gt_hex_decode(gt_str_of(shipment->result->digest + GT_DIGEST_PREFIX_LENGTH), &self.sha256,
                  GT_HASH_SIZE);
    return self;
}

/* Changes nothing if it fails. */
static gt_status take(gathering *self, const gt_detached *found)
{
    const gt_task *task = self->shipment->task;
    gt_value *envelopes = self->envelopes;
    gt_str text = found->text;
    GT_TRY(gt_envelopes_merge(task, found, &self->sha256, &envelopes));
    if (self->text.data)
        GT_TRY(gt_envelopes_encode(task, envelopes, &text));
    self->envelopes = envelopes;
    self->text = text;
    return GT_OK;
}

static gt_status take_annotation(gathering *self, const gt_artifact *artifact, const char *key)
{
    const gt_task *task = self->shipment->task;
    const char *encoded = gt_get_text(artifact->annotations, key);
    gt_detached found = {self->shipment->result->reference};
    if (!encoded)
        return GT_OK;
    if (!gt_base64_decode(task->arena, gt_str_of(encoded), &found.text))
        return gt_fail(task->error, GT_ERR_UNTRUSTED, "%s: its signature is not Base64",
                       found.name);
    return take(self, &found);
}

/* Turns a failure into a warning. Going on with fewer signatures can only lead to less trust. */
static gt_status go_on(const gt_task *task, gt_status status, const char *code, const char *what)
{
    if (status == GT_OK || status == GT_ERR_MEMORY || status == GT_ERR_CANCELLED)
        return status;
    gt_warn(task, code, NULL, 0, "%s: %s", what, task->error ? task->error->message : "");
    gt_http_forget_failure(task);
    return GT_OK;
}

static const char *alias_of(const gt_shipment *shipment)
{
    const gt_oci_ref *ref = &shipment->ref;
    return gt_oci_text(
        shipment->task->arena,
        &(gt_oci_ref){ref->host, ref->repository, "signatures", shipment->result->manifest_digest});
}

/* Anyone who may push can add a referrer, so a bad one must not lock the artifact away. */
static gt_status ask_registry(const gt_shipment *shipment, gt_registry *registry, gt_str *text)
{
    const gt_task *task = shipment->task;
    const gt_value *contents = NULL;
    gathering self = begin(shipment);
    GT_TRY(
        gt_referrers_read(registry, shipment->result->manifest_digest, signature_kind, &contents));
    GT_EACH_MEMBER (referrer, contents)
        GT_TRY(go_on(task,
                     take(&self, &(gt_detached){referrer->key.data, gt_value_str(referrer->value)}),
                     "REFERRER_SKIPPED", "a signature in the registry is left out"));
    *text = self.text;
    return GT_OK;
}

static gt_status recall(const gt_shipment *shipment, gt_str *text)
{
    const char *digest;
    gt_blob blob = {0};
    GT_TRY(gt_cache_alias(&shipment->fetcher, alias_of(shipment), &digest));
    if (digest)
        GT_TRY(gt_cache_find(&shipment->fetcher, digest, &blob));
    return blob.path ? gt_cache_read(&shipment->fetcher, &blob, text) : GT_OK;
}

/* An empty record replaces an earlier one, since the signatures may have been withdrawn. */
static gt_status remember(const gt_shipment *shipment, gt_str text)
{
    gt_str before = {0};
    gt_blob blob;
    GT_TRY(recall(shipment, &before));
    if (gt_str_equal(before, text))
        return GT_OK;
    GT_TRY(gt_cache_put(&shipment->fetcher, text.size ? text : GT_STR(""), &blob));
    return gt_cache_set_alias(&shipment->fetcher, alias_of(shipment), blob.digest);
}

/* Without the registry, the referrers are those that it last had. A pinned artifact that is in the
 * cache needs no network, unless its signatures matter. */
static gt_status find_referrers(const gt_shipment *shipment, gt_registry *registry, gt_str *text)
{
    const bool is_from_cache = !registry->base.text;
    const bool needs_latest =
        shipment->options.identity || gt_trust_is_demanding(shipment->options.trust);
    if (shipment->fetcher.options.offline || (is_from_cache && !needs_latest))
        return recall(shipment, text);
    const gt_status status = ask_registry(shipment, registry, text);
    GT_TRY(go_on(shipment->task, status, "SIGNATURES_UNREAD",
                 "cannot look for signatures in the registry"));
    return status == GT_OK ? remember(shipment, *text) : recall(shipment, text);
}

gt_status gt_signatures_gather(const gt_shipment *shipment, gt_registry *registry,
                               const gt_artifact *artifact, gt_str *text)
{
    gathering self = begin(shipment);
    gt_detached referred = {shipment->result->reference};
    GT_TRY(take_annotation(&self, artifact, GT_SIDECAR_ANNOTATION));
    GT_TRY(take_annotation(&self, artifact, UPSTREAM_ANNOTATION));
    if (artifact->manifest_digest)
        GT_TRY(find_referrers(shipment, registry, &referred.text));
    if (referred.text.size)
        GT_TRY(go_on(shipment->task, take(&self, &referred), "REFERRER_SKIPPED",
                     "the signatures in the registry are left out"));
    *text = self.text;
    return GT_OK;
}

gt_status gt_signatures_attach(gt_registry *registry, const char *subject, gt_str text)
{
    return gt_referrers_add(registry, subject, signature_kind, text);
}

gt_status gt_signatures_add(const gt_shipment *shipment, gt_str earlier)
{
    const gt_task *task = shipment->task;
    const gt_registry_result *file = shipment->result;
    if (!file->manifest_digest)
        return gt_fail(task->error, GT_ERR_USAGE, "%s names a layer, not a manifest",
                       file->reference);
    gathering self = begin(shipment);
    if (earlier.data)
        GT_TRY(take(&self, &(gt_detached){file->reference, earlier}));
    const gt_statement statement = {file->pack_id ? GT_EVIDENCE_PACK : GT_EVIDENCE_BUNDLE,
                                    shipment->ref.repository, &self.sha256};
    gt_value *added;
    gt_str text, all;
    GT_TRY(gt_envelopes_sign(task, shipment->options.identity, &statement, self.envelopes, &added));
    /* This fails if readers would find no room for one more. */
    GT_TRY(gt_envelopes_encode(task, gt_envelopes_join(task->arena, self.envelopes, added), &all));
    GT_TRY(gt_envelopes_encode(task, added, &text));
    GT_AUTO(gt_registry) registry = {&shipment->fetcher, shipment->ref, .pushing = true};
    GT_TRY(gt_signatures_attach(&registry, file->manifest_digest, text));
    return remember(shipment, all);
}

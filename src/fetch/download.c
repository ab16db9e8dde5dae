/* Downloads of plain URLs, and the choice between them and a registry. */
#include "fetch/download.h"

#include "fetch/oci/oci.h"

/* The header holds bare hex or a digest, in either case. */
static const char *announced_digest(gt_arena *arena, const gt_http_response *response,
                                    const char *header)
{
    const char *value = header ? gt_http_header_value(response, header) : NULL;
    if (!value)
        return NULL;
    value = gt_ascii_lower(arena, gt_str_of(value));
    return gt_starts_with(value, "sha256:") ? value : gt_format(arena, "sha256:%s", value);
}

static gt_status transfer(const gt_fetcher *fetcher, const gt_download *download, gt_blob *blob)
{
    const gt_task *task = fetcher->task;
    GT_AUTO(gt_cache_writer) writer = {0};
    GT_TRY(gt_cache_begin(fetcher, &writer));
    const gt_http_request request = {.url = download->url,
                                     .sink = gt_cache_append,
                                     .rewind = gt_cache_rewind,
                                     .user = &writer,
                                     .stage = "downloading"};
    gt_http_response response;
    GT_TRY(gt_fetcher_send(fetcher, &request, &response));
    if (response.status != 200)
        return gt_http_fail_status(task, &response);

    const char *shown = gt_url_redact(task->arena, download->url);
    const char *announced = announced_digest(task->arena, &response, download->digest_header);
    if (announced) {
        gt_sha256_state so_far = writer.hash;
        const gt_hash hash = gt_sha256_end(&so_far);
        GT_TRY(gt_digest_match(task,
                               gt_format(task->arena, "%s: %s", shown, download->digest_header),
                               announced, gt_sha256_text(task->arena, &hash)));
    }
    return gt_cache_commit(fetcher, &writer, download->digest, shown, blob);
}

gt_status gt_fetch_url(const gt_fetcher *fetcher, const gt_download *download, gt_blob *blob)
{
    const char *name = download->alias ? download->alias : download->url;
    const char *digest = download->digest;
    *blob = (gt_blob){0};
    if (!digest && fetcher->options.offline)
        GT_TRY(gt_cache_alias(fetcher, name, &digest));
    if (digest)
        GT_TRY(gt_cache_find(fetcher, digest, blob));
    if (blob->path)
        return GT_OK;
    if (fetcher->options.offline || !download->url)
        return gt_fail_offline(fetcher, name ? name : digest);
    GT_TRY(transfer(fetcher, download, blob));
    return gt_cache_set_alias(fetcher, name, blob->digest);
}

static bool is_url(const char *reference)
{
    return gt_starts_with(reference, "https://") || gt_starts_with(reference, "http://");
}

bool gt_is_remote_reference(const char *reference)
{
    return is_url(reference) || gt_starts_with(reference, "oci://") ||
           gt_starts_with(reference, GT_VENDOR_SCHEME) || gt_starts_with(reference, "repo://") ||
           gt_starts_with(reference, "store://");
}

gt_status gt_fetch_pack(const gt_fetcher *fetcher, const char *reference, const char *digest,
                        gt_blob *blob)
{
    if (is_url(reference))
        return gt_fetch_url(fetcher, &(gt_download){reference, digest}, blob);
    gt_artifact artifact;
    GT_TRY(gt_oci_fetch(fetcher, reference, digest, GT_OCI_PACK, &artifact));
    *blob = artifact.layer;
    return GT_OK;
}

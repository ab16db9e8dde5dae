/* A blob goes up in one request, which every registry takes. Only if that is too large for the
 * registry, or for a proxy in front of it, does it go in chunks. */
#include "fetch/oci/upload.h"

#include <inttypes.h>

#include "base/io/clock.h"
#include "fetch/oci/oci_manifest.h"

enum {
    SMALLEST_CHUNK = 64 << 10,
    LARGEST_CHUNK = 64 << 20,
    COMMIT_PAUSE_MILLIS = 1000
};

typedef struct upload {
    gt_registry *registry;
    const gt_input *blob;
    const char *digest;
    uint64_t chunk_size;  /* 0 while the blob goes in one request */
    uint64_t least_chunk; /* the smallest that the registry takes */
    unsigned restarts;

    /* The rest describes the current session. */
    gt_url place;    /* where its next request goes; has no text until the session is open */
    uint64_t offset; /* of the chunk that is being sent */
    bool repeated;   /* a request was sent twice, so the registry may hold some bytes twice */
    gt_http_response answer;
} upload;

static gt_status take_place(upload *self)
{
    const gt_task *task = self->registry->fetcher->task;
    const char *location = gt_http_header_value(&self->answer, "location");
    if (location)
        return gt_url_parse(task, location, &self->answer.url, &self->place);
    if (self->place.text)
        return GT_OK;
    return gt_fail(task->error, GT_ERR_NETWORK, "%s: the registry names no place to upload to",
                   self->answer.url.shown);
}

static gt_status open_session(upload *self)
{
    self->place = (gt_url){0};
    self->offset = 0;
    self->repeated = false;
    const gt_http_request request = {"POST", "blobs/uploads/"};
    GT_TRY(gt_registry_send(self->registry, &request, &self->answer));
    if (self->answer.status != 202)
        return gt_registry_fail(self->registry, &self->answer);
    const char *least = gt_http_header_value(&self->answer, "oci-chunk-min-length");
    self->least_chunk = GT_MAX(least ? strtoull(least, NULL, 10) : 0, (uint64_t)SMALLEST_CHUNK);
    return take_place(self);
}

static gt_status send_in_session(upload *self, const gt_http_request *request)
{
    const gt_status status = gt_registry_send(self->registry, request, &self->answer);
    self->repeated |= self->answer.attempts > 1;
    GT_TRY(status);
    return gt_http_succeeded(&self->answer) ? GT_OK
                                            : gt_registry_fail(self->registry, &self->answer);
}

static gt_status read_chunk(const gt_input *chunk, void *bytes, size_t size, uint64_t offset,
                            gt_error *error)
{
    const upload *self = chunk->of.state;
    return gt_input_read(self->blob, bytes, size, self->offset + offset, error);
}

static gt_status send_chunk(upload *self)
{
    const gt_task *task = self->registry->fetcher->task;
    const uint64_t size = GT_MIN(self->chunk_size, self->blob->size - self->offset);
    const gt_input chunk = {self->blob->name, size, read_chunk, .of.state = self};
    const gt_http_header headers[] = {
        {"Content-Type", GT_OCI_BYTES_TYPE},
        {"Content-Range",
         gt_format(task->arena, "%" PRIu64 "-%" PRIu64, self->offset, self->offset + size - 1)}};
    GT_TRY(gt_progress(task, "uploading", self->offset, self->blob->size));
    GT_TRY(send_in_session(
        self, &(gt_http_request){"PATCH", self->place.text, headers, GT_COUNT(headers), &chunk}));
    self->offset += size;
    return take_place(self);
}

static gt_status run_session(upload *self)
{
    gt_arena *arena = self->registry->fetcher->task->arena;
    GT_TRY(open_session(self));
    while (self->chunk_size && self->offset < self->blob->size)
        GT_TRY(send_chunk(self));
    const char *place = self->place.text;
    const gt_http_request request = {
        .method = "PUT",
        .url = gt_format(arena, "%s%cdigest=%s", place, strchr(place, '?') ? '&' : '?',
                         gt_url_escape(arena, self->digest)),
        .headers = &(gt_http_header){"Content-Type", GT_OCI_BYTES_TYPE},
        .header_count = 1,
        .body = self->chunk_size ? NULL : self->blob,
        .commit_size = self->blob->size,
        .stage = "uploading"};
    return send_in_session(self, &request);
}

/* Takes the next power of two below the size that was refused, unless that is too small. */
static bool shrink_chunks(upload *self)
{
    const uint64_t refused = self->chunk_size ? self->chunk_size : self->blob->size;
    uint64_t size = LARGEST_CHUNK;
    while (size >= refused && size > SMALLEST_CHUNK)
        size /= 2;
    self->chunk_size = GT_MAX(size, self->least_chunk);
    return self->chunk_size < refused;
}

/* Says whether a new session may succeed where this one failed, and prepares for it. */
static bool plan_restart(upload *self)
{
    const unsigned status = self->answer.status;
    /* Some proxies refuse a large request by hanging up, every time. */
    const bool is_cut_off = status == 0 && self->answer.attempts > 1;
    if (status == 413 || (is_cut_off && !self->chunk_size))
        return shrink_chunks(self);
    const bool is_lost = status == 404 || status == 416 || (status == 400 && self->repeated);
    return (is_lost || is_cut_off) && ++self->restarts < self->registry->fetcher->options.attempts;
}

/* A login may have the right to push but not to look, so most refusals count as a "no". */
static gt_status look_for_blob(const upload *self, bool *is_there)
{
    const char *path = gt_format(self->registry->fetcher->task->arena, "blobs/%s", self->digest);
    gt_http_response response;
    GT_TRY(gt_registry_send(self->registry, &(gt_http_request){"HEAD", path}, &response));
    *is_there = response.status == 200;
    const bool is_absent = response.status / 100 == 4 && response.status != 429;
    return *is_there || is_absent ? GT_OK : gt_registry_fail(self->registry, &response);
}

/* The registry may have stored the blob although its answer never reached us. The error of that
 * failure stays as it is. */
static bool has_arrived(const upload *self)
{
    gt_error *error = self->registry->fetcher->task->error;
    const gt_error failure = error ? *error : (gt_error){0};
    bool is_there = false;
    (void)look_for_blob(self, &is_there);
    if (error)
        *error = failure;
    return is_there;
}

gt_status gt_upload_blob(gt_registry *registry, const gt_input *blob, const char *digest,
                         bool *uploaded)
{
    upload self = {registry, blob, digest};
    bool is_there = false;
    GT_TRY(look_for_blob(&self, &is_there));
    *uploaded = !is_there;
    while (!is_there) {
        const gt_status status = run_session(&self);
        if (status != GT_ERR_NETWORK || !self.place.text)
            return status;
        is_there = has_arrived(&self);
        if (!is_there && !plan_restart(&self))
            return status;
        gt_http_forget_failure(registry->fetcher->task);
    }
    return GT_OK;
}

gt_status gt_upload_manifest(gt_registry *registry, const char *name, const char *type, gt_str text,
                             gt_http_response *response)
{
    const gt_task *task = registry->fetcher->task;
    const gt_input body = gt_input_of_bytes("the manifest", text);
    const gt_http_request request = {.method = "PUT",
                                     .url = gt_format(task->arena, "manifests/%s", name),
                                     .headers = &(gt_http_header){"Content-Type", type},
                                     .header_count = 1,
                                     .body = &body,
                                     .commit_size = text.size};
    GT_TRY(gt_registry_send(registry, &request, response));
    /* A registry of many machines may need a moment until each knows of a new blob. */
    for (unsigned attempts = 1; attempts < registry->fetcher->options.attempts &&
                                gt_str_contains(response->body, "BLOB_UNKNOWN");
         attempts++) {
        GT_TRY(gt_pause(task, (uint64_t)attempts * COMMIT_PAUSE_MILLIS));
        GT_TRY(gt_registry_send(registry, &request, response));
    }
    if (!gt_http_succeeded(response))
        return gt_registry_fail(registry, response);

    const char *digest, *stored = gt_http_header_value(response, "docker-content-digest");
    GT_TRY(gt_digest_of(task, text, &digest));
    return gt_is_digest(stored) ? gt_digest_match(task, response->url.shown, digest, stored)
                                : GT_OK;
}

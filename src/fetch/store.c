/* store:// references, their URLs, and downloading them. */
#include "fetch/store.h"

#include "base/buffer.h"
#include "base/io/environment.h"
#include "fetch/download.h"

#define BASE_VARIABLE "GREENTIC_STORE_URL"

static gt_status check_part(const gt_task *task, const char *what, const char *part)
{
    if (gt_is_blank(part))
        return gt_fail(task->error, GT_ERR_INVALID, "the %s must not be empty", what);
    if (gt_text_is(part, ".") || gt_text_is(part, ".."))
        return gt_fail(task->error, GT_ERR_INVALID, "the %s must not be \"%s\"", what, part);
    return GT_OK;
}

static gt_status split(const gt_task *task, const char *reference, gt_store_ref *ref)
{
    if (!gt_starts_with(reference, GT_STORE_SCHEME))
        return gt_fail(task->error, GT_ERR_INVALID, "it must start with '" GT_STORE_SCHEME "'");
    const char *name = reference + strlen(GT_STORE_SCHEME), *at = strchr(name, '@');
    if (!at)
        return gt_fail(task->error, GT_ERR_INVALID,
                       "it must have the form '" GT_STORE_SCHEME "<name>@<version>'");
    const char *pin = strstr(at, "@sha256:");
    *ref = (gt_store_ref){
        .name = gt_arena_str(task->arena, (gt_str){name, (size_t)(at - name)}),
        /* With nothing but a digest, that is what the store is asked for. */
        .version =
            gt_arena_str(task->arena, pin && pin != at ? (gt_str){at + 1, (size_t)(pin - at) - 1}
                                                       : gt_str_of(at + 1)),
        .digest = pin ? gt_arena_text(task->arena, pin + 1) : NULL,
    };
    if (pin && !gt_is_digest(pin + 1))
        return gt_fail(task->error, GT_ERR_INVALID, "its digest needs 64 lower-case hex digits");
    GT_TRY(check_part(task, "name", ref->name));
    return check_part(task, "version", ref->version);
}

gt_status gt_store_parse(const gt_task *task, const char *reference, gt_store_ref *ref)
{
    const gt_status status = split(task, reference, ref);
    if (status != GT_OK)
        gt_error_prefix(task->error, "the reference \"%s\"", reference);
    return status;
}

/* "+" and ":" mean nothing special in a path, and versions hold them. */
static void add_segment(gt_buffer *url, const char *text)
{
    gt_percent_encode(url, text, "+:");
    gt_buffer_add_byte(url, '/');
}

gt_status gt_store_url(const gt_task *task, const char *base, const char *name, const char *version,
                       const char **url)
{
    GT_TRY(check_part(task, "store's URL", base));
    GT_TRY(check_part(task, "name", name));
    GT_TRY(check_part(task, "version", version));
    gt_str root = gt_str_trim(gt_str_of(base));
    while (root.size > 0 && root.data[root.size - 1] == '/')
        root.size--;

    GT_AUTO(gt_buffer) text = {0};
    gt_buffer_format(&text, "%.*s/api/v1/extensions/", GT_STR_ARGS(root));
    add_segment(&text, name);
    add_segment(&text, version);
    gt_buffer_add_text(&text, "artifact");
    *url = gt_buffer_keep(&text, task->arena).data;
    return gt_arena_check(task->arena, task->error);
}

/* The Rust tool keeps a download under its name, where only a pin can vouch for it. */
static gt_status find_foreign(const gt_fetcher *fetcher, const gt_store_ref *ref, const char *pin,
                              gt_blob *blob)
{
    const gt_task *task = fetcher->task;
    GT_AUTO(gt_buffer) key = {0};
    for (const char *c = gt_format(task->arena, "%s@%s", ref->name, ref->version); *c; c++)
        gt_buffer_add_byte(&key, strchr("/\\:@", *c) ? '_' : *c);
    const char *path =
        gt_cache_foreign_file(fetcher, gt_format(task->arena, "ext-store/%s.gtxpack",
                                                 gt_buffer_keep(&key, task->arena).data));
    gt_blob found = {0};
    GT_TRY(gt_blob_of_file(task, path, NULL, &found));
    if (!found.path)
        return GT_OK;
    if (!pin)
        gt_warn(task, "EXTENSION_UNPINNED", path, 0,
                "used for %s@%s, though no digest vouches for it", ref->name, ref->version);
    if (pin && !gt_text_is(pin, found.digest))
        gt_warn(task, "EXTENSION_COPY_DIFFERS", path, 0, "not used: it is %s, but %s is pinned",
                found.digest, pin);
    else
        *blob = found;
    return GT_OK;
}

/* Leaves `blob` without a path if the store has to be asked. */
static gt_status find_cached(const gt_fetcher *fetcher, const gt_store_ref *ref,
                             const gt_download *download, gt_blob *blob)
{
    const char *digest = download->digest;
    if (!digest && !fetcher->options.offline)
        return GT_OK;
    if (!digest)
        GT_TRY(gt_cache_alias(fetcher, download->alias, &digest));
    if (digest)
        GT_TRY(gt_cache_find(fetcher, digest, blob));
    return blob->path ? GT_OK : find_foreign(fetcher, ref, digest, blob);
}

gt_status gt_store_fetch(const gt_fetcher *fetcher, const char *base, const char *reference,
                         const char *pin, gt_blob *blob)
{
    const gt_task *task = fetcher->task;
    gt_store_ref ref = {0};
    GT_TRY(gt_store_parse(task, reference, &ref));
    gt_download download = {
        .digest = ref.digest ? ref.digest : pin,
        .alias = reference,
        .digest_header = "x-artifact-sha256",
    };
    *blob = (gt_blob){0};
    GT_TRY(find_cached(fetcher, &ref, &download, blob));
    if (blob->path)
        return GT_OK;
    if (fetcher->options.offline)
        return gt_fail_offline(fetcher, reference);

    base = base ? base : gt_variable(BASE_VARIABLE);
    if (gt_is_blank(base))
        return gt_hint(gt_fail(task->error, GT_ERR_INVALID,
                               "%s needs a store, and " BASE_VARIABLE " is not set", reference),
                       task->error, "set it to the store's base URL");
    GT_TRY(gt_store_url(task, base, ref.name, ref.version, &download.url));
    return gt_fetch_url(fetcher, &download, blob);
}

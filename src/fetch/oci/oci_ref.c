/* References to artifacts. Each part is checked here, so it can go into a URL as it is. */
#include "base/io/environment.h"
#include "fetch/oci/oci.h"

#define LOWER_AND_DIGITS "abcdefghijklmnopqrstuvwxyz0123456789"

enum {
    LONGEST_TAG = 128,
    LONGEST_REPOSITORY = 255
};

static bool is_host(const char *host)
{
    const char *end = host + strspn(host, LOWER_AND_DIGITS ".-_");
    if (host[0] == '[') {
        end = host + 1 + strspn(host + 1, "0123456789abcdef:.");
        if (*end++ != ']')
            return false;
    }
    if (end == host || *end != ':')
        return end != host && !*end;
    const size_t digits = strspn(end + 1, "0123456789");
    return digits && !end[1 + digits] && strtoul(end + 1, NULL, 10) <= UINT16_MAX;
}

/* Runs of letters and digits, joined by "/", ".", "_", "__" or any number of "-". */
static bool is_repository(const char *name)
{
    if (strlen(name) > LONGEST_REPOSITORY)
        return false;
    for (size_t run; (run = strspn(name, LOWER_AND_DIGITS)) > 0;) {
        name += run;
        if (!*name)
            return true;
        if (gt_starts_with(name, "__"))
            name += 2;
        else
            name += strchr("/._", *name) ? 1 : strspn(name, "-");
    }
    return false;
}

static bool is_tag(const char *tag)
{
    return gt_is_id(tag) && !strchr(".-", tag[0]) && strlen(tag) <= LONGEST_TAG;
}

/* A tag cannot hold the "+" of a version. Helm writes "_" for it, and so do we. */
static const char *registry_tag(gt_arena *arena, gt_str typed)
{
    char *tag = gt_arena_bytes(arena, typed.size);
    for (size_t i = 0; tag && i < typed.size; i++)
        tag[i] = (char)(typed.data[i] == '+' ? '_' : typed.data[i]);
    return tag ? tag : "";
}

static bool starts_with_host(const char *target)
{
    const size_t length = strcspn(target, "/");
    return target[length] &&
           (strcspn(target, ".:") < length || gt_starts_with(target, "localhost/"));
}

static const char *after(const char *text, const char *prefix)
{
    return gt_starts_with(text, prefix) ? text + strlen(prefix) : NULL;
}

static gt_status under_base(const gt_task *task, const char *text, const char *variable,
                            const char **target)
{
    if (starts_with_host(*target))
        return GT_OK;
    const char *base = gt_variable(variable);
    if (!base)
        return gt_hint(gt_fail(task->error, GT_ERR_INVALID, "\"%s\" needs %s, which is not set",
                               gt_url_redact(task->arena, text), variable),
                       task->error, "set it to a registry and a path, such as example.com/packs");
    const char *slashes = strstr(base, "://");
    gt_str trimmed = gt_str_trim(gt_str_of(slashes ? slashes + 3 : base));
    while (trimmed.size && trimmed.data[trimmed.size - 1] == '/')
        trimmed.size--;
    *target = gt_format(task->arena, "%.*s/%s", GT_STR_ARGS(trimmed), *target);
    return GT_OK;
}

/* Turns any scheme's reference into "host/repository...". */
static gt_status expand(const gt_task *task, const char *text, const char **target)
{
    const char *tenant = after(text, "store://greentic-biz/");
    if (tenant && strchr(tenant, '/')) { /* the vendor's store; the tenant only names a login */
        *target = gt_format(task->arena, "ghcr.io/greentic-biz%s", strchr(tenant, '/'));
        return GT_OK;
    }
    text = gt_expand_vendor(task->arena, text);
    if ((*target = after(text, "store://")))
        return under_base(task, text, "GREENTIC_STORE_REGISTRY_BASE", target);
    if ((*target = after(text, "repo://")))
        return under_base(task, text, "GREENTIC_REPO_REGISTRY_BASE", target);
    *target = gt_starts_with(text, "oci://") ? after(text, "oci://") : text;
    return GT_OK;
}

/* Says what is wrong with it, or returns NULL. */
static const char *split(gt_arena *arena, const char *target, gt_oci_ref *ref)
{
    if (strstr(target, "://"))
        return "its scheme is not oci://";
    const char *name = strchr(target, '/');
    if (!name)
        return "it names no repository";
    *ref = (gt_oci_ref){.host = gt_ascii_lower(arena, (gt_str){target, (size_t)(name++ - target)})};
    if (strchr(ref->host, '@'))
        return "a login belongs in Docker's config file";
    if (!is_host(ref->host))
        return "its host is malformed";

    const char *end = name + strcspn(name, ":@");
    ref->repository = gt_arena_str(arena, (gt_str){name, (size_t)(end - name)});
    if (!is_repository(ref->repository))
        return "a repository has only a-z and 0-9, joined by / . _ or -";
    const char *at = strchr(end, '@');
    ref->digest = at ? gt_arena_text(arena, at + 1) : NULL;
    if (at && !gt_is_digest(ref->digest))
        return "a digest is sha256: and 64 hex digits in lower case";
    if (*end == ':')
        ref->tag = registry_tag(arena, (gt_str){end + 1, strcspn(end + 1, "@")});
    else if (!at)
        ref->tag = "latest";
    if (ref->tag && !is_tag(ref->tag))
        return "a tag has up to 128 of A-Z a-z 0-9 _ + . - and starts with neither . nor -";
    return NULL;
}

gt_status gt_oci_parse(const gt_task *task, const char *text, gt_oci_ref *ref)
{
    const char *target;
    GT_TRY(expand(task, text, &target));
    const char *fault = split(task->arena, target, ref);
    GT_TRY(gt_arena_check(task->arena, task->error));
    if (!fault)
        return GT_OK;
    return gt_hint(gt_fail(task->error, GT_ERR_INVALID, "\"%s\" is not a registry reference: %s",
                           gt_url_redact(task->arena, text), fault),
                   task->error, "write oci://HOST/REPOSITORY:TAG or ...@sha256:HEX");
}

gt_status gt_oci_parse_host(const gt_task *task, const char *text, const char **host)
{
    static const char *const endings[] = {"", "/", "/v1", "/v1/", "/v2", "/v2/", NULL};
    const char *slashes = strstr(text, "://");
    const char *name = gt_starts_with(text, GT_VENDOR_SCHEME) ? GT_VENDOR_HOST
                       : slashes                              ? slashes + strlen("://")
                                                              : text;
    const size_t length = strcspn(name, "/");
    *host = gt_ascii_lower(task->arena, (gt_str){name, length});
    GT_TRY(gt_arena_check(task->arena, task->error));
    if (is_host(*host) && gt_text_in(name + length, endings))
        return GT_OK;
    const char *shown = strrchr(name, '@') ? strrchr(name, '@') : name; /* without a password */
    return gt_hint(gt_fail(task->error, GT_ERR_USAGE, "\"%s\" is not a registry's host", shown),
                   task->error, "write HOST or HOST:PORT, without a login or a repository");
}

const char *gt_oci_text(gt_arena *arena, const gt_oci_ref *ref)
{
    return gt_format(arena, "oci://%s/%s%s%s%s%s", ref->host, ref->repository, ref->tag ? ":" : "",
                     ref->tag ? ref->tag : "", ref->digest ? "@" : "",
                     ref->digest ? ref->digest : "");
}

const char *gt_expand_vendor(gt_arena *arena, const char *reference)
{
    return gt_starts_with(reference, GT_VENDOR_SCHEME)
               ? gt_format(arena, GT_VENDOR_REGISTRY "%s", reference + strlen(GT_VENDOR_SCHEME))
               : reference;
}

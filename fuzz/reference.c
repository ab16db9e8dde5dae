/* References: ext://, store://, OCI, and those in a bundle. They are parsed, and never followed. */
#include "bundle/format/reference.h"

#include "base/text/path.h"
#include "fetch/ext.h"
#include "fetch/http/url.h"
#include "fetch/oci/oci.h"
#include "pack/inspect/purl.h"
#include "support/fuzz.h"

/* Neither a host nor a purl may hold what would end its part of a URL. */
static void check_names(const gt_task *task, const char *text)
{
    const char *host, *purl = gt_purl_of_reference(task->arena, text);
    const gt_task quiet = {task->context, task->arena, NULL};
    if (gt_oci_parse_host(&quiet, text, &host) == GT_OK)
        REQUIRE(!strpbrk(host, "/?#@ "));
    REQUIRE(!purl || !strpbrk(purl, "# "));
}

static void check_oci(const gt_task *task, const char *text)
{
    gt_oci_ref ref, again;
    if (!fuzz_accepted(task, gt_oci_parse(task, text, &ref)))
        return;
    /* Each part goes into a URL as it is. */
    REQUIRE(*ref.host && !strpbrk(ref.host, "/\\@?# \r\n"));
    REQUIRE(!strpbrk(ref.repository, "%?# \r\n"));
    fuzz_require_safe_name(ref.repository);
    REQUIRE(ref.tag ? gt_is_id(ref.tag) && ref.tag[0] != '.' : ref.digest != NULL);

    const char *written = gt_oci_text(task->arena, &ref);
    REQUIRE_OK(task, gt_oci_parse(task, written, &again));
    REQUIRE(gt_text_is(written, gt_oci_text(task->arena, &again)));
}

static void check_store(const gt_task *task, const char *text)
{
    static const char base[] = "https://store.example";
    gt_store_ref ref;
    const char *url;
    if (!fuzz_accepted(task, gt_store_parse(task, text, &ref)) ||
        !fuzz_accepted(task, gt_store_url(task, base, ref.name, ref.version, &url)))
        return;
    REQUIRE(gt_starts_with(url, base) && !strpbrk(url, "?# \r\n"));
    fuzz_require_safe_name(url + sizeof base);
}

static void check_in_bundle(gt_arena *arena, const char *text)
{
    const char *const names[] = {gt_app_pack_destination(arena, text, "acme", "ops"),
                                 gt_provider_destination(arena, text),
                                 gt_path_normalize(arena, text)};
    for (size_t i = 0; i < GT_COUNT(names); i++)
        if (names[i] && !gt_entry_name_fault(gt_str_of(names[i])))
            fuzz_require_safe_name(names[i]);
    const char *id = gt_access_pack_id(arena, text);
    REQUIRE(!*id || gt_is_id(id));
    fuzz_touch(gt_reference_path(arena, text));
}

/* A message may quote a reference, but not a password in it. */
static void check_redaction(gt_arena *arena, const char *text)
{
    const char *slashes = strstr(text, "://");
    if (!slashes || strstr(text, "secret"))
        return;
    const char *with_login =
        gt_format(arena, "%.*s://user:secret@%s", (int)(slashes - text), text, slashes + 3);
    REQUIRE(gt_reference_has_password(with_login));
    REQUIRE(!strstr(gt_url_redact(arena, with_login), "secret"));
}

void fuzz_one(const gt_task *task, gt_str input)
{
    const char *text = gt_arena_str(task->arena, input), *id;
    if (fuzz_accepted(task, gt_ext_parse(task, text, &id)))
        REQUIRE(*id && gt_starts_with(text, gt_format(task->arena, GT_EXT_SCHEME "%s", id)));
    check_oci(task, text);
    check_names(task, text);
    check_store(task, text);
    check_in_bundle(task->arena, text);
    check_redaction(task->arena, text);
}

/* Magic numbers: of our containers, and of what people mistake for them. */
#include "archive/entry/sniff.h"

#include "base/text/text.h"

enum {
    HEAD_SIZE = 512,
    TAR_MAGIC_AT = 257
};

static const char for_packs[] = "for a pack, use greentic-pack";
static const char failed_download[] = "a download may have saved an error page; fetch it again";

typedef struct magic {
    gt_str start;
    gt_sniffed kind;
} magic;

#define START(literal)                                                                             \
    {                                                                                              \
        literal, sizeof(literal) - 1                                                               \
    }

static const magic binary_kinds[] = {
    {START("PK\3\4"), {GT_FORMAT_ZIP, "a ZIP archive", for_packs}},
    {START("PK\5\6"), {GT_FORMAT_ZIP, "a ZIP archive", for_packs}},
    {START("\x28\xB5\x2F\xFD"), {GT_FORMAT_ZSTD, "a zstd archive", for_packs}},
    {START("\x50\x2A\x4D\x18"), {GT_FORMAT_ZSTD, "a zstd archive", for_packs}}, /* from pzstd */
    {START("hsqs"),
     {GT_FORMAT_SQUASHFS, "a bundle", "use greentic-bundle, as in `greentic-bundle info`"}},
    {START("\x1F\x8B"), {GT_FORMAT_OTHER, "a gzip file", "decompress it first"}},
    {START("\xFD"
           "7zXZ"),
     {GT_FORMAT_OTHER, "an xz file", "decompress it first"}},
    {START("\0asm"), {GT_FORMAT_OTHER, "a Wasm file", "`greentic-pack build` puts one in a pack"}},
};

static const magic text_kinds[] = {
    {START("version https://git-lfs"),
     {GT_FORMAT_OTHER, "a Git LFS pointer", "run `git lfs pull`"}},
    {START("<"), {GT_FORMAT_OTHER, "an HTML or XML page", failed_download}},
    {START("{"), {GT_FORMAT_OTHER, "JSON", failed_download}},
    {START("["), {GT_FORMAT_OTHER, "JSON", failed_download}},
};

/* A file that ends inside a magic number counts as that kind, so that it is called cut short. */
static const gt_sniffed *match(gt_str head, const magic *kinds, size_t count)
{
    for (size_t i = 0; i < count && head.size; i++) {
        const bool may_be_cut = kinds[i].kind.format != GT_FORMAT_OTHER;
        if ((head.size >= kinds[i].start.size || may_be_cut) &&
            memcmp(head.data, kinds[i].start.data, GT_MIN(head.size, kinds[i].start.size)) == 0)
            return &kinds[i].kind;
    }
    return NULL;
}

static gt_sniffed classify(gt_str head)
{
    if (head.size == 0)
        return (gt_sniffed){GT_FORMAT_OTHER, "an empty file", "download or build it again"};
    const gt_sniffed *known = match(head, binary_kinds, GT_COUNT(binary_kinds));
    if (known)
        return *known;
    if (gt_str_starts_with(gt_str_skip(head, TAR_MAGIC_AT), "ustar"))
        return (gt_sniffed){GT_FORMAT_TAR, "a tar archive", for_packs};

    const gt_str text = gt_str_skip(head, gt_str_starts_with(head, "\xEF\xBB\xBF") ? 3 : 0);
    known = match(gt_str_trim(text), text_kinds, GT_COUNT(text_kinds));
    if (known)
        return *known;
    const bool is_text =
        !memchr(text.data, 0, text.size) && gt_utf8_valid_length(text) + 3 >= text.size;
    return (gt_sniffed){GT_FORMAT_OTHER, is_text ? "a text file" : "data of an unknown kind", ""};
}

gt_status gt_sniff(const gt_input *input, gt_sniffed *found, gt_error *error)
{
    char head[HEAD_SIZE];
    const size_t size = GT_MIN(input->size, sizeof head);
    GT_TRY(gt_input_read(input, head, size, 0, error));
    *found = classify((gt_str){head, size});
    return GT_OK;
}

gt_status gt_fail_wrong_kind(const gt_input *input, const gt_sniffed *found, const char *wanted,
                             gt_error *error)
{
    return gt_hint(gt_fail_at(error, GT_ERR_WRONG_KIND, input->name, 0, "this is %s, not %s",
                              found->what, wanted),
                   error, "%s", found->advice);
}

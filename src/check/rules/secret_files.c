/* Recognising files of secrets by name, and private keys in each form that the key loader reads. */
#include "check/rules/secret_files.h"

#include <limits.h>
#include <strings.h>

#include "base/io/file.h"
#include "base/text/path.h"

enum {
    SMALLEST_KEY = 48, /* Ed25519 as DER */
    SHORTEST_BODY = 40 /* longer than the placeholder in an example */
};

/* `qa` stores its answers, which may be passwords, as MODE.answers.json and .cbor. */
static bool is_answers_name(const char *base)
{
    static const char *const names[] = {
        "default.answers.json", "setup.answers.json",   "update.answers.json",
        "remove.answers.json",  "default.answers.cbor", "setup.answers.cbor",
        "update.answers.cbor",  "remove.answers.cbor",  NULL};
    return strstr(base, ".answers.") && gt_text_in(base, names);
}

bool gt_is_secret_name(const char *base)
{
    static const char *const names[] = {".env",   ".envrc", ".git-credentials",
                                        ".netrc", ".npmrc", ".pypirc"};
    static const char *const templates[] = {".env.example", ".env.sample", ".env.template", NULL};
    if (base[0] != '.')
        return is_answers_name(base);
    for (size_t i = 0; i < GT_COUNT(names); i++)
        if (strcasecmp(base, names[i]) == 0)
            return true;
    return gt_starts_with(base, ".env.") && !gt_text_in(base, templates);
}

/* This is asked of every small file, and strcasestr is far slower than strstr. */
static bool has_telling_word(const char *base)
{
    static const char *const words[] = {"key", "priv", "secret", "credential", "account", "id_"};
    char lower[NAME_MAX + 1];
    const size_t length = strlen(base);
    if (length >= sizeof lower)
        return true; /* no file system makes such a name, so look closer */
    for (size_t i = 0; i <= length; i++)
        lower[i] = gt_to_lower(base[i]);
    for (size_t i = 0; i < GT_COUNT(words); i++)
        if (strstr(lower, words[i]))
            return true;
    return false;
}

bool gt_may_be_private_key(const char *name, uint64_t size)
{
    static const char *const endings[] = {".pem", ".der", ".p8",  ".pk8", ".p12",
                                          ".pfx", ".crt", ".cer", ".asc", NULL};
    if (size < SMALLEST_KEY || size > GT_LARGEST_KEY)
        return false;
    /* A file in a source's root is packed under assets/. */
    name += gt_starts_with(name, "assets/") ? strlen("assets/") : 0;
    const char *base = gt_path_name(name), *ending = strrchr(base, '.');
    return !ending || base == name || gt_text_in(ending, endings) || has_telling_word(base);
}

static bool holds_pem_key(const char *text)
{
    static const char base64[] = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
    static const char label[] = "PRIVATE KEY-----";
    while ((text = strstr(text, label))) {
        text += sizeof label - 1;
        text += strspn(text, " \t\r\n");
        while (gt_starts_with(text, "\\n") || gt_starts_with(text, "\\r"))
            text += 2;
        if (strspn(text, base64) >= SHORTEST_BODY || gt_starts_with(text, "Proc-Type:"))
            return true;
    }
    return false;
}

/* PKCS#1, #8 and #12 and SEC 1 are each one SEQUENCE that opens with a small version number. */
static bool is_der_key(const unsigned char *bytes, size_t size)
{
    size_t header = 2, length = bytes[1];
    if (length == 0x81 || length == 0x82) {
        header += length - 0x80;
        length = length == 0x81 ? bytes[2] : (size_t)bytes[2] << 8 | bytes[3];
    }
    const unsigned char *first = bytes + header;
    return bytes[0] == 0x30 && header + length == size && first[0] == 0x02 && first[1] == 1 &&
           first[2] <= 3;
}

/* An Ed25519 key in PKCS#8, as bare Base64 or hex. */
static bool is_unarmoured_key(const char *text)
{
    return gt_starts_with(text, "MC4CAQAwBQYDK2VwBCIEI") ||
           strncasecmp(text, "302e020100300506032b657004220420", 32) == 0;
}

bool gt_is_private_key(gt_str content)
{
    /* Keys are ASCII, which is all that remains of UTF-16 or UTF-32 and of a byte-order mark. */
    char text[GT_LARGEST_KEY + 1];
    size_t size = 0;
    for (size_t i = 0; i < GT_MIN(content.size, (size_t)GT_LARGEST_KEY); i++)
        if (content.data[i] && (unsigned char)content.data[i] < 0x80)
            text[size++] = content.data[i];
    text[size] = '\0';
    const bool is_key = holds_pem_key(text) || is_unarmoured_key(text) ||
                        is_der_key((const unsigned char *)content.data, content.size);
    explicit_bzero(text, size);
    return is_key;
}

gt_status gt_file_is_private_key(const char *name, const char *path, uint64_t size, bool *is_key,
                                 gt_error *error)
{
    *is_key = false;
    if (!gt_may_be_private_key(name, size))
        return GT_OK;
    char text[GT_LARGEST_KEY];
    GT_AUTO_FD int fd = -1;
    GT_TRY(gt_file_open(path, &fd, NULL, error));
    GT_TRY(gt_read_at(fd, text, size, 0, path, error));
    *is_key = gt_is_private_key((gt_str){text, size});
    explicit_bzero(text, size);
    return GT_OK;
}

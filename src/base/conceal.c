/* Recognising the text of a key: by its armour, by how it begins, or by how random it looks. */
#include "base/conceal.h"

#include "base/error.h"
#include "base/str.h"

#define HEX_DIGITS "0123456789abcdefABCDEF"
/* Both alphabets, with the padding. */
#define BASE64_DIGITS "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/-_="

enum {
    SHORTEST_KEY = 40, /* characters; the 32 bytes of a bare key take 43 in Base64 */
    LONGEST_EXTENSION = 8,
    HEX_SEED = 64,
    HEX_STRUCTURE = 88 /* the shortest key in DER; longer than a digest */
};

static bool is_upper(char c)
{
    return c != gt_to_lower(c);
}

/* Words and paths seldom turn from a small letter to a capital, or between letters and digits.
 * Base64 does so at two places in five. */
static bool looks_random(gt_str run)
{
    size_t capitals = 0, letters = 0, turns = 0;
    for (size_t i = 0; i < run.size; i++) {
        const char c = run.data[i], before = run.data[i ? i - 1 : 0];
        capitals += is_upper(c);
        letters += gt_is_letter(c);
        turns += gt_is_letter(before) ? gt_is_digit(c) || (is_upper(c) && !is_upper(before))
                                      : gt_is_digit(before) && gt_is_letter(c);
    }
    const bool is_padded = run.size % 4 == 0 && run.data[run.size - 1] == '=';
    if (capitals == 0 || capitals == letters)
        return false;
    return is_padded || (6 * capitals >= run.size && 6 * turns >= run.size);
}

/* `run` is a whole run of Base64 digits, which include the hex ones. */
static gt_key_guess guess_run(gt_str run)
{
    static const char *const openings[] = {
        "CAQAwBQYDK2Vw",      "CAQEwBQYDK2Vw",      /* Ed25519 in PKCS#8, versions 1 and 2 */
        "300506032b657004",   "300506032B657004",   /* the same in hex */
        "b3BlbnNzaC1rZXktdj", "AAAAC3NzaC1lZDI1NT", /* OpenSSH, private and public */
        "LS0tLS1CRUdJTi",                           /* PEM, encoded once more */
    };
    if (run.size < SHORTEST_KEY)
        return GT_NO_KEY;
    for (size_t i = 0; i < GT_COUNT(openings); i++)
        if (gt_str_contains(run, openings[i]))
            return GT_SURELY_KEY;
    const char *digits = run.data + (gt_str_starts_with(run, "0x") ? strlen("0x") : 0);
    return strspn(digits, HEX_DIGITS) >= HEX_STRUCTURE || looks_random(run) ? GT_MAYBE_KEY
                                                                            : GT_NO_KEY;
}

/* From the first line's dashes through the last's. A block that is cut short ends at a quote. */
static gt_str find_armour(const char *text)
{
    const char *start = strstr(text, "-----BEGIN");
    if (!start)
        return (gt_str){0};
    const char *last_line = strstr(start, "-----END");
    const char *end = last_line ? strstr(last_line + strlen("-----END"), "-----") : NULL;
    return (gt_str){start, end ? (size_t)(end - start) + strlen("-----") : strcspn(start, "\"`")};
}

/* A key may be wrapped, and its last line is too short to be recognised alone. */
static gt_str with_next_lines(gt_str run)
{
    for (;;) {
        const char *end = run.data + run.size;
        const size_t gap = gt_starts_with(end, "\\n") ? strlen("\\n") : strspn(end, "\r\n");
        const size_t line = strspn(end + gap, BASE64_DIGITS);
        if (gap == 0 || line == 0)
            return run;
        run.size += gap + line;
    }
}

/* Bundlers put a random part into the names of files, but no key has an extension. */
static bool has_extension(gt_str run)
{
    const char *after = run.data + run.size;
    return after[0] == '.' && gt_is_letter(after[1]) &&
           strspn(after + 1, BASE64_DIGITS) <= LONGEST_EXTENSION;
}

static gt_key_guess find_key(const char *text, gt_str *key)
{
    *key = find_armour(text);
    if (key->size)
        return GT_SURELY_KEY;
    while (*(text += strcspn(text, BASE64_DIGITS))) {
        const gt_str run = {text, strspn(text, BASE64_DIGITS)};
        const gt_key_guess guess = guess_run(run);
        if (guess == GT_SURELY_KEY || (guess == GT_MAYBE_KEY && !has_extension(run))) {
            *key = with_next_lines(run);
            return guess;
        }
        text += run.size;
    }
    return GT_NO_KEY;
}

/* In a message, this cannot be told from a digest. Given alone, it may be a key. */
static bool is_hex_seed(gt_str text)
{
    text = gt_str_trim(text);
    if (gt_str_starts_with(text, "0x"))
        text = gt_str_skip(text, strlen("0x"));
    return text.size == HEX_SEED && strspn(text.data, HEX_DIGITS) == HEX_SEED;
}

gt_key_guess gt_guess_key(const char *text)
{
    if (!text)
        return GT_NO_KEY;
    gt_str key;
    const gt_key_guess guess = find_key(text, &key);
    if (guess == GT_NO_KEY)
        return is_hex_seed(gt_str_of(text)) ? GT_MAYBE_KEY : GT_NO_KEY;
    return strstr(text, "\"kty\"") ? GT_SURELY_KEY : guess; /* a JSON Web Key */
}

static void drop_logins(char *text)
{
    while ((text = strstr(text, "://"))) {
        text += strlen("://");
        const char *at = memrchr(text, '@', strcspn(text, "/ \"`"));
        if (at && memchr(text, ':', (size_t)(at - text)) && !gt_starts_with(at, "@sha256:"))
            memmove(text, at + 1, strlen(at + 1) + 1);
    }
}

void gt_conceal(char *text)
{
    const gt_str mark = GT_STR(GT_HIDDEN); /* shorter than any key */
    drop_logins(text);
    for (gt_str key; find_key(text, &key) != GT_NO_KEY;) {
        char *start = text + (key.data - text);
        memmove(start + mark.size, start + key.size, strlen(start + key.size) + 1);
        memcpy(start, mark.data, mark.size);
    }
}

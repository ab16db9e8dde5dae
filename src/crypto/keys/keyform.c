/* The outlines of key structures. OpenSSL 3.0 refuses PKCS#8 version 2, which Rust's libraries
 * write, and says only "unsupported" of whatever it cannot decode. */
#include "crypto/keys/keyform.h"

enum {
    INTEGER = 0x02,
    BIT_STRING = 0x03,
    OCTET_STRING = 0x04,
    OBJECT_ID = 0x06,
    SEQUENCE = 0x30,
    FIELD_0 = 0xA0,
    FIELD_1 = 0xA1,
    IMPLICIT_FIELD_1 = 0x81
};

static const char ed25519[] = "an Ed25519";

/* Takes a big-endian length of `width` bytes off `*rest`, and then that many bytes. */
static bool take_counted(gt_str *rest, size_t width, gt_str *content)
{
    if (width > 4 || rest->size < width)
        return false;
    size_t size = 0;
    for (size_t i = 0; i < width; i++)
        size = size << 8 | (unsigned char)rest->data[i];
    if (size > rest->size - width)
        return false;
    *content = (gt_str){rest->data + width, size};
    *rest = gt_str_skip(*rest, width + size);
    return true;
}

/* Takes the next DER element off `*rest`, if it has this tag. */
static bool take(gt_str *rest, int tag, gt_str *content)
{
    if (rest->size < 2 || (unsigned char)rest->data[0] != tag)
        return false;
    const bool long_form = rest->data[1] & 0x80;
    gt_str after = gt_str_skip(*rest, long_form ? 2 : 1);
    if (!take_counted(&after, long_form ? (size_t)(rest->data[1] & 0x7F) : 1, content))
        return false;
    *rest = after;
    return true;
}

static bool skip(gt_str *rest, int tag)
{
    gt_str content;
    return take(rest, tag, &content);
}

/* Algorithms and curves, by object id or by OpenSSH's name. */
static const char *algorithm_named(gt_str id)
{
    static const struct {
        char id[20], phrase[16];
    } others[] = {
        {"\x2A\x86\x48\x86\xF7\x0D\x01\x01", "an RSA"},
        {"\x2A\x86\x48\xCE\x38\x04\x01", "a DSA"},
        {"\x2A\x86\x48\xCE\x3D\x03\x01\x07", "a P-256"},
        {"\x2B\x81\x04", "an EC"},
        {"\x2B\x65\x6E", "an X25519"},
        {"\x2B\x65\x6F", "an X448"},
        {"\x2B\x65\x71", "an Ed448"},
        {"ssh-rsa", "an RSA"},
        {"ssh-dss", "a DSA"},
        {"ecdsa-sha2-nistp256", "a P-256"},
        {"ecdsa-", "an EC"},
    };
    if (gt_str_is(id, "\x2B\x65\x70") || gt_str_is(id, "ssh-ed25519"))
        return ed25519;
    for (size_t i = 0; i < GT_COUNT(others); i++)
        if (gt_str_starts_with(id, others[i].id))
            return others[i].phrase;
    return "an unknown kind of";
}

/* Of an AlgorithmIdentifier's content. A second id names a curve, which says more. */
static const char *algorithm_in(gt_str identifier)
{
    gt_str id = {0};
    if (take(&identifier, OBJECT_ID, &id))
        take(&identifier, OBJECT_ID, &id);
    return algorithm_named(id);
}

static gt_key_part part_with_key(gt_key_form form, const char *algorithm, gt_str key)
{
    if (algorithm != ed25519)
        return (gt_key_part){.form = form, .algorithm = algorithm};
    if (key.size != GT_KEY_SIZE)
        return (gt_key_part){0};
    return (gt_key_part){.form = form, .algorithm = algorithm, .key = key.data};
}

static gt_key_part public_key_info(gt_key_form form, gt_str fields)
{
    gt_str identifier, bits;
    if (!take(&fields, SEQUENCE, &identifier) || !take(&fields, BIT_STRING, &bits))
        return (gt_key_part){0};
    return part_with_key(form, algorithm_in(identifier), gt_str_skip(bits, 1));
}

/* `fields` follow the version. */
static gt_key_part pkcs8(gt_str fields)
{
    gt_str identifier, wrapped, seed = {0}, recorded;
    if (!take(&fields, SEQUENCE, &identifier) || !take(&fields, OCTET_STRING, &wrapped))
        return (gt_key_part){0};
    take(&wrapped, OCTET_STRING, &seed);
    gt_key_part part = part_with_key(GT_FORM_PRIVATE, algorithm_in(identifier), seed);

    skip(&fields, FIELD_0);
    /* Older releases of the ring library wrap the public key once more than RFC 5958 does. */
    if ((take(&fields, IMPLICIT_FIELD_1, &recorded) || take(&fields, FIELD_1, &recorded)) &&
        recorded.size > GT_KEY_SIZE)
        part.public_key = recorded.data + recorded.size - GT_KEY_SIZE;
    return part;
}

/* A structure that starts with a number; `fields` follow that. */
static gt_key_part numbered_key(gt_str fields)
{
    if (skip(&fields, INTEGER))
        return (gt_key_part){fields.size ? GT_FORM_PRIVATE : GT_FORM_PUBLIC, .algorithm = "an RSA"};
    if (!skip(&fields, OCTET_STRING))
        return pkcs8(fields);
    gt_str curve = {0};
    take(&fields, FIELD_0, &curve);
    return part_with_key(GT_FORM_PRIVATE, algorithm_in(curve), (gt_str){0});
}

static gt_key_part certificate(gt_str signed_part)
{
    static const int before_the_key[] = {INTEGER, SEQUENCE, SEQUENCE, SEQUENCE, SEQUENCE};
    skip(&signed_part, FIELD_0);
    for (size_t i = 0; i < GT_COUNT(before_the_key); i++)
        if (!skip(&signed_part, before_the_key[i]))
            return (gt_key_part){0};
    gt_str key_info = {0};
    take(&signed_part, SEQUENCE, &key_info);
    return public_key_info(GT_FORM_CERTIFICATE, key_info);
}

static gt_key_part der_structure(gt_str fields)
{
    if (skip(&fields, INTEGER))
        return numbered_key(fields);
    gt_str first, rest = fields;
    if (!take(&rest, SEQUENCE, &first))
        return (gt_key_part){0};
    if (skip(&rest, SEQUENCE))
        return certificate(first);
    if (skip(&rest, OCTET_STRING))
        return (gt_key_part){GT_FORM_ENCRYPTED};
    return public_key_info(GT_FORM_PUBLIC, fields);
}

gt_key_part gt_key_part_of_der(gt_str bytes)
{
    gt_str rest = bytes, fields;
    if (!take(&rest, SEQUENCE, &fields) || gt_str_trim(rest).size)
        return (gt_key_part){0};
    gt_key_part part = der_structure(fields);
    part.bytes = (gt_str){bytes.data, bytes.size - rest.size};
    return part;
}

/* Takes `count` strings off `*rest`, and stores the last. */
static bool take_ssh(gt_str *rest, int count, gt_str *last)
{
    while (count--)
        if (!take_counted(rest, 4, last))
            return false;
    return true;
}

static gt_key_part ssh_public_key(gt_str fields)
{
    gt_str name, key;
    if (!take_ssh(&fields, 1, &name) || !take_ssh(&fields, 1, &key))
        return (gt_key_part){0};
    return part_with_key(GT_FORM_PUBLIC, algorithm_named(name), key);
}

/* As PROTOCOL.key in OpenSSH's source has it; `fields` follow the magic. */
static gt_key_part ssh_private_key(gt_str fields)
{
    const size_t key_count_size = 4, check_numbers_size = 8;
    gt_str cipher, derivation, public_part, private_part, pair;
    if (!take_ssh(&fields, 1, &cipher) || !take_ssh(&fields, 2, &derivation))
        return (gt_key_part){0};
    fields = gt_str_skip(fields, key_count_size);
    if (!take_ssh(&fields, 1, &public_part) || !take_ssh(&fields, 1, &private_part))
        return (gt_key_part){0};
    const gt_key_part half = ssh_public_key(public_part);
    if (!half.key)
        return (gt_key_part){half.form ? GT_FORM_PRIVATE : half.form, .algorithm = half.algorithm};
    if (!gt_str_is(cipher, "none"))
        return (gt_key_part){GT_FORM_ENCRYPTED_SSH};

    private_part = gt_str_skip(private_part, check_numbers_size);
    if (!take_ssh(&private_part, 3, &pair) || pair.size != 2 * GT_KEY_SIZE)
        return (gt_key_part){0};
    return (gt_key_part){GT_FORM_PRIVATE, .algorithm = ed25519, .key = pair.data,
                         .public_key = half.key};
}

gt_key_part gt_key_part_of_ssh(gt_str bytes)
{
    static const char magic[] = "openssh-key-v1";
    return gt_str_starts_with(bytes, magic) ? ssh_private_key(gt_str_skip(bytes, sizeof magic))
                                            : ssh_public_key(bytes);
}

const char *gt_key_part_phrase(gt_arena *arena, const gt_key_part *part)
{
    switch (part->form) {
    case GT_FORM_PRIVATE:
        return gt_format(arena, "%s private key", part->algorithm);
    case GT_FORM_ENCRYPTED:
        return "an encrypted private key";
    case GT_FORM_ENCRYPTED_SSH:
        return "an encrypted OpenSSH private key";
    case GT_FORM_PUBLIC:
        return gt_format(arena, "%s public key", part->algorithm);
    case GT_FORM_CERTIFICATE:
        return gt_format(arena, "a certificate for %s key", part->algorithm);
    case GT_FORM_UNKNOWN:
        break;
    }
    return "something unknown";
}

/* Base64, SHA-256 and Ed25519 against their standards' examples; key structures cut short. */
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdio.h>

#include <cmocka.h>

#include "crypto/base64.h"
#include "crypto/keys/chain.h"
#include "crypto/keys/identity.h"
#include "crypto/keys/pem.h"
#include "crypto/openssl.h"
#include "crypto/sha256.h"

static void base64_matches_rfc_4648(void **state)
{
    (void)state;
    static const char *const examples[] = {"",         "Zg==",     "Zm8=",    "Zm9v",
                                           "Zm9vYg==", "Zm9vYmE=", "Zm9vYmFy"};
    GT_OWNED(gt_arena) arena = gt_arena_new();
    for (size_t size = 0; size < GT_COUNT(examples); size++) {
        gt_str plain = {"foobar", size}, decoded;
        assert_string_equal(gt_base64_encode(arena, plain, GT_BASE64_STANDARD).data,
                            examples[size]);
        assert_true(gt_base64_decode(arena, gt_str_of(examples[size]), &decoded));
        assert_true(gt_str_equal(decoded, plain));
    }
    assert_string_equal(gt_base64_encode(arena, GT_STR("\xFB\xFF"), GT_BASE64_STANDARD).data,
                        "+/8=");
    assert_string_equal(gt_base64_encode(arena, GT_STR("\xFB\xFF"), GT_BASE64_URL).data, "-_8");
}

static void base64_refuses_what_is_malformed(void **state)
{
    (void)state;
    static const char *const texts[] = {"A", "=", "Zg=", "Zm9v=", "Zg==Zg==", "Zh==", "Z*g"};
    GT_OWNED(gt_arena) arena = gt_arena_new();
    gt_str decoded;
    for (size_t i = 0; i < GT_COUNT(texts); i++)
        assert_false(gt_base64_decode(arena, gt_str_of(texts[i]), &decoded));
}

static void sha256_matches_fips_180(void **state)
{
    (void)state;
    GT_OWNED(gt_arena) arena = gt_arena_new();
    gt_hash digest;
    assert_int_equal(gt_sha256(GT_STR("abc"), &digest, NULL), GT_OK);
    assert_string_equal(gt_sha256_text(arena, &digest),
                        "sha256:ba7816bf8f01cfea414140de5dae2223b00361a396177a9cb410ff61f20015ad");

    FILE *file = tmpfile();
    for (int i = 0; i < 1000000; i++)
        fputc('a', file);
    fflush(file);
    const gt_task task = gt_task_default(arena, NULL);
    const char *path = gt_format(arena, "/proc/self/fd/%d", fileno(file));
    uint64_t size;
    assert_int_equal(gt_sha256_file(&task, path, &digest, &size), GT_OK);
    assert_int_equal(size, 1000000);
    assert_string_equal(gt_sha256_text(arena, &digest),
                        "sha256:cdc76e5c9914fb9281a1c7e284d73e67f1809a48a497200e046d39ccc7112cd0");
    fclose(file);
}

static void ed25519_matches_rfc_8032(void **state)
{
    (void)state;
    gt_private_key key;
    gt_hex_decode(GT_STR("4ccd089b28ff96da9db6c346ec114e0f5b8a319f35aba624da8cf6ed4fb8a6fb"),
                  key.seed, GT_KEY_SIZE);
    gt_public_key public_key;
    gt_signature signature;
    char hex[2 * GT_SIGNATURE_SIZE + 1];
    assert_int_equal(gt_ed25519_public_key(&key, &public_key, NULL), GT_OK);
    assert_int_equal(gt_ed25519_sign(&key, GT_STR("r"), &signature, NULL), GT_OK);
    assert_string_equal(gt_hex_encode(signature.bytes, GT_SIGNATURE_SIZE, hex),
                        "92a009a9f0d4cab8720e820b5f642540a2b27b5416503f8fb3762223ebdb69da"
                        "085ac1e43e15996e458f3613d0f11d8c387b2eaeb4302aeeb00d291612bb0c00");
    bool good;
    assert_int_equal(
        gt_ed25519_verify(&public_key, GT_STR("r"), GT_BYTES_OF(&signature), &good, NULL), GT_OK);
    assert_true(good);
    assert_int_equal(
        gt_ed25519_verify(&public_key, GT_STR("s"), GT_BYTES_OF(&signature), &good, NULL), GT_OK);
    assert_false(good);
}

static void each_dev_identity_has_a_new_key(void **state)
{
    (void)state;
    GT_OWNED(gt_identity) first = NULL;
    GT_OWNED(gt_identity) second = NULL;
    assert_int_equal(gt_identity_new_dev(&first, NULL), GT_OK);
    assert_int_equal(gt_identity_new_dev(&second, NULL), GT_OK);
    assert_string_equal(gt_identity_subject(first), "CN=greentic-dev-local");
    assert_string_not_equal(gt_identity_fingerprint(first), gt_identity_fingerprint(second));
}

static gt_str new_certificate(const gt_task *task)
{
    GT_AUTO(gt_buffer) der = {0};
    GT_AUTO(gt_buffer) message = {0};
    assert_int_equal(gt_certificate_draft(task, &(gt_public_key){{1}}, "test", &der, &message),
                     GT_OK);
    return gt_buffer_keep(&der, task->arena);
}

static void a_key_is_never_found_outside_its_structure(void **state)
{
    (void)state;
    GT_OWNED(gt_arena) arena = gt_arena_new();
    const gt_task task = gt_task_default(arena, NULL);
    const gt_str der = new_certificate(&task);
    assert_int_equal(gt_key_part_of_der(der).form, GT_FORM_CERTIFICATE);
    GT_AUTO_FREE char *copy = malloc(der.size);
    for (size_t at = 0; at < der.size; at++) {
        memcpy(copy, der.data, der.size);
        assert_int_equal(gt_key_part_of_der((gt_str){copy, at}).form, GT_FORM_UNKNOWN);
        for (int byte = 0; byte < 256; byte++) {
            copy[at] = (char)byte;
            const char *key = gt_key_part_of_der((gt_str){copy, der.size}).key;
            assert_true(!key || (key > copy && key + GT_KEY_SIZE <= copy + der.size));
        }
    }
}

static void the_error_queue_is_left_as_it_was(void **state)
{
    (void)state;
    GT_OWNED(gt_arena) arena = gt_arena_new();
    const gt_task task = gt_task_default(arena, NULL);
    const gt_str der = new_certificate(&task);
    ((char *)memmem(der.data, der.size, "test", 4))[-2] = 0x02; /* a name that is a number */
    GT_AUTO(gt_buffer) text = {0};
    gt_pem_write(&text, "CERTIFICATE", der);

    GT_AUTO(gt_chain) chain = {0};
    assert_int_equal(gt_chain_parse(&task, gt_buffer_str(&text), &chain), GT_ERR_INVALID);
    assert_int_equal(gt_openssl.ERR_peek_last_error(), 0);

    const unsigned char *nonsense = (const unsigned char *)"nonsense";
    assert_null(gt_openssl.d2i_X509(NULL, &nonsense, 8));
    const unsigned long callers = gt_openssl.ERR_peek_last_error();
    assert_int_not_equal(callers, 0);
    assert_int_equal(gt_chain_parse(&task, gt_buffer_str(&text), &chain), GT_ERR_INVALID);
    assert_int_equal(gt_openssl.ERR_peek_last_error(), callers);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(base64_matches_rfc_4648),
        cmocka_unit_test(base64_refuses_what_is_malformed),
        cmocka_unit_test(sha256_matches_fips_180),
        cmocka_unit_test(ed25519_matches_rfc_8032),
        cmocka_unit_test(each_dev_identity_has_a_new_key),
        cmocka_unit_test(a_key_is_never_found_outside_its_structure),
        cmocka_unit_test(the_error_queue_is_left_as_it_was),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

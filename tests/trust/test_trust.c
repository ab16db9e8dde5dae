/* The trust table's row for bare signatures, and a signed pack with each byte changed in turn. */
#include <fcntl.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <unistd.h>

#include <cmocka.h>

#include "base/buffer.h"
#include "base/io/output.h"
#include "base/text/path.h"
#include "crypto/keys/identity.h"
#include "pack/write/write.h"
#include "trust/policy.h"
#include "value/codec/codec.h"

typedef struct fixture {
    gt_task task;
    gt_identity *identity;
    const char *folder, *key, *other_key, *root;
    const char *warning; /* the last one's code */
} fixture;

static const char *put_file(fixture *given, const char *name, gt_str bytes)
{
    const char *path = gt_path_join(given->task.arena, given->folder, name);
    assert_int_equal(gt_file_write(&given->task, path, bytes, 0), GT_OK);
    return path;
}

static void note_warning(void *user, const gt_diagnostic *diagnostic)
{
    fixture *given = user;
    given->warning = gt_arena_text(given->task.arena, diagnostic->code);
}

static int set_up(void **state)
{
    static fixture given;
    static char folder[] = "/tmp/gtpack-trust-XXXXXX";
    const gt_context context = {.diagnose = note_warning, .user = &given};
    assert_int_equal(gt_task_begin(&given.task, &context, gt_arena_new(), NULL), GT_OK);
    given.folder = mkdtemp(folder);

    const gt_str pkcs8 = GT_STR("302e020100300506032b657004220420"
                                "0101010101010101010101010101010101010101010101010101010101010101");
    const gt_identity_options options = {.key_path = put_file(&given, "key", pkcs8)};
    setenv("SOURCE_DATE_EPOCH", "1700000000", 1);
    assert_int_equal(gt_identity_load(&options, &given.identity, NULL), GT_OK);
    gt_public_key other;
    assert_int_equal(gt_ed25519_public_key(&(gt_private_key){{2}}, &other, NULL), GT_OK);
    given.key = put_file(&given, "key.pub", GT_BYTES_OF(&given.identity->public_key));
    given.other_key = put_file(&given, "other.pub", GT_BYTES_OF(&other));
    given.root = put_file(&given, "root.pem", given.identity->chain);
    *state = &given;
    return 0;
}

static int tear_down(void **state)
{
    fixture *given = *state;
    gt_remove_tree(given->folder);
    gt_identity_free(given->identity);
    gt_arena_free(given->task.arena);
    return 0;
}

static gt_status judge_bare(const gt_task *task, const gt_signed *signatures, size_t count,
                            const gt_trust *trust, gt_verdict *verdict)
{
    GT_AUTO(gt_policy) policy = {0};
    GT_TRY(gt_policy_load(task, trust, &policy));
    GT_AUTO(gt_evidence) evidence = {GT_EVIDENCE_PACK};
    gt_claim claim = {0};
    for (size_t i = 0; i < count; i++)
        claim.parts[i] = signatures[i];
    if (count)
        gt_evidence_add(&evidence, claim);
    return gt_policy_judge(task, &policy, &evidence, verdict);
}

static void bare_signatures(void **state)
{
    fixture *given = *state;
    gt_signature signature;
    assert_int_equal(gt_identity_sign(&given->task, given->identity, GT_STR("one"), &signature),
                     GT_OK);
    const gt_signed good_then_wrong[] = {{"a.sig", GT_STR("one"), GT_BYTES_OF(&signature)},
                                         {"b.sig", GT_STR("two"), GT_BYTES_OF(&signature)}};
    const gt_signed cut_short = {"a.sig", GT_STR("one"), GT_STR("short")};
    const struct {
        const gt_signed *signatures;
        size_t count;
        gt_trust trust;
        gt_status status;
        const char *warning;
    } cells[] = {
        {NULL, 0, {0}, GT_OK, "PACK_UNSIGNED"},
        {NULL, 0, {.public_key_path = given->key}, GT_ERR_UNTRUSTED},
        {NULL, 0, {.strict = true}, GT_ERR_UNTRUSTED},
        {NULL, 0, {.public_key_path = "/no/such/key"}, GT_ERR_NOT_FOUND},
        {good_then_wrong, 1, {0}, GT_OK, "SIGNATURE_UNCHECKED"},
        {good_then_wrong, 1, {.public_key_path = given->key}, GT_OK},
        {good_then_wrong, 1, {.public_key_path = given->other_key}, GT_ERR_UNTRUSTED},
        {good_then_wrong, 1, {.strict = true}, GT_ERR_UNTRUSTED},
        {good_then_wrong, 1, {.root_path = given->root}, GT_ERR_UNTRUSTED},
        {good_then_wrong, 1, {.public_key_path = given->key, .strict = true}, GT_OK},
        {good_then_wrong,
         1,
         {.public_key_path = given->key, .root_path = given->root},
         GT_OK,
         "PACK_ROOT_UNCHECKED"},
        {good_then_wrong, 2, {.public_key_path = given->key}, GT_ERR_UNTRUSTED},
        {&cut_short, 1, {0}, GT_ERR_UNTRUSTED},
    };
    for (size_t i = 0; i < GT_COUNT(cells); i++) {
        gt_verdict report = {0};
        given->warning = "none";
        assert_int_equal(
            judge_bare(&given->task, cells[i].signatures, cells[i].count, &cells[i].trust, &report),
            cells[i].status);
        assert_string_equal(given->warning, cells[i].warning ? cells[i].warning : "none");
        assert_int_equal(report.signature_ok,
                         cells[i].status == GT_OK && cells[i].trust.public_key_path);
    }
}

static const char *write_signed_pack(fixture *given)
{
    const gt_str json = GT_STR(
        "{\"schema_version\": \"pack-v1\", \"pack_id\": 0, \"version\": \"1.0.0\","
        " \"kind\": \"application\", \"publisher\": \"Example\", \"components\": [], \"flows\": [],"
        " \"dependencies\": [], \"capabilities\": [], \"signatures\": {\"signatures\": []},"
        " \"symbols\": {\"component_ids\": [], \"node_ids\": [], \"capability_names\": [],"
        " \"pack_ids\": [\"example.signed\"]}}");
    const gt_value *manifest;
    gt_str cbor;
    assert_int_equal(gt_json_parse(&given->task, json, NULL, &manifest), GT_OK);
    assert_int_equal(gt_cbor_encode(&given->task, manifest, GT_CBOR_CANONICAL, &cbor), GT_OK);
    gt_item items[] = {gt_item_of_bytes("manifest.cbor", "application/cbor", cbor),
                       gt_item_of_bytes("assets/a.txt", "text/plain", GT_STR("hello\n")),
                       gt_item_of_bytes("assets/empty", "text/plain", GT_STR(""))};
    const gt_pack_plan plan = {items, GT_COUNT(items), .identity = given->identity};
    const char *path = gt_path_join(given->task.arena, given->folder, "a.gtpack");
    GT_AUTO(gt_output) output = {0};
    assert_int_equal(gt_output_open(&given->task, path, 0, &output), GT_OK);
    assert_int_equal(gt_pack_write(&given->task, &plan, &output), GT_OK);
    assert_int_equal(gt_output_commit(&given->task, &output), GT_OK);
    return path;
}

/* Every entry's name, size and content, end to end. */
static gt_status open_and_list(const fixture *given, const char *path, gt_buffer *listing)
{
    const gt_trust trust = {.public_key_path = given->key};
    gt_pack *pack;
    GT_TRY(gt_pack_open(path, &(gt_open_options){.trust = &trust}, &pack, NULL));
    for (size_t i = 0; i < gt_pack_entry_count(pack); i++) {
        const gt_entry *entry = gt_pack_entry_at(pack, i);
        gt_buffer_format(listing, "%s %zu\n", entry->name, (size_t)entry->size);
        assert_int_equal(gt_pack_stream(pack, entry, gt_buffer_sink, listing, NULL), GT_OK);
    }
    gt_pack_close(pack);
    return GT_OK;
}

static void no_changed_byte_goes_unnoticed(void **state)
{
    fixture *given = *state;
    const char *path = write_signed_pack(given);
    GT_AUTO(gt_buffer) original = {0};
    assert_int_equal(open_and_list(given, path, &original), GT_OK);

    GT_AUTO_FD int fd = open(path, O_RDWR | O_CLOEXEC);
    unsigned seed = 1;
    unsigned char byte;
    off_t at = 0;
    for (; pread(fd, &byte, 1, at) == 1; at++) {
        const int masks[] = {1 << rand_r(&seed) % 8, 1 + rand_r(&seed) % 255};
        for (size_t i = 0; i < GT_COUNT(masks); i++) {
            assert_int_equal(pwrite(fd, &(unsigned char){(unsigned char)(byte ^ masks[i])}, 1, at),
                             1);
            GT_AUTO(gt_buffer) listing = {0};
            if (open_and_list(given, path, &listing) == GT_OK &&
                !gt_str_equal(gt_buffer_str(&listing), gt_buffer_str(&original)))
                fail_msg("byte %lld, changed by 0x%02X, went unnoticed", (long long)at, masks[i]);
        }
        assert_int_equal(pwrite(fd, &byte, 1, at), 1);
    }
    assert_true((size_t)at > original.size);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(bare_signatures),
        cmocka_unit_test(no_changed_byte_goes_unnoticed),
    };
    return cmocka_run_group_tests(tests, set_up, tear_down);
}

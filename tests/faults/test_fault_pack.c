/* Signing, verifying and extracting while memory, the disk or the caller fails. */
#include <gtpack/bundle.h>

#include "faults/operations.h"

static void write_packs(size_t asset_size)
{
    (void)asset_size;
    copy_file(ZIP_PACK, "zip");
    copy_file(ZSTD_PACK, "zstd");
}

static void write_damaged_pack(size_t asset_size)
{
    const gt_str pack = read_file(ZIP_PACK), asset = noise(asset_size, 1);
    char *found = memmem(pack.data, pack.size, asset.data, asset.size);
    assert_non_null(found);
    *found ^= 1;
    write_file("damaged", pack);
}

static void write_old_tree(size_t asset_size)
{
    write_file("out/tree/" ASSET, noise(asset_size, 2));
    write_file("out/tree/manifest.cbor", GT_STR("the old manifest"));
}

static gt_status make_keys(attempt *self)
{
    const gt_key_files *files;
    return gt_key_generate("keys/new.pem", &(gt_keygen_options){.context = &self->context},
                           self->arena, &files, &self->error);
}

static void write_policy(size_t asset_size)
{
    write_packs(asset_size);
    write_file("trust.yaml",
               GT_STR("version: 1\n"
                      "signers: {a: {keys: [" PUBLIC_KEY "]}, b: {keys: [" OTHER_PUBLIC_KEY "]}}\n"
                      "revoked: {packs: [old@1.0.0]}\n"
                      "rules: [{packs: '*', signers: [a, b], threshold: 2}]\n"));
    const gt_sign_options options = {.size = sizeof options, .identity = scene_identity};
    assert_int_equal(gt_pack_sign_detached("zip", &options, NULL), GT_OK);
    copy_file(BUNDLE, "bundle");
}

static gt_status sign_beside(attempt *self)
{
    gt_identity *identity;
    GT_TRY(gt_identity_load(&(gt_identity_options){.key_path = "../other.pem"}, &identity,
                            &self->error));
    const gt_sign_options options = {.context = &self->context, .identity = identity};
    const gt_status status = (gt_text_is(self->subject, "bundle")
                                  ? gt_bundle_sign
                                  : gt_pack_sign_detached)(self->subject, &options, &self->error);
    gt_identity_free(identity);
    return status;
}

static gt_status verify_by_policy(attempt *self)
{
    const gt_trust trust = {sizeof trust, .policy_path = "trust.yaml", .record = true};
    const gt_report *report;
    return gt_pack_verify(self->subject, &(gt_open_options){.context = &self->context, &trust},
                          self->arena, &report, &self->error);
}

SWEEP(adding_a_detached_signature, write_policy, sign_beside, "zip")
SWEEP(signing_a_finished_bundle, write_policy, sign_beside, "bundle")
SWEEP(one_signer_never_passes_for_two, write_policy, verify_by_policy, "zip", GT_ERR_UNTRUSTED)
SWEEP(making_a_key_pair, NULL, make_keys)
SWEEP(signing_a_zip, write_packs, sign_pack, "zip")
SWEEP(signing_the_zstd_form, write_packs, sign_pack, "zstd")
SWEEP(verifying_a_zip, NULL, verify_pack, ZIP_PACK)
SWEEP(verifying_the_zstd_form, NULL, verify_pack, ZSTD_PACK)
SWEEP(a_damaged_pack_never_passes, write_damaged_pack, verify_pack, "damaged", GT_ERR_DAMAGED)
SWEEP(another_key_never_passes_a_zip, NULL, verify_with_other_key, ZIP_PACK, GT_ERR_UNTRUSTED)
SWEEP(another_key_never_passes_a_tar, NULL, verify_with_other_key, TAR_PACK, GT_ERR_UNTRUSTED)
SWEEP(extracting_a_zip_over_old_files, write_old_tree, extract_pack, ZIP_PACK)
SWEEP(extracting_the_zstd_form, NULL, extract_pack, ZSTD_PACK)

int main(void)
{
    const struct CMUnitTest tests[] = {
        TASK_TEST(adding_a_detached_signature),
        TASK_TEST(signing_a_finished_bundle),
        TASK_TEST(one_signer_never_passes_for_two),
        TASK_TEST(making_a_key_pair),
        TASK_TEST(signing_a_zip),
        TASK_TEST(signing_the_zstd_form),
        TASK_TEST(verifying_a_zip),
        TASK_TEST(verifying_the_zstd_form),
        TASK_TEST(a_damaged_pack_never_passes),
        TASK_TEST(another_key_never_passes_a_zip),
        TASK_TEST(another_key_never_passes_a_tar),
        TASK_TEST(extracting_a_zip_over_old_files),
        TASK_TEST(extracting_the_zstd_form),
    };
    return cmocka_run_group_tests(tests, scene_begin, scene_end);
}

/* Public calls, made as an embedder would. */
#include "faults/operations.h"

static gt_status build_with(attempt *self, gt_build_options options)
{
    options.context = &self->context;
    const gt_build_result *built;
    GT_TRY(gt_pack_build("src", &options, self->arena, &built, &self->error));
    tell(self, "%s %s %s %zu", built->pack_id, built->version, built->path, built->file_count);
    return GT_OK;
}

gt_status build_pack(attempt *self)
{
    return build_with(self, (gt_build_options){.identity = scene_identity});
}

gt_status build_dev_pack(attempt *self)
{
    return build_with(self, (gt_build_options){.output_path = "out/dev.gtpack",
                                               .sbom_path = self->subject,
                                               .dev = true});
}

gt_status build_classic_pack(attempt *self)
{
    return build_with(self, (gt_build_options){.classic = true});
}

gt_status sign_pack(attempt *self)
{
    gt_identity *identity;
    GT_TRY(gt_identity_load(&(gt_identity_options){.key_path = "../other.pem"}, &identity,
                            &self->error));
    const gt_sign_options options = {.context = &self->context, .identity = identity};
    const gt_status status = gt_pack_sign(self->subject, &options, &self->error);
    gt_identity_free(identity);
    return status;
}

static gt_status verify_with(attempt *self, const char *key)
{
    const gt_open_options options = {.context = &self->context,
                                     .trust = &(gt_trust){.public_key_path = key}};
    const gt_report *report;
    GT_TRY(gt_pack_verify(self->subject, &options, self->arena, &report, &self->error));
    tell(self, "%d %d %s", report->signature_ok, report->sbom_ok, report->signer->fingerprint);
    self->answer = report->warnings;
    return GT_OK;
}

gt_status verify_pack(attempt *self)
{
    return verify_with(self, PUBLIC_KEY);
}

gt_status verify_with_other_key(attempt *self)
{
    return verify_with(self, OTHER_PUBLIC_KEY);
}

gt_status extract_pack(attempt *self)
{
    gt_pack *pack;
    GT_TRY(gt_pack_open(self->subject, &(gt_open_options){.context = &self->context}, &pack,
                        &self->error));
    const gt_extract_options options = {.context = &self->context, .force = true};
    const gt_status status = gt_pack_extract(pack, "out/tree", &options, &self->error);
    gt_pack_close(pack);
    return status;
}

gt_status build_bundle(attempt *self)
{
    return gt_workspace_build("ws", NULL, &(gt_artifact_options){.identity = scene_identity},
                              &(gt_workspace_options){.context = &self->context}, self->arena,
                              &self->answer, &self->error);
}

gt_status verify_bundle(attempt *self)
{
    const gt_bundle_options options = {.context = &self->context,
                                       .trust = &(gt_trust){.public_key_path = PUBLIC_KEY}};
    const gt_bundle_report *report;
    GT_TRY(gt_bundle_verify(self->subject, &options, self->arena, &report, &self->error));
    tell(self, "%d %d", report->signature_ok, report->sbom_ok);
    self->answer = report->packs;
    return GT_OK;
}

gt_status unpack_bundle(attempt *self)
{
    return gt_bundle_unpack(self->subject, "out/tree",
                            &(gt_extract_options){.context = &self->context}, NULL, &self->error);
}

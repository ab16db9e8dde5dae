/* From the command line to gt_bundle_options, and from a report to JSON. */
#include "cli/shared/bundles.h"

void cli_drop_bundle(gt_bundle **bundle)
{
    gt_bundle_close(*bundle);
}

gt_bundle_options cli_bundle_options(const cli_invocation *cli)
{
    return (gt_bundle_options){
        .size = sizeof(gt_bundle_options),
        .context = &cli->context,
        .trust = &cli->trust,
        .signature_path = cli_text(cli, "signature"),
        .pack_public_key_path = cli->pack_key_path,
    };
}

void cli_put_bundle_report(gt_value *map, const gt_bundle_report *report)
{
    gt_put_bool(map, "signature_ok", report->signature_ok);
    gt_put_bool(map, "sbom_ok", report->sbom_ok);
    gt_put(map, "warnings", report->warnings);
    gt_put(map, "faults", report->faults);
    if (report->signer)
        gt_put_text(gt_put_map(map, "signer"), "fingerprint", report->signer->fingerprint);
    else
        gt_put_text(map, "signer", NULL);
    gt_put(map, "packs", report->packs);
}

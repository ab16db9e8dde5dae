/* The options and the result of push and pull. */
#include "cli/pack/shipment.h"

#include "cli/shared/verdict.h"

static gt_status check_bundle(void *invocation, const char *path, const char *signature_path,
                              gt_error *error)
{
    cli_invocation *cli = invocation;
    const gt_bundle_options how = {.size = sizeof how,
                                   .context = &cli->context,
                                   .trust = &cli->trust,
                                   .signature_path = signature_path,
                                   .pack_public_key_path = cli->pack_key_path,
                                   .name = cli->operands[0]};
    const gt_bundle_report *report;
    CLI_TRY(gt_bundle_verify(path, &how, cli->arena, &report, error));
    cli_put_bundle_report(cli->result, report);
    return GT_OK;
}

gt_registry_options cli_registry_options(cli_invocation *cli)
{
    return (gt_registry_options){.size = sizeof(gt_registry_options),
                                 .context = &cli->context,
                                 .fetch = &cli->fetch,
                                 .trust = &cli->trust,
                                 .check_bundle = check_bundle,
                                 .user = cli,
                                 .bundle_only = cli_flag(cli, "pack-pubkey")};
}

void cli_put_shipment(cli_invocation *cli, const char *path, const gt_registry_result *result)
{
    gt_put_text(cli->result, "path", path);
    gt_put_text(cli->result, "kind", result->report ? "pack" : "bundle");
    gt_put_text(cli->result, "reference", result->reference);
    gt_put_text(cli->result, "pinned", result->pinned);
    gt_put_text(cli->result, "tag", result->tag);
    gt_put_text(cli->result, "manifest_digest", result->manifest_digest);
    gt_put_text(cli->result, "digest", result->digest);
    gt_put_text(cli->result, "media_type", result->media_type);
    gt_put_uint(cli->result, "size_bytes", result->size);
    if (result->report) {
        gt_put_text(cli->result, "pack_id", result->pack_id);
        gt_put_text(cli->result, "version", result->version);
        cli_put_report(cli->result, result->report);
    }
    gt_put_text(cli->result, "signature_path", result->signature_path);
    cli_print(cli, "%s\n", result->pinned);
}

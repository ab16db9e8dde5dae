/* What verification found, put the same way by every command. */
#include "cli/shared/verdict.h"

void cli_put_report(gt_value *map, const gt_report *report)
{
    gt_put_bool(map, "signature_ok", report->signature_ok);
    gt_put_bool(map, "sbom_ok", report->sbom_ok);
    gt_put(map, "warnings", report->warnings);
    gt_put(map, "faults", report->faults);
    if (!report->signer) {
        gt_put_text(map, "signer", NULL);
        return;
    }
    gt_value *signer = gt_put_map(map, "signer");
    gt_put_text(signer, "subject", report->signer->subject);
    gt_put_text(signer, "issuer", report->signer->issuer);
    gt_put_text(signer, "fingerprint", report->signer->fingerprint);
    gt_put_text(signer, "signed_at", report->signer->signed_at);
    gt_put_uint(signer, "chain_length", report->signer->chain_length);
    gt_put_bool(signer, "self_signed", report->signer->self_signed);
}

/* Anyone can put any name in a certificate, so say what, if anything, stands behind it. */
static const char *assurance(const gt_trust *trust, const gt_signer *signer)
{
    if (trust->root_path && signer->chain_length)
        return "chain leads to the trusted root";
    if (trust->public_key_path)
        return "matches the given key";
    return signer->self_signed ? "self-signed" : "issuer not checked";
}

/* NULL if no policy asked for a signer. */
static const char *policy_signers(cli_invocation *cli, const gt_value *record)
{
    const gt_value *signers = gt_get(record, "signers");
    gt_value *names = gt_new_list(cli->arena);
    for (size_t i = 0; i < gt_value_count(signers); i++)
        if (gt_get_text(gt_value_at(signers, i), "name"))
            gt_push(names, gt_get(gt_value_at(signers, i), "name"));
    if (gt_value_count(names) == 0)
        return NULL;
    return cli_format(cli, "signed by %s (as the policy asks)", cli_join(cli, names));
}

const char *cli_describe_signature(cli_invocation *cli, const gt_report *report)
{
    const gt_signer *signer = report->signer;
    if (!signer)
        return "unsigned";
    if (!report->signature_ok)
        return "signature not verified";
    const char *by_policy = policy_signers(cli, report->record);
    if (by_policy)
        return by_policy;
    if (!signer->subject)
        return cli_format(cli, "signed (%s)", assurance(&cli->trust, signer));
    return cli_format(cli, "signed by %s (%s)", signer->subject, assurance(&cli->trust, signer));
}

const char *cli_describe_bundle(cli_invocation *cli, const gt_bundle_report *report)
{
    const gt_report own = {report->signature_ok, .signer = report->signer, report->record};
    return cli_format(cli, "%s, %s", cli_count(cli, gt_value_count(report->packs), "pack", "packs"),
                      cli_describe_signature(cli, &own));
}

void cli_print_verdict(cli_invocation *cli, const char *path, const char *description)
{
    if (cli->quiet)
        return;
    cli_print(cli, "%s: ", path);
    if (description) {
        cli_print_styled(cli, CLI_GREEN, "ok");
        cli_print(cli, ", %s\n", description);
    } else {
        cli_print_styled(cli, CLI_RED, "FAILED\n");
    }
}

/* From the command line to gt_registry_verify and gt_registry_sign. */
#include "cli/shared/remote.h"

#include <gtpack/registry.h>
#include <string.h>

#include "cli/shared/bundles.h"
#include "cli/shared/identity.h"
#include "cli/shared/verdict.h"

typedef struct remote {
    cli_invocation *cli;
    const char *reference;
    const gt_context *context;
    const gt_trust *trust;
    const gt_bundle_report *bundle; /* NULL for a pack */
} remote;

bool cli_is_remote(const char *operand)
{
    static const char *const schemes[] = {"oci://", "ghcr://", "repo://", "store://"};
    for (size_t i = 0; i < sizeof schemes / sizeof *schemes; i++)
        if (strncmp(operand, schemes[i], strlen(schemes[i])) == 0)
            return true;
    return false;
}

gt_status cli_open_any_pack(cli_invocation *cli, const char *operand, gt_pack **pack)
{
    if (!cli_is_remote(operand))
        return cli_open_pack(cli, operand, pack);
    const gt_open_options options = cli_open_options(cli);
    CLI_TRY(gt_registry_open(operand, &cli->fetch, &options, pack, &cli->error));
    return cli_keep_pack(cli, *pack);
}

static gt_status check_bundle(void *user, const char *path, const char *signature_path,
                              gt_error *error)
{
    remote *self = user;
    const gt_bundle_options how = {
        sizeof how,     self->context, self->trust, signature_path, self->cli->pack_key_path,
        self->reference};
    return gt_bundle_verify(path, &how, self->cli->arena, &self->bundle, error);
}

static gt_registry_options options_of(remote *self)
{
    return (gt_registry_options){sizeof(gt_registry_options),
                                 self->context,
                                 &self->cli->fetch,
                                 self->trust,
                                 check_bundle,
                                 self,
                                 .bundle_only = self->cli->pack_key_path != NULL};
}

gt_status cli_verify_remote(cli_invocation *cli, const char *reference, gt_value *outcome,
                            const char **signature)
{
    remote self = {cli, reference, &cli->context, &cli->trust};
    const gt_registry_options options = options_of(&self);
    const gt_registry_result *found = NULL;
    const gt_status status =
        gt_registry_verify(reference, &options, cli->arena, &found, &cli->error);
    const gt_report unread = {.warnings = gt_new_list(cli->arena), gt_new_list(cli->arena)};
    const gt_report *report = status == GT_OK && found->report ? found->report : &unread;
    if (self.bundle)
        cli_put_bundle_report(outcome, self.bundle);
    else
        cli_put_report(outcome, report);
    if (cli->trust.record)
        gt_put(outcome, "record", self.bundle ? self.bundle->record : report->record);
    CLI_TRY(status);
    gt_put_text(outcome, "pinned", found->pinned);
    *signature =
        self.bundle ? cli_describe_bundle(cli, self.bundle) : cli_describe_signature(cli, report);
    return GT_OK;
}

/* The signer needs no warning about who has signed so far. */
static void pass_on(void *invocation, const gt_diagnostic *diagnostic)
{
    static const char *const muted[] = {"PACK_UNSIGNED", "BUNDLE_UNSIGNED", "PACK_SELF_SIGNED",
                                        "PACK_CHAIN_UNCHECKED", "SIGNATURE_UNCHECKED"};
    const cli_invocation *cli = invocation;
    for (size_t i = 0; i < sizeof muted / sizeof *muted; i++)
        if (diagnostic->code && strcmp(diagnostic->code, muted[i]) == 0)
            return;
    cli->context.diagnose(invocation, diagnostic);
}

gt_status cli_sign_remote(cli_invocation *cli, const char *reference, const gt_identity *identity)
{
    if (cli_flag(cli, "output"))
        return cli_fail(cli, GT_ERR_USAGE,
                        "`greentic-pack pull` writes the file and its signatures",
                        "--output does not apply to a reference");
    gt_context context = cli->context;
    context.diagnose = pass_on;
    remote self = {cli, reference, &context}; /* It cannot meet the policy until it is signed. */
    gt_registry_options options = options_of(&self);
    options.identity = identity;
    const gt_registry_result *signed_one;
    CLI_TRY(gt_registry_sign(reference, &options, cli->arena, &signed_one, &cli->error));
    gt_put_text(cli->result, "pinned", signed_one->pinned);
    cli_report_signed(cli, signed_one->pinned, NULL, identity);
    return GT_OK;
}

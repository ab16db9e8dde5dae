/* greentic-pack sign --pack DIR, and greentic-pack verify --pack DIR */
#include "cli/pack/source/manifest.h"

#include <gtpack/manifest_sign.h>
#include <string.h>

static const char *first_given(const cli_invocation *cli, const char *const *names)
{
    while (*names && !cli_flag(cli, *names))
        names++;
    return *names;
}

gt_status cli_only_with_pack(cli_invocation *cli, const char *const *names)
{
    const char *given = first_given(cli, names);
    if (!given || cli_flag(cli, "pack"))
        return GT_OK;
    const char *hint = strcmp(given, "key") == 0 ? "for an archive, give the key as --pubkey"
                                                 : "--help lists the options for an archive";
    return cli_fail(cli, GT_ERR_USAGE, hint, "--%s goes with --pack DIR", given);
}

/* An option that asks for more trust must never pass unheeded. */
static gt_status refuse_archive_options(cli_invocation *cli, const char *const *names)
{
    const char *given = first_given(cli, names);
    if (given)
        return cli_fail(cli, GT_ERR_USAGE, "name the .gtpack file in place of --pack DIR",
                        "--%s applies to an archive, not to a manifest", given);
    if (cli->operand_count > 1)
        return cli_fail(cli, GT_ERR_USAGE, NULL, "give either --pack DIR or packs, not both");
    return GT_OK;
}

static void put_result(cli_invocation *cli, const char *status, const gt_signed_manifest *manifest)
{
    gt_put_text(cli->result, "status", status);
    gt_put_text(cli->result, "manifest", manifest->path);
    gt_put_text(cli->result, "key_id", manifest->key_id);
    gt_put_uint(cli->result, "signatures", manifest->signature_count);
}

gt_status cli_sign_manifest(cli_invocation *cli)
{
    CLI_TRY(refuse_archive_options(cli, (const char *const[]){"cert", "output", "detach", NULL}));
    CLI_IDENTITY identity = NULL;
    CLI_TRY(cli_load_signer(cli, &identity));

    const gt_manifest_sign_options options = {.size = sizeof options,
                                              .context = &cli->context,
                                              .manifest_path = cli_text(cli, "manifest"),
                                              .identity = identity,
                                              .key_id = cli_text(cli, "key-id")};
    const gt_signed_manifest *manifest;
    CLI_TRY(gt_manifest_sign(cli_text(cli, "pack"), &options, cli->arena, &manifest, &cli->error));
    put_result(cli, "signed", manifest);
    cli_confirm(cli, "Signed %s as \"%s\"; it has %s\n", manifest->path, manifest->key_id,
                cli_count(cli, manifest->signature_count, "signature", "signatures"));
    cli_note(cli, "this signs no archive; `greentic-pack sign PACK` does");
    return GT_OK;
}

gt_status cli_verify_manifest(cli_invocation *cli)
{
    CLI_TRY(refuse_archive_options(cli, (const char *const[]){"strict", "trust", "content-only",
                                                              "policy", "expect", "record", NULL}));
    const char *key = cli_text(cli, "key"), *public_key = cli->trust.public_key_path;
    if (!key == !public_key || gt_value_count(cli_texts(cli, "pubkey")) > 1)
        return cli_fail(cli, GT_ERR_USAGE, NULL, "--pack DIR needs one public key: --key KEY");

    const gt_manifest_verify_options options = {.size = sizeof options,
                                                .context = &cli->context,
                                                .manifest_path = cli_text(cli, "manifest"),
                                                .public_key_path = key ? key : public_key};
    const gt_signed_manifest *manifest;
    CLI_TRY(
        gt_manifest_verify(cli_text(cli, "pack"), &options, cli->arena, &manifest, &cli->error));
    put_result(cli, "verified", manifest);
    if (!cli->quiet) {
        cli_print(cli, "%s: ", manifest->path);
        cli_print_styled(cli, CLI_GREEN, "ok");
        cli_print(cli, ", signed with %s\n", options.public_key_path);
    }
    return GT_OK;
}

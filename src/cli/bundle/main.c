/* greentic-bundle: the table of commands, in the order that the help lists them. */
#include "cli/command.h"

extern const cli_command cli_init_command;
extern const cli_command cli_add_command;
extern const cli_command cli_remove_command;
extern const cli_command cli_access_command;
extern const cli_command cli_sync_command;
extern const cli_command cli_build_command;
extern const cli_command cli_export_command;
extern const cli_command cli_inspect_command;
extern const cli_command cli_bundle_info_command;
extern const cli_command cli_bundle_doctor_command;
extern const cli_command cli_bundle_sign_command;
extern const cli_command cli_bundle_verify_command;
extern const cli_command cli_bundle_sbom_command;
extern const cli_command cli_bundle_diff_command;
extern const cli_command cli_unbundle_command;
extern const cli_command cli_bundle_wizard_command;
extern const cli_command cli_cache_command;
extern const cli_command cli_start_command;

// clang-format off
static const cli_command *const commands[] = {
    &cli_init_command,
    &cli_add_command,
    &cli_remove_command,
    &cli_access_command,
    &cli_sync_command,
    &cli_build_command,
    &cli_export_command,
    &cli_inspect_command,
    &cli_bundle_info_command,
    &cli_bundle_doctor_command,
    &cli_bundle_sign_command,
    &cli_bundle_verify_command,
    &cli_bundle_sbom_command,
    &cli_bundle_diff_command,
    &cli_unbundle_command,
    &cli_bundle_wizard_command,
    &cli_cache_command,
#ifdef GTPACK_RUNTIME
    &cli_start_command,
#endif
    NULL,
};
// clang-format on

static const cli_absence absent[] = {
    {"extract", "`greentic-bundle unbundle` writes a bundle's files to a folder"},
    {"keygen", "keys from `greentic-pack keygen` sign bundles too"},
    {"push", "`greentic-pack push` takes a bundle too"},
    {"pull", "`greentic-pack pull` gets a bundle too"},
    {"login", "`greentic-pack login` serves both programs"},
    {"logout", "`greentic-pack logout` serves both programs"},
    {"run", "`greentic-pack run` takes a bundle too"},
    {"serve", "`greentic-bundle start` serves a bundle, and answers its messages"},
#ifndef GTPACK_RUNTIME
    {"start", "this program was built with GTPACK_RUNTIME=OFF; use one that has the runtime"},
#endif
    {0},
};

/* The Rust tool takes it anywhere. The commands that it affects list it themselves. */
static const cli_option options[] = {{"refresh"}, {0}};

static const cli_command program = {
    .name = "greentic-bundle",
    .summary = "Author, build, verify, inspect and run Greentic bundles",
    .description = "Exit codes: 0 done; 1 invalid content or a failed operation; 2 wrong usage, a "
                   "missing file, or not a bundle; 3 not trusted.",
    .examples = "build my-bundle\n"
                "verify my.gtbundle --pubkey key.pub\n"
                "build --help",
    .options = options,
    .subcommands = commands,
    .absent = absent,
    .keeps_key_order = true,
};

int main(int argc, char **argv)
{
    return cli_main(&program, argc, argv);
}

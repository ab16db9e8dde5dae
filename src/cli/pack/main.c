/* greentic-pack: the table of commands, in the order that the help lists them. */
#include <string.h>

#include "cli/command.h"

extern const cli_command cli_new_command;
extern const cli_command cli_wizard_command;
extern const cli_command cli_build_command;
extern const cli_command cli_keygen_command;
extern const cli_command cli_sign_command;
extern const cli_command cli_verify_command;
extern const cli_command cli_info_command;
extern const cli_command cli_extract_command;
extern const cli_command cli_sbom_command;
extern const cli_command cli_diff_command;
extern const cli_command cli_doctor_command;
extern const cli_command cli_lint_command;
extern const cli_command cli_providers_command;
extern const cli_command cli_push_command;
extern const cli_command cli_pull_command;
extern const cli_command cli_login_command;
extern const cli_command cli_logout_command;
extern const cli_command cli_cache_command;
extern const cli_command cli_update_command;
extern const cli_command cli_components_command;
extern const cli_command cli_add_extension_command;
extern const cli_command cli_resolve_command;
extern const cli_command cli_qa_command;
extern const cli_command cli_inspect_lock_command;
extern const cli_command cli_extensions_lock_command;
extern const cli_command cli_plan_command;
extern const cli_command cli_gui_command;
extern const cli_command cli_publish_agent_command;
extern const cli_command cli_config_command;
extern const cli_command cli_load_command;
extern const cli_command cli_invoke_command;
extern const cli_command cli_run_command;
extern const cli_command cli_dev_command;
extern const cli_command cli_test_command;
extern const cli_command cli_serve_command;

// clang-format off
static const cli_command *const commands[] = {
    &cli_new_command,
    &cli_wizard_command,
    &cli_build_command,
    &cli_keygen_command,
    &cli_sign_command,
    &cli_verify_command,
    &cli_info_command,
    &cli_extract_command,
    &cli_doctor_command,
    &cli_lint_command,
    &cli_providers_command,
    &cli_sbom_command,
    &cli_diff_command,
    &cli_push_command,
    &cli_pull_command,
    &cli_login_command,
    &cli_logout_command,
    &cli_cache_command,
    &cli_update_command,
    &cli_components_command,
    &cli_add_extension_command,
    &cli_resolve_command,
    &cli_qa_command,
    &cli_inspect_lock_command,
    &cli_extensions_lock_command,
    &cli_plan_command,
    &cli_gui_command,
    &cli_publish_agent_command,
    &cli_config_command,
#ifdef GTPACK_RUNTIME
    &cli_load_command,
    &cli_invoke_command,
    &cli_run_command,
    &cli_dev_command,
    &cli_test_command,
    &cli_serve_command,
#endif
    NULL,
};
// clang-format on

#define NO_RUNTIME "this program was built with GTPACK_RUNTIME=OFF; use one that has the runtime"

static const cli_absence absent[] = {
#ifndef GTPACK_RUNTIME
    {"load", NO_RUNTIME},
    {"invoke", NO_RUNTIME},
    {"run", NO_RUNTIME},
    {"dev", NO_RUNTIME},
    {"test", NO_RUNTIME},
    {"serve", NO_RUNTIME},
#endif
    {0},
};

static const cli_command program = {
    .name = "greentic-pack",
    .summary = "Build, sign, verify, inspect and run Greentic packs",
    .description = "Exit codes: 0 done; 1 invalid content or a failed operation; 2 wrong usage, a "
                   "missing file, or not a pack; 3 not trusted.",
    .examples = "build my-pack --output my.gtpack\n"
                "verify my.gtpack --pubkey key.pub\n"
                "build --help",
    .subcommands = commands,
    .absent = absent,
};

int main(int argc, char **argv)
{
    /* packc, as Greentic's manual calls this program, is installed as a link to it. */
    cli_command called = program;
    if (argc > 0 && strcmp(basename(argv[0]), "packc") == 0)
        called.name = "packc";
    return cli_main(&called, argc, argv);
}

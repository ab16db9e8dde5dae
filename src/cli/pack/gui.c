/* greentic-pack gui loveable-convert */
#include <errno.h>
#include <signal.h>
#include <spawn.h>
#include <string.h>
#include <unistd.h>

#include <gtpack/gui.h>
#include <sys/wait.h>

#include "cli/cli.h"

/* The program's output goes to standard error, so that --json stays readable. */
static gt_status run_program(void *invocation, const char *folder, const char *const *arguments,
                             gt_error *error)
{
    cli_invocation *cli = invocation;
    (void)error; /* it is the invocation's own, which cli_fail fills */
    posix_spawn_file_actions_t actions;
    posix_spawn_file_actions_init(&actions);
    pid_t child = 0;
    int failure = posix_spawn_file_actions_addchdir_np(&actions, folder);
    if (!failure)
        failure = posix_spawn_file_actions_adddup2(&actions, STDERR_FILENO, STDOUT_FILENO);
    if (!failure)
        failure =
            posix_spawnp(&child, arguments[0], &actions, NULL, (char *const *)arguments, environ);
    posix_spawn_file_actions_destroy(&actions);
    if (failure)
        return cli_fail(cli, GT_ERR_IO, NULL, "%s: %s", arguments[0], strerror(failure));

    int status = -1;
    while (waitpid(child, &status, 0) < 0 && errno == EINTR)
        if (cli->context.cancelled(cli))
            kill(child, SIGTERM);
    if (!WIFEXITED(status))
        return cli_fail(cli, GT_ERR_IO, NULL, "the command was killed");
    if (WEXITSTATUS(status) != 0)
        return cli_fail(cli, GT_ERR_IO, NULL, "the command exited with %d", WEXITSTATUS(status));
    return GT_OK;
}

static gt_status convert(cli_invocation *cli)
{
    const bool spa = cli_chose(cli, "spa", "true");
    const gt_gui_options options = {
        .size = sizeof options,
        .context = &cli->context,
        .fetch = &cli->fetch,
        .output_path = cli_text(cli, "out"),
        .gui_kind = cli_text(cli, "pack-kind"),
        .pack_id = cli_text(cli, "id"),
        .version = cli_text(cli, "version"),
        .name = cli_text(cli, "name"),
        .publisher = cli_text(cli, "publisher"),
        .pack_kind = cli_text(cli, "pack-manifest-kind"),
        .spa = cli_flag(cli, "spa") ? &spa : NULL,
        .routes = cli_texts(cli, "route"),
        .assets_path = cli_text(cli, "assets-dir"),
        .project_path = cli_text(cli, "dir"),
        .repository_url = cli_text(cli, "repo-url"),
        .branch = cli_text(cli, "branch"),
        .package_folder = cli_text(cli, "package-dir"),
        .install_command = cli_text(cli, "install-cmd"),
        .build_command = cli_text(cli, "build-cmd"),
        .build_folder = cli_text(cli, "build-dir"),
        .run = run_program,
        .user = cli,
    };
    const gt_value *summary = NULL;
    CLI_TRY(gt_gui_convert(&options, cli->arena, &summary, &cli->error));
    cli_note(cli, "wrote %s", options.output_path);
    return cli->json ? cli_print_json(cli, summary) : GT_OK;
}

static const cli_option options[] = {
    {"pack-kind", "layout|auth|feature|skin|telemetry", "What the site is for", CLI_REQUIRED},
    {"id", "ID", "The pack's id", CLI_REQUIRED},
    {"version", "VERSION", "Its version", CLI_REQUIRED},
    {"out", "FILE", "Write the pack here", CLI_REQUIRED, .alias = "output"},
    {"name", "TEXT", "The pack's name"},
    {"publisher", "TEXT", "Its publisher (default: greentic.gui)"},
    {"pack-manifest-kind", "KIND", "Its kind (default: application)"},
    {"assets-dir", "DIR", "A site that is built already"},
    {"dir", "DIR", "A project to build"},
    {"repo-url", "URL", "A git repository to clone and build"},
    {"branch", "NAME", "Its branch (default: main)"},
    {"package-dir", "DIR", "Run the commands in this folder of the project"},
    {"install-cmd", "COMMAND", "For sh (default: pnpm, yarn or npm install)"},
    {"build-cmd", "COMMAND", "For sh (default: npm run build)"},
    {"build-dir", "DIR", "Where that leaves the site (default: dist, else build)"},
    {"spa", "true|false", "Whether one page serves every route"},
    {"route", "/PATH:PAGE", "A feature's route; commas separate several", CLI_REPEATS,
     .alias = "routes"},
    {0},
};

static const cli_command convert_command = {
    .name = "loveable-convert",
    .summary = "Make a GUI pack of a web site, or of a project that builds one",
    .description = "Give one of --assets-dir, --dir and --repo-url. The last two run the project's "
                   "own scripts with your rights, so use them only on a project that you trust.",
    .examples = "--pack-kind layout --id acme.ui --version 1.0.0 --assets-dir dist --out ui.gtpack",
    .options = options,
    .groups = CLI_THREADS | CLI_LIMITS,
    .run = convert,
};

const cli_command cli_gui_command = {
    .name = "gui",
    .summary = "Make packs for Greentic's GUI",
    .subcommands = (const cli_command *const[]){&convert_command, NULL},
};

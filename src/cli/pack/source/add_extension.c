/* greentic-pack add-extension provider, capability, deployer and dependency */
#include <string.h>

#include <gtpack/add_extension.h>

#include "cli/cli.h"

/* Returns the options that were given among `names`, under the names of the library's fields. */
static gt_value *fields_of(cli_invocation *cli, const char *const *names)
{
    gt_value *fields = gt_new_map(cli->arena);
    for (; *names; names++) {
        char key[32] = {0};
        for (size_t i = 0; (*names)[i] && i < sizeof key - 1; i++)
            key[i] = (char)((*names)[i] == '-' ? '_' : (*names)[i]);
        if (cli_flag(cli, *names))
            gt_put_text(fields, key, cli_text(cli, *names));
    }
    return fields;
}

#define FIELDS_OF(cli, ...) fields_of(cli, (const char *const[]){__VA_ARGS__, NULL})

static void print_lines(cli_invocation *cli, const char *text)
{
    while (*text) {
        const size_t length = strcspn(text, "\r\n");
        cli_print(cli, "%.*s\n", (int)length, text);
        text += length;
        text += *text == '\r';
        text += *text == '\n';
    }
}

static gt_status add(cli_invocation *cli, gt_extension_kind kind, const gt_value *fields)
{
    const gt_add_extension_options options = {sizeof options, &cli->context, fields, kind,
                                              cli_flag(cli, "dry-run")};
    const gt_added_extension *added = NULL;
    CLI_TRY(gt_source_add_extension(cli_text(cli, "pack-dir"), &options, cli->arena, &added,
                                    &cli->error));
    gt_put_text(cli->result, "status", options.dry_run ? "checked" : "ok");
    gt_put_text(cli->result, "path", added->path);
    gt_put_text(cli->result, "text", added->text);
    if (options.dry_run) {
        cli_print(cli, "--- dry-run: updated %s ---\n", added->path);
        print_lines(cli, added->text);
    } else {
        cli_confirm(cli, "Added the extension to %s\n", added->path);
    }
    return GT_OK;
}

static gt_status add_provider(cli_invocation *cli)
{
    return add(cli, GT_EXTENSION_PROVIDER,
               FIELDS_OF(cli, "id", "kind", "title", "description", "route", "flow",
                         "validator-ref", "validator-digest"));
}

static gt_status add_capability(cli_invocation *cli)
{
    gt_value *fields = FIELDS_OF(cli, "offer-id", "cap-id", "version", "component-ref", "op",
                                 "priority", "qa-ref");
    gt_put_bool(fields, "requires_setup", cli_flag(cli, "requires-setup"));
    gt_put(fields, "hook_op_names", cli_texts(cli, "hook-op-name"));
    return add(cli, GT_EXTENSION_CAPABILITY, fields);
}

static gt_status add_deployer(cli_invocation *cli)
{
    gt_value *fields = FIELDS_OF(cli, "contract-id"), *flows = gt_put_map(fields, "flow_refs");
    if (cli_flag(cli, "op"))
        gt_put(fields, "ops", cli_texts(cli, "op"));
    const char *const *pairs = NULL;
    CLI_TRY(cli_text_array(cli, "flow-ref", &pairs));
    for (; pairs && *pairs; pairs++) {
        const char *pair = *pairs + strspn(*pairs, " "), *sign = strchr(pair, '=');
        if (!sign || sign == pair)
            return cli_fail(cli, GT_ERR_INVALID, NULL, "--flow-ref \"%s\" is not OP=PATH", pair);
        gt_put_text(flows, cli_format(cli, "%.*s", (int)strcspn(pair, " ="), pair), sign + 1);
    }
    return add(cli, GT_EXTENSION_DEPLOYER, fields);
}

static gt_status add_dependency(cli_invocation *cli)
{
    gt_value *fields = FIELDS_OF(cli, "id", "role", "ref");
    gt_put_bool(fields, "allow_tags", cli_flag(cli, "allow-tags"));
    return add(cli, GT_EXTENSION_DEPENDENCY, fields);
}

/* clang-format off */
#define COMMON_OPTIONS \
    {"pack-dir", "DIR", "The source folder", CLI_REQUIRED}, \
    {"dry-run", NULL, "Print the file as it would be, and write nothing"}
/* clang-format on */

static const cli_option provider_options[] = {
    COMMON_OPTIONS,
    {"id", "ID", "The provider's type, and the id of its component", CLI_REQUIRED},
    {"kind", "KIND", "What it provides, such as messaging or events", CLI_REQUIRED},
    {"title", "TEXT", "A title to record"},
    {"description", "TEXT", "A description to record"},
    {"route", "NAME", "A route to record"},
    {"flow", "ID", "A flow to record"},
    {"validator-ref", "REF", "A validator to record"},
    {"validator-digest", "DIGEST", "That validator's digest"},
    {0},
};

static const cli_option capability_options[] = {
    COMMON_OPTIONS,
    {"offer-id", "ID", "The offer's id", CLI_REQUIRED},
    {"cap-id", "ID", "The capability that is offered", CLI_REQUIRED},
    {"component-ref", "ID", "The component that provides it", CLI_REQUIRED},
    {"op", "NAME", "That component's operation", CLI_REQUIRED},
    {"version", "VERSION", "The capability's version (default: v1)"},
    {"priority", "NUMBER", "The offer's rank among those of other packs (default: 0)"},
    {"requires-setup", NULL, "The offer must be set up before use; needs --qa-ref"},
    {"qa-ref", "NAME", "The pack's file with the questions of that setup"},
    {"hook-op-name", "NAME", "An operation to which the offer applies as a hook", CLI_REPEATS},
    {0},
};

static const cli_option deployer_options[] = {
    COMMON_OPTIONS,
    {"contract-id", "ID", "The contract that the deployer fulfils", CLI_REQUIRED},
    {"op", "NAME", "An operation (default: generate, plan, apply, destroy, status, rollback)",
     CLI_REPEATS},
    {"flow-ref", "OP=PATH", "An operation's flow (default: flows/OP.ygtc for each)", CLI_REPEATS},
    {0},
};

static const cli_option dependency_options[] = {
    COMMON_OPTIONS,
    {"id", "ID", "The extension's id", CLI_REQUIRED},
    {"role", "ROLE", "What the pack uses it for, such as tool or deployer", CLI_REQUIRED},
    {"ref", "REF", "Where it is: a path, file://, store://, oci:// or https://", CLI_REQUIRED},
    {"allow-tags", NULL, "Let the reference go without a digest"},
    {0},
};

static const cli_command provider = {.name = "provider",
                                     .summary = "Declare a provider in pack.yaml",
                                     .examples = "--pack-dir my-pack --id chat --kind messaging",
                                     .options = provider_options,
                                     .groups = CLI_LIMITS,
                                     .run = add_provider};
static const cli_command capability = {.name = "capability",
                                       .summary = "Offer a capability in pack.yaml",
                                       .options = capability_options,
                                       .groups = CLI_LIMITS,
                                       .run = add_capability};
static const cli_command deployer = {
    .name = "deployer",
    .summary = "Declare a deployer in pack.yaml and extensions/deployer.json",
    .options = deployer_options,
    .groups = CLI_LIMITS,
    .run = add_deployer};
static const cli_command dependency = {
    .name = "dependency",
    .summary = "List an extension that the pack uses in pack.extensions.json",
    .options = dependency_options,
    .groups = CLI_LIMITS,
    .run = add_dependency};

const cli_command cli_add_extension_command = {
    .name = "add-extension",
    .summary = "Declare an extension in a source folder",
    .description =
        "Replaces an item with the same id. The rest of pack.yaml stays as it was typed.",
    .subcommands =
        (const cli_command *const[]){&provider, &capability, &deployer, &dependency, NULL},
};

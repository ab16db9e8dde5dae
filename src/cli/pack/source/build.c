/* greentic-pack build */
#include <string.h>

#include <gtpack/doctor.h>

#include "cli/pack/source/source.h"
#include "cli/shared/identity.h"

static gt_status check_outputs(cli_invocation *cli)
{
    if (cli_flag(cli, "output") && cli_flag(cli, "gtpack-out"))
        return cli_fail(cli, GT_ERR_USAGE, NULL, "give --output or --gtpack-out, not both");
    const char *stub = cli_text(cli, "out"), *ending = stub ? strrchr(stub, '.') : NULL;
    if (ending && strcmp(ending, ".gtpack") == 0)
        return cli_fail(cli, GT_ERR_USAGE, "did you mean --output?",
                        "--out names an empty Wasm module, not the pack");
    return GT_OK;
}

/* Greentic's manual says that packc leaves an SBOM in dist/. */
static const char *sbom_path(const cli_source *source)
{
    const char *path = cli_source_path(source, "sbom");
    if (path || strcmp(source->cli->program_name, "packc") != 0)
        return path;
    return cli_source_join(source, "dist/sbom.cdx.json");
}

static gt_build_options read_options(cli_invocation *cli, const cli_source *source)
{
    const char *output = cli_text(cli, "output");
    return (gt_build_options){
        .size = sizeof(gt_build_options),
        .context = &source->context,
        .output_path = output ? output : cli_source_path(source, "gtpack-out"),
        .manifest_path = cli_source_path(source, "manifest"),
        .lock_path = cli_source_path(source, "lock"),
        .sbom_path = sbom_path(source),
        .stub_path = cli_source_path(source, "out"),
        .fetch = &cli->fetch,
        .compat = cli_flag(cli, "compat") || cli_variable_is_on("GREENTIC_PACK_COMPAT"),
        .classic = cli_chose(cli, "shape", "classic"),
        .versioned = cli_chose(cli, "layout", "versioned"),
        .dev = cli_flag(cli, "dev"),
        .dry_run = cli_flag(cli, "dry-run"),
        .no_extra_dirs = cli_flag(cli, "no-extra-dirs"),
        .no_bundle = cli_chose(cli, "bundle", "none"),
        .require_component_manifests = cli_flag(cli, "require-component-manifests"),
        .strict_extensions = cli_variable_is_on("GREENTIC_PACK_STRICT_EXTENSIONS"),
    };
}

static void report(cli_invocation *cli, const gt_build_result *built, bool dry_run)
{
    gt_put_text(cli->result, "status", dry_run ? "checked" : "built");
    gt_put_text(cli->result, "pack_id", built->pack_id);
    gt_put_text(cli->result, "version", built->version);
    gt_put_text(cli->result, "path", built->path);
    gt_put_uint(cli->result, "size", built->size);
    gt_put_uint(cli->result, "flows", built->flow_count);
    gt_put_uint(cli->result, "components", built->component_count);
    gt_put_uint(cli->result, "files", built->file_count);
    gt_put_text(cli->result, "signed_by", built->signer);

    cli_note(cli, dry_run ? "would write %s" : "wrote %s", built->path);
    cli_confirm(cli, "%s %s %s: %s, %s, %s%s, %s%s\n", dry_run ? "Checked" : "Built",
                built->pack_id, built->version, cli_count(cli, built->flow_count, "flow", "flows"),
                cli_count(cli, built->component_count, "component", "components"),
                cli_count(cli, built->file_count, "file", "files"),
                dry_run ? "" : cli_format(cli, ", %s", cli_size(cli, built->size)),
                built->signer ? "signed as " : "unsigned", built->signer ? built->signer : "");
}

/* The names come from a real pack, so that they cannot differ from those of a build. */
static gt_status list(cli_source *source, const gt_build_options *options)
{
    cli_invocation *cli = source->cli;
    gt_pack *pack = NULL;
    CLI_TRY(cli_source_end(source, gt_pack_build_in_memory(source->directory, options, &pack, NULL,
                                                           NULL, &cli->error)));
    CLI_TRY(cli_keep_pack(cli, pack));
    gt_put_text(cli->result, "status", "listed");
    gt_put_text(cli->result, "pack_id", gt_pack_manifest(pack)->id);
    gt_put_text(cli->result, "version", gt_pack_manifest(pack)->version);
    gt_value *entries = gt_put_list(cli->result, "entries");
    for (size_t i = 0; i < gt_pack_entry_count(pack); i++) {
        const gt_entry *entry = gt_pack_entry_at(pack, i);
        gt_value *item = gt_push_map(entries);
        gt_put_text(item, "name", entry->name);
        gt_put_uint(item, "size", entry->size);
        cli_print(cli, "%s\n", entry->name);
    }
    return GT_OK;
}

static gt_status run(cli_invocation *cli)
{
    CLI_TRY(check_outputs(cli));
    CLI_IDENTITY identity = NULL;
    CLI_TRY(cli_load_identity(cli, cli_text(cli, "key"), cli_text(cli, "cert"), &identity));

    cli_source source;
    cli_source_begin(cli, &source);
    gt_build_options options = read_options(cli, &source);
    cli_source_offer_runtime(&source, &options);
    options.identity = identity;
    CLI_TRY(cli_read_check_options(cli, &options));
    if (cli_flag(cli, "list"))
        return list(&source, &options);
    const gt_build_result *built = NULL;
    const gt_status status =
        gt_pack_build(source.directory, &options, cli->arena, &built, &cli->error);

    CLI_TRY(cli_source_end(&source, status));
    report(cli, built, options.dry_run);
    return GT_OK;
}

static const cli_option options[] = {
    {"output", "FILE", "Write the pack here (default: DIR/dist/<name of DIR>.gtpack)",
     .letter = 'o'},
    {"dev", NULL, "Add the sources, and without --key sign with a throw-away key"},
    CLI_KEY_OPTION(0),
    CLI_CERT_OPTION,
    CLI_PASSPHRASE_OPTION,
    {"compat", NULL, "Write the very bytes that the Rust greentic-pack 1.2.1 does"},
    {"shape", "auto|classic", "The manifest's shape; auto is pack-v1 for the kinds that it holds"},
    {"layout", "flat|versioned", "With versioned, put each component in components/ID@VERSION/"},
    {"dry-run", NULL, "Check everything and write nothing"},
    {"list", NULL, "Print the name of each entry that would ship, and write nothing"},
    CLI_CHECK_OPTIONS,
    {"no-extra-dirs", NULL, "Pack no file that pack.yaml does not list"},
    {"bundle", "cache|none", "With none, embed only the local components that flows use"},
    {"require-component-manifests", NULL, "Fail if a component has no manifest file"},
    CLI_SOURCE_OPTIONS,
    {"gtpack-out", "FILE", "As --output, but from DIR"},
    {"manifest", "FILE", "Write the loose manifest here, from DIR (default: dist/manifest.cbor)"},
    {"lock", "FILE", "The source's lock, from DIR (default: pack.lock.cbor)"},
    {"out", "FILE", "Also write an empty Wasm module here, from DIR, for scripts that expect one"},
    {"sbom", "FILE", "Also write a CycloneDX SBOM here, from DIR; SPDX if it ends in .spdx.json"},
    {0},
};

const cli_command cli_build_command = {
    .name = "build",
    .operands = "[DIR]",
    .summary = "Build a pack from a source folder",
    .description = "The same source gives the same bytes, and nothing in it changes outside dist/. "
                   "GREENTIC_PACK_COMPAT=1 stands for --compat.",
    .examples = "my-pack --output my.gtpack\n"
                "my-pack --output my.gtpack --key key.pem\n"
                "--in my-pack --gtpack-out dist/my.gtpack --compat",
    .options = options,
    .groups = CLI_THREADS | CLI_LIMITS | CLI_NETWORK,
    .run = run,
};

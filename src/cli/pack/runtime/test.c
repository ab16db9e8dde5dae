/* greentic-pack test */
#include <inttypes.h>

#include <gtpack/test.h>

#include "cli/pack/runtime/host.h"
#include "cli/pack/source/source.h"
#include "cli/shared/inputs.h"

static uint64_t number_at(const gt_value *map, const char *key)
{
    uint64_t number = 0;
    gt_value_uint(gt_get(map, key), &number);
    return number;
}

static void print_test(cli_invocation *cli, const gt_value *test)
{
    const gt_value *failures = gt_get(test, "failures");
    const bool passed = gt_value_count(failures) == 0;
    const char *file = gt_get_text(test, "file");
    if (passed && cli->quiet)
        return;
    cli_print_styled(cli, passed ? CLI_GREEN : CLI_RED, "%-6s", passed ? "ok" : "FAILED");
    cli_print(cli, " %s\n", gt_get_text(test, "name"));
    for (size_t i = 0; i < gt_value_count(failures); i++) {
        const gt_value *failure = gt_value_at(failures, i);
        const uint64_t line = number_at(failure, "line");
        cli_print(cli, "  %s%s: %s\n", file, line ? cli_format(cli, ":%" PRIu64, line) : "",
                  gt_get_text(failure, "message"));
        if (gt_get(failure, "hint"))
            cli_print(cli, "    hint: %s\n", gt_get_text(failure, "hint"));
    }
}

static void print_report(cli_invocation *cli, const gt_value *report)
{
    const gt_value *tests = gt_get(report, "tests"), *unreached = gt_get(report, "unreached");
    for (size_t i = 0; i < gt_value_count(tests); i++)
        print_test(cli, gt_value_at(tests, i));
    gt_value *names = gt_new_list(cli->arena);
    for (size_t i = 0; i < gt_value_count(unreached); i++) {
        const gt_value *item = gt_value_at(unreached, i);
        gt_push_text(
            names, cli_format(cli, "%s/%s", gt_get_text(item, "flow"), gt_get_text(item, "node")));
    }
    if (gt_value_count(names))
        cli_confirm(cli, "No test reached: %s\n", cli_join(cli, names));
    cli_confirm(cli, "%" PRIu64 " passed, %" PRIu64 " failed\n", number_at(report, "passed"),
                number_at(report, "failed"));
}

static gt_status run(cli_invocation *cli)
{
    cli_source source;
    cli_source_begin(cli, &source);
    gt_build_options build = {sizeof build, .fetch = &cli->fetch};
    cli_source_offer_runtime(&source, &build);
    CLI_TRY(cli_read_check_options(cli, &build));
    gt_runtime_options runtime = {sizeof runtime, .allowed_hosts = cli_texts(cli, "allow-host"),
                                  .fetch = &cli->fetch};
    CLI_TRY(cli_read_secrets(cli, &runtime.secrets));
    gt_test_options options = {sizeof options,
                               &source.context,
                               &build,
                               &runtime,
                               .junit_path = cli_text(cli, "junit"),
                               .trust = &cli->trust};
    CLI_TRY(cli_text_array(cli, "with", &options.with));

    const gt_value *report = NULL;
    CLI_TRY(cli_source_end(
        &source, gt_source_test(source.directory, &options, cli->arena, &report, &cli->error)));
    const bool passed = number_at(report, "failed") == 0;
    gt_put_bool(cli->result, "ok", passed);
    for (size_t i = 0; i < gt_value_count(report); i++)
        gt_put(cli->result, gt_value_key(report, i), gt_value_at(report, i));
    print_report(cli, report);
    cli->error = (gt_error){0}; /* the report has said it all */
    return passed ? GT_OK : GT_ERR_INVALID;
}

static const cli_option options[] = {
    {"junit", "FILE", "Also write a JUnit report here"},
    CLI_WITH_OPTION,
    CLI_GRANT_OPTIONS,
    CLI_CHECK_OPTIONS,
    CLI_SOURCE_OPTIONS,
    {0},
};

const cli_command cli_test_command = {
    .name = "test",
    .operands = "[DIR]",
    .summary = "Run the conversations in a source's tests/*.test.yaml",
    .description = "The source is built in memory, and each test starts with an empty state. The "
                   "exit code is 1 if a test fails, or if there is none.",
    .examples = "my-pack\n"
                "my-pack --junit report.xml",
    .options = options,
    .groups = CLI_OPENS_PACKS | CLI_RUN_LIMITS | CLI_NETWORK,
    .run = run,
};

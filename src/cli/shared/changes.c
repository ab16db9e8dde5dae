/* Prints changes, one section after another. */
#include "cli/shared/changes.h"

#include <string.h>

enum {
    LONGEST_SHOWN = 72
};

static const char *shown(cli_invocation *cli, const gt_value *value)
{
    const char *text = "";
    size_t size = 0;
    if (gt_json_write(cli->arena, value, GT_JSON_COMPACT, &text, &size, NULL) != GT_OK ||
        size <= LONGEST_SHOWN)
        return text;
    int kept = LONGEST_SHOWN - 3;
    while ((text[kept] & 0xc0) == 0x80) /* not inside a character */
        kept--;
    return cli_format(cli, "%.*s...", kept, text);
}

/* An item that was added or removed whole needs no more than its name. */
static void print_change(cli_invocation *cli, const gt_value *change, int indent)
{
    const char *name = gt_get_text(change, "name"), *how = gt_get_text(change, "change");
    const gt_value *before = gt_get(change, "before"), *after = gt_get(change, "after");
    if (strcmp(how, "changed") != 0) {
        const bool added = strcmp(how, "added") == 0;
        const gt_value *value = added ? after : before;
        const bool bare = gt_value_type(value) == GT_MAP;
        cli_print_styled(cli, added ? CLI_GREEN : CLI_RED, "%*s%c %s%s%s\n", indent, "",
                         added ? '+' : '-', name, bare ? "" : ": ", bare ? "" : shown(cli, value));
    } else if (gt_value_count(gt_get(change, "details"))) {
        cli_print_styled(cli, CLI_YELLOW, "%*s~ %s\n", indent, "", name);
    } else {
        cli_print(cli, "%*s~ %s: %s -> %s\n", indent, "", name, shown(cli, before),
                  shown(cli, after));
    }
}

static void print_entry(cli_invocation *cli, const gt_value *change)
{
    uint64_t before, after;
    if (gt_value_uint(gt_get(gt_get(change, "before"), "size"), &before) &&
        gt_value_uint(gt_get(gt_get(change, "after"), "size"), &after))
        cli_print_styled(cli, CLI_YELLOW, "  ~ %s (%s -> %s)\n", gt_get_text(change, "name"),
                         cli_size(cli, before), cli_size(cli, after));
    else
        print_change(cli, change, 2);
}

static void print_item(cli_invocation *cli, const gt_value *change)
{
    const gt_value *details = gt_get(change, "details");
    print_change(cli, change, 2);
    for (size_t i = 0; i < gt_value_count(details); i++)
        print_change(cli, gt_value_at(details, i), 6);
}

/* Who signed matters even when there is only one side to show. */
static void print_signer(cli_invocation *cli, const gt_value *change)
{
    const gt_value *before = gt_get(change, "before"), *after = gt_get(change, "after");
    const gt_value *only = gt_value_count(before) ? before : after;
    print_item(cli, change);
    if (gt_value_count(before) && gt_value_count(after))
        return;
    for (size_t i = 0; i < gt_value_count(only); i++)
        cli_print(cli, "      %s: %s\n", gt_value_key(only, i), shown(cli, gt_value_at(only, i)));
}

static void print_section(cli_invocation *cli, const char *name, const gt_value *changes)
{
    const bool are_files = strcmp(name, "entries") == 0 || strcmp(name, "files") == 0;
    void (*print)(cli_invocation *, const gt_value *) = are_files                     ? print_entry
                                                        : strcmp(name, "signer") == 0 ? print_signer
                                                                                      : print_item;
    cli_print_styled(cli, CLI_BOLD, "%s\n", name);
    for (size_t i = 0; i < gt_value_count(changes); i++)
        print(cli, gt_value_at(changes, i));
}

gt_status cli_report_changes(cli_invocation *cli, const gt_value *sections)
{
    bool identical = true;
    for (size_t i = 0; i < gt_value_count(sections); i++) {
        const gt_value *changes = gt_value_at(sections, i);
        gt_put(cli->result, gt_value_key(sections, i), changes);
        identical = identical && gt_value_count(changes) == 0;
        if (gt_value_count(changes) && !cli->json)
            print_section(cli, gt_value_key(sections, i), changes);
    }
    gt_put_bool(cli->result, "identical", identical);
    if (identical)
        cli_print(cli, "No differences\n");
    return !identical && cli_flag(cli, "exit-code") ? GT_ERR_INVALID : GT_OK;
}

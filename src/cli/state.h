/* What the files of this folder share, and commands have no need of. */
#ifndef GT_CLI_STATE_H
#define GT_CLI_STATE_H

#include <stdarg.h>
#include <stdio.h>

#include "cli/cli.h"

typedef struct cli_stream {
    FILE *file;
    bool terminal; /* one that understands escape sequences */
    bool colour;
    int fd;
} cli_stream;

/* One use of an option on the command line. */
typedef struct cli_given {
    const cli_option *option;
    const char *text;
    uint64_t number;
} cli_given;

/* A table of options that the command takes, and its heading in the help. */
typedef struct cli_section {
    const char *title;
    const cli_option *options;
} cli_section;

enum {
    CLI_MAX_SECTIONS = 8
};

typedef struct cli_state {
    const cli_command *program, *command;
    const char *path; /* "greentic-bundle access allow" */
    cli_section sections[CLI_MAX_SECTIONS + 1];
    cli_option limit_options[GT_LIMIT_SLOTS + 1];
    cli_given *given;
    size_t given_count;
    bool wants_help, wants_version;

    cli_stream out, err;
    FILE *plain_stdout; /* the C library's own stream, while ours stands in for it */
    int out_failure;    /* the errno of the first write to it that failed */
    gt_value *withheld; /* list of the texts that no error may repeat */
    bool printed_json;
    bool out_of_memory;
    struct {
        uint64_t next_draw; /* in milliseconds; 0 before the first report */
        bool shown;
    } progress;
    struct cli_kept *kept;
} cli_state;

/* parse.c */
gt_status cli_parse(cli_invocation *cli, int argc, char **argv);

/* options.c */
/* The first use of the option at or after `from`, or NULL. */
const cli_given *cli_find_given(const cli_invocation *cli, const char *name, const cli_given *from);
const cli_option *cli_find_option(const cli_invocation *cli, const char *name, size_t length);
const cli_option *cli_find_letter(const cli_invocation *cli, char letter);
const char *cli_suggest_option(const cli_invocation *cli, const char *word);
bool cli_takes_path(const cli_option *option);
bool cli_offers_choices(const cli_option *option);
gt_status cli_check_value(cli_invocation *cli, cli_given *given);
/* The value of a CLI_BARE option: the next word if that is one of its choices, else the first. */
const char *cli_take_choice(cli_invocation *cli, const cli_option *option, char ***rest);

/* groups.c */
void cli_enter_command(cli_invocation *cli, const cli_command *command);
gt_status cli_apply_groups(cli_invocation *cli);
const gt_limit_info *cli_limit_of(const cli_option *option);

/* kept.c */
void cli_release_kept(cli_invocation *cli);

/* paths.c */
/* These put the home in the place of `~`, and refuse `-`. */
gt_status cli_check_path(cli_invocation *cli, cli_given *given);
gt_status cli_check_operand(cli_invocation *cli, const char **text);

/* withhold.c */
/* Fails if `text` is a key. `option` is NULL for any word that is not an option's value. */
gt_status cli_refuse_key(cli_invocation *cli, const cli_option *option, const char *text);
/* These note what may be a secret, for cli_hide_withheld. */
void cli_withhold_value(cli_invocation *cli, const cli_given *given);
void cli_withhold_operand(cli_invocation *cli, const char *text);
void cli_hide_withheld(cli_invocation *cli, gt_error *error);

/* stdout.c */
bool cli_open_stdout(cli_invocation *cli);
/* Fails if any write has. For a closed pipe, it leaves the invocation's error clear. */
gt_status cli_flush_stdout(cli_invocation *cli);
void cli_close_stdout(cli_invocation *cli);

/* pipes.c */

/* If `*path` is a pipe, replaces it with the path of a copy that can be read again. It may be NULL.
 */
gt_status cli_make_lasting(cli_invocation *cli, const char **path);

/* Fills the invocation's `trust` from the flags, the environment and the machine's policy. */
gt_status cli_apply_trust(cli_invocation *cli);

/* help.c */
void cli_print_help(cli_invocation *cli);
const char *cli_explain_option(cli_invocation *cli, const cli_option *option);

/* help_json.c */
/* Fills `map` with the invocation's command and those below it, entering each in turn. */
void cli_describe_command(cli_invocation *cli, gt_value *map);

/* terminal.c */
cli_stream cli_stream_on(FILE *file);
size_t cli_columns(const cli_stream *stream);
/* The columns that cli_write takes for `text`. */
size_t cli_width(const char *text, size_t size);
void cli_write(const cli_stream *stream, cli_style style, const char *text, size_t size);

/* table.c */
/* Writes a line from column `indent` on, breaking it at spaces to stay within `columns`. */
void cli_write_wrapped(const cli_stream *stream, const char *text, size_t size, size_t indent,
                       size_t columns);

/* text.c */
const char *cli_vformat(cli_invocation *cli, const char *format, va_list arguments)
    __attribute__((format(printf, 2, 0)));

/* report.c */
void cli_on_diagnostic(void *invocation, const gt_diagnostic *diagnostic);

/* progress.c */
void cli_on_progress(void *invocation, const char *stage, uint64_t done, uint64_t total);
void cli_clear_progress(cli_invocation *cli);

/* signals.c */
void cli_catch_signals(void);
bool cli_is_cancelled(void *invocation);
/* Ends the process by the signal that cancelled it, if any, so that a calling script stops too. */
void cli_pass_signal_on(void);

#endif

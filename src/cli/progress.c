/* A progress bar, for work that lasts long enough for a person at a terminal to wonder. */
#include <time.h>

#include "cli/state.h"

enum {
    FIRST_DRAW_MS = 250,
    REDRAW_MS = 100,
    BAR_CELLS = 24
};

static uint64_t now_ms(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (uint64_t)now.tv_sec * 1000 + (uint64_t)now.tv_nsec / 1000000;
}

static void draw(cli_invocation *cli, const char *stage, uint64_t done, uint64_t total)
{
    char line[160];
    int length;
    if (total) {
        double share = done < total ? (double)done / (double)total : 1;
        length = snprintf(line, sizeof line, "%.20s [%-*.*s] %3.0f%%  %s of %s", stage, BAR_CELLS,
                          (int)(share * BAR_CELLS), "========================", share * 100,
                          cli_size(cli, done), cli_size(cli, total));
    } else {
        length = snprintf(line, sizeof line, "%.20s %s", stage, cli_size(cli, done));
    }
    /* A line that wrapped could not be drawn over. */
    const cli_stream *err = &cli->state->err;
    size_t room = cli_columns(err) - 1;
    fputc('\r', err->file);
    cli_write(err, CLI_PLAIN, line, (size_t)length < room ? (size_t)length : room);
    fputs("\033[K", err->file);
    fflush(err->file);
}

void cli_on_progress(void *invocation, const char *stage, uint64_t done, uint64_t total)
{
    cli_invocation *cli = invocation;
    cli_state *state = cli->state;
    if (cli->quiet || !state->err.terminal)
        return;
    uint64_t now = now_ms();
    if (state->progress.next_draw == 0)
        state->progress.next_draw = now + FIRST_DRAW_MS;
    if (now < state->progress.next_draw)
        return;
    draw(cli, stage, done, total);
    state->progress.next_draw = now + REDRAW_MS;
    state->progress.shown = true;
}

void cli_clear_progress(cli_invocation *cli)
{
    if (!cli->state->progress.shown)
        return;
    cli->state->progress.shown = false;
    fputs("\r\033[K", stderr);
    fflush(stderr);
}

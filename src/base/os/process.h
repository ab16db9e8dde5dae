/* The system calls that start and end another program. descriptor.h says how they fail. */
#ifndef GT_BASE_OS_PROCESS_H
#define GT_BASE_OS_PROCESS_H

#include <stdbool.h>
#include <sys/types.h>

/* Starts `arguments[0]` from the PATH, without a shell. The program reads and writes `channel`, and
 * its error output goes to `errors`. */
pid_t gt_os_spawn(char *const arguments[], int channel, int errors);
/* Starts `arguments[0]` in `folder`. The program prints to `output`, and shares our standard input
 * and error output. */
pid_t gt_os_spawn_in(const char *folder, char *const arguments[], int output);
/* Starts a program that reads `input`, prints to `output`, and shares our error output. */
pid_t gt_os_spawn_between(char *const arguments[], int input, int output);
/* Returns false while the child runs, without waiting. `*status` is as waitpid sets it. */
bool gt_os_has_ended(pid_t child, int *status);
/* Kills the child, and waits until it is gone. */
void gt_os_kill(pid_t child);

#endif

/* Finding a program, and waiting for it. */
#include "build/wizard/programs.h"

#include <errno.h>
#include <sys/wait.h>

#include "base/buffer.h"
#include "base/io/clock.h"
#include "base/io/environment.h"
#include "base/io/file.h"
#include "base/os/process.h"
#include "base/text/path.h"

enum {
    POLL_MILLIS = 5
};

/* The program runs in another folder. Its own name stays, even if it is a link. */
static const char *absolute_program(const gt_task *task, const char *path)
{
    const gt_file_info info = gt_file_stat(path);
    if (info.kind != GT_FILE_REGULAR || !(info.mode & 0111))
        return NULL;
    return gt_path_join(task->arena, gt_future_path(task, gt_path_parent(task->arena, path)),
                        gt_path_name(path));
}

const char *gt_program_find(const gt_task *task, const char *name)
{
    gt_arena *arena = task->arena;
    const char *found = NULL;
    for (gt_str rest = gt_str_of(gt_variable("PATH")), folder;
         !found && gt_str_split(&rest, ':', &folder);)
        if (folder.size)
            found = absolute_program(task, gt_path_join(arena, gt_arena_str(arena, folder), name));
    const char *ours = found ? NULL : gt_real_path(task, "/proc/self/exe");
    return ours ? absolute_program(task, gt_path_join(arena, gt_path_parent(arena, ours), name))
                : found;
}

const char *gt_delegate_find(const gt_task *task, const char *name)
{
    static const char *const endings[] = {"_BIN", "_DEV_BIN"};
    for (size_t i = 0; i < GT_COUNT(endings); i++) {
        GT_AUTO(gt_buffer) variable = {0};
        for (const char *letter = name; *letter; letter++)
            gt_buffer_add_byte(&variable, *letter == '-' ? '_' : gt_to_upper(*letter));
        gt_buffer_add_text(&variable, endings[i]);
        const char *chosen = gt_variable(gt_buffer_keep(&variable, task->arena).data);
        const char *found = chosen ? absolute_program(task, chosen) : NULL;
        if (found)
            return found;
    }
    return gt_program_find(task, name);
}

gt_value *gt_command_of(gt_arena *arena, const char *const *words)
{
    gt_value *command = gt_new_list(arena);
    for (; *words; words++)
        gt_push_text(command, *words);
    return command;
}

static gt_status await_end(const gt_task *task, const char *program, pid_t child)
{
    int ending = -1;
    while (!gt_os_has_ended(child, &ending)) {
        const gt_status status = gt_pause(task, POLL_MILLIS);
        if (status != GT_OK) {
            gt_os_kill(child);
            return status;
        }
    }
    if (ending == 0)
        return GT_OK;
    return WIFEXITED(ending) ? gt_fail(task->error, GT_ERR_IO, "%s failed with the exit code %d",
                                       program, WEXITSTATUS(ending))
                             : gt_fail(task->error, GT_ERR_IO, "%s was killed", program);
}

gt_status gt_program_run(const gt_task *task, const gt_value *command, const char *folder,
                         int output)
{
    const size_t count = gt_value_count(command);
    char **arguments = GT_NEW_ARRAY(task->arena, char *, count + 1);
    for (size_t i = 0; arguments && i < count; i++) {
        const gt_str word = gt_value_str(gt_value_at(command, i));
        arguments[i] = gt_arena_bytes(task->arena, word.size);
        if (arguments[i])
            memcpy(arguments[i], word.data, word.size);
    }
    GT_TRY(gt_arena_check(task->arena, task->error));
    const char *program = gt_value_text(gt_value_at(command, 0));
    const pid_t child = gt_os_spawn_in(folder, arguments, output);
    if (child < 0)
        return gt_fail(task->error, GT_ERR_IO, "cannot run %s: %s", program, strerror(errno));
    return await_end(task, program, child);
}

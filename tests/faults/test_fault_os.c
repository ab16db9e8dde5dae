/* Each system call in base/os/ can be made to fail, and its failure reaches the caller. */
#include <errno.h>

#include "base/os/folder.h"
#include "base/os/process.h"
#include "base/os/socket.h"
#include "faults/inject.h"
#include "faults/scene.h"

/* `works` must be false if its call with this number goes wrong, and true when it is tried again.
 */
#define assert_can_fail_at(number, kind, cause, works)                                             \
    do {                                                                                           \
        fault_arm(kind, number);                                                                   \
        const bool worked = (works);                                                               \
        const int found = errno;                                                                   \
        assert_true(fault_disarm());                                                               \
        assert_false(worked);                                                                      \
        assert_int_equal(found, cause);                                                            \
        assert_true(works);                                                                        \
    } while (0)
#define assert_can_fail(kind, cause, works) assert_can_fail_at(0, kind, cause, works)

/* Says whether `fd` was opened, and closes it. */
static bool opened(int fd)
{
    return fd >= 0 && gt_os_close(fd);
}

static void ignore(void *user, gt_file_info file)
{
    (void)user, (void)file;
}

TEST(test_calls_on_open_files)
{
    scene_clear();
    GT_AUTO_FD int fd = gt_os_open(GT_HERE, "file", GT_OS_NEW, 0600);
    char byte;
    assert_can_fail(FAULT_DESCRIPTORS, EMFILE, opened(gt_os_open(GT_HERE, "file", GT_OS_READ, 0)));
    assert_can_fail(FAULT_OTHER, EIO, opened(gt_os_open_scratch((char[]){"XXXXXX"})));
    assert_can_fail(FAULT_OTHER, EIO, opened(gt_os_open_in_memory("label")));
    assert_can_fail(FAULT_OTHER, EIO, opened(gt_os_duplicate(fd)));
    assert_can_fail_at(1, FAULT_OTHER, EIO, opened(gt_os_duplicate(fd)));
    assert_can_fail(FAULT_WRITE, ENOSPC, gt_os_write(fd, "a", 1) == 1);
    assert_can_fail(FAULT_WRITE, ENOSPC, gt_os_write_at(fd, "b", 1, 1) == 1);
    assert_can_fail(FAULT_READ, EIO, gt_os_read(fd, &byte, 1) == 1);
    assert_can_fail(FAULT_READ, EIO, gt_os_read_at(fd, &byte, 1, 0) == 1);
    assert_can_fail(FAULT_WRITE, ENOSPC, gt_os_copy(fd, 0, fd, 2, 1) == 1);
    assert_can_fail(FAULT_WRITE, ENOSPC, gt_os_reserve(fd, 0, 1));
    assert_can_fail(FAULT_WRITE, ENOSPC, gt_os_grow(fd, 8));
    assert_can_fail(FAULT_WRITE, ENOSPC, gt_os_empty(fd));
    assert_can_fail(FAULT_WRITE, ENOSPC, gt_os_sync(fd));
    assert_can_fail(FAULT_WRITE, ENOSPC, gt_os_sync_data(fd));
    assert_can_fail(FAULT_OTHER, EIO, gt_os_make_blocking(fd));
    assert_can_fail(FAULT_OTHER, EIO, gt_os_await_input(fd, 0));
    assert_can_fail(FAULT_OTHER, EIO, gt_os_set_modified(fd, (struct timespec){1}));
    assert_can_fail(FAULT_OTHER, EIO, gt_os_examine(fd, "file").kind == GT_FILE_REGULAR);
    assert_can_fail(FAULT_LOCK, ENOLCK, gt_os_lock(fd));
    assert_can_fail(FAULT_LOCK, ENOLCK, gt_os_try_lock(fd));
    assert_can_fail(FAULT_LOCK, ENOLCK, gt_os_try_lock_byte(fd, 7));
    int ends[2];
    assert_can_fail(FAULT_OTHER, EIO, gt_os_open_pipe(ends) && opened(ends[0]) && opened(ends[1]));
}

TEST(test_calls_on_names)
{
    scene_clear();
    char target[8];
    assert_can_fail(FAULT_WRITE, ENOSPC, gt_os_make_folder(GT_HERE, "a", 0700));
    assert_can_fail(FAULT_WRITE, ENOSPC, gt_os_make_symlink("..", GT_HERE, "a/up"));
    assert_can_fail(FAULT_WRITE, ENOSPC, gt_os_link("a/up", "up"));
    assert_can_fail(FAULT_OTHER, EIO, gt_os_read_link("up", target, sizeof target) == 2);
    assert_can_fail(FAULT_OTHER, EIO, gt_file_stat("up").kind == GT_FILE_DIRECTORY);
    assert_can_fail(FAULT_OTHER, EIO, gt_file_lstat("up").kind == GT_FILE_SYMLINK);
    assert_can_fail(FAULT_OTHER, EIO, gt_os_may_read("a"));
    assert_can_fail(FAULT_OTHER, EIO, gt_os_may_write("a"));
    assert_can_fail(FAULT_DESCRIPTORS, EMFILE, gt_os_list("a", ignore, NULL));
    assert_can_fail(FAULT_READ, EIO, gt_os_list("a", ignore, NULL));
    assert_can_fail(FAULT_OTHER, EIO, gt_os_list("a", ignore, NULL));
    assert_can_fail(FAULT_WRITE, ENOSPC, gt_os_rename(GT_HERE, "a", GT_HERE, "b"));
    assert_can_fail(FAULT_WRITE, ENOSPC, gt_os_rename_to_free_name(GT_HERE, "b", GT_HERE, "c"));
    assert_can_fail(FAULT_REMOVE, EBUSY, gt_os_remove_file("c/up"));
    assert_can_fail(FAULT_REMOVE, EBUSY, gt_os_remove_empty_folder(GT_HERE, "c"));
    assert_can_fail(FAULT_REMOVE, EBUSY, gt_remove_tree("up"));
}

TEST(test_calls_on_sockets)
{
    struct addrinfo *address;
    assert_can_fail(FAULT_OTHER, EIO, gt_os_look_up("127.0.0.1", "0", &address) == 0);
    struct sockaddr_storage bound;
    socklen_t size;
    for (long call = 0; call < 6; call++)
        assert_can_fail_at(call, FAULT_OTHER, EIO, opened(gt_os_listen(address, &bound, &size)));
    freeaddrinfo(address);

    int ends[2];
    char byte = 'a';
    GT_AUTO_FD int file = gt_os_open_in_memory("label");
    assert_int_equal(gt_os_write(file, &byte, 1), 1);
    assert_can_fail(FAULT_OTHER, EIO, gt_os_socket_pair(ends));
    assert_can_fail(FAULT_OTHER, EIO, gt_os_send(ends[0], &byte, 1, false) == 1);
    assert_can_fail(FAULT_OTHER, EIO, gt_os_send_parts(ends[0], &(struct iovec){&byte, 1}, 1) == 1);
    assert_can_fail(FAULT_OTHER, EIO, gt_os_send_file(ends[0], file, 0, 1) == 1);
    assert_can_fail(FAULT_OTHER, EIO, gt_os_receive(ends[1], &byte, 1) == 1);
    assert_can_fail(FAULT_OTHER, EIO, gt_os_end_output(ends[0]));
    assert_true(opened(ends[0]) && opened(ends[1]));
}

TEST(test_calls_on_processes)
{
    int ends[2], status;
    assert_true(gt_os_socket_pair(ends));
    char program[] = "cat";
    pid_t child;
    assert_can_fail(FAULT_OTHER, EIO,
                    (child = gt_os_spawn((char *[]){program, NULL}, ends[1], ends[1])) > 0);
    /* A child that cannot be waited for counts as ended, so that nobody waits for ever. */
    assert_can_fail(FAULT_OTHER, EIO, !gt_os_has_ended(child, &status));
    gt_os_kill(child);
    assert_true(gt_os_has_ended(child, &status));
    assert_true(opened(ends[0]) && opened(ends[1]));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        TASK_TEST(test_calls_on_open_files),
        TASK_TEST(test_calls_on_names),
        TASK_TEST(test_calls_on_sockets),
        TASK_TEST(test_calls_on_processes),
    };
    return cmocka_run_group_tests(tests, scene_begin, scene_end);
}

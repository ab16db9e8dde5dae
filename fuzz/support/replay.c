/* Stands in for libFuzzer with any compiler: runs a target on each file in the given folders. */
#include <stdio.h>

#include "base/io/file.h"
#include "base/text/path.h"
#include "support/fuzz.h"

static void replay(const gt_task *task, const char *path)
{
    (void)fprintf(stderr, "%s\n", path);
    GT_AUTO_FD int fd = -1;
    gt_file_info file;
    REQUIRE_OK(task, gt_file_open(path, &fd, &file, task->error));
    /* No byte to spare, so that a sanitizer sees a read past the end. */
    GT_AUTO_FREE uint8_t *bytes = malloc(GT_MAX(file.size, 1));
    REQUIRE(bytes);
    REQUIRE_OK(task, gt_read_at(fd, bytes, file.size, 0, path, task->error));
    LLVMFuzzerTestOneInput(bytes, file.size);
}

int main(int argc, char **argv)
{
    GT_OWNED(gt_arena) arena = gt_arena_new();
    gt_error error = {0};
    const gt_task task = gt_task_default(arena, &error);
    REQUIRE(argc > 1);
    for (int i = 1; i < argc; i++) {
        gt_file_info *files;
        size_t count;
        REQUIRE_OK(&task, gt_directory_list(&task, argv[i], &files, &count));
        REQUIRE(count > 0);
        for (size_t j = 0; j < count; j++)
            replay(&task, gt_path_join(arena, argv[i], files[j].name));
    }
    return 0;
}

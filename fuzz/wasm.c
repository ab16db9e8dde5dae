/* The reader of a Wasm file's sections. */
#include "pack/format/wasm.h"

#include "support/fuzz.h"

void fuzz_one(const gt_task *task, gt_str input)
{
    GT_AUTO_FD int fd = -1;
    const char *path = fuzz_path_of(task, input, &fd);
    gt_wasm_info info;
    REQUIRE_OK(task, gt_wasm_inspect(task, path, &info));
    if (gt_wasm_is_binary(&info))
        REQUIRE(input.size >= 8 && memcmp(input.data, "\0asm", 4) == 0);
    else
        REQUIRE(!fuzz_accepted(task, gt_wasm_refuse(task, path, &info)));
    REQUIRE(gt_value_count(info.interfaces) <= input.size);
}

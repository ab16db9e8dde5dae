/* ZIP archives, as packs and as extensions. A wrong CRC only marks its entry, so it hides no code.
 */
#include <gtpack/ext.h>

#include "archive/zip/zip.h"
#include "support/packs.h"

void fuzz_one(const gt_task *task, gt_str input)
{
    fuzz_check_archive(task, input);

    /* A peek reads an entry of an archive that no scan has vetted. */
    GT_AUTO(gt_archive) unopened = {.input = gt_input_of_bytes("input", input)};
    fuzz_accepted(task, gt_zip_peek(task, &unopened, "manifest.cbor", &(gt_str){0}));

    const gt_ext_component *component;
    if (fuzz_accepted(task, gt_ext_extract_component_bytes(input.data, input.size, &task->context,
                                                           task->arena, &component, task->error)))
        REQUIRE(component->bytes);
}

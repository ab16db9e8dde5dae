/* Words a fault in the framing of a ZIP. */
#include "archive/zip/zip_format.h"

gt_status gt_zip_fail(const gt_input *input, const gt_zip_record *record, const char *fault,
                      gt_error *error)
{
    if (!record)
        return gt_fail_at(error, GT_ERR_INVALID, input->name, 0, "broken ZIP: %s", fault);
    return gt_fail_at(error, GT_ERR_INVALID, input->name, 0, "the entry \"%s\" %s",
                      record->stored_name, fault);
}

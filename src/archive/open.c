/* Chooses the container of an archive from its first bytes. */
#include "archive/open.h"

#include "archive/entry/sniff.h"
#include "archive/tar/tar.h"
#include "archive/tar/tar_header.h"
#include "archive/zip/zip.h"

/* bsdtar prefers these two formats to ZIP, and finds them by bytes in the middle of a file. */
static gt_status check_only_a_zip(const gt_input *input, gt_error *error)
{
    enum {
        DISC_MAGIC_AT = 32769
    };
    gt_tar_header header = {0};
    char disc_magic[5] = "";
    if (input->size >= sizeof header)
        GT_TRY(gt_input_read(input, &header, sizeof header, 0, error));
    if (input->size >= DISC_MAGIC_AT + sizeof disc_magic)
        GT_TRY(gt_input_read(input, disc_magic, sizeof disc_magic, DISC_MAGIC_AT, error));
    if (gt_tar_has_right_checksum(&header) || memcmp(disc_magic, "CD001", sizeof disc_magic) == 0)
        return gt_fail_at(error, GT_ERR_INVALID, input->name, 0,
                          "broken ZIP: it can also be read as a tar or a disc image");
    return GT_OK;
}

gt_status gt_archive_open(const gt_task *task, gt_input *input, const char *wanted,
                          gt_archive *archive)
{
    *archive = (gt_archive){.input = *input};
    *input = (gt_input){0};

    gt_sniffed found;
    GT_TRY(gt_sniff(&archive->input, &found, task->error));
    if (found.format == GT_FORMAT_ZIP)
        archive->container = &gt_zip_container;
    else if (found.format == GT_FORMAT_ZSTD)
        archive->container = &gt_tar_zstd_container;
    else if (found.format == GT_FORMAT_TAR)
        archive->container = &gt_tar_container;
    else
        return gt_fail_wrong_kind(&archive->input, &found, wanted, task->error);
    if (found.format == GT_FORMAT_ZIP)
        GT_TRY(check_only_a_zip(&archive->input, task->error));
    return archive->container->open(task, archive);
}

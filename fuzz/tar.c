/* Tar archives. Where the stream is cut into pieces must change nothing. */
#include <stdio.h>

#include "archive/tar/tar_parser.h"
#include "support/packs.h"

static void repair_checksum(gt_tar_header *header)
{
    memset(header->checksum, ' ', sizeof header->checksum);
    unsigned sum = 0;
    for (size_t i = 0; i < sizeof *header; i++)
        sum += ((const unsigned char *)header)[i];
    (void)snprintf(header->checksum, sizeof header->checksum, "%06o", sum % 01000000);
}

/* In whole blocks, and with an end, so that few mutations are lost on the framing. */
static gt_str repaired(const gt_task *task, gt_str input)
{
    const size_t count = (input.size + gt_tar_padding(input.size) + GT_TAR_TRAILER) / GT_TAR_BLOCK;
    gt_tar_header *blocks = GT_NEW_ARRAY(task->arena, gt_tar_header, count);
    memcpy(blocks, input.data, input.size);
    for (size_t i = 0; i < count; i++)
        if (memcmp(blocks[i].magic, "ustar", strlen("ustar")) == 0)
            repair_checksum(&blocks[i]);
    return (gt_str){(const char *)blocks, count * GT_TAR_BLOCK};
}

static gt_status parse_in_pieces(const gt_task *task, gt_str tar, size_t piece, gt_archive *archive)
{
    *archive = (gt_archive){.input = gt_input_of_bytes("input", tar)};
    GT_AUTO(gt_tar_parser) parser = {.task = *task, .archive = archive};
    for (; tar.size; tar = gt_str_skip(tar, piece))
        GT_TRY(gt_tar_parse(&parser, tar.data, GT_MIN(piece, tar.size), task->error));
    return gt_tar_parser_finish(&parser, task->error);
}

static void compare_cuts(const gt_task *task, gt_str tar, size_t piece)
{
    gt_archive whole, cut;
    const gt_status status = parse_in_pieces(task, tar, tar.size, &whole);
    REQUIRE(parse_in_pieces(task, tar, piece, &cut) == status);
    if (!fuzz_accepted(task, status))
        return;
    REQUIRE(whole.count == cut.count);
    for (size_t i = 0; i < whole.count; i++) {
        const gt_entry *a = &whole.entries[i].info, *b = &cut.entries[i].info;
        REQUIRE(gt_text_is(a->name, b->name));
        REQUIRE(memcmp(a->digest, b->digest, sizeof a->digest) == 0);
    }
}

void fuzz_one(const gt_task *task, gt_str input)
{
    const gt_str tar = repaired(task, input);
    fuzz_check_archive(task, tar);
    fuzz_check_archive(task, (gt_str){tar.data, input.size});
    compare_cuts(task, tar, 37 + input.size % 600);
}

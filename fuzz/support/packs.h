/* Wrapping an input in a sound pack, so that it gets past the hashes, and using what opens. */
#ifndef FUZZ_SUPPORT_PACKS_H
#define FUZZ_SUPPORT_PACKS_H

#include "pack/read/pack.h"
#include "support/fuzz.h"

enum {
    FUZZ_MOST_FILES = 32
};

typedef struct fuzz_files {
    gt_item items[FUZZ_MOST_FILES + 1]; /* and an SBOM */
    size_t count;
} fuzz_files;

/* Adds a file, with its digest, if there is room. Text is its content; any other value is encoded
 * as the name's ending says. */
void fuzz_add_file(const gt_task *task, fuzz_files *files, const char *name,
                   const gt_value *content);
/* Adds an sbom.cbor that lists all files so far. False if no archive could hold them. */
bool fuzz_add_sbom(const gt_task *task, fuzz_files *files);

/* The files as a plain tar, in the task's arena. */
gt_str fuzz_tar_of(const gt_task *task, const fuzz_files *files);

/* NULL if the bytes are refused. */
gt_pack *fuzz_open_pack(const gt_task *task, gt_str bytes, bool no_verify);

/* If the bytes open as an archive, its names are safe and its entries read back. */
void fuzz_check_archive(const gt_task *task, gt_str bytes);

#endif

/* A seal is the way in which a pack lists its content and is signed. The SBOM says which it is,
 * whatever the container and the manifest's shape. */
#ifndef GT_PACK_READ_SEAL_H
#define GT_PACK_READ_SEAL_H

#include "pack/read/pack.h"

struct gt_identity;

enum {
    GT_SIGNATURE_FILES = 2
};

typedef struct gt_seal {
    /* True if the manifest lists the content, and so must be decoded before the check. */
    bool needs_manifest;
    /* Records each fault with gt_pack_fault. `sbom` is the document that chose the seal. */
    gt_status (*check_content)(const gt_task *task, gt_pack *pack, gt_str sbom);
    /* These two need a pack whose content is intact. The first gathers its signatures. */
    gt_status (*gather)(const gt_task *task, const gt_pack *pack, gt_evidence *evidence);
    gt_status (*sign)(const gt_task *task, const gt_pack *pack, const struct gt_identity *identity,
                      gt_item files[GT_SIGNATURE_FILES]);
} gt_seal;

/* In this seal greentic-sbom-v1 lists every entry, and signatures/ holds an envelope and a
 * chain. */
extern const gt_seal gt_listed_seal;
/* In this seal the SBOM is SPDX, the manifest has each entry's hash, and two bare signatures lie
 * beside the manifest. */
extern const gt_seal gt_content_seal;

/* Records a fault unless the entry has this size and hex digest. A NULL `size` is not compared.
 * `inventory` names the document that says so. */
void gt_seal_compare(gt_pack *pack, const gt_archive_entry *entry, const uint64_t *size,
                     gt_str digest, const char *inventory);

#endif

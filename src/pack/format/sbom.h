/* greentic-sbom-v1: the inventory of a ZIP pack, and the digest that its signature covers. */
#ifndef GT_PACK_FORMAT_SBOM_H
#define GT_PACK_FORMAT_SBOM_H

#include "archive/entry/item.h"
#include "pack/format/vocabulary.h"

#define GT_SBOM_FORMAT "greentic-sbom-v1"

/* One listed file. Its text is valid only during the visit. */
typedef struct gt_sbom_line {
    gt_str path;
    gt_str media_type;
    gt_str digest; /* hex */
    uint64_t size;
} gt_sbom_line;

typedef void (*gt_sbom_visitor)(void *user, const gt_sbom_line *line);

/* Visits each listed file. `name` is the SBOM's entry, whose ending says how it is encoded. */
gt_status gt_sbom_read(const gt_task *task, const char *name, gt_str bytes, gt_sbom_visitor visit,
                       void *user);

/* Encodes sbom.cbor for the sorted items. Its size does not depend on their digests. */
gt_status gt_sbom_write(const gt_task *task, gt_item *const *items, size_t count, gt_str *bytes);

/* The signed digest covers the manifest, the SBOM, and then one line for each file in order. This
 * adds such a line. */
void gt_sbom_digest_line(gt_hasher *hasher, const char *path, const char *hex_digest);

#endif

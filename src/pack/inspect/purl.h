/* Makes package URLs, by which other tools match what an SBOM lists. */
#ifndef GT_PACK_INSPECT_PURL_H
#define GT_PACK_INSPECT_PURL_H

#include "base/arena.h"

/* Returns "pkg:generic/greentic/<name>@<version>?checksum=sha256:<hex>". The purl specification has
 * no type for packs. `version` and `sha256` may be NULL. */
const char *gt_purl(gt_arena *arena, const char *name, const char *version, const char *sha256);

/* Returns the purl of "oci://HOST/REPOSITORY[:TAG]@sha256:<hex>". For any other text, or NULL, it
 * returns NULL, since only a digest is a version there. */
const char *gt_purl_of_reference(gt_arena *arena, const char *reference);

#endif

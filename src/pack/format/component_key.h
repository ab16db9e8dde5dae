/* Listing a manifest's components by name. */
#ifndef GT_PACK_FORMAT_COMPONENT_KEY_H
#define GT_PACK_FORMAT_COMPONENT_KEY_H

#include <gtpack/pack.h>

#include "base/arena.h"

/* Its id; with its version if `listed` has that already, since a classic pack may hold several. */
static inline const char *gt_component_key(gt_arena *arena, const gt_value *listed,
                                           const gt_component *component)
{
    if (!gt_get(listed, component->id) || !component->version)
        return component->id;
    return gt_format(arena, "%s@%s", component->id, component->version);
}

#endif

/* Names a component in a map of a manifest's components. */
#ifndef GT_PACK_FORMAT_COMPONENT_KEY_H
#define GT_PACK_FORMAT_COMPONENT_KEY_H

#include <gtpack/pack.h>

#include "base/arena.h"

/* Returns the component's id. If `listed` already has that id it adds the version, because a
 * classic pack may hold several versions. */
static inline const char *gt_component_key(gt_arena *arena, const gt_value *listed,
                                           const gt_component *component)
{
    if (!gt_get(listed, component->id) || !component->version)
        return component->id;
    return gt_format(arena, "%s@%s", component->id, component->version);
}

#endif

/* A short and fixed table: a longer one would change the bytes of packs as it grew. */
#include "build/contents/media_type.h"

#include <strings.h>

#include "base/error.h"
#include "base/str.h"
#include "pack/format/vocabulary.h"

const char *gt_media_type(const char *name)
{
    static const char *const types[][2] = {
        {".json", GT_MEDIA_TYPE_JSON}, {".yaml", GT_MEDIA_TYPE_YAML}, {".yml", GT_MEDIA_TYPE_YAML},
        {".ygtc", GT_MEDIA_TYPE_YAML}, {".cbor", GT_MEDIA_TYPE_CBOR}, {".wasm", GT_MEDIA_TYPE_WASM},
    };
    const char *ending = strrchr(name, '.');
    for (size_t i = 0; ending && i < GT_COUNT(types); i++)
        if (strcasecmp(ending, types[i][0]) == 0)
            return types[i][1];
    return GT_MEDIA_TYPE_OPAQUE;
}

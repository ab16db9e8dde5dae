/* The media types that an SBOM records. */
#ifndef GT_BUILD_CONTENTS_MEDIA_TYPE_H
#define GT_BUILD_CONTENTS_MEDIA_TYPE_H

/* Returns the media type for the name's ending, as static text. */
const char *gt_media_type(const char *name);

#endif

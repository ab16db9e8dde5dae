/* The Content-Type of a static file. */
#ifndef GT_SERVE_MEDIA_TYPE_H
#define GT_SERVE_MEDIA_TYPE_H

/* By the name's ending, never from what a pack says. Static text. */
const char *gt_web_media_type(const char *name);

#endif

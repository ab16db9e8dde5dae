/* Chooses the Content-Type of a static file. */
#ifndef GT_SERVE_MEDIA_TYPE_H
#define GT_SERVE_MEDIA_TYPE_H

/* Returns static text that depends only on the name's ending, never on what a pack says. */
const char *gt_web_media_type(const char *name);

#endif

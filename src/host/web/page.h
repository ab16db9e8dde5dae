/* Serves the files of src/page/, which are compiled in, and keeps other sites away from them. */
#ifndef GT_HOST_WEB_PAGE_H
#define GT_HOST_WEB_PAGE_H

#include "base/task.h"
#include "serve/http/reply.h"

#define GT_PAGE_FILES "/_page/" /* A file's path is this and then its name. */

typedef struct gt_page_file {
    const char *name; /* such as "chat/chat.js" */
    gt_str bytes;
} gt_page_file;

/* cmake/PageFiles.cmake writes this table, which ends with {0}. */
extern const gt_page_file gt_page_files[];

/* Says whether a server's origin, such as "http://127.0.0.1:8080", is a loopback address. */
bool gt_origin_is_loopback(const char *origin);

/* Returns false, and sends the refusal, if another site may have caused the request. `origin` is
 * where the server listens, or NULL if a proxy stands in front and any Host will do. */
bool gt_page_admit(const char *origin, const gt_request *request, gt_reply *reply);

/* Answers GET or HEAD with the file of that name. */
void gt_page_send_file(const gt_request *request, gt_reply *reply, const char *name);
void gt_page_send_json(gt_reply *reply, unsigned status, gt_str json);
/* Sends {"message": ...}. The message is our own text, and needs no escapes. */
void gt_page_refuse(gt_reply *reply, gt_reply_code code, const char *message);

#endif

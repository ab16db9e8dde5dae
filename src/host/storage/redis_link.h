/* Talks to Redis over one connection, which only one thread at a time may use. Whatever goes wrong
 * with Redis is GT_ERR_NETWORK, and no error holds the password. */
#ifndef GT_HOST_STORAGE_REDIS_LINK_H
#define GT_HOST_STORAGE_REDIS_LINK_H

#include <gtpack/value.h>

#include "host/storage/redis_tls.h"
#include "host/storage/redis_url.h"

enum {
    GT_REDIS_PATIENCE_MILLIS = 2000 /* for a connection, and for each read and write */
};

/* Says how to reach a server. It never changes once it is set up, so threads can share it. */
typedef struct gt_redis_server {
    gt_redis_url url;
    const char *label; /* "Redis at HOST:PORT" */
    gt_redis_tls *tls;
} gt_redis_server;

/* Parses the URL into the task's arena and loads the libraries, but does not connect. */
gt_status gt_redis_server_init(const gt_task *task, const char *url, gt_redis_server *server);
void gt_redis_server_release(gt_redis_server *server);

typedef struct gt_redis_link gt_redis_link;

/* Connects, signs in and selects the database. */
gt_status gt_redis_link_open(const gt_task *task, const gt_redis_server *server,
                             gt_redis_link **link);
/* Takes NULL. */
void gt_redis_link_close(gt_redis_link *link);
GT_DEFINE_OWNED(gt_redis_link, gt_redis_link_close)

/* Sends a command once, and waits for a reply. That is put in the task's arena as a list of text,
 * which has one item unless Redis sent an array. `reply` may be NULL. If Redis does not know a
 * script, the status is GT_ERR_NOT_FOUND. */
gt_status gt_redis_ask(const gt_task *task, gt_redis_link *link, const gt_str *words, size_t count,
                       const gt_value **reply);
#define GT_REDIS_ASK(task, link, reply, ...)                                                       \
    gt_redis_ask(task, link, (gt_str[]){__VA_ARGS__}, GT_COUNT(((gt_str[]){__VA_ARGS__})), reply)

/* Waits at most `millis` for a message on a link that has subscribed. Gives NULL if none came. */
gt_status gt_redis_listen(const gt_task *task, gt_redis_link *link, int millis,
                          const gt_value **message);

/* Says whether a link that has not subscribed can take another command. It cannot after most
 * failures, or once Redis has closed it. */
bool gt_redis_link_is_sound(const gt_redis_link *link);

#endif

/* A real Redis server on loopback, which a test can kill and restart. */
#ifndef TESTS_REDIS_SERVER_H
#define TESTS_REDIS_SERVER_H

#include "documents.h"

typedef struct redis_server {
    const char *folder;   /* for its files; it must exist */
    const char *settings; /* optional lines of redis.conf */
    bool uses_tls;        /* with cert.pem and key.pem in `folder` */
    int port;             /* is chosen at the first start, and then kept */
    pid_t process;
    char url[64];
} redis_server;

/* Returns once the server is ready. */
void redis_start(redis_server *server);
/* Ends it as `kill -9` does, if it runs. */
void redis_kill(redis_server *server);
/* Returns what redis-cli prints for a command, which is written as for a shell. */
const char *redis_ask(const redis_server *server, const char *command);

#endif

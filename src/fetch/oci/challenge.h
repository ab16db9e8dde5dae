/* Reads what a registry's 401 asks for from its WWW-Authenticate headers. */
#ifndef GT_FETCH_OCI_CHALLENGE_H
#define GT_FETCH_OCI_CHALLENGE_H

#include "fetch/http/http.h"

typedef struct gt_challenge {
    bool basic;
    /* These belong to a Bearer challenge, and each may be NULL. */
    const char *realm;
    const char *service;
    const char *scope;
} gt_challenge;

gt_challenge gt_challenge_of(gt_arena *arena, const gt_http_response *response);

#endif

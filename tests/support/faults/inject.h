/* Makes the Nth call of some kind go wrong. The linker sends the calls of a test_fault* program,
 * and of every library that is linked into it statically, through inject.c. */
#ifndef TESTS_FAULTS_INJECT_H
#define TESTS_FAULTS_INJECT_H

#include <stdbool.h>

typedef enum fault_kind {
    FAULT_NONE,
    FAULT_MEMORY,      /* one allocation fails, or one thread does not start */
    FAULT_CRYPTO,      /* one allocation inside OpenSSL fails */
    FAULT_WRITE,       /* one call that needs room on the disk finds none */
    FAULT_FULL_DISK,   /* from one call on, no file or folder can be made or grow */
    FAULT_READ,        /* one read fails */
    FAULT_DESCRIPTORS, /* one open finds no free descriptor */
    FAULT_REMOVE,      /* one file or folder cannot be removed */
    FAULT_LOCK,        /* from one lock on, the file system has none */
    FAULT_SHORT,       /* from one read or write on, each moves half of its bytes */
    FAULT_INTERRUPT,   /* a signal breaks off one read, write or wait for a lock */
    FAULT_CANCEL,      /* from one poll on, fault_is_cancelled says yes */
    FAULT_OTHER,       /* one system call that no kind above covers fails */
    FAULT_MEDDLE       /* fault_meddler runs before one open or read */
} fault_kind;

extern void (*fault_meddler)(void);
extern bool fault_shows_stack; /* under AddressSanitizer */

/* For FAULT_CRYPTO, before OpenSSL is first used. */
bool fault_reach_openssl(void);
/* From now on, FAULT_MEMORY counts its allocations too. */
bool fault_reach_libsquashfs(void);
/* Strikes at the call with this number, from 0. */
void fault_arm(fault_kind kind, long number);
/* Returns whether that call came. */
bool fault_disarm(void);

/* For gt_context.cancelled. */
bool fault_is_cancelled(void *user);

#endif

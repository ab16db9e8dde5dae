/* The system calls on sockets. descriptor.h says how they fail. */
#ifndef GT_BASE_OS_SOCKET_H
#define GT_BASE_OS_SOCKET_H

#include <netdb.h>

#include "base/os/descriptor.h"

int gt_os_socket(int family, int type, int protocol);
bool gt_os_socket_pair(int ends[2]);

/* Finds the TCP addresses of a host and a numeric port. It returns getaddrinfo's code. */
int gt_os_look_up(const char *host, const char *port, struct addrinfo **found);
/* Returns a socket that listens and never blocks. `*bound` and `*size` get its address, which shows
 * the port that the system chose. */
int gt_os_listen(const struct addrinfo *address, struct sockaddr_storage *bound, socklen_t *size);

/* Takes the input that has arrived, without waiting for more. */
ssize_t gt_os_receive(int fd, void *bytes, size_t size);
/* `more` says that more output follows at once, so that both can share a packet. */
ssize_t gt_os_send(int fd, const void *bytes, size_t size, bool more);
ssize_t gt_os_send_parts(int fd, struct iovec *parts, size_t count);
ssize_t gt_os_send_file(int fd, int file, uint64_t offset, size_t size);
/* Tells the other side that our output has ended. Input can still arrive. */
bool gt_os_end_output(int fd);

#endif

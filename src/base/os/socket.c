/* The system calls that listen, send and receive. libcurl and libevent make their own. */
#include "base/os/socket.h"

#include <errno.h>
#include <netinet/tcp.h>
#include <sys/sendfile.h>

int gt_os_socket(int family, int type, int protocol)
{
    return socket(family, type | SOCK_CLOEXEC, protocol);
}

bool gt_os_socket_pair(int ends[2])
{
    return socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends) == 0;
}

int gt_os_look_up(const char *host, const char *port, struct addrinfo **found)
{
    const struct addrinfo wanted = {.ai_socktype = SOCK_STREAM, .ai_flags = AI_NUMERICSERV};
    return getaddrinfo(host, port, &wanted, found);
}

int gt_os_listen(const struct addrinfo *address, struct sockaddr_storage *bound, socklen_t *size)
{
    const int on = 1, fd = gt_os_socket(address->ai_family, SOCK_STREAM | SOCK_NONBLOCK, 0);
    if (fd < 0)
        return -1;
    *size = sizeof *bound;
    if (setsockopt(fd, SOL_SOCKET, SO_REUSEADDR, &on, sizeof on) == 0 &&
        setsockopt(fd, IPPROTO_TCP, TCP_NODELAY, &on, sizeof on) == 0 && /* clients inherit it */
        bind(fd, address->ai_addr, address->ai_addrlen) == 0 && listen(fd, SOMAXCONN) == 0 &&
        getsockname(fd, (struct sockaddr *)bound, size) == 0)
        return fd;
    const int cause = errno;
    gt_os_close(fd);
    errno = cause;
    return -1;
}

ssize_t gt_os_receive(int fd, void *bytes, size_t size)
{
    return recv(fd, bytes, size, MSG_DONTWAIT);
}

ssize_t gt_os_send(int fd, const void *bytes, size_t size, bool more)
{
    return send(fd, bytes, size, MSG_NOSIGNAL | (more ? MSG_MORE : 0));
}

ssize_t gt_os_send_parts(int fd, struct iovec *parts, size_t count)
{
    return sendmsg(fd, &(struct msghdr){.msg_iov = parts, .msg_iovlen = count}, MSG_NOSIGNAL);
}

ssize_t gt_os_send_file(int fd, int file, uint64_t offset, size_t size)
{
    return sendfile(fd, file, &(off_t){(off_t)offset}, size);
}

bool gt_os_end_output(int fd)
{
    return shutdown(fd, SHUT_WR) == 0;
}

/* Wraps each call that can be made to fail. cmake/Tests.cmake and tools/check_system_calls.py find
 * the names in the lines that start with WRAP. */
#include "faults/inject.h"

#include <dirent.h>
#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <ftw.h>
#include <netdb.h>
#include <openssl/crypto.h>
#include <poll.h>
#include <pthread.h>
#include <spawn.h>
#include <stdarg.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <sys/uio.h>

#include "faults/redirect.h"

#ifdef __SANITIZE_ADDRESS__
#include <sanitizer/common_interface_defs.h>
#endif

void (*fault_meddler)(void);
bool fault_shows_stack;

static _Atomic fault_kind armed;
static atomic_long calls_left;

void fault_arm(fault_kind kind, long number)
{
    calls_left = number;
    armed = kind;
}

bool fault_disarm(void)
{
    armed = FAULT_NONE;
    return calls_left < 0;
}

static bool strikes(fault_kind kind)
{
    if (armed != kind)
        return false;
    const long left = atomic_fetch_sub(&calls_left, 1);
#ifdef __SANITIZE_ADDRESS__
    if (left == 0 && fault_shows_stack)
        __sanitizer_print_stack_trace();
#endif
    const bool lasts = kind == FAULT_FULL_DISK || kind == FAULT_LOCK || kind == FAULT_SHORT ||
                       kind == FAULT_CANCEL;
    return left == 0 || (lasts && left < 0);
}

bool fault_is_cancelled(void *user)
{
    (void)user;
    return strikes(FAULT_CANCEL);
}

static bool fails(fault_kind kind, int cause)
{
    if (!strikes(kind))
        return false;
    errno = cause;
    return true;
}

static bool no_memory(void)
{
    return fails(FAULT_MEMORY, ENOMEM);
}

static bool no_name(void)
{
    return fails(FAULT_WRITE, ENOSPC);
}

static bool no_room(void)
{
    return no_name() || fails(FAULT_FULL_DISK, ENOSPC);
}

static void meddle(void)
{
    if (strikes(FAULT_MEDDLE))
        fault_meddler();
}

static bool no_write(void)
{
    return no_room() || fails(FAULT_INTERRUPT, EINTR);
}

static bool no_read(void)
{
    meddle();
    return fails(FAULT_READ, EIO) || fails(FAULT_INTERRUPT, EINTR);
}

static bool no_removal(void)
{
    return fails(FAULT_REMOVE, EBUSY);
}

static bool no_lock(void)
{
    return fails(FAULT_LOCK, ENOLCK) || fails(FAULT_INTERRUPT, EINTR);
}

static bool refused(void)
{
    return fails(FAULT_OTHER, EIO);
}

static bool makes_file(int flags)
{
    return (flags & O_CREAT) || (flags & O_TMPFILE) == O_TMPFILE;
}

static bool no_open(int flags)
{
    meddle();
    return fails(FAULT_DESCRIPTORS, EMFILE) || (makes_file(flags) && no_room());
}

static size_t cut(size_t size)
{
    return strikes(FAULT_SHORT) ? size - size / 2 : size;
}

static int cut_parts(int count)
{
    return (int)cut((size_t)count);
}

#define WRAP_BY_HAND(name, type, parameters)                                                       \
    type __real_##name parameters;                                                                 \
    type __wrap_##name parameters;                                                                 \
    type __wrap_##name parameters

#define WRAP(name, type, parameters, goes_wrong, failure, arguments)                               \
    WRAP_BY_HAND(name, type, parameters)                                                           \
    {                                                                                              \
        return (goes_wrong) ? (failure) : __real_##name arguments;                                 \
    }

typedef const char *path;

/* clang-format off */
WRAP(malloc, void *, (size_t n), no_memory(), NULL, (n))
WRAP(calloc, void *, (size_t k, size_t n), no_memory(), NULL, (k, n))
WRAP(realloc, void *, (void *p, size_t n), no_memory(), NULL, (p, n))
WRAP(aligned_alloc, void *, (size_t a, size_t n), no_memory(), NULL, (a, n))
WRAP(posix_memalign, int, (void **p, size_t a, size_t n), no_memory(), ENOMEM, (p, a, n))
WRAP(strdup, char *, (const char *s), no_memory(), NULL, (s))
WRAP(realpath, char *, (path a, char *b), no_memory(), NULL, (a, b))
WRAP(opendir, DIR *, (path a), no_memory() || no_open(0), NULL, (a))
WRAP(pthread_create, int, (pthread_t *t, const pthread_attr_t *a, void *(*f)(void *), void *p),
     no_memory(), EAGAIN, (t, a, f, p))

WRAP(read, ssize_t, (int f, void *p, size_t n), no_read(), -1, (f, p, cut(n)))
WRAP(pread64, ssize_t, (int f, void *p, size_t n, off_t o), no_read(), -1, (f, p, cut(n), o))
WRAP(preadv64, ssize_t, (int f, const struct iovec *v, int n, off_t o),
     no_read(), -1, (f, v, cut_parts(n), o))
WRAP(readdir64, struct dirent *, (DIR *d), fails(FAULT_READ, EIO), NULL, (d))

WRAP(write, ssize_t, (int f, const void *p, size_t n), no_write(), -1, (f, p, cut(n)))
WRAP(pwrite64, ssize_t, (int f, const void *p, size_t n, off_t o),
     no_write(), -1, (f, p, cut(n), o))
WRAP(pwritev64, ssize_t, (int f, const struct iovec *v, int n, off_t o),
     no_write(), -1, (f, v, cut_parts(n), o))
WRAP(copy_file_range, ssize_t, (int f, off_t *a, int g, off_t *b, size_t n, unsigned x),
     no_room() || no_read(), -1, (f, a, g, b, cut(n), x))
WRAP(fallocate64, int, (int f, int m, off_t o, off_t n), no_room(), -1, (f, m, o, n))
WRAP(ftruncate64, int, (int f, off_t n), no_room(), -1, (f, n))
WRAP(fsync, int, (int f), no_room(), -1, (f))
WRAP(fdatasync, int, (int f), no_room(), -1, (f))
WRAP(mkdir, int, (path a, mode_t m), no_room(), -1, (a, m))
WRAP(mkdirat, int, (int f, path a, mode_t m), no_room(), -1, (f, a, m))
WRAP(symlinkat, int, (path a, int f, path b), no_room(), -1, (a, f, b))
WRAP(link, int, (path a, path b), no_room(), -1, (a, b))
WRAP(linkat, int, (int f, path a, int g, path b, int x), no_room(), -1, (f, a, g, b, x))
WRAP(rename, int, (path a, path b), no_name(), -1, (a, b))
WRAP(renameat, int, (int f, path a, int g, path b), no_name(), -1, (f, a, g, b))
WRAP(renameat2, int, (int f, path a, int g, path b, unsigned x), no_name(), -1, (f, a, g, b, x))

WRAP(unlink, int, (path a), no_removal(), -1, (a))
WRAP(unlinkat, int, (int f, path a, int x), no_removal(), -1, (f, a, x))
WRAP(remove, int, (path a), no_removal(), -1, (a))
WRAP(flock, int, (int f, int x), no_lock(), -1, (f, x))

WRAP(fstat64, int, (int f, struct stat *s), refused(), -1, (f, s))
WRAP(fstatat64, int, (int f, path a, struct stat *s, int x), refused(), -1, (f, a, s, x))
WRAP(access, int, (path a, int x), refused(), -1, (a, x))
WRAP(readlink, ssize_t, (path a, char *p, size_t n), refused(), -1, (a, p, n))
WRAP(nftw64, int, (path a, __nftw_func_t v, int n, int x), refused(), -1, (a, v, n, x))
WRAP(fchmod, int, (int f, mode_t m), refused(), -1, (f, m))
WRAP(fchown, int, (int f, uid_t u, gid_t g), refused(), -1, (f, u, g))
WRAP(futimens, int, (int f, const struct timespec *t), refused(), -1, (f, t))
WRAP(mkostemp64, int, (char *a, int x), refused(), -1, (a, x))
WRAP(memfd_create, int, (path a, unsigned x), refused(), -1, (a, x))
WRAP(pipe2, int, (int *f, int x), refused(), -1, (f, x))
WRAP(inotify_init1, int, (int x), refused(), -1, (x))
WRAP(inotify_add_watch, int, (int f, path a, uint32_t x), refused(), -1, (f, a, x))
WRAP(poll, int, (struct pollfd *p, nfds_t n, int t), refused(), -1, (p, n, t))

WRAP(getaddrinfo, int, (path h, path p, const struct addrinfo *w, struct addrinfo **a),
     refused(), EAI_SYSTEM, (h, p, w, a))
WRAP(socket, int, (int d, int t, int p), refused(), -1, (d, t, p))
WRAP(socketpair, int, (int d, int t, int p, int *f), refused(), -1, (d, t, p, f))
WRAP(setsockopt, int, (int f, int l, int o, const void *p, socklen_t n),
     refused(), -1, (f, l, o, p, n))
WRAP(bind, int, (int f, const void *a, socklen_t n), refused(), -1, (f, a, n))
WRAP(listen, int, (int f, int n), refused(), -1, (f, n))
WRAP(getsockname, int, (int f, void *a, socklen_t *n), refused(), -1, (f, a, n))
WRAP(recv, ssize_t, (int f, void *p, size_t n, int x), refused(), -1, (f, p, n, x))
WRAP(send, ssize_t, (int f, const void *p, size_t n, int x), refused(), -1, (f, p, n, x))
WRAP(sendmsg, ssize_t, (int f, const struct msghdr *m, int x), refused(), -1, (f, m, x))
WRAP(sendfile64, ssize_t, (int f, int g, off_t *o, size_t n), refused(), -1, (f, g, o, n))
WRAP(shutdown, int, (int f, int x), refused(), -1, (f, x))

WRAP(posix_spawnp, int, (pid_t *c, path a, const posix_spawn_file_actions_t *f,
                         const posix_spawnattr_t *t, char *const *v, char *const *e),
     refused(), EIO, (c, a, f, t, v, e))
WRAP(waitpid, pid_t, (pid_t c, int *s, int x), refused(), -1, (c, s, x))
WRAP(kill, int, (pid_t c, int s), refused(), -1, (c, s))
/* clang-format on */

/* These two give up the descriptor even when they fail, as the real calls do. */
WRAP_BY_HAND(close, int, (int fd))
{
    const int result = __real_close(fd);
    return refused() ? -1 : result;
}

WRAP_BY_HAND(closedir, int, (DIR * folder))
{
    const int result = __real_closedir(folder);
    return refused() ? -1 : result;
}

WRAP_BY_HAND(fcntl64, int, (int fd, int command, ...))
{
    va_list rest;
    va_start(rest, command);
    void *argument = va_arg(rest, void *); /* the C library reads it in the same way */
    va_end(rest);
    const bool goes_wrong = command == F_OFD_SETLK ? fails(FAULT_LOCK, ENOLCK) : refused();
    return goes_wrong ? -1 : __real_fcntl64(fd, command, argument);
}

WRAP_BY_HAND(open64, int, (path name, int flags, ...))
{
    va_list rest;
    va_start(rest, flags);
    const mode_t mode = makes_file(flags) ? va_arg(rest, mode_t) : 0;
    va_end(rest);
    return no_open(flags) ? -1 : __real_open64(name, flags, mode);
}

WRAP_BY_HAND(openat64, int, (int folder, path name, int flags, ...))
{
    va_list rest;
    va_start(rest, flags);
    const mode_t mode = makes_file(flags) ? va_arg(rest, mode_t) : 0;
    va_end(rest);
    return no_open(flags) ? -1 : __real_openat64(folder, name, flags, mode);
}

/* C++'s operator new, for toml++. */
_Noreturn void throw_bad_alloc(void) __asm__("_ZSt17__throw_bad_allocv");

WRAP_BY_HAND(_Znwm, void *, (size_t size))
{
    if (no_memory())
        throw_bad_alloc();
    return __real__Znwm(size);
}

static void *crypto_malloc(size_t size, const char *file, int line)
{
    (void)file, (void)line;
    return fails(FAULT_CRYPTO, ENOMEM) ? NULL : __real_malloc(size);
}

static void *crypto_realloc(void *block, size_t size, const char *file, int line)
{
    (void)file, (void)line;
    return fails(FAULT_CRYPTO, ENOMEM) ? NULL : __real_realloc(block, size);
}

bool fault_reach_openssl(void)
{
    void *library = dlopen("libcrypto.so.3", RTLD_LAZY);
    __typeof__(CRYPTO_set_mem_functions) *set = NULL;
    if (library)
        *(void **)&set = dlsym(library, "CRYPTO_set_mem_functions");
    return set && set(crypto_malloc, crypto_realloc, NULL);
}

bool fault_reach_libsquashfs(void)
{
    static const char library[] = "libsquashfs.so.1";
    return redirect_calls(library, "malloc", (void (*)(void))__wrap_malloc) &&
           redirect_calls(library, "calloc", (void (*)(void))__wrap_calloc) &&
           redirect_calls(library, "realloc", (void (*)(void))__wrap_realloc);
}

/* Starts Redis, and reads its log to see when it is ready. */
#include "redis_server.h"

#include <fcntl.h>
#include <signal.h>
#include <stdio.h>
#include <sys/prctl.h>
#include <sys/wait.h>

#include "base/io/clock.h"
#include "base/os/process.h"

static const char *write_settings(const redis_server *server)
{
    const char *path = gt_format(test_task.arena, "%s/redis.conf", server->folder);
    FILE *file = fopen(path, "w");
    assert_non_null(file);
    (void)fprintf(file, "bind 127.0.0.1\ndir \"%s\"\nsave \"\"\n%s %d\n%s\n", server->folder,
                  server->uses_tls ? "tls-cert-file cert.pem\ntls-key-file key.pem\n"
                                     "tls-auth-clients no\nport 0\ntls-port"
                                   : "port",
                  server->port, server->settings ? server->settings : "");
    assert_int_equal(fclose(file), 0);
    return path;
}

static pid_t spawn(const char *settings, int log)
{
    const pid_t child = fork();
    assert_true(child >= 0);
    if (child)
        return child;
    prctl(PR_SET_PDEATHSIG, SIGKILL);
    dup2(log, STDOUT_FILENO);
    dup2(log, STDERR_FILENO);
    /* Debian's redis-tools has the server under this name, and installs no service. */
    execlp("redis-check-rdb", "redis-server", settings, (char *)NULL);
    _exit(127);
}

static bool try_to_start(redis_server *server, char *said, size_t capacity)
{
    const char *path = gt_format(test_task.arena, "%s/redis.log", server->folder);
    GT_AUTO_FD int log = open(path, O_RDWR | O_CREAT | O_TRUNC | O_CLOEXEC, 0600);
    assert_true(log >= 0);
    server->process = spawn(write_settings(server), log);
    for (bool has_ended = false; !has_ended; usleep(2000)) {
        has_ended = waitpid(server->process, NULL, WNOHANG) != 0;
        const ssize_t size = pread(log, said, capacity - 1, 0);
        said[GT_MAX(size, 0)] = '\0';
        if (strstr(said, "Ready to accept connections"))
            return true;
    }
    server->process = 0;
    return false;
}

void redis_start(redis_server *server)
{
    char said[16384];
    const bool has_port = server->port != 0;
    for (int tries = has_port ? 1 : 20; tries > 0; tries--) {
        /* It is below the ports of outgoing connections, which could take it while Redis is down.
         */
        if (!has_port)
            server->port = 20000 + (int)(gt_monotonic_nanoseconds() / 1000 % 12000);
        (void)snprintf(server->url, sizeof server->url, "redis%s://127.0.0.1:%d",
                       server->uses_tls ? "s" : "", server->port);
        if (try_to_start(server, said, sizeof said))
            return;
    }
    fail_msg("Redis, from the package redis-tools, did not start: %s", said);
}

void redis_kill(redis_server *server)
{
    if (server->process)
        gt_os_kill(server->process);
    server->process = 0;
}

const char *redis_ask(const redis_server *server, const char *command)
{
    const char *line =
        gt_format(test_task.arena, "redis-cli -h 127.0.0.1 -p %d %s", server->port, command);
    FILE *output = popen(line, "r"); /* NOLINT(cert-env33-c) */
    assert_non_null(output);
    char said[4096];
    const size_t size = fread(said, 1, sizeof said, output);
    assert_int_equal(pclose(output), 0);
    return gt_arena_str(test_task.arena, gt_str_trim((gt_str){said, size}));
}

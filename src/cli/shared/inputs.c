/* Reads the files and the secrets that options name. */
#include "cli/shared/inputs.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum {
    FIRST_READ_SIZE = 4096
};

static uint64_t size_limit(const cli_invocation *cli)
{
    const uint64_t given = cli->context.limits[GT_LIMIT_SOURCE_SIZE];
    return given ? given : gt_limit_describe(GT_LIMIT_SOURCE_SIZE)->default_value;
}

static gt_status read_stream(cli_invocation *cli, FILE *file, const char *name,
                             const gt_value **bytes)
{
    char *data = NULL;
    size_t size = 0;
    for (size_t room = FIRST_READ_SIZE; size <= size_limit(cli); room *= 2) {
        char *larger = realloc(data, room);
        if (!larger)
            break;
        data = larger;
        size += fread(data + size, 1, room - size, file);
        if (size < room)
            break;
    }
    const int cause = errno;
    *bytes = feof(file) && size <= size_limit(cli) ? gt_new_bytes(cli->arena, data, size) : NULL;
    if (data)
        explicit_bzero(data, size);
    free(data);
    if (ferror(file))
        return cli_fail(cli, GT_ERR_IO, NULL, "cannot read %s: %s", name, strerror(cause));
    if (size > size_limit(cli))
        return cli_fail(cli, GT_ERR_LIMIT, "raise --max-source-size", "%s is larger than %s", name,
                        cli_size(cli, size_limit(cli)));
    return *bytes ? GT_OK : cli_fail(cli, GT_ERR_MEMORY, NULL, "out of memory");
}

gt_status cli_read_file(cli_invocation *cli, const char *path, const gt_value **bytes)
{
    if (strcmp(path, "-") == 0)
        return read_stream(cli, stdin, "standard input", bytes);
    FILE *file = fopen(path, "rbe");
    if (!file)
        return cli_fail(cli, errno == ENOENT ? GT_ERR_NOT_FOUND : GT_ERR_IO, NULL,
                        "cannot open %s: %s", path, strerror(errno));
    const gt_status status = read_stream(cli, file, path, bytes);
    (void)fclose(file);
    return status;
}

static gt_status read_secret_file(cli_invocation *cli, const char *path, const gt_value **secret)
{
    const gt_value *saved = NULL;
    CLI_TRY(cli_read_file(cli, path, &saved));
    size_t size = 0;
    const void *bytes = gt_value_data(saved, &size);
    *secret = gt_new_secret(cli->arena, bytes, size);
    return *secret ? GT_OK : cli_fail(cli, GT_ERR_MEMORY, NULL, "out of memory");
}

/* A value is never taken from the command line, where other users could see it. */
static gt_status add_secret(cli_invocation *cli, const char *given, gt_value *secrets)
{
    const size_t size = strcspn(given, "=");
    const char *name = cli_format(cli, "%.*s", (int)size, given), *source = given + size;
    const gt_value *secret = NULL;
    if (strncmp(source, "=@", 2) == 0) {
        CLI_TRY(read_secret_file(cli, source + 2, &secret));
    } else if (!*source || strncmp(source, "=env:", strlen("=env:")) == 0) {
        const char *last = strrchr(name, '/') && !getenv(name) ? strrchr(name, '/') + 1 : name;
        const char *variable = *source ? source + strlen("=env:") : last, *value = getenv(variable);
        if (!value)
            return cli_fail(cli, GT_ERR_USAGE, NULL, "--secret %s: the variable %s is not set",
                            name, variable);
        secret = gt_new_text(cli->arena, value);
    } else {
        return cli_fail(cli, GT_ERR_USAGE, "write NAME=@FILE or NAME=env:VARIABLE",
                        "--secret %s: a secret's value does not go on the command line", name);
    }
    gt_put(secrets, name, secret);
    return GT_OK;
}

gt_status cli_read_secrets(cli_invocation *cli, const gt_value **secrets)
{
    gt_value *map = gt_new_map(cli->arena);
    const gt_value *given = cli_texts(cli, "secret");
    *secrets = map;
    for (size_t i = 0; i < gt_value_count(given); i++)
        CLI_TRY(add_secret(cli, gt_value_text(gt_value_at(given, i)), map));
    return GT_OK;
}

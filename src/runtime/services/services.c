/* Sets up the host's services, and keeps a call's log. */
#include "runtime/services/services.h"

#include <sys/stat.h>

#include "base/io/environment.h"
#include "base/io/output.h"
#include "runtime/wasm/capture.h"

enum {
    MOST_STATE_SIZE = 16 << 20
};

const char *gt_environment_name(const char *given)
{
    const char *env = given ? given : gt_variable("GREENTIC_ENV");
    return env ? env : "local";
}

static gt_status copy_grant(const gt_task *task, const gt_runtime_options *options, gt_grant *grant)
{
    const gt_tenancy tenancy = {.tenant = options->tenant ? options->tenant : "default",
                                .team = options->team,
                                .secrets = options->secrets,
                                .allowed_hosts = options->allowed_hosts};
    return gt_grant_copy(task, gt_environment_name(options->env), &tenancy, grant);
}

gt_status gt_services_open(const gt_task *task, const gt_runtime_options *options,
                           gt_services *services)
{
    gt_host host;
    gt_fetch_options fetch;
    GT_TRY(GT_OPTIONS_READ(&host, options->host, task->error));
    GT_TRY(GT_OPTIONS_READ(&fetch, options->fetch, task->error));
    *services = (gt_services){
        .host = host,
        .offline = fetch.offline,
        .state_path = gt_arena_text(task->arena, options->state_path),
        .state_lock = PTHREAD_MUTEX_INITIALIZER,
    };
    if (!services->host.state_read != !services->host.state_write)
        return gt_fail(task->error, GT_ERR_USAGE,
                       "a host needs both state_read and state_write, or neither");
    if (services->host.state_update && !services->host.state_read)
        return gt_fail(task->error, GT_ERR_USAGE,
                       "a host with state_update needs state_read and state_write too");
    if (services->host.secret_write && !services->host.secret)
        return gt_fail(task->error, GT_ERR_USAGE, "a host with secret_write needs secret too");
    GT_TRY(copy_grant(task, options, &services->grant));
    if (!services->state_path)
        return GT_OK;
    if (!*services->state_path)
        return gt_fail(task->error, GT_ERR_USAGE, "the folder for state has no name");
    return gt_make_directories(task, services->state_path, S_IRWXU);
}

void gt_services_release(gt_services *services)
{
    gt_grant_release(&services->grant);
    gt_state_release(services);
}

void gt_guest_release(gt_guest *guest)
{
    gt_buffer_release(&guest->output);
}

void gt_guest_remember(gt_guest *guest, gt_str secret)
{
    if (!secret.size)
        return;
    if (!guest->secrets)
        guest->secrets = gt_new_map(guest->arena);
    if (!gt_get_str(guest->secrets, secret))
        gt_put_str(guest->secrets, secret, gt_new_null(guest->arena));
}

/* It searches the original, so that one secret inside another does not hide the longer. */
static void blot_out(gt_str original, char *copy, gt_str secret)
{
    const char *at = original.data, *end = original.data + original.size;
    for (; secret.size && (at = memmem(at, (size_t)(end - at), secret.data, secret.size));
         at += secret.size)
        memset(copy + (at - original.data), '*', secret.size);
}

gt_str gt_guest_redact(const gt_guest *guest, gt_arena *arena, gt_str text)
{
    char *copy = gt_arena_bytes(arena, text.size);
    if (!copy || gt_arena_check(guest->arena, NULL) != GT_OK) /* a secret may be unrecorded */
        return GT_STR("");
    memcpy(copy, text.data, text.size);
    GT_EACH_MEMBER (secret, guest->secrets)
        blot_out(text, copy, gt_str_trim(secret->key));
    return (gt_str){copy, text.size};
}

bool gt_guest_charge(const gt_task *task, gt_guest *guest, size_t size)
{
    guest->state_written += size + GT_STATE_KEY_COST;
    return size <= MOST_STATE_SIZE &&
           guest->state_written <= task->context.limits[GT_LIMIT_CALL_MEMORY];
}

/* A line is never cut short, since a part of a secret would not be blotted out. */
void gt_sandbox_log(const gt_sandbox *sandbox, gt_str line)
{
    gt_buffer *output = sandbox->output;
    if (!output || output->size + line.size >= GT_MOST_OUTPUT)
        return;
    gt_buffer_add(output, line.data, line.size);
    gt_buffer_add_byte(output, '\n');
}

void gt_guest_log(const gt_task *task, gt_guest *guest)
{
    if (!guest->output.size)
        return;
    const gt_host *host = &guest->services->host;
    gt_str rest = gt_guest_redact(guest, guest->arena, gt_buffer_str(&guest->output));
    for (gt_str part; gt_str_split(&rest, '\n', &part);) {
        if (!gt_str_trim(part).size)
            continue;
        const char *line = gt_arena_str(guest->arena, part);
        if (host->log)
            host->log(host->user, &guest->caller, line);
        else
            gt_diagnose(task, &(gt_diagnostic){GT_SEVERITY_INFO, "COMPONENT_LOG", line,
                                               guest->caller.component_id});
    }
}

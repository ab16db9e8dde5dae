/* Stores and removes logins as `docker login` and `docker logout` do, so that all tools share them.
 */
#include <gtpack/registry.h>

#include "base/io/file.h"
#include "base/io/output.h"
#include "base/scope.h"
#include "base/text/path.h"
#include "base/text/text.h"
#include "fetch/oci/login_helper.h"
#include "fetch/oci/registry.h"
#include "value/codec/codec.h"

typedef struct login_edit {
    const gt_task *task;
    gt_login_options options;
    gt_fetcher fetcher;
    const char *host;
    const char *path; /* of the config file */
    const gt_value *config;
    const char *helper; /* the one that serves the whole host; NULL if there is none */
    gt_value *report;
} login_edit;

static gt_status load(login_edit *self)
{
    const gt_task *task = self->task;
    GT_TRY(gt_docker_config_load(task, self->path, &self->config));
    const gt_value *auths = gt_get(self->config, "auths");
    if (!gt_value_is_none(auths) && gt_value_type(auths) != GT_MAP)
        return gt_fail_at(task->error, GT_ERR_INVALID, self->path, 0, "\"auths\" is not a map");
    const char *helper =
        gt_value_text(gt_docker_helper_for(task->arena, self->config, self->host, "").value);
    self->helper = gt_is_blank(helper) ? NULL : helper;
    gt_put_text(self->report, "helper", self->helper);
    return GT_OK;
}

/* Two logins at once must not lose each other's entry. Where a folder cannot be locked, the file is
 * still replaced whole. */
static gt_status lock_and_load(login_edit *self, int *lock)
{
    *lock = gt_os_open(GT_HERE, gt_path_parent(self->task->arena, self->path), GT_OS_FOLDER, 0);
    if (*lock >= 0)
        (void)gt_os_lock(*lock);
    return load(self);
}

/* A config file that is a link stays one. */
static gt_status save(const login_edit *self, const gt_value *auths)
{
    const gt_task *task = self->task;
    gt_value *config = gt_value_clone(task->arena, self->config);
    gt_put(config, "auths", auths);
    gt_str text;
    GT_TRY(gt_json_encode(task, config, GT_JSON_PRETTY | GT_JSON_NEWLINE, &text));
    const char *target = gt_real_path(task, self->path);
    return gt_file_write(task, target ? target : self->path, text,
                         GT_OUTPUT_SYNC | GT_OUTPUT_PRIVATE);
}

static gt_status check_credentials(const gt_task *task, const char *user, const char *password)
{
    if (gt_is_blank(user) || gt_is_blank(password))
        return gt_fail(task->error, GT_ERR_USAGE, "the %s is empty",
                       gt_is_blank(user) ? "user's name" : "password");
    if (strchr(user, ':'))
        return gt_fail(task->error, GT_ERR_USAGE, "a user's name cannot hold a colon");
    if (!gt_utf8_is_valid(gt_str_of(user)) || !gt_utf8_is_valid(gt_str_of(password)))
        return gt_fail(task->error, GT_ERR_USAGE, "the login is not UTF-8 text");
    return GT_OK;
}

static gt_status try_login(const login_edit *self, const char *basic)
{
    if (self->fetcher.options.offline)
        return gt_fail(self->task->error, GT_ERR_NETWORK, "cannot log in to %s offline",
                       self->host);
    GT_AUTO(gt_registry) registry = {&self->fetcher, {self->host}, .looked_for_login = true};
    registry.login.basic = basic;
    gt_http_response response;
    GT_TRY(gt_registry_send(&registry, &(gt_http_request){.url = "/v2/"}, &response));
    return response.status == 200 ? GT_OK : gt_registry_fail(&registry, &response);
}

static gt_status store_with_helper(const login_edit *self)
{
    gt_value *request = gt_new_map(self->task->arena);
    gt_put_text(request, "ServerURL", gt_docker_server(self->task->arena, self->host, ""));
    gt_put_text(request, "Username", self->options.user);
    gt_put_text(request, "Secret", self->options.password);
    gt_str text, answer;
    GT_TRY(gt_json_encode(self->task, request, 0, &text));
    GT_TRY(gt_login_helper_run(&self->fetcher, self->helper, "store", text, self->options.password,
                               &answer));
    return answer.data ? GT_OK
                       : gt_fail(self->task->error, GT_ERR_IO, GT_HELPER_PREFIX "%s stored nothing",
                                 self->helper);
}

/* The host's earlier logins go, under whatever spelling. With a helper, Docker leaves an empty
 * entry, which tells other tools that there is a login to ask for. */
static const gt_value *with_login(const login_edit *self, const char *basic)
{
    gt_arena *arena = self->task->arena;
    gt_value *auths = gt_new_map(arena);
    GT_EACH_MEMBER (member, gt_get(self->config, "auths")) {
        const char *scope;
        if (!gt_docker_key_is_for(arena, member->key.data, self->host, &scope) || scope[0])
            gt_put_shared(auths, member->key, member->value);
    }
    gt_value *entry = gt_put_map(auths, gt_docker_server(arena, self->host, ""));
    if (!self->helper)
        gt_put_text(entry, "auth", basic);
    return auths;
}

static gt_status log_in(login_edit *self)
{
    const gt_task *task = self->task;
    GT_TRY(check_credentials(task, self->options.user, self->options.password));
    GT_TRY(load(self)); /* a file that cannot be used is found before the password is sent */
    const char *basic = gt_login_encode(task->arena, self->options.user, self->options.password);
    GT_TRY(gt_arena_check(task->arena, task->error));
    GT_TRY(try_login(self, basic));

    GT_AUTO_FD int lock = -1;
    GT_TRY(gt_make_directories(task, gt_path_parent(task->arena, self->path), 0700));
    GT_TRY(lock_and_load(self, &lock));
    if (self->helper)
        GT_TRY(store_with_helper(self));
    return save(self, with_login(self, basic));
}

/* Makes a map from each of these parts of the registry that has a helper, to that helper's name. */
static const gt_value *find_helpers(const login_edit *self, const gt_value *scopes)
{
    gt_arena *arena = self->task->arena;
    gt_value *helpers = gt_new_map(arena);
    GT_EACH_ITEM (item, gt_text_set(arena, scopes)) {
        const char *scope = gt_value_str(item).data;
        const gt_value *helper = gt_docker_helper_for(arena, self->config, self->host, scope).value;
        if (!gt_is_blank(gt_value_text(helper)))
            gt_put(helpers, gt_docker_server(arena, self->host, scope), helper);
    }
    return helpers;
}

/* The file is cleared first, so that a helper which fails leaves no password there. */
static gt_status log_out(login_edit *self)
{
    gt_arena *arena = self->task->arena;
    GT_AUTO_FD int lock = -1;
    GT_TRY(lock_and_load(self, &lock));
    gt_value *kept = gt_new_map(arena), *scopes = gt_new_list(arena);
    const gt_value *auths = gt_get(self->config, "auths");
    gt_push_text(scopes, "");
    GT_EACH_MEMBER (member, auths) {
        const char *scope;
        if (gt_docker_key_is_for(arena, member->key.data, self->host, &scope))
            gt_push_text(scopes, scope);
        else
            gt_put_shared(kept, member->key, member->value);
    }
    const gt_value *helpers = find_helpers(self, scopes);
    const bool is_in_file = gt_value_count(kept) < gt_value_count(auths);
    gt_put_bool(self->report, "removed", is_in_file);
    if (is_in_file)
        GT_TRY(save(self, kept));
    GT_EACH_MEMBER (server, helpers) {
        gt_str answer;
        GT_TRY(gt_login_helper_run(&self->fetcher, gt_value_text(server->value), "erase",
                                   server->key, NULL, &answer));
        if (answer.data)
            gt_put_bool(self->report, "removed", true);
    }
    return GT_OK;
}

static gt_status run(login_edit *self, const char *host, gt_status (*edit)(login_edit *))
{
    const gt_task *task = self->task;
    GT_TRY(gt_fetcher_begin(&self->fetcher, task, self->options.fetch, NULL));
    GT_TRY(gt_oci_parse_host(task, host, &self->host));
    self->path = gt_docker_config_path(task->arena);
    if (!self->path)
        return gt_hint(gt_fail(task->error, GT_ERR_USAGE, "there is no folder for logins"),
                       task->error, "set DOCKER_CONFIG or HOME");
    gt_put_text(self->report, "host", self->host);
    gt_put_text(self->report, "config_path", self->path);
    return edit(self);
}

static gt_status edit_logins(gt_status (*edit)(login_edit *), const char *host,
                             const gt_login_options *options, gt_arena *arena,
                             const gt_value **report, gt_error *error)
{
    if (!host || !arena || !report)
        return gt_fail(error, GT_ERR_USAGE, "a host, an arena and a report are required");
    gt_task task;
    login_edit self = {&task, .report = gt_new_map(arena)};
    *report = self.report;
    GT_TRY(GT_OPTIONS_READ(&self.options, options, error));
    GT_TRY(gt_task_begin(&task, self.options.context, arena, error));
    return gt_task_end(&task, run(&self, host, edit));
}

gt_status gt_registry_login(const char *host, const gt_login_options *options, gt_arena *arena,
                            const gt_value **report, gt_error *error)
{
    return edit_logins(log_in, host, options, arena, report, error);
}

gt_status gt_registry_logout(const char *host, const gt_login_options *options, gt_arena *arena,
                             const gt_value **report, gt_error *error)
{
    return edit_logins(log_out, host, options, arena, report, error);
}

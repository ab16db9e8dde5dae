/* Makes a web chat's tenant configuration and its list of locales, as an archive in memory. */
#include "host/site/chat_files.h"

#include "pack/routes/router.h"
#include "runtime/flow/message.h"
#include "value/codec/codec.h"

#define CHAT_PATH "/v1/web/webchat/{tenant}"
#define LOCALES "assets/i18n/"

enum {
    MOST_FILES = 2
};

typedef struct maker {
    const gt_task *task; /* has an arena for scratch */
    gt_arena *kept;
    const gt_scope *scope;
    const gt_site_pack *pack;
    const char *root;
    gt_archive *made;
} maker;

static const gt_pack *contents_of(const gt_site_pack *pack)
{
    return gt_loaded_pack_contents(pack->hosted->loaded);
}

static gt_status stream_made(const gt_archive *archive, gt_cursor *cursor,
                             const gt_archive_entry *entry, gt_sink sink, void *user,
                             gt_error *error)
{
    (void)archive, (void)cursor;
    return sink(user, entry->detail, entry->info.size, error);
}

/* Files must be added in the order of their names. */
static gt_status add_file(const maker *self, const char *name, const gt_value *content)
{
    gt_arena *arena = self->kept;
    gt_str text;
    name = gt_format(arena, "%s/%s", self->root, name);
    GT_TRY(gt_arena_check(self->task->arena, self->task->error));
    GT_TRY(
        gt_json_write(arena, content, GT_JSON_COMPACT, &text.data, &text.size, self->task->error));
    const gt_hash digest = gt_blake3(text);
    gt_archive_entry *entry = &self->made->entries[self->made->count];
    *entry = (gt_archive_entry){{name, text.size}, .detail = text.data};
    memcpy(entry->info.digest, digest.bytes, sizeof entry->info.digest);
    self->made->by_name[self->made->count++] = entry;
    return GT_OK;
}

/* Replaces a member of `parent` by a map that may be changed, and returns that map. */
static gt_value *open_map(gt_arena *arena, gt_value *parent, const char *key)
{
    gt_value *map = gt_map_edit(arena, gt_get(parent, key));
    gt_put(parent, key, map);
    return map;
}

/* The setting oauth_enable_ID turns the way to sign in that has this id on or off. */
static void switch_sign_ins(gt_arena *arena, gt_value *config, const gt_value *settings)
{
    const gt_value *ways = gt_get(gt_get(config, "auth"), "providers");
    if (gt_value_type(ways) != GT_LIST)
        return;
    gt_value *switched = gt_put_list(open_map(arena, config, "auth"), "providers");
    GT_EACH_ITEM (way, ways) {
        const char *id = gt_get_text(way, "id");
        const gt_value *wanted =
            id ? gt_get(settings, gt_format(arena, "oauth_enable_%s", id)) : NULL;
        gt_value *changed = gt_value_type(wanted) == GT_BOOL ? gt_value_clone(arena, way) : NULL;
        if (changed)
            gt_put(changed, "enabled", wanted);
        gt_push(switched, changed ? changed : way);
    }
}

/* Anyone may fetch the result, so it takes only the settings that are named here. */
static const gt_value *adjust(gt_arena *arena, const gt_value *template, const char *tenant,
                              const gt_value *settings)
{
    gt_value *config = gt_value_clone(arena, template);
    gt_put_text(config, "tenant_id", tenant);
    gt_put_text(open_map(arena, open_map(arena, config, "webchat"), "directline"), "token_url",
                gt_format(arena, "/v1/messaging/webchat/%s/token", tenant));
    if (!gt_is_blank(gt_get_text(settings, "skin")))
        gt_put(config, "skin", gt_get(settings, "skin"));
    if (!gt_value_is_none(gt_get(settings, "nav_links")))
        gt_put(config, "nav_links", gt_get(settings, "nav_links"));
    switch_sign_ins(arena, config, settings);
    return config;
}

static gt_status add_tenant_config(const maker *self)
{
    const gt_task *task = self->task;
    const char *tenant = self->scope->tenant;
    const char *name = gt_format(task->arena, "%s/config/tenants/default.json", self->root);
    gt_str text;
    GT_TRY(gt_pack_read_optional(task, contents_of(self->pack), name, &text));
    if (!text.data)
        return GT_OK;
    const gt_value *template = NULL;
    if (gt_json_parse(&(gt_task){task->context, task->arena}, text, name, &template) ==
        GT_ERR_MEMORY)
        return gt_fail_memory(task->error);
    if (gt_value_type(template) == GT_MAP)
        return add_file(self, gt_format(task->arena, "config/tenants/%s.json", tenant),
                        adjust(task->arena, template, tenant, self->pack->setup->settings));
    gt_warn(task, "TENANT_CONFIG_INVALID", self->pack->manifest->id, 0,
            "%s is not a JSON object, so the page gets no configuration for \"%s\"", name, tenant);
    return GT_OK;
}

static const gt_value *list_locales(gt_arena *arena, const gt_archive *app)
{
    static const char *const others[] = {".json", "_manifest.json", "glossary.json", NULL};
    gt_value *locales = gt_new_list(arena);
    for (size_t i = gt_archive_seek(app, GT_STR(LOCALES));
         i < app->count && gt_starts_with(app->by_name[i]->info.name, LOCALES); i++) {
        const char *name = app->by_name[i]->info.name + strlen(LOCALES);
        if (gt_ends_with(name, ".json") && !strchr(name, '/') && !gt_text_in(name, others))
            gt_push(locales, gt_new_str(arena, (gt_str){name, strlen(name) - strlen(".json")}));
    }
    return gt_text_set(arena, locales);
}

static gt_status make_files(const maker *self)
{
    static const gt_container in_memory = {"memory", .stream = stream_made};
    *self->made = (gt_archive){&in_memory,
                               {self->pack->manifest->id},
                               GT_NEW_ARRAY(self->kept, gt_archive_entry, MOST_FILES),
                               GT_NEW_ARRAY(self->kept, gt_archive_entry *, MOST_FILES)};
    if (!self->made->entries || !self->made->by_name)
        return gt_fail_memory(self->task->error);
    GT_TRY(add_tenant_config(self));
    if (!self->scope->app)
        return GT_OK;
    const gt_archive *app = &contents_of(self->scope->app)->archive;
    return add_file(self, "i18n/_manifest.json", list_locales(self->task->arena, app));
}

static const gt_mount *find_page(const gt_router *router)
{
    for (size_t i = 0; i < gt_router_count(router); i++)
        if (gt_text_is(gt_router_at(router, i)->route->public_path, CHAT_PATH))
            return gt_router_at(router, i);
    return NULL;
}

gt_status gt_scope_add_chat_files(const gt_task *task, const gt_scope *scope)
{
    const gt_mount *page = find_page(scope->router);
    if (!page)
        return GT_OK;
    GT_OWNED(gt_arena) scratch = gt_arena_new();
    const gt_task brief = {task->context, scratch, task->error};
    maker self = {&brief, task->arena, scope, .root = page->route->source_root};
    for (size_t i = 0; i < scope->pack_count; i++)
        if (contents_of(&scope->packs[i]) == page->pack)
            self.pack = &scope->packs[i];
    for (gt_mounted_pack *each = scope->hosting->mounted; each; each = each->next)
        if (each->pack == page->pack)
            self.made = &each->made.archive;
    GT_TRY(gt_arena_check(scratch, task->error));
    return self.pack && self.made ? gt_task_end(&brief, make_files(&self)) : GT_OK;
}

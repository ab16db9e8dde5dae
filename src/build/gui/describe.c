/* Writes the gui/manifest.json of each kind of GUI pack. */
#include "base/io/file.h"
#include "base/text/path.h"
#include "build/gui/gui.h"

#define WORKER_ATTRIBUTE "data-greentic-worker"

typedef struct site {
    const gt_task *task;
    const gt_gui_options *options;
    const gt_value *files; /* a map from each name to its path */
    const gt_value *pages; /* the names of the HTML files, sorted */
} site;

static const char *entry_of(const site *self, const char *name)
{
    return name ? gt_path_join(self->task->arena, GT_GUI_ASSETS, name) : NULL;
}

/* Prefers the page called `base` in the root, then one in any folder, then the first page. */
static const char *choose_page(const site *self, const char *base)
{
    if (gt_get(self->files, base))
        return base;
    GT_EACH_ITEM (page, self->pages)
        if (gt_text_is(gt_path_name(gt_value_text(page)), base))
            return gt_value_text(page);
    return gt_value_text(gt_value_at(self->pages, 0));
}

static bool is_destination(const char *page)
{
    return !gt_text_in(gt_path_name(page), (const char *[]){"404.html", "robots.html", NULL});
}

static bool is_single_page(const site *self)
{
    if (self->options->spa)
        return *self->options->spa;
    size_t count = 0;
    GT_EACH_ITEM (page, self->pages)
        count += is_destination(gt_value_text(page));
    return count == 1 && gt_text_is(gt_path_name(choose_page(self, "index.html")), "index.html");
}

static void add_route(const site *self, gt_value *routes, const char *path, const char *page,
                      const char *access)
{
    gt_value *route = gt_push_map(routes);
    gt_put_text(route, "path", path);
    gt_put_text(route, "html", entry_of(self, page));
    gt_put_bool(route, access, true);
}

static gt_status describe_layout(const site *self, gt_value *manifest)
{
    static const char *const names[] = {"header", "menu", "main", "footer"};
    gt_value *layout = gt_put_map(manifest, "layout");
    gt_put_text(layout, "entrypoint_html", entry_of(self, choose_page(self, "index.html")));
    gt_put_bool(layout, "spa", is_single_page(self));
    gt_value *slots = gt_put_list(layout, "slots");
    gt_value *selectors = gt_put_map(layout, "slot_selectors");
    for (size_t i = 0; i < GT_COUNT(names); i++) {
        gt_push_text(slots, names[i]);
        gt_put_text(selectors, names[i], gt_format(self->task->arena, "#app-%s", names[i]));
    }
    return GT_OK;
}

static void add_button(gt_value *buttons, const char *provider, const char *selector)
{
    gt_value *button = gt_push_map(buttons);
    gt_put_text(button, "provider", provider);
    gt_put_text(button, "selector", selector);
}

static gt_status describe_auth(const site *self, gt_value *manifest)
{
    add_route(self, gt_put_list(manifest, "routes"), "/login", choose_page(self, "login.html"),
              "public");
    gt_value *bindings = gt_put_map(manifest, "ui_bindings");
    gt_put_text(bindings, "login_form_selector", "#login-form");
    gt_value *buttons = gt_put_list(bindings, "login_buttons");
    add_button(buttons, "microsoft", "#login-ms");
    add_button(buttons, "google", "#login-google");
    return GT_OK;
}

static gt_status add_typed_route(const site *self, gt_str typed, gt_value *routes)
{
    gt_arena *arena = self->task->arena;
    gt_str rest = typed, path = {0};
    gt_str_split(&rest, ':', &path);
    if (path.size == typed.size || !gt_str_starts_with(path, "/"))
        return gt_fail(self->task->error, GT_ERR_INVALID,
                       "the route \"%.*s\" is not of the form /PATH:PAGE", GT_STR_ARGS(typed));
    const char *page = gt_path_normalize(arena, gt_arena_str(arena, gt_str_trim(rest)));
    if (!page || !gt_get(self->files, page))
        return gt_fail(self->task->error, GT_ERR_INVALID,
                       "the route \"%.*s\" names a page that the site lacks", GT_STR_ARGS(typed));
    add_route(self, routes, gt_arena_str(arena, gt_str_trim(path)), page, "authenticated");
    return GT_OK;
}

/* "docs/index.html" gives "/docs", and "docs/faq.html" gives "/docs/faq". */
static const char *route_of(gt_arena *arena, const char *page)
{
    const bool is_index = gt_text_is(gt_path_name(page), "index.html");
    const int length = (int)strlen(page) - (int)strlen(is_index ? "/index.html" : ".html");
    return gt_format(arena, "/%.*s", GT_MAX(length, 0), page);
}

static gt_status list_routes(const site *self, gt_value *routes)
{
    GT_EACH_ITEM (text, self->options->routes)
        for (gt_str rest = gt_value_str(text), typed; gt_str_split(&rest, ',', &typed);)
            if (gt_str_trim(typed).size)
                GT_TRY(add_typed_route(self, gt_str_trim(typed), routes));
    if (gt_value_count(routes) > 0)
        return GT_OK;
    if (is_single_page(self)) {
        add_route(self, routes, "/", choose_page(self, "index.html"), "authenticated");
        return GT_OK;
    }
    GT_EACH_ITEM (item, self->pages) {
        const char *page = gt_value_text(item);
        if (is_destination(page))
            add_route(self, routes, route_of(self->task->arena, page), page, "authenticated");
    }
    return GT_OK;
}

/* Returns the value of the next `name="value"` in `*html` and moves past it, or returns NULL. */
static const char *next_attribute(gt_arena *arena, const char **html, const char *name)
{
    static const char spaces[] = " \t\r\n";
    for (const char *at = *html; (at = strstr(at, name));) {
        at += strlen(name);
        at += strspn(at, spaces);
        if (*at != '=')
            continue;
        at += 1 + strspn(at + 1, spaces);
        const char *end = *at == '"' ? strchr(at + 1, '"') : NULL;
        if (!end || end == at + 1)
            continue;
        *html = end + 1;
        return gt_arena_str(arena, (gt_str){at + 1, (size_t)(end - at - 1)});
    }
    return NULL;
}

static void add_worker(gt_arena *arena, gt_value *workers, const char *id, const char *slot)
{
    const char *dot = strrchr(id, '.');
    gt_value *worker = gt_push_map(workers), *attach = gt_put_map(worker, "attach");
    gt_put_text(worker, "id", dot ? dot + 1 : id);
    gt_put_text(worker, "worker_id", id);
    gt_push_text(gt_put_list(worker, "routes"), "/*");
    gt_put_text(attach, "mode", "selector");
    gt_put_text(attach, "selector",
                slot ? gt_format(arena, "#%s", slot)
                     : gt_format(arena, "[" WORKER_ATTRIBUTE "=\"%s\"]", id));
}

static gt_status describe_feature(const site *self, gt_value *manifest)
{
    gt_arena *arena = self->task->arena;
    GT_TRY(list_routes(self, gt_put_list(manifest, "routes")));
    gt_put_list(manifest, "fragments");
    gt_value *workers = gt_put_list(manifest, "digital_workers"), *seen = gt_new_map(arena);
    GT_EACH_ITEM (page, self->pages) {
        gt_str html;
        GT_TRY(gt_file_read(self->task, gt_get_text(self->files, gt_value_text(page)),
                            GT_LIMIT_DOCUMENT_SIZE, &html));
        const char *slot =
            next_attribute(arena, &(const char *){html.data}, WORKER_ATTRIBUTE "-slot");
        for (const char *id; (id = next_attribute(arena, &html.data, WORKER_ATTRIBUTE));)
            if (gt_put_shared(seen, gt_str_of(id), page))
                add_worker(arena, workers, id, slot);
    }
    return GT_OK;
}

static gt_status describe_skin(const site *self, gt_value *manifest)
{
    const char *sheet = gt_get(self->files, "theme.css")    ? "theme.css"
                        : gt_get(self->files, "styles.css") ? "styles.css"
                                                            : NULL;
    gt_put_text(gt_put_map(manifest, "skin"), "theme_css", entry_of(self, sheet));
    return GT_OK;
}

static gt_status describe_telemetry(const site *self, gt_value *manifest)
{
    (void)self;
    gt_put_map(manifest, "telemetry");
    return GT_OK;
}

static const struct {
    const char *name;
    gt_status (*describe)(const site *self, gt_value *manifest);
    bool needs_page;
} kinds[] = {
    {"layout", describe_layout, true},   {"auth", describe_auth, true},
    {"feature", describe_feature, true}, {"skin", describe_skin},
    {"telemetry", describe_telemetry},
};

gt_status gt_gui_describe(const gt_task *task, const gt_gui_options *options, const gt_value *files,
                          gt_value *manifest)
{
    gt_value *pages = gt_new_list(task->arena);
    GT_EACH_MEMBER (file, files)
        if (gt_ends_with(file->key.data, ".html"))
            gt_push_text(pages, file->key.data);
    const site self = {task, options, files, gt_text_set(task->arena, pages)};
    GT_TRY(gt_arena_check(task->arena, task->error));
    for (size_t i = 0; i < GT_COUNT(kinds); i++) {
        if (!gt_text_is(options->gui_kind, kinds[i].name))
            continue;
        if (gt_value_count(kinds[i].needs_page ? pages : files) == 0)
            return gt_fail(task->error, GT_ERR_INVALID, "the site has no %s to pack",
                           kinds[i].needs_page ? "HTML page" : "file");
        gt_put_text(manifest, "kind", gt_format(task->arena, "gui-%s", kinds[i].name));
        return kinds[i].describe(&self, manifest);
    }
    return gt_fail(task->error, GT_ERR_USAGE,
                   "the kind of a GUI pack is layout, auth, feature, skin or telemetry");
}

/* Makes a GUI pack with an ordinary build, of a temporary source whose gui/assets is a link to the
 * site. So nothing is copied, and the rules on what may be packed hold here too. */
#include "base/io/environment.h"
#include "base/text/path.h"
#include "build/builder.h"
#include "build/gui/gui.h"
#include "source/schemas.h"
#include "value/codec/codec.h"

#define GUI_MANIFEST "gui/manifest.json"

typedef struct conversion {
    gt_task task;
    gt_gui_options options;
    const char *scratch; /* NULL until it is made */
    const char *source;
    const char *site;
    gt_value *document; /* pack.yaml */
    gt_value *files;    /* a map from each name in the site to its path */
    gt_value *manifest;
} conversion;

static void conversion_release(conversion *self)
{
    if (self->scratch)
        (void)gt_remove_tree(self->scratch);
}

static const char *in_source(const conversion *self, const char *name)
{
    return gt_path_join(self->task.arena, self->source, name);
}

/* A wrong id or version is refused here, before any time goes into building a project. */
static gt_status begin_document(conversion *self)
{
    const gt_gui_options *options = &self->options;
    gt_value *document = self->document = gt_new_map(self->task.arena);
    gt_put_text(document, "pack_id", options->pack_id);
    gt_put_text(document, "version", options->version);
    gt_put_text(document, "kind",
                gt_ascii_lower(self->task.arena,
                               gt_str_of(options->pack_kind ? options->pack_kind : "application")));
    gt_put_text(document, "publisher", options->publisher ? options->publisher : "greentic.gui");
    gt_put_text(document, "name", options->name);
    const gt_value *checked = NULL;
    return gt_schema_check(&self->task, &gt_schema_of_pack_yaml, document, &(gt_schema_options){0},
                           &checked);
}

static gt_status make_source(conversion *self)
{
    const gt_task *task = &self->task;
    const char *scratch = gt_temporary_name(task->arena, gt_temporary_folder());
    GT_TRY(gt_arena_check(task->arena, task->error));
    if (!gt_os_make_folder(GT_HERE, scratch, 0700))
        return gt_fail_errno(task->error, "make a temporary folder", scratch);
    self->scratch = scratch;
    self->source = gt_path_join(task->arena, scratch, "source");
    GT_TRY(gt_gui_find_site(task, &self->options, scratch, &self->site));
    const char *folder = in_source(self, "gui"), *link = in_source(self, GT_GUI_ASSETS);
    GT_TRY(gt_arena_check(task->arena, task->error));
    GT_TRY(gt_make_directories(task, folder, 0700));
    if (!gt_os_make_symlink(self->site, GT_HERE, link))
        return gt_fail_errno(task->error, "make a link", link);
    return gt_file_write(task, in_source(self, "pack.yaml"), GT_STR(""), 0);
}

static gt_status note_file(void *files, const gt_source_file *file)
{
    gt_put_text(files, gt_path_within(GT_GUI_ASSETS, file->name), file->path);
    return GT_OK;
}

static gt_status list_site(conversion *self)
{
    gt_task quiet = self->task; /* the build will warn of what is left out */
    quiet.context.diagnose = NULL;
    gt_folder folder;
    GT_TRY(gt_folder_open(&quiet, self->source, &folder));
    folder.reach = self->site;
    self->files = gt_new_map(quiet.arena);
    return gt_folder_walk(&folder, GT_GUI_ASSETS, note_file, self->files);
}

static gt_status write_documents(conversion *self)
{
    const gt_task *task = &self->task;
    gt_str text;
    self->manifest = gt_new_map(task->arena);
    GT_TRY(gt_gui_describe(task, &self->options, self->files, self->manifest));
    const char *manifest = in_source(self, GUI_MANIFEST), *document = in_source(self, "pack.yaml");
    GT_TRY(gt_json_encode(task, self->manifest, GT_JSON_PRETTY | GT_JSON_SORTED, &text));
    GT_TRY(gt_file_write(task, manifest, text, 0));

    /* Listing the files puts a second copy under assets/, where Greentic's GUI also looks. */
    gt_value *assets = gt_put_list(self->document, "assets");
    gt_put_text(gt_push_map(assets), "path", GUI_MANIFEST);
    GT_EACH_MEMBER (file, self->files)
        gt_put_text(gt_push_map(assets), "path",
                    gt_path_join(task->arena, GT_GUI_ASSETS, file->key.data));
    GT_TRY(gt_yaml_encode(task, self->document, &text));
    return gt_file_write(task, document, text, 0);
}

static const gt_value *summarise(const conversion *self)
{
    gt_value *summary = gt_new_map(self->task.arena);
    gt_put(summary, "pack_id", gt_get(self->document, "pack_id"));
    gt_put(summary, "version", gt_get(self->document, "version"));
    gt_put(summary, "pack_kind", gt_get(self->document, "kind"));
    gt_put(summary, "gui_kind", gt_get(self->manifest, "kind"));
    gt_put_text(summary, "out", gt_future_path(&self->task, self->options.output_path));
    gt_value *routes = gt_put_list(summary, "routes");
    GT_EACH_ITEM (route, gt_get(self->manifest, "routes"))
        gt_push(routes, gt_get(route, "path"));
    gt_put_uint(summary, "assets_copied", gt_value_count(self->files));
    return summary;
}

static gt_status convert(conversion *self, const gt_value **summary)
{
    const gt_task *task = &self->task;
    if (!self->options.output_path)
        return gt_fail(task->error, GT_ERR_USAGE, "no output was given");
    GT_TRY(begin_document(self));
    GT_TRY(make_source(self));
    GT_TRY(list_site(self));
    GT_TRY(write_documents(self));
    *summary = summarise(self);
    GT_TRY(gt_arena_check(task->arena, task->error));

    const gt_build_options options = {sizeof options, &task->context, self->options.fetch,
                                      self->options.output_path};
    GT_AUTO(gt_builder) builder = {0};
    GT_TRY(gt_builder_open(&builder, self->source, &options, task->error));
    builder.source.folder.reach = self->site;
    GT_TRY(gt_builder_build(&builder));
    return gt_batch_commit(&builder.task, &builder.outputs);
}

gt_status gt_gui_convert(const gt_gui_options *options, gt_arena *arena, const gt_value **summary,
                         gt_error *error)
{
    gt_error unwanted;
    GT_AUTO(conversion) self = {0};
    GT_TRY(GT_OPTIONS_READ(&self.options, options, error));
    GT_TRY(gt_task_begin(&self.task, self.options.context, arena, error ? error : &unwanted));
    return gt_task_end(&self.task, convert(&self, summary));
}

/* Each watch is set before its file is looked at, so a change is either seen or reported. */
#include "dev/live/survey.h"

#include <inttypes.h>
#include <time.h>

#include "base/io/clock.h"
#include "base/os/notify.h"
#include "base/text/path.h"
#include "source/folder.h"
#include "value/codec/codec.h"

enum {
    DEEPEST = 64,
    CLOCK_GRAIN_NANOSECONDS = 10 * GT_NANOSECONDS_PER_MILLI /* of the kernel's times for files */
};

typedef struct surveyor {
    gt_task task;
    int notifier;
    int64_t now;
    gt_hasher hasher;
    gt_value *folders; /* the set of those that have been seen, since links can form a circle */
    gt_survey survey;
} surveyor;

static void watch(surveyor *self, const char *path)
{
    self->survey.has_gaps |= !gt_os_watch(self->notifier, path);
}

static void note_file(surveyor *self, const char *path, gt_file_info file)
{
    const uint64_t facts[] = {file.kind, file.size, (uint64_t)file.changed, file.inode};
    gt_hasher_add(&self->hasher, path, strlen(path) + 1);
    gt_hasher_add(&self->hasher, facts, sizeof facts);
    self->survey.is_fresh |= file.changed > self->now - CLOCK_GRAIN_NANOSECONDS &&
                             file.changed < self->now + GT_NANOSECONDS_PER_SECOND;
}

/* These change all the time, and a pack that needs one of them lists it. Our own log may be one. */
static bool is_noise(const char *name, unsigned depth)
{
    static const char *const outputs[] = {"dist", "target", "node_modules", "nohup.out", NULL};
    if (depth == 0 &&
        (gt_text_in(name, outputs) || (name[0] == '.' && !gt_text_is(name, GT_IGNORE_FILE))))
        return true;
    return gt_is_litter(name) || gt_ends_with(name, ".log") || gt_ends_with(name, GT_TEST_ENDING);
}

static void visit(surveyor *self, const char *path, unsigned depth);

static void visit_folder(surveyor *self, const char *path, gt_file_info folder, unsigned depth)
{
    gt_arena *arena = self->task.arena;
    const char *id = gt_format(arena, "%" PRIu64 ":%" PRIu64, folder.device, folder.inode);
    if (depth > DEEPEST || gt_get(self->folders, id))
        return;
    gt_put_bool(self->folders, id, true);
    gt_file_info *files;
    size_t count;
    if (gt_directory_list(&self->task, path, &files, &count) != GT_OK) {
        self->survey.has_gaps = true;
        return;
    }
    for (const gt_file_info *file = files; file < files + count; file++) {
        if (is_noise(file->name, depth))
            continue;
        const char *inner = gt_path_join(arena, path, file->name);
        if (file->kind == GT_FILE_REGULAR)
            note_file(self, inner, *file);
        else
            visit(self, inner, depth + 1);
    }
}

/* No watched folder reports on a link's target, so that gets a watch of its own. */
static void visit(surveyor *self, const char *path, unsigned depth)
{
    watch(self, path);
    const gt_file_info file = gt_file_stat(path);
    if (file.kind == GT_FILE_DIRECTORY)
        visit_folder(self, path, file, depth);
    else if (file.kind != GT_FILE_SPECIAL)
        note_file(self, path, file);
}

/* pack.yaml may name a file in a folder that is left out above, such as target/. */
static void visit_listed(surveyor *self, const char *directory)
{
    static const char *const places[][2] = {
        {"components", "wasm"}, {"flows", "file"}, {"assets", "path"}};
    gt_folder folder;
    const gt_value *document;
    if (gt_folder_open(&self->task, directory, &folder) != GT_OK ||
        gt_document_load(&self->task, folder.document.path, &document) != GT_OK)
        return;
    for (size_t i = 0; i < GT_COUNT(places); i++)
        GT_EACH_ITEM (item, gt_get(document, places[i][0]))
            if (gt_get_text(item, places[i][1]))
                visit(self,
                      gt_path_join(self->task.arena, directory, gt_get_text(item, places[i][1])),
                      1);
}

gt_survey gt_survey_source(const gt_task *task, const char *directory, int notifier)
{
    GT_OWNED(gt_arena) arena = gt_arena_new();
    gt_error unwanted;
    struct timespec now;
    clock_gettime(CLOCK_REALTIME, &now);
    surveyor self = {{gt_context_settings(&task->context), arena, &unwanted},
                     notifier,
                     (int64_t)now.tv_sec * GT_NANOSECONDS_PER_SECOND + now.tv_nsec,
                     .folders = gt_new_map(arena)};
    gt_hasher_begin(&self.hasher);
    visit(&self, directory, 0);
    visit_listed(&self, directory);
    self.survey.fingerprint = gt_hasher_end(&self.hasher);
    self.survey.has_gaps |= gt_arena_check(arena, NULL) != GT_OK;
    return self.survey;
}

/* The rules for names are those of gt_card_read_asset, which a run uses. */
#include "check/rules/assets.h"

#include "base/text/path.h"
#include "base/text/text.h"

static const gt_rule not_json = {"ASSET_NOT_JSON", GT_RULE_ADVISES,
                                 "correct the JSON at this place"};
static const gt_rule odd_encoding = {"ASSET_NOT_PLAIN_UTF8", GT_RULE_ADVISES,
                                     "save it as UTF-8, without a byte order mark"};

const char *gt_asset_name(gt_arena *arena, const char *path)
{
    const char *name = gt_path_normalize(arena, path + strspn(path, "/"));
    return !name || gt_starts_with(name, "assets/") ? name : gt_format(arena, "assets/%s", name);
}

bool gt_asset_exists(const gt_checker *checker, const char *name)
{
    const gt_entry_names *entries = &checker->subject->entries;
    return name && entries->has(entries->owner, name);
}

/* The file of that name in another folder comes first. In one folder only the stems are compared,
 * since the rest would make any two short names look alike. */
const char *gt_nearest_asset(const gt_checker *checker, const char *path)
{
    const gt_entry_names *entries = &checker->subject->entries;
    const char *name = gt_asset_name(checker->arena, path);
    if (!name || *checker->suggestions_left == 0)
        return NULL;
    const char *base = gt_path_name(name);
    for (size_t i = 0; i < entries->count; i++) {
        const char *other = entries->at(entries->owner, i);
        if (gt_starts_with(other, "assets/") && gt_text_is(gt_path_name(other), base)) {
            --*checker->suggestions_left;
            return other;
        }
    }
    const gt_value *beside = gt_json_assets_in(checker, gt_path_parent(checker->arena, name));
    const char *stem = gt_arena_str(checker->arena, (gt_str){base, strcspn(base, ".")});
    return gt_get_text(beside, gt_checker_nearest(checker, beside, stem));
}

const gt_value *gt_json_assets_in(const gt_checker *checker, const char *folder)
{
    const gt_entry_names *entries = &checker->subject->entries;
    gt_value *found = gt_new_map(checker->arena);
    for (size_t i = 0; folder && i < entries->count; i++) {
        const char *name = entries->at(entries->owner, i), *base = gt_path_within(folder, name);
        if (gt_ends_with(base, ".json") && !strchr(base, '/'))
            gt_put_str(found, (gt_str){base, strlen(base) - strlen(".json")},
                       gt_new_text(checker->arena, name));
    }
    return found;
}

static gt_status parse(const gt_subject *subject, const char *name, const gt_rule *rule,
                       gt_asset *asset)
{
    const gt_task *task = subject->task;
    gt_str bytes = {0};
    gt_status status = gt_file_read(task, asset->file, GT_LIMIT_DOCUMENT_SIZE, &bytes);
    if (status == GT_OK)
        status = gt_json_read(task->arena, bytes.data, bytes.size, asset->file, &task->context,
                              &asset->value, task->error);
    if (status == GT_ERR_INVALID || status == GT_ERR_LIMIT) {
        asset->value = NULL;
        gt_rule_report(subject, status == GT_ERR_INVALID && rule ? rule : &not_json,
                       (gt_spot){asset->file, task->error->line}, "a run cannot read \"%s\": %s",
                       name, task->error->message);
        return GT_OK;
    }
    if (status == GT_OK && (gt_str_starts_with(bytes, "\xEF\xBB\xBF") || !gt_utf8_is_valid(bytes)))
        gt_rule_report(subject, &odd_encoding, (gt_spot){asset->file, 1},
                       "\"%s\" has a byte order mark, so the Rust runner cannot read it", name);
    return status;
}

gt_status gt_asset_read(const gt_asset_reader *reader, const char *name, const gt_rule *rule,
                        gt_asset *asset)
{
    const gt_subject *subject = reader->checker->subject;
    const gt_value *known = gt_get(reader->read, name);
    *asset = (gt_asset){name ? subject->entries.file_of(subject->entries.owner, name) : NULL,
                        gt_value_is_none(known) ? NULL : known, !known};
    if (known || !asset->file)
        return GT_OK;
    GT_TRY(parse(subject, name, rule, asset));
    gt_put(reader->read, name, asset->value ? asset->value : gt_new_null(subject->task->arena));
    return gt_check_cancelled(subject->task);
}

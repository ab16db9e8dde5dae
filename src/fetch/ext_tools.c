/* The secrets that agents' tools need, from the describe.json of the extensions that offer them. */
#include "fetch/ext.h"
#include "value/schema/schema.h"

static const gt_schema requirement = {GT_FIELDS(GT_REQUIRED("key", GT_AS_NONBLANK),
                                                GT_DEFAULT("required", GT_AS_BOOL, "true"),
                                                GT_OPTIONAL("description", GT_AS_TEXT))};

static const gt_schema offered_tool = {GT_FIELDS(
    GT_REQUIRED("name", GT_AS_TEXT), GT_FILLED("secret_requirements", GT_AS_LIST(&requirement)))};

static const gt_schema describe_file = {GT_FIELDS(
    GT_FILLED("contributions", GT_AS_RECORD(GT_FILLED("tools", GT_AS_LIST(&offered_tool)))))};

const char *gt_tool_extension_id(const gt_value *tool)
{
    static const char *const other_kinds[] = {"flow:", "sorla:", "component:", "mcp:", "a2a:"};
    const char *id = gt_get_text(tool, "extension_id");
    for (size_t i = 0; i < GT_COUNT(other_kinds); i++)
        if (gt_starts_with(id, other_kinds[i]))
            return NULL;
    return gt_get_text(tool, "tool_name") ? id : NULL;
}

/* A sorted map from each extension's id to a map from the names of its tools that are in use. */
static const gt_value *tools_in_use(gt_arena *arena, const gt_value *agents)
{
    gt_value *used = gt_new_map(arena);
    GT_EACH_MEMBER (agent, agents) {
        GT_EACH_ITEM (tool, gt_get(agent->value, "tools")) {
            const char *id = gt_tool_extension_id(tool);
            if (!id)
                continue;
            gt_value *names = (gt_value *)gt_get(used, id); /* made just below */
            gt_put_bool(names ? names : gt_put_map(used, id), gt_get_text(tool, "tool_name"), true);
        }
    }
    return gt_value_sorted(arena, used);
}

static const gt_value *secrets_of(gt_arena *arena, const gt_value *offered, const gt_value *used)
{
    gt_value *secrets = gt_new_list(arena), *keys = gt_new_map(arena);
    GT_EACH_ITEM (tool, offered) {
        if (!gt_get(used, gt_get_text(tool, "name")))
            continue;
        GT_EACH_ITEM (secret, gt_get(tool, "secret_requirements"))
            if (gt_put_shared(keys, gt_value_str(gt_get(secret, "key")), secret))
                gt_push(secrets, secret);
    }
    return secrets;
}

static void warn_of_unknown(const gt_task *task, const char *id, const char *file,
                            const gt_value *offered, const gt_value *used)
{
    gt_value *names = gt_new_map(task->arena);
    GT_EACH_ITEM (tool, offered)
        gt_put_bool(names, gt_get_text(tool, "name"), true);
    GT_EACH_MEMBER (name, used)
        if (!gt_get_str(names, name->key))
            gt_warn(task, "AGENT_TOOL_UNKNOWN", file, 0,
                    "an agent uses the tool \"%s\", which the extension \"%s\" does not describe",
                    name->key.data, id);
}

typedef struct tool_search {
    const gt_ext_list *list;
    const gt_value *used;
    gt_tool_extension *found;
} tool_search;

static gt_status read_extension(const gt_fetcher *fetcher, size_t job, void *shared)
{
    const tool_search *search = shared;
    const gt_task *task = fetcher->task;
    gt_tool_extension *found = &search->found[job];
    const char *id = gt_value_key(search->used, job);
    GT_TRY(gt_ext_get(fetcher, search->list, id, &found->extension));

    GT_AUTO(gt_archive) archive = {0};
    const gt_value *describe = NULL;
    GT_TRY(gt_ext_open(task, &found->extension, &archive));
    GT_TRY(gt_ext_describe(task, &archive, &describe));
    const gt_schema_options options = {
        .file = gt_format(task->arena, "%s/describe.json", archive.input.name),
        .unknown = GT_UNKNOWN_IGNORE};
    GT_TRY(gt_schema_check(task, &describe_file, describe, &options, &describe));

    const gt_value *offered = gt_get(gt_get(describe, "contributions"), "tools");
    const gt_value *used = gt_value_at(search->used, job);
    warn_of_unknown(task, id, options.file, offered, used);
    found->secrets = secrets_of(task->arena, offered, used);
    return gt_arena_check(task->arena, task->error);
}

gt_status gt_ext_tools(const gt_fetcher *fetcher, const gt_ext_list *list, const gt_value *agents,
                       gt_tool_extension **extensions, size_t *count)
{
    gt_arena *arena = fetcher->task->arena;
    const gt_value *used = tools_in_use(arena, agents);
    *count = gt_value_count(used);
    *extensions = GT_NEW_ARRAY(arena, gt_tool_extension, *count);
    GT_TRY(gt_arena_check(arena, fetcher->task->error));
    return gt_fetch_each(fetcher, *count, read_extension, &(tool_search){list, used, *extensions});
}

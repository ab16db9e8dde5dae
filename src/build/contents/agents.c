/* What `agents` add to a pack: their tools' archives, and the files that ask for their secrets. */
#include "base/text/path.h"
#include "build/contents/agent_setup.h"
#include "build/contents/plan.h"
#include "source/schemas.h"
#include "value/codec/codec.h"

#define SETUP_ENTRY "assets/setup.yaml"
#define REQUIREMENTS_ENTRY "assets/secret-requirements.json"

static void require(gt_value *by_key, const char *key, const gt_value *required,
                    const gt_value *description)
{
    if (gt_get(by_key, key))
        return;
    gt_value *requirement = gt_put_map(by_key, key);
    gt_put_text(requirement, "key", key);
    if (!gt_value_is_true(required))
        gt_put(requirement, "required", required);
    gt_put(requirement, "description", description);
}

static const gt_value *values_of(gt_arena *arena, const gt_value *map)
{
    gt_value *list = gt_new_list(arena);
    GT_EACH_MEMBER (member, map)
        gt_push(list, member->value);
    return list;
}

static const gt_value *requirements_of(const gt_contents *contents, const gt_value *questions)
{
    gt_value *by_key = gt_new_map(contents->task->arena);
    GT_EACH_MEMBER (asked, questions) {
        const bool is_of_tool = gt_text_is(gt_get_text(asked->value, "group"), "Tools");
        require(by_key, asked->key.data, gt_get(asked->value, "required"),
                is_of_tool ? gt_get(asked->value, "help") : NULL);
    }
    GT_EACH_ITEM (secret, contents->secrets)
        require(by_key, gt_get_text(secret, "key"), gt_get(secret, "required"),
                gt_get(secret, "description"));
    return values_of(contents->task->arena, by_key);
}

/* Returns the path of the author's own file of that name, which a build never replaces, or NULL. */
static const char *written_by_hand(const gt_contents *contents, const char *name)
{
    const char *path = gt_path_join(contents->task->arena, contents->source->folder.path, name);
    return gt_file_lstat(path).kind == GT_FILE_REGULAR ? path : NULL;
}

static void generate(gt_contents *contents, const char *name, gt_str text)
{
    if (!written_by_hand(contents, name))
        gt_put(contents->agent_assets, name, gt_new_str(contents->task->arena, text));
}

static gt_status generate_assets(gt_contents *contents, const gt_value *questions,
                                 const gt_value *requirements)
{
    const gt_task *task = contents->task;
    gt_value *setup = gt_new_map(task->arena);
    gt_put_text(setup, "title",
                gt_format(task->arena, "%s — credentials", contents->source->pack.id));
    gt_put_text(setup, "description", "API keys for the agentic worker and its tools.");
    gt_put(setup, "questions", values_of(task->arena, questions));
    gt_str text = {0};
    GT_TRY(gt_yaml_encode(task, setup, &text));
    generate(contents, SETUP_ENTRY, text);
    GT_TRY(gt_json_encode(task, requirements, GT_JSON_PRETTY, &text));
    generate(contents, REQUIREMENTS_ENTRY, text);
    return GT_OK;
}

gt_status gt_step_agents(gt_contents *contents)
{
    gt_arena *arena = contents->task->arena;
    const gt_value *agents = contents->source->pack.agents;
    if (!agents)
        return GT_OK;
    const gt_status status = gt_ext_tools(&contents->resolver->fetcher, &contents->source->ext_list,
                                          agents, &contents->tools, &contents->tool_count);
    if (status != GT_OK) {
        gt_error_locate(contents->task->error, contents->source->folder.document.path,
                        gt_value_line(agents));
        return status;
    }

    gt_value *tool_secrets = gt_new_map(arena);
    for (size_t i = 0; i < contents->tool_count; i++)
        gt_put(tool_secrets, contents->tools[i].extension.id, contents->tools[i].secrets);
    const gt_value *questions = gt_agent_questions(arena, agents, tool_secrets);
    const gt_value *requirements = requirements_of(contents, questions);
    const gt_schema_options naming = {contents->source->folder.document.path,
                                      "the agents' secrets"};
    GT_TRY(gt_schema_check(contents->task, &gt_schema_of_secrets, requirements, &naming,
                           &contents->agent_secrets));
    contents->agent_assets = gt_new_map(arena);
    return gt_value_count(requirements) > 0 ? generate_assets(contents, questions, requirements)
                                            : GT_OK;
}

/* If an id must change to be a file name, its digest is appended, so no two ids share a name. */
static gt_status name_archive(const gt_task *task, const char *id, const char **name)
{
    GT_AUTO(gt_buffer) buffer = {0};
    for (const char *c = id + strspn(id, "."); *c; c++)
        if ((*c & 0xc0) != 0x80) /* one for each character, not for each of its bytes */
            gt_buffer_add_byte(&buffer, gt_is_id_character(*c) ? *c : '_');
    const char *safe = gt_buffer_keep(&buffer, task->arena).data;
    if (!gt_text_is(safe, id)) {
        gt_hash digest;

        GT_TRY(gt_sha256(gt_str_of(id), &digest, task->error));
        safe = gt_format(task->arena, "%s~%.8s", safe[0] ? safe : "ext", gt_hash_hex(&digest).text);
    }
    *name = gt_format(task->arena, "extensions/%s.gtxpack", safe);
    return GT_OK;
}

static gt_status add_archive(gt_contents *contents, const gt_extension *extension)
{
    const gt_task *task = contents->task;
    const char *name = NULL, *path = extension->file.path;
    GT_TRY(name_archive(task, extension->id, &name));
    const gt_file_info info = gt_file_stat(path);
    if (gt_plan_add(contents, gt_item_of_file(name, "application/zip", path, &info)))
        return GT_OK;

    /* A source may keep the archive in the very place that it has in the pack. */
    const char *holder = gt_path_join(task->arena, contents->source->folder.path, name);
    gt_blob packed = {0};
    GT_TRY(gt_blob_of_file(task, holder, extension->file.digest, &packed));
    if (packed.path)
        return GT_OK;
    return gt_fail_at(task->error, GT_ERR_INVALID, holder, 0,
                      "the extension \"%s\" needs this name in the pack, and is another file",
                      extension->id);
}

static gt_status add_json(gt_contents *contents, const char *name, const gt_value *value)
{
    gt_str json = {0};
    GT_TRY(gt_json_encode(contents->task, value, GT_JSON_COMPACT, &json));
    if (gt_plan_add(contents, gt_item_of_bytes(name, GT_MEDIA_TYPE_JSON, json)))
        return GT_OK;
    return gt_fail_at(contents->task->error, GT_ERR_INVALID, contents->source->folder.path, 0,
                      "the pack's agents need the name \"%s\", which is taken", name);
}

/* The policy repeats the list of secrets that is packed, whether generated or written by hand. */
static gt_status add_policy(gt_contents *contents)
{
    const gt_task *task = contents->task;
    const char *path = written_by_hand(contents, REQUIREMENTS_ENTRY);
    const gt_value *secrets = contents->agent_secrets;
    if (path && gt_value_count(secrets) > 0)
        GT_TRY(gt_document_read(task, path, &gt_schema_of_secrets, &secrets));
    if (gt_value_count(secrets) == 0)
        return GT_OK;
    gt_value *policy = gt_new_map(task->arena);
    gt_value *requirements = gt_put_list(policy, "requirements");
    GT_EACH_ITEM (secret, secrets) {
        gt_value *requirement = gt_value_clone(task->arena, secret);
        gt_put_text(requirement, "policy", "byo-required");
        gt_push(requirements, requirement);
    }
    return add_json(contents, "secrets-policy.json", policy);
}

gt_status gt_step_plan_agents(gt_contents *contents)
{
    const size_t first = gt_plan_count(contents);
    for (size_t i = 0; i < contents->tool_count; i++)
        GT_TRY(add_archive(contents, &contents->tools[i].extension));
    gt_plan_sort(contents, first);

    const gt_value *agents = contents->source->pack.agents;
    if (!agents || !gt_text_is(contents->source->pack.kind->typed, "dw-application"))
        return GT_OK;
    GT_TRY(add_json(contents, "dw-agents.json", agents));
    return add_policy(contents);
}

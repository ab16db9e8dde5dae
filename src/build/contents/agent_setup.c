/* One question for each language model's key, and one for each secret of a tool. Their wording is
 * part of a pack's bytes. */
#include "build/contents/agent_setup.h"

#include <strings.h>

#include "base/buffer.h"
#include "base/text/path.h"
#include "fetch/ext.h"

typedef struct llm_provider {
    const char *id, *label, *docs_url, *placeholder;
} llm_provider;

static const llm_provider providers[] = {
    {"openai", "OpenAI", "https://platform.openai.com/api-keys", "sk-..."},
    {"anthropic", "Anthropic", "https://console.anthropic.com/settings/keys", "sk-ant-..."},
    {"deepseek", "DeepSeek", "https://platform.deepseek.com", "sk-..."},
    {"gemini", "Google Gemini", "https://aistudio.google.com/app/apikey", "AIza..."},
    {"cohere", "Cohere", "https://dashboard.cohere.com/api-keys", "..."},
    {"groq", "Groq", "https://console.groq.com/keys", "gsk_..."},
    {"perplexity", "Perplexity", "https://www.perplexity.ai/settings/api", "pplx-..."},
    {"xai", "xAI", "https://console.x.ai", "xai-..."},
    {"mistral", "Mistral", "https://console.mistral.ai/api-keys", "..."},
    {"openrouter", "OpenRouter", "https://openrouter.ai/keys", "sk-or-..."},
};

static llm_provider provider_of(const char *id)
{
    for (size_t i = 0; i < GT_COUNT(providers); i++)
        if (gt_text_is(id, providers[i].id))
            return providers[i];
    return (llm_provider){.label = id ? id : ""};
}

/* Adds a question, or returns NULL if the key has one already. */
static gt_value *ask(gt_value *questions, const char *key, const char *name, const char *title,
                     bool required)
{
    if (gt_get(questions, key))
        return NULL;
    gt_value *question = gt_put_map(questions, key);
    gt_put_text(question, "name", name);
    gt_put_text(question, "title", title);
    gt_put_text(question, "kind", "string");
    gt_put_bool(question, "required", required);
    gt_put_bool(question, "secret", true);
    return question;
}

static void ask_for_llm(gt_arena *arena, gt_value *questions, const gt_value *llm)
{
    const char *credential = gt_get_text(llm, "credential_ref");
    if (!credential)
        return;
    const llm_provider provider = provider_of(gt_get_text(llm, "provider"));
    gt_value *question = ask(questions, gt_format(arena, "llm/%s", credential), credential,
                             gt_format(arena, "%s API key", provider.label), true);
    gt_put_text(question, "help", "LLM API key for the agentic worker's reasoning loop.");
    gt_put_text(question, "group", "LLM");
    if (provider.docs_url) {
        gt_put_text(question, "docs_url", provider.docs_url);
        gt_put_text(question, "placeholder", provider.placeholder);
    }
}

/* "reply-token" gives "Reply Token key". */
static const char *title_of(gt_arena *arena, const char *name)
{
    static const char separators[] = "_- ";
    GT_AUTO(gt_buffer) title = {0};
    for (name += strspn(name, separators); *name; name += strspn(name, separators)) {
        const size_t length = strcspn(name, separators);
        if (title.size > 0)
            gt_buffer_add_byte(&title, ' ');
        gt_buffer_add_byte(&title, *name >= 'a' && *name <= 'z' ? *name - 'a' + 'A' : *name);
        gt_buffer_add(&title, name + 1, length - 1);
        name += length;
    }
    const gt_str words = gt_buffer_str(&title);
    if (words.size < 3 || strcasecmp(words.data + words.size - 3, "key") != 0)
        gt_buffer_add_text(&title, " key");
    return gt_buffer_keep(&title, arena).data;
}

static void ask_for_tool(gt_arena *arena, gt_value *questions, const gt_value *secret)
{
    const char *key = gt_get_text(secret, "key"), *name = gt_path_name(key);
    gt_value *question = ask(questions, key, name, title_of(arena, name),
                             gt_value_is_true(gt_get(secret, "required")));
    gt_put(question, "help", gt_get(secret, "description"));
    gt_put_text(question, "group", "Tools");
}

/* If questions share a name, prefixes each with the first segment of its key. */
static const gt_value *tell_apart(gt_arena *arena, const gt_value *questions)
{
    gt_value *is_shared = gt_new_map(arena), *renamed = gt_new_map(arena);
    GT_EACH_MEMBER (question, questions) {
        const char *name = gt_get_text(question->value, "name");
        gt_put_bool(is_shared, name, gt_get(is_shared, name) != NULL);
    }
    GT_EACH_MEMBER (question, questions) {
        const char *key = question->key.data, *name = gt_get_text(question->value, "name");
        gt_value *copy = gt_value_clone(arena, question->value);
        if (gt_value_is_true(gt_get(is_shared, name)))
            gt_put_text(copy, "name",
                        gt_format(arena, "%.*s_%s", (int)strcspn(key, "/"), key, name));
        gt_put(renamed, key, copy);
    }
    return renamed;
}

const gt_value *gt_agent_questions(gt_arena *arena, const gt_value *agents,
                                   const gt_value *tool_secrets)
{
    gt_value *questions = gt_new_map(arena);
    GT_EACH_MEMBER (agent, agents) {
        ask_for_llm(arena, questions, gt_get(agent->value, "llm"));
        GT_EACH_ITEM (tool, gt_get(agent->value, "tools")) {
            const char *id = gt_tool_extension_id(tool);
            GT_EACH_ITEM (secret, id ? gt_get(tool_secrets, id) : NULL)
                ask_for_tool(arena, questions, secret);
        }
    }
    return gt_arena_check(arena, NULL) == GT_OK ? tell_apart(arena, questions) : NULL;
}

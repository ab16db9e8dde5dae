/* A pack keeps no line numbers, so the flows' files are read again for them. */
#include "dev/live/outline.h"

#include "base/text/path.h"
#include "runtime/flow/engine.h"
#include "source/folder.h"
#include "value/codec/codec.h"

#define LOCALES "assets/i18n/"

typedef struct finder {
    const gt_task *task;
    gt_value *files; /* a map from each flow's id to {file, nodes} */
} finder;

static void read_flow(const finder *self, const char *id, const char *name, const char *path)
{
    const gt_value *flow;
    if (gt_document_load(self->task, path, &flow) != GT_OK)
        return;
    id = id ? id : gt_get_text(flow, "id");
    if (!id || gt_get(self->files, id))
        return;
    gt_value *found = gt_put_map(self->files, id);
    gt_put_text(found, "file", name);
    gt_put(found, "nodes", gt_get(flow, "nodes"));
}

static gt_status read_unlisted_flow(void *self, const gt_source_file *file)
{
    if (gt_ends_with(file->name, ".ygtc"))
        read_flow(self, NULL, file->name, file->path);
    return GT_OK;
}

/* A file that has changed since the build only costs its line numbers. */
static const gt_value *find_flow_files(const gt_task *task, const char *directory)
{
    finder self = {task, gt_new_map(task->arena)};
    gt_folder folder;
    const gt_value *document;
    if (gt_folder_open(task, directory, &folder) != GT_OK ||
        gt_document_load(task, folder.document.path, &document) != GT_OK)
        return NULL;
    GT_EACH_ITEM (flow, gt_get(document, "flows")) {
        const char *name = gt_get_text(flow, "file");
        if (name)
            read_flow(&self, gt_get_text(flow, "id"), name,
                      gt_path_join(task->arena, directory, name));
    }
    (void)gt_folder_walk(&folder, "flows", read_unlisted_flow, &self);
    return self.files;
}

static void add_edge(gt_value *edges, const gt_graph *graph, const gt_value *target,
                     const char *label)
{
    if (!gt_value_text(target) || !gt_graph_find(graph, gt_value_str(target)))
        return;
    gt_value *edge = gt_push_map(edges);
    gt_put(edge, "to", target);
    gt_put_text(edge, "label", label ? label : "");
}

static const char *label_of(const gt_flow_route *route)
{
    const char *const places[] = {gt_value_text(route->condition), route->status, route->event,
                                  route->on_message ? "on message" : NULL};
    for (size_t i = 0; i < GT_COUNT(places); i++)
        if (places[i])
            return places[i];
    return NULL;
}

static void add_edges(gt_value *edges, const gt_graph *graph, const gt_routing *routing)
{
    add_edge(edges, graph, routing->next, NULL);
    GT_EACH_MEMBER (route, routing->on_status)
        add_edge(edges, graph, route->value, route->key.data);
    add_edge(edges, graph, routing->fallback, "otherwise");
    GT_EACH_ROUTE (route, routing)
        add_edge(edges, graph, gt_flow_route_target(route),
                 label_of(route) || route == routing->routes ? label_of(route) : "otherwise");
}

static void describe_flow(gt_arena *arena, const gt_graph *graph, const gt_value *typed,
                          gt_value *flow)
{
    const gt_node *entry = NULL;
    (void)gt_graph_node(graph, NULL, &entry, NULL);
    gt_put_text(flow, "file", gt_get_text(typed, "file"));
    gt_put_text(flow, "start", entry ? entry->name : NULL);
    gt_value *nodes = gt_put_map(flow, "nodes");
    GT_EACH_NODE (node, graph) {
        gt_value *record = gt_put_map(nodes, node->name);
        const bool has_operation = node->kind == GT_NODE_COMPONENT && node->operation;
        gt_put_text(record, "call",
                    has_operation ? gt_format(arena, "%s.%s", node->target, node->operation)
                                  : node->target);
        gt_put_bool(record, "is_component", node->kind == GT_NODE_COMPONENT);
        gt_put_uint(record, "line", gt_value_line(gt_get(gt_get(typed, "nodes"), node->name)));
        add_edges(gt_put_list(record, "edges"), graph, &node->routing);
    }
}

static void list_locales(gt_arena *arena, const gt_pack *pack, gt_value *locales)
{
    for (size_t i = 0; i < gt_pack_entry_count(pack); i++) {
        const char *name = gt_pack_entry_at(pack, i)->name;
        if (!gt_starts_with(name, LOCALES) || !gt_ends_with(name, ".json"))
            continue;
        name += strlen(LOCALES);
        if (gt_is_letter(name[0]) && !strchr(name, '/'))
            gt_push(locales, gt_new_str(arena, (gt_str){name, strlen(name) - strlen(".json")}));
    }
}

const gt_value *gt_outline_of(const gt_task *task, const char *directory, gt_loaded_pack *pack)
{
    gt_error unwanted;
    const gt_task quiet = {gt_context_settings(&task->context), task->arena, &unwanted};
    gt_value *outline = gt_new_map(task->arena);
    gt_put_text(outline, "id", pack->manifest->id);
    gt_put_text(outline, "version", pack->manifest->version);
    const gt_graph *usual;
    if (gt_run_find_flow(&quiet, &(gt_run){.pack = pack}, NULL, &usual) == GT_OK)
        gt_put_text(outline, "default_flow", usual->id);
    list_locales(task->arena, pack->pack, gt_put_list(outline, "locales"));

    const gt_value *files = find_flow_files(&quiet, directory);
    gt_value *flows = gt_put_map(outline, "flows");
    for (size_t i = 0; i < pack->manifest->flow_count; i++) {
        const gt_graph *graph = &pack->graphs[i];
        describe_flow(task->arena, graph, gt_get(files, graph->id), gt_put_map(flows, graph->id));
    }
    return outline;
}

/* Draws flows. Boxes are numbered, so a pack's text appears only in labels, and escaped. */
#include <gtpack/inspect.h>

#include "base/buffer.h"
#include "pack/read/pack.h"

/* The text around each part of a diagram, in one language. */
typedef struct notation {
    const char *head, *tail;
    const char *flow[3], *flow_end; /* around its number and its label */
    const char *box[2], *pill[2];   /* around a label, after the number */
    const char *arrow, *caption[2];
    bool caption_first; /* before the arrow's target */
    const char *line_break;
    const char *entity; /* followed by a character's number and ";" */
    const char *unsafe;
} notation;

static const notation notations[] = {
    [GT_DIAGRAM_MERMAID] = {.head = "flowchart TD\n",
                            .tail = "",
                            .flow = {"  subgraph f", "[\"", "\"]\n"},
                            .flow_end = "  end\n",
                            .box = {"[\"", "\"]"},
                            .pill = {"([\"", "\"])"},
                            .arrow = " -->",
                            .caption = {"|\"", "\"|"},
                            .caption_first = true,
                            .line_break = "<br>",
                            .entity = "#",
                            .unsafe = "\"#$%&*:;<>[\\]`{|}~"},
    [GT_DIAGRAM_DOT] = {.head = "digraph flows {\n  node [shape=box]\n",
                        .tail = "}\n",
                        .flow = {"  subgraph cluster_", " {\n    label=\"", "\"\n"},
                        .flow_end = "  }\n",
                        .box = {" [label=\"", "\"]"},
                        .pill = {" [shape=oval, label=\"", "\"]"},
                        .arrow = " ->",
                        .caption = {" [label=\"", "\"]"},
                        .line_break = "\\n",
                        .entity = "&#",
                        .unsafe = "\"&"},
};

typedef struct drawing {
    const notation *in;
    gt_arena *arena;
    gt_buffer *text;
    uint64_t most_bytes; /* past these, labels are left out and the drawing fails */
    size_t box_count;
    const gt_graph *graph; /* the flow that is being drawn */
    size_t first_box;      /* The boxes of its nodes are numbered from here. */
    gt_index ends;         /* the boxes where it stops, by name */
} drawing;

static void add_label(const drawing *self, gt_str label)
{
    if (gt_str_trim(label).size == 0) /* Mermaid refuses an empty one */
        label = GT_STR("(blank)");
    for (size_t i = 0; i < label.size && self->text->size <= self->most_bytes; i++) {
        const unsigned char byte = (unsigned char)label.data[i];
        if (byte < ' ' || byte == 0x7f)
            gt_buffer_add_byte(self->text, ' ');
        else if (strchr(self->in->unsafe, byte))
            gt_buffer_format(self->text, "%s%u;", self->in->entity, byte);
        else if (byte == '\\')
            gt_buffer_add_text(self->text, "\\\\");
        else
            gt_buffer_add_byte(self->text, byte);
    }
}

static size_t add_box(drawing *self, const char *const outline[2], gt_str name, const char *note)
{
    gt_buffer_format(self->text, "    n%zu%s", self->box_count, outline[0]);
    add_label(self, name);
    if (note) {
        gt_buffer_add_text(self->text, self->in->line_break);
        add_label(self, gt_str_of(note));
    }
    gt_buffer_format(self->text, "%s\n", outline[1]);
    return self->box_count++;
}

static void add_caption(const drawing *self, const char *caption)
{
    gt_buffer_add_text(self->text, self->in->caption[0]);
    add_label(self, gt_str_of(caption));
    gt_buffer_add_text(self->text, self->in->caption[1]);
}

static void add_arrow(const drawing *self, size_t from, size_t to, const char *caption)
{
    gt_buffer_format(self->text, "    n%zu%s", from, self->in->arrow);
    if (caption && self->in->caption_first)
        add_caption(self, caption);
    gt_buffer_format(self->text, " n%zu", to);
    if (caption && !self->in->caption_first)
        add_caption(self, caption);
    gt_buffer_add_byte(self->text, '\n');
}

/* A place where the flow stops, which is drawn at its first use. */
static size_t end_named(drawing *self, const char *name)
{
    const size_t number = gt_index_add(&self->ends, self->arena, gt_str_of(name), self->box_count);
    return number == self->box_count ? add_box(self, self->in->pill, gt_str_of(name), NULL)
                                     : number;
}

static size_t box_of(drawing *self, const gt_value *target)
{
    const gt_str name = gt_value_str(target);
    const gt_node *node = gt_graph_find(self->graph, name);
    if (node)
        return self->first_box + (size_t)(node - self->graph->nodes);
    return end_named(
        self, gt_str_is(name, "out") ? "end" : gt_format(self->arena, "no node %s", name.data));
}

static void draw_route(drawing *self, size_t from, const gt_flow_route *route)
{
    const char *status = route->status, *caption = gt_value_text(route->condition);
    if (status)
        caption = caption ? gt_format(self->arena, "%s, %s", status, caption) : status;
    else if (!caption && route->on_message)
        caption = "on message";

    if (gt_value_text(gt_flow_route_target(route)))
        add_arrow(self, from, box_of(self, gt_flow_route_target(route)), caption);
    if (route->reply || route->out)
        add_arrow(self, from, end_named(self, route->reply ? "reply" : "end"), caption);
}

static void draw_routing(drawing *self, size_t from, const gt_routing *routing)
{
    if (routing->ending)
        add_arrow(self, from, end_named(self, routing->ending), NULL);
    if (routing->next)
        add_arrow(self, from, box_of(self, routing->next), NULL);
    GT_EACH_MEMBER (route, routing->on_status)
        add_arrow(self, from, box_of(self, route->value), route->key.data);
    if (gt_value_text(routing->fallback))
        add_arrow(self, from, box_of(self, routing->fallback), "otherwise");
    GT_EACH_ROUTE (route, routing)
        draw_route(self, from, route);
}

static const char *label_of(gt_arena *arena, const gt_node_call *call)
{
    return call->id && !gt_is_blank(call->operation)
               ? gt_format(arena, "%s.%s", call->id, call->operation)
               : call->id;
}

static void draw_flow(drawing *self, size_t number, const gt_graph *graph)
{
    self->graph = graph;
    self->first_box = self->box_count;
    self->ends = (gt_index){0};
    gt_buffer_format(self->text, "%s%zu%s", self->in->flow[0], number, self->in->flow[1]);
    add_label(self, gt_str_of(graph->id));
    gt_buffer_add_text(self->text, self->in->flow[2]);

    GT_EACH_NODE (node, graph)
        add_box(self, self->in->box, (gt_str){node->name, node->name_size},
                label_of(self->arena, &node->call));
    if (graph->node_count == 0)
        end_named(self, "no nodes");
    GT_EACH_MEMBER (entry, graph->entrypoints)
        if (gt_graph_find(graph, gt_value_str(entry->value)))
            add_arrow(self, add_box(self, self->in->pill, entry->key, NULL),
                      box_of(self, entry->value), NULL);
    for (size_t i = 0; i < graph->node_count; i++)
        draw_routing(self, self->first_box + i, &graph->nodes[i].routing);
    gt_buffer_add_text(self->text, self->in->flow_end);
}

gt_status gt_pack_diagram(const gt_pack *pack, gt_diagram_format format, gt_arena *arena,
                          const char **text, gt_error *error)
{
    if ((size_t)format >= GT_COUNT(notations))
        return gt_fail(error, GT_ERR_USAGE, "unknown diagram format %d", (int)format);
    gt_task task;
    GT_TRY(gt_task_begin(&task, &pack->context, arena, error));
    gt_graph *graphs;
    GT_TRY(gt_pack_flow_graphs(pack, arena, &graphs, error));
    GT_AUTO(gt_buffer) buffer = {0};
    drawing self = {&notations[format], arena, &buffer,
                    task.context.limits[GT_LIMIT_DOCUMENT_SIZE]};
    gt_buffer_add_text(&buffer, self.in->head);
    for (size_t i = 0; i < pack->manifest.flow_count; i++)
        draw_flow(&self, i, &graphs[i]);
    gt_buffer_add_text(&buffer, self.in->tail);
    GT_TRY(gt_limit_check(&task, GT_LIMIT_DOCUMENT_SIZE, buffer.size, pack->archive.input.name));
    *text = gt_buffer_keep(&buffer, arena).data;
    return gt_arena_check(arena, error);
}

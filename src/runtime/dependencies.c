/* Orders a pack list so that each pack follows what it depends on, or says why it cannot. */
#include "runtime/pack_list.h"
#include "value/semver.h"

typedef struct node {
    gt_loaded_pack *pack;
    size_t arrival; /* its position among the new packs, or SIZE_MAX */
    enum {
        UNSEEN,
        OPEN,
        PLACED
    } mark;
    struct node *from;            /* while it is open: the pack that led here, or NULL */
    const struct node *next;      /* and the dependency being followed */
    size_t followed;              /* how many of its dependencies have been */
    const gt_value *capabilities; /* a map from those that it offers, once one is asked for */
} node;

typedef struct ordering {
    const gt_task *task;
    gt_arrival *arrival;
    node *nodes;
    size_t count;
    gt_index by_id;
    gt_pack_list *ordered;
} ordering;

static gt_status add(ordering *self, gt_loaded_pack *pack, size_t arrival)
{
    const char *id = pack->manifest->id;
    node *place =
        &self->nodes[gt_index_add(&self->by_id, self->task->arena, gt_str_of(id), self->count)];
    if (!place->pack) {
        self->count++;
    } else if (place->arrival != SIZE_MAX || !self->arrival->replace) {
        self->arrival->culprit = arrival;
        return gt_fail(self->task->error, GT_ERR_EXISTS, "the pack \"%s\" is %s, from %s", id,
                       place->arrival == SIZE_MAX ? "registered already" : "given twice",
                       place->pack->path);
    }
    *place = (node){pack, arrival};
    return GT_OK;
}

static bool offers(gt_arena *arena, node *self, const char *capability)
{
    const gt_manifest *manifest = self->pack->manifest;
    if (!self->capabilities) {
        gt_value *names = gt_new_map(arena);
        GT_EACH_ITEM (name, manifest->capabilities)
            gt_put(names, gt_value_text(name), name);
        self->capabilities = names;
    }
    return gt_text_is(manifest->capability_id, capability) ||
           gt_get(self->capabilities, capability);
}

static gt_status check_offer(const gt_task *task, const gt_manifest *user,
                             const gt_value *dependency, node *supplier)
{
    const gt_manifest *offer = supplier->pack->manifest;
    const char *requirement = gt_get_text(dependency, "version_req");
    gt_semver version;
    if (!gt_requirement_is_valid(requirement))
        return gt_fail(task->error, GT_ERR_INVALID,
                       "\"%s\" needs \"%s\" in the version \"%s\", which is no requirement",
                       user->id, offer->id, requirement ? requirement : "");
    if (!gt_semver_parse(offer->version, &version) ||
        !gt_requirement_matches(requirement, &version))
        return gt_fail(task->error, GT_ERR_INVALID, "\"%s\" needs \"%s\" %s, not %s", user->id,
                       offer->id, requirement, offer->version);
    GT_EACH_ITEM (item, gt_get(dependency, "required_capabilities")) {
        const char *name = gt_value_text(item);
        if (!offers(task->arena, supplier, name))
            return gt_fail(task->error, GT_ERR_INVALID,
                           "\"%s\" needs the capability \"%s\", which \"%s\" does not offer",
                           user->id, name, offer->id);
    }
    return GT_OK;
}

static gt_status fail_cycle(const gt_task *task, const node *start)
{
    GT_AUTO(gt_buffer) names = {0};
    const node *at = start;
    do {
        gt_buffer_format(&names, "%s -> ", at->pack->manifest->id);
        at = at->next;
    } while (at != start);
    return gt_fail(task->error, GT_ERR_INVALID, "the dependencies form a cycle: %s%s",
                   gt_buffer_str(&names).data, start->pack->manifest->id);
}

static void blame(ordering *self, const node *suspect)
{
    if (suspect->arrival != SIZE_MAX)
        self->arrival->culprit = suspect->arrival;
}

/* Checks the user's next dependency, and gives the pack that meets it. */
static gt_status follow(ordering *self, node *user, node **offer)
{
    gt_error *error = self->task->error;
    const gt_manifest *manifest = user->pack->manifest;
    const gt_value *dependency = gt_value_at(manifest->dependencies, user->followed++);
    const gt_str id = gt_value_str(gt_get(dependency, "pack_id"));
    size_t at;
    if (!gt_index_find(&self->by_id, id, &at)) {
        blame(self, user);
        return gt_hint(gt_fail(error, GT_ERR_INVALID, "\"%s\" needs \"%s\" %s, which is not loaded",
                               manifest->id, id.data,
                               gt_value_str(gt_get(dependency, "version_req")).data),
                       error, "give that pack too, with --with");
    }
    user->next = *offer = &self->nodes[at];
    blame(self, *offer);
    blame(self, user);
    GT_TRY(check_offer(self->task, manifest, dependency, *offer));
    return (*offer)->mark == OPEN ? fail_cycle(self->task, *offer) : GT_OK;
}

/* Depth first, and without recursion, since a chain may be as long as there are packs. */
static gt_status place(ordering *self, node *user)
{
    while (user && user->mark != PLACED) {
        user->mark = OPEN;
        if (user->followed == gt_value_count(user->pack->manifest->dependencies)) {
            user->mark = PLACED;
            self->ordered->items[self->ordered->count++] = gt_loaded_pack_retain(user->pack);
            user = user->from;
            continue;
        }
        node *offer = NULL;
        GT_TRY(follow(self, user, &offer));
        if (offer->mark == UNSEEN) {
            offer->from = user;
            user = offer;
        }
    }
    return GT_OK;
}

gt_status gt_pack_list_order(const gt_task *task, const gt_pack_list *current, gt_arrival *arrival,
                             gt_pack_list *ordered)
{
    const size_t room = current->count + arrival->packs.count + 1;
    ordering self = {task, arrival, GT_NEW_ARRAY(task->arena, node, room), .ordered = ordered};
    ordered->items = calloc(room, sizeof(gt_loaded_pack *));
    if (!self.nodes || !ordered->items)
        return gt_fail_memory(task->error);
    for (size_t i = 0; i < current->count; i++)
        GT_TRY(add(&self, current->items[i], SIZE_MAX));
    for (size_t i = 0; i < arrival->packs.count; i++)
        GT_TRY(add(&self, arrival->packs.items[i], i));
    for (size_t i = 0; i < self.count; i++)
        GT_TRY(place(&self, &self.nodes[i]));
    return GT_OK;
}

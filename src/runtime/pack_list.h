/* A runtime's insides, and its list of packs. */
#ifndef GT_RUNTIME_PACK_LIST_H
#define GT_RUNTIME_PACK_LIST_H

#include "runtime/runtime.h"
#include "runtime/services/services.h"

/* A list holds a reference to each of its packs. It starts as {0}. */
typedef struct gt_pack_list {
    gt_loaded_pack **items;
    size_t count;
} gt_pack_list;

void gt_pack_list_release(gt_pack_list *list);

struct gt_runtime {
    gt_arena *arena; /* holds the struct itself too; fixed once the runtime is made */
    gt_services services;
    const gt_value *capabilities; /* NULL for the default */
    gt_fetch_options fetch;
    bool caches_no_assets; /* They are being edited, and each version would stay in the cache. */

    pthread_mutex_t lock; /* It guards the fields below. No callback runs under it. */
    gt_pack_list packs;   /* each after those it depends on */
    gt_engine *engine;    /* NULL until a component needs it */
};

/* Gives the runtime's engine, and starts it on first use. */
gt_status gt_runtime_engine(const gt_task *task, gt_runtime *runtime, gt_engine **engine);

/* Lists the packs that are registered now. The caller releases the list. */
gt_status gt_pack_list_snapshot(gt_runtime *runtime, gt_pack_list *packs, gt_error *error);

/* Packs that are to be registered together. */
typedef struct gt_arrival {
    gt_pack_list packs;
    bool replace;
    size_t culprit; /* after a failure: the position of the pack at fault */
} gt_arrival;

/* Checks that the arriving packs' ids are free and that every dependency would be met. With
 * `commit`, it also registers them. */
gt_status gt_pack_list_admit(const gt_task *task, gt_runtime *runtime, gt_arrival *arrival,
                             bool commit);

/* Makes the list that would replace `current`, with each pack after its dependencies. */
gt_status gt_pack_list_order(const gt_task *task, const gt_pack_list *current, gt_arrival *arrival,
                             gt_pack_list *ordered);

#endif

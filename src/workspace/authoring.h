/* A workspace while a call works on it, and the steps of that work. The steps change only the
 * draft. All are defined in this folder, and edit/ and build/ call them. */
#ifndef GT_WORKSPACE_AUTHORING_H
#define GT_WORKSPACE_AUTHORING_H

#include <gtpack/pack.h>
#include <gtpack/workspace.h>

#include "bundle/format/documents.h"
#include "bundle/format/gmap.h"
#include "bundle/format/reference.h"
#include "draft/draft.h"
#include "fetch/cache/fetcher.h"

/* A pack that bundle.yaml names, or used to name. */
typedef struct gt_declared {
    const char *reference;
    const char *id; /* in access rules */
    bool is_provider;
    const gt_value *destinations; /* list of the names of its copies; never empty */
} gt_declared;

static inline const char *gt_first_destination(const gt_declared *pack)
{
    return gt_value_str(gt_value_at(pack->destinations, 0)).data;
}

typedef struct gt_declarations {
    gt_declared *packs; /* the app packs, then the providers, each in order of references */
    size_t count;
} gt_declarations;

/* A document that is edited, in three forms: its text, the parsed text, and the result of checking
 * that against its schema. */
typedef struct gt_kept_document {
    const char *name;
    const char *path;
    gt_str text; /* NULL data if there is no such file */
    const gt_value *typed;
    const gt_value *checked;
} gt_kept_document;

/* Declare it `GT_AUTO(gt_workspace) workspace = {0};`. */
typedef struct gt_workspace {
    gt_task task;
    gt_workspace_options options;
    gt_fetcher fetcher;
    gt_draft draft;
    gt_kept_document source, lock;
    gt_declarations declared;
    gt_value *owners;  /* map from each destination to its reference */
    gt_value *sources; /* map from the name of a file to a reference that leads to it */
    gt_value *stale;   /* map from a destination or a gt_copy_key to its former reference */
    gt_value *digests; /* map from "<field> <reference>" to the digest to lock */
    /* These folders, unless NULL, are where a relative path starts if the root lacks its file. */
    const char *other_roots[2];
} gt_workspace;

/* workspace.c */

gt_status gt_workspace_begin(gt_workspace *workspace, const char *root,
                             const gt_workspace_options *options, gt_arena *arena, gt_error *error);
void gt_workspace_release(gt_workspace *workspace);
/* Reads bundle.yaml and the lock. */
gt_status gt_workspace_load(gt_workspace *workspace);
/* Brings the packs' copies and the resolved files up to date. */
gt_status gt_workspace_place(gt_workspace *workspace);
/* Does what gt_workspace_place does, and also updates all of the lock except its catalogs. */
gt_status gt_workspace_update(gt_workspace *workspace);
/* Writes the draft to disk, unless this is a dry run. */
gt_status gt_workspace_commit(gt_workspace *workspace);
/* Gives the path of dist/<bundle id>.gtbundle. */
const char *gt_usual_artifact_path(const gt_workspace *workspace);

/* source.c */

extern const struct gt_schema gt_schema_of_bundle_yaml;
extern const struct gt_schema gt_schema_of_reference;
extern const struct gt_schema gt_schema_of_target_name; /* of a tenant or team; it may be blank */

gt_status gt_bundle_yaml_load(gt_workspace *workspace);
/* Writes a bundle.yaml with these fields, and the defaults of all others. */
gt_status gt_bundle_yaml_create(gt_workspace *workspace, const gt_value *fields);
/* Makes bundle.yaml hold `wanted`, an altered copy of what was typed. */
gt_status gt_bundle_yaml_change(gt_workspace *workspace, const gt_value *wanted);
/* Gives the text of bundle.yaml as it ships, where each app pack is named by its first copy. */
gt_status gt_bundle_yaml_shipped(gt_workspace *workspace, gt_str *text);

/* declare.c */

/* Returns a list of bundle.yaml in the author's order, without blanks or repeats. "app_packs"
 * includes the packs that only a mapping names. */
const gt_value *gt_bundle_yaml_list(const gt_workspace *workspace, const char *field);
gt_status gt_declare_packs(gt_workspace *workspace);
/* Refuses destinations that are unsafe or contested, and fills `owners` and `sources`. */
gt_status gt_claim_destinations(gt_workspace *workspace);
gt_status gt_claim_destination(gt_workspace *workspace, const char *reference, const char *name);
/* Returns a key that two packs share if the copies of one can be mistaken for those of the
 * other. */
const char *gt_copy_key(const gt_declared *pack);
/* Returns the path that a reference names, from the current folder, or NULL if it is remote. */
const char *gt_local_path(const gt_workspace *workspace, const char *reference);
/* The same if the reference names a source folder with a built pack, and else NULL. */
const char *gt_pack_in_folder(const gt_workspace *workspace, const char *reference);
/* Removes the copies of a pack that is no longer declared. */
gt_status gt_drop_copies(gt_workspace *workspace, const gt_declared *pack);
/* Removes the copies of packs that the lock still lists after they were taken out of bundle.yaml by
 * hand. */
gt_status gt_drop_unlisted(gt_workspace *workspace);

/* moved.c */

/* Removes a pack's copies from where it no longer belongs, unless they were changed. */
gt_status gt_drop_moved(gt_workspace *workspace);

/* copy.c */

gt_status gt_open_copy(const gt_workspace *workspace, const gt_draft_file *copy, gt_pack **pack,
                       gt_error *error);
/* Opens a copy as gt_open_copy does, but a fault of the pack itself is no failure: `*fault`
 * describes it, and is otherwise NULL. */
gt_status gt_try_copy(const gt_workspace *workspace, const gt_draft_file *copy, gt_pack **pack,
                      const char **fault);

/* lock.c */

gt_status gt_lock_load(gt_workspace *workspace);
/* Sets one field, and leaves the others as they are. */
gt_status gt_lock_set(gt_workspace *workspace, const char *field, const gt_value *value);
/* Sets the id, the mode and the file names, and makes the lock if there is none. */
gt_status gt_lock_identify(gt_workspace *workspace);
/* Records the environment, and that this version of the tool made the lock. */
gt_status gt_lock_stamp(gt_workspace *workspace, const char *env_id);
gt_status gt_lock_list_packs(gt_workspace *workspace, bool reorder);
/* Returns a map to the items of the lock's list `field`, from the text that each has under
 * `key`. */
const gt_value *gt_lock_items(const gt_workspace *workspace, const char *field, const char *key);
/* These say how the lock differs from bundle.yaml, or return NULL. The first compares only the id,
 * the mode and the file names. */
const char *gt_lock_identity_drift(const gt_workspace *workspace);
const char *gt_lock_drift(const gt_workspace *workspace);

/* unbundled.c */

/* Where bundle.yaml has come to name an app pack by its copy, renames its item in the lock too. */
gt_status gt_lock_follow_copies(gt_workspace *workspace);

/* packs.c, agents.c, catalogs.c, resolve.c */

gt_status gt_place_packs(gt_workspace *workspace);
/* Checks the copies against the lock's digests. With the option `pin` it records their digests
 * instead. */
gt_status gt_check_pins(gt_workspace *workspace);
gt_status gt_place_agents(gt_workspace *workspace);
/* Locks the catalogs that are not locked yet, or that have changed, and forgets those that went. */
gt_status gt_lock_catalogs(gt_workspace *workspace);
/* Reads and locks every catalog again. `*listed` is a list of the items of them all. */
gt_status gt_lock_catalogs_anew(gt_workspace *workspace, const gt_value **listed);
/* Makes a tenant, and its team if there is one, with maps that forbid everything. */
gt_status gt_add_target(gt_workspace *workspace, const char *tenant, const char *team);
gt_status gt_resolve_access(gt_workspace *workspace);

/* rules.c */

#define GT_RULE_UNMATCHED "BUNDLE_RULE_UNMATCHED"

/* Warns if a rule names a near miss of a pack's id, or a file in the place of an id. Other unknown
 * names pass, because a rule may be written before its pack is added. `file` may be NULL. */
void gt_warn_if_unmatched(const gt_workspace *workspace, const gt_gmap_rule *rule,
                          const char *file);

/* A review gives the same warnings for many rules, which share one index of the packs. */
typedef struct gt_rule_review {
    const gt_workspace *workspace;
    gt_value *ids;     /* a set: those of the declared packs */
    gt_value *nearest; /* map from a name that is no id to the id that it likely means, or null */
} gt_rule_review;

gt_rule_review gt_rule_review_begin(const gt_workspace *workspace);
void gt_review_rule(const gt_rule_review *review, const gt_gmap_rule *rule, const char *file);
/* Returns the message of that warning, or NULL if the rule gets none. */
const char *gt_doubt_rule(const gt_rule_review *review, const gt_gmap_rule *rule);

/* Gives a map from each flow's id to the set of its nodes, or to null if it cannot be read. */
gt_status gt_outline_flows(const gt_task *task, const gt_pack *pack, const gt_value **flows);
bool gt_rule_names_flow(const gt_gmap_rule *rule);
/* Warns if such a rule's flow or node is not in that outline, and says whether it did. `flows` and
 * `file` may be NULL. */
bool gt_warn_if_not_in_flows(const gt_task *task, const gt_value *flows, const gt_gmap_rule *rule,
                             const char *file);
/* Opens the rule's pack, if it is there, to look for its flow and node. */
gt_status gt_warn_if_not_in_pack(gt_workspace *workspace, const gt_gmap_rule *rule);
/* Removes the copy of a pack, and its detached signature. */
gt_status gt_remove_copy(gt_workspace *workspace, const char *name);

#endif

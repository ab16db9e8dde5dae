/* Finding the files of a source folder: those that its document lists, and those that lie in it.
 *
 * A *name* is a normalised path from the folder; a *path* is what the file system takes. */
#ifndef GT_SOURCE_FOLDER_H
#define GT_SOURCE_FOLDER_H

#include "base/io/file.h"
#include "crypto/keys/identity.h"
#include "source/ignore.h"
#include "value/value.h"

#define GT_TESTS_FOLDER "tests"
#define GT_TEST_ENDING ".test.yaml"

typedef enum gt_source_form {
    GT_FORM_YAML,
    GT_FORM_TOML
} gt_source_form;

typedef struct gt_source_file {
    const char *name;
    const char *path;
    gt_file_info info;
    const char *target; /* the real path, if a link was followed to it; otherwise NULL */
} gt_source_file;

typedef struct gt_folder {
    const gt_task *task;
    const char *path;
    const char *real_path; /* absolute, without links */
    const char *reach;     /* where links may lead: the git work tree, or else `real_path` */
    gt_source_form form;
    gt_source_file document; /* pack.yaml, or what stands in its place */
    gt_value *outputs;       /* a list of the names that this run writes */
    gt_value *allowed;       /* a map of the names to pack even if they look like secrets */
    gt_file_info withheld[GT_IDENTITY_SECRETS]; /* the signer's key and passphrase */
    size_t withheld_count;
    gt_ignore ignore;
    bool keep_litter; /* editor backups and the like are packed, and unlisted links are not */
} gt_folder;

/* `path` is the folder or its document. Fails with GT_ERR_NOT_FOUND if there is no source. */
gt_status gt_folder_open(const gt_task *task, const char *path, gt_folder *folder);

/* Returns the name of `path`, which need not exist, or NULL if it lies outside the folder. */
const char *gt_folder_name_of(const gt_folder *folder, const char *path);
/* Keeps `path`, which may be NULL, out of the pack. */
void gt_folder_add_output(gt_folder *folder, const char *path);
/* Treats the file at `path`, which may be NULL, as a secret, whatever it holds. */
void gt_folder_withhold(gt_folder *folder, const char *path);

/* Looks up a name that `listed_in` gives at `line`. It may be missing, but not because its letter
 * case is wrong; and it may be a link, but not one that leads out of reach or to a secret. It may
 * not be ignored. */
gt_status gt_folder_find(const gt_folder *folder, const char *name, const char *listed_in,
                         unsigned line, gt_source_file *file);
/* Works as gt_folder_find does, but fails unless the name is a regular file. */
gt_status gt_folder_require(const gt_folder *folder, const char *name, const char *listed_in,
                            unsigned line, gt_source_file *file);

/* Fails if an output would replace the document. Call it once the outputs have been added. */
gt_status gt_folder_check_document(const gt_folder *folder);

/* Lists what the folder `name` holds, in bytewise order. A link that gt_link_follow accepts is
 * described as its target. */
gt_status gt_folder_list(const gt_folder *folder, const char *name, gt_source_file **files,
                         size_t *count);

/* Says whether a file manager, an editor or version control leaves files of this name behind. */
bool gt_is_litter(const char *base);

/* Decides whether a file that the document does not list belongs in a pack, and warns if leaving it
 * out would surprise the author. Fails for a private key or its passphrase under assets/. */
gt_status gt_folder_admit(const gt_folder *folder, const gt_source_file *file, bool *admitted);
/* Refuses a listed link to a secret, because listing the link's name does not show that the author
 * meant to ship what it leads to. */
gt_status gt_folder_admit_target(const gt_folder *folder, const gt_source_file *file);
/* Says whether the folder `name`, which holds `files`, belongs in a pack. Warns if the folder is a
 * bundle's workspace. */
bool gt_folder_admit_listing(const gt_folder *folder, const char *name, const gt_source_file *files,
                             size_t count);
/* Warns that a link, a pipe or a device is left out. */
void gt_folder_warn_irregular(const gt_folder *folder, const gt_source_file *file);

/* Reads the folder's .gtpackignore into `ignore`, if there is one. */
gt_status gt_folder_read_ignore(gt_folder *folder);
/* Says whether `name` is one of the conversations that `greentic-pack test` runs. */
bool gt_is_test_file(const char *name);
/* Says whether the file is ignored, is a test, or is the ignore file itself. */
bool gt_folder_leaves_out(const gt_folder *folder, const gt_source_file *file);
/* Fails if such a file is one that `listed_in` names at `line`. */
gt_status gt_folder_check_kept(const gt_folder *folder, const gt_source_file *file,
                               const char *listed_in, unsigned line);
/* Warns if a file that is not the ignore file looks like one. */
void gt_folder_warn_unread_ignore(const gt_folder *folder, const gt_source_file *file);

typedef gt_status (*gt_visit)(void *user, const gt_source_file *file);

/* Visits each admitted file below the folder `name`, at any depth. */
gt_status gt_folder_walk(const gt_folder *folder, const char *name, gt_visit visit, void *user);

#endif

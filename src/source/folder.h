/* A source folder, in whichever form: the files that its documents name, and those found in it.
 *
 * A *name* is a normalised path from the folder; a *path* is what the file system takes. */
#ifndef GT_SOURCE_FOLDER_H
#define GT_SOURCE_FOLDER_H

#include "base/io/file.h"
#include "value/value.h"

typedef enum gt_source_form {
    GT_FORM_YAML,
    GT_FORM_TOML
} gt_source_form;

typedef struct gt_source_file {
    const char *name;
    const char *path;
    gt_file_info info;
} gt_source_file;

typedef struct gt_folder {
    const gt_task *task;
    const char *path;
    const char *real_path; /* absolute, without links */
    gt_source_form form;
    gt_source_file document; /* pack.yaml, or what stands in its place */
    gt_value *outputs;       /* list of the names that this run writes */
    gt_value *allowed;       /* map from the names that are packed whatever they look like */
    gt_value *withheld;      /* list of the names of the signer's key and passphrase */
    bool keep_litter;        /* pack editor backups and the like */
} gt_folder;

/* `path` is the folder or its document. Fails with GT_ERR_NOT_FOUND if there is no source. */
gt_status gt_folder_open(const gt_task *task, const char *path, gt_folder *folder);

/* The name of `path`, which need not exist; NULL if it lies outside. */
const char *gt_folder_name_of(const gt_folder *folder, const char *path);
/* Whether `path` exists and, wherever its links lead, lies inside. */
bool gt_folder_holds(const gt_folder *folder, const char *path);
/* Keeps `path`, which may be NULL, out of the pack. */
void gt_folder_add_output(gt_folder *folder, const char *path);
/* Takes the file at `path`, which may be NULL, for a secret, whatever it holds. */
void gt_folder_withhold(gt_folder *folder, const char *path);

/* Looks up a name that `listed_in` gives at `line`. It may be missing, but not because its letter
 * case is wrong; and it may be a link, but not one that leads outside. */
gt_status gt_folder_find(const gt_folder *folder, const char *name, const char *listed_in,
                         unsigned line, gt_source_file *file);
/* As gt_folder_find, for a name that must be a regular file. */
gt_status gt_folder_require(const gt_folder *folder, const char *name, const char *listed_in,
                            unsigned line, gt_source_file *file);

/* Refuses an output that would replace the document, which was found before they were known. */
gt_status gt_folder_check_document(const gt_folder *folder);

/* What the folder `name` holds, in bytewise order. Links are not followed. */
gt_status gt_folder_list(const gt_folder *folder, const char *name, gt_source_file **files,
                         size_t *count);

/* Whether a file that was found, not listed, belongs in a pack. If not, and its owner would be
 * surprised, warns. Fails for a private key or its passphrase under assets/. */
gt_status gt_folder_admit(const gt_folder *folder, const gt_source_file *file, bool *admitted);
/* Whether the folder `name`, which holds `files`, belongs in a pack. Warns if it is a bundle's. */
bool gt_folder_admit_listing(const gt_folder *folder, const char *name, const gt_source_file *files,
                             size_t count);
/* Warns that a link, a pipe or a device is left out. */
void gt_folder_warn_irregular(const gt_folder *folder, const gt_source_file *file);

typedef gt_status (*gt_visit)(void *user, const gt_source_file *file);

/* Visits each admitted file below the folder `name`, at any depth. */
gt_status gt_folder_walk(const gt_folder *folder, const char *name, gt_visit visit, void *user);

#endif

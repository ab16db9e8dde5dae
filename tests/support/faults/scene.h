/* Small sources, packs and a workspace in a scratch folder, which is the current one in a test. */
#ifndef TESTS_FAULTS_SCENE_H
#define TESTS_FAULTS_SCENE_H

#include <gtpack/build.h>
#include <gtpack/workspace.h>

#include "documents.h"

/* Made once, one folder up. The packs and the bundle are signed with KEY and hold ASSET. */
#define KEY "../key.pem"
#define PUBLIC_KEY "../key.pub"
#define OTHER_PUBLIC_KEY "../other.pub"
#define ZIP_PACK "../zip.gtpack"
#define ZSTD_PACK "../zstd.gtpack"
#define TAR_PACK "../tar.gtpack"
#define BUNDLE "../demo.gtbundle"
#define ASSET "assets/cards/a.txt"

enum {
    SMALL = 300,
    LARGE = 1200 << 10 /* enough for three threads */
};

extern gt_identity *scene_identity;

/* For cmocka_run_group_tests. */
int scene_begin(void **state);
int scene_end(void **state);

/* Empties the current folder. */
void scene_clear(void);

/* These write src/ or ws/, with an ASSET of that size. */
void write_yaml_source(size_t asset_size);
void write_toml_source(size_t asset_size);
void write_workspace(size_t asset_size);

void write_file(const char *path, gt_str bytes);
gt_str read_file(const char *path);
void copy_file(const char *from, const char *to);
/* Bytes that do not compress. */
gt_str noise(size_t size, unsigned seed);

/* For after a run that was kept from cleaning up. */
void remove_temporary_files(const char *folder);
/* Adds a line for each name under `folder`, with a digest of its content. */
void describe_tree(const char *folder, gt_buffer *lines);

#endif

/* What `lint`, `doctor` and `providers` share: getting a diagnosis, and showing it. */
#ifndef GT_CLI_PACK_SOURCE_FINDINGS_H
#define GT_CLI_PACK_SOURCE_FINDINGS_H

#include <gtpack/doctor.h>

#include "cli/cli.h"
#include "cli/pack/source/source.h"

/* Whether `path` is a folder, or the document of a source. */
bool cli_is_source(const char *path);

/* Fills in the context, trust and build of `options` from the command line, and examines `path`. */
gt_status cli_diagnose(cli_invocation *cli, const char *path, bool is_source,
                       gt_doctor_options options, const gt_diagnosis **diagnosis);

/* The findings as a list of {severity, code, message, path, line, hint, data}. */
const gt_value *cli_findings_json(cli_invocation *cli, const gt_diagnosis *diagnosis);
/* The same list, with one finding: the `error` that kept the checks from running. */
const gt_value *cli_failure_json(cli_invocation *cli, const gt_value *error);

/* Prints the findings and their count, and returns the status that they give the command. */
gt_status cli_print_findings(cli_invocation *cli, const char *path, const gt_diagnosis *diagnosis);

#endif

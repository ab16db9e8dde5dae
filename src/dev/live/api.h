/* Answers what the page asks, with JSON. It serves one thread at a time, and may take long. */
#ifndef GT_DEV_LIVE_API_H
#define GT_DEV_LIVE_API_H

#include "dev/live/dialogue.h"
#include "host/turn/ingest.h"

/* Reads the request's method, path and body. */
gt_outbound gt_dev_answer(const gt_task *task, const gt_workbench *bench, gt_dialogue *dialogue,
                          const gt_inbound *request);

#endif

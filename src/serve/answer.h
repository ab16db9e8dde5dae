/* Answers requests for static files. */
#ifndef GT_SERVE_ANSWER_H
#define GT_SERVE_ANSWER_H

#include <gtpack/routes.h>

#include "serve/block_cache.h"
#include "serve/http/reply.h"

void gt_answer(const gt_router *router, gt_block_cache *cache, const gt_request *request,
               gt_reply *reply);

#endif

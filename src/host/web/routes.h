/* Finds where a request goes in a site. */
#ifndef GT_HOST_WEB_ROUTES_H
#define GT_HOST_WEB_ROUTES_H

#include "host/turn/ingest.h"

/* Exactly one of `files`, `channel.provider` and `answer.status` is set. */
typedef struct gt_destination {
    const gt_router *files;
    gt_channel channel;
    gt_outbound answer; /* of the host itself, such as a refusal */
} gt_destination;

/* Tries Direct Line, the static routes, the packs' HTTP routes, ingress and "/", in that order. It
 * reads the request's method and path, and sets in it what the route says, such as the path that
 * the provider sees. The tenant comes from the path alone. */
gt_destination gt_route_request(gt_arena *arena, const gt_site *site, gt_inbound *request);

/* Returns the path of each static route of the scope, as a list of text that ends in a slash. */
const gt_value *gt_scope_pages(gt_arena *arena, const gt_scope *scope);

#endif

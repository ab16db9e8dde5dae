/* Talks to one repository of a registry, and keeps its scheme, login and connection. */
#ifndef GT_FETCH_OCI_REGISTRY_H
#define GT_FETCH_OCI_REGISTRY_H

#include "fetch/oci/challenge.h"
#include "fetch/oci/login.h"
#include "fetch/oci/oci.h"

/* Declare it `GT_AUTO(gt_registry) registry = {fetcher, ref};`. It is idle until a request. */
typedef struct gt_registry {
    const gt_fetcher *fetcher;
    gt_oci_ref ref; /* without a repository, all that can be done is to try a login */
    bool pushing;

    gt_url base;            /* ".../v2/<repository>/"; its text is NULL until the first request */
    const char *repository; /* as the registry knows it */
    gt_http_client client;
    bool looked_for_login;
    gt_login login;
    bool is_anonymous;         /* the login was refused, so tokens are asked for without it */
    const char *authorization; /* the header's value, once a challenge has been met */
} gt_registry;

void gt_registry_release(gt_registry *registry);

/* The request's `url` is relative to the repository ("manifests/1.0"), or is one that the registry
 * gave. It may have two headers. If the registry asks for a login, the request is sent again with
 * one. A pull whose login is refused goes on without it, since what is public needs none. */
gt_status gt_registry_send(gt_registry *registry, const gt_http_request *request,
                           gt_http_response *response);

/* Asks for the manifest or index under `name`, which is a tag or a digest. */
gt_status gt_registry_get_manifest(gt_registry *registry, const char *name,
                                   gt_http_response *response);

/* Fails with GT_ERR_NETWORK for an unwanted answer, and gives the registry's own reason and advice
 * on logins. */
gt_status gt_registry_fail(const gt_registry *registry, const gt_http_response *response);

/* Sets `authorization` to a token from the service that a Bearer challenge names. `response` gets
 * that service's answer. */
gt_status gt_registry_get_token(gt_registry *registry, const gt_challenge *challenge,
                                gt_http_response *response);

#endif

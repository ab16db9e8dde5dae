/* The functions behind Greentic's interfaces. Where an interface has room for it, a service's
 * failure is an answer for the component, which decides what it means. */
#ifndef GT_RUNTIME_SERVICES_IMPORTS_H
#define GT_RUNTIME_SERVICES_IMPORTS_H

#include "runtime/services/services.h"

/* Gives a service the time that the call has left, and an error that leaves the call's alone. */
gt_task gt_service_task(const gt_task *task, const gt_sandbox *sandbox, gt_error *error);
const gt_value *gt_answer_ok(const gt_task *task, const gt_value *value);
/* Returns the `err` case of a result, holding a host-error. */
const gt_value *gt_answer_refusal(const gt_task *task, const char *code, const char *message);
/* Returns NULL unless the value is text without a NUL. */
const char *gt_plain_text(const gt_value *value);

/* import_secrets.c */
gt_import_run gt_import_get_secret, gt_import_get_setting;
gt_import_act gt_import_put_secret;

/* import_state.c */
gt_import_run gt_import_read_state, gt_import_write_state, gt_import_add_state,
    gt_import_delete_state, gt_import_get_pair;
gt_import_act gt_import_put_pair;

/* import_http.c */
gt_import_run gt_import_send_request, gt_import_fetch_body;

/* import_log.c */
gt_import_run gt_import_log_fields, gt_import_start_span;
gt_import_act gt_import_log_message, gt_import_end_span;

/* import_oauth.c */
gt_import_run gt_import_get_token, gt_import_get_consent_url, gt_import_exchange_code;

#endif

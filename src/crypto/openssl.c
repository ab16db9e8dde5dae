/* Loading libcrypto, and keeping its errors to ourselves. */
#include "crypto/openssl.h"

#include <errno.h>

gt_openssl_table gt_openssl;

gt_status gt_openssl_load(gt_error *error)
{
    static gt_lazy library =
        GT_LAZY("libcrypto.so.3", "libssl3", GT_OPENSSL_FUNCTIONS, &gt_openssl);
    return gt_lazy_load(&library, error);
}

gt_status gt_openssl_enter(gt_openssl_scope *scope, gt_error *error)
{
    GT_TRY(gt_openssl_load(error));
    gt_openssl.ERR_set_mark();
    scope->entered = true;
    errno = 0;
    return GT_OK;
}

void gt_openssl_scope_release(gt_openssl_scope *scope)
{
    if (scope->entered)
        gt_openssl.ERR_pop_to_mark();
    scope->entered = false;
}

bool gt_openssl_ran_out(void)
{
    return errno == ENOMEM;
}

gt_status gt_openssl_fail(gt_error *error, const char *action)
{
    const unsigned long code = gt_openssl.ERR_peek_last_error();
    if (gt_openssl_ran_out())
        return gt_fail_memory(error);
    const char *reason = gt_openssl.ERR_reason_error_string(code);
    return gt_hint(gt_fail(error, GT_ERR_UNSUPPORTED, "OpenSSL cannot %s: %s", action,
                           reason ? reason : "no cause given"),
                   error, "check that its configuration enables the default provider");
}

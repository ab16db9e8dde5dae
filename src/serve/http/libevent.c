/* Loads libevent. */
#include "serve/http/libevent.h"

gt_libevent gt_ev;

gt_status gt_libevent_load(gt_error *error)
{
    static gt_lazy library =
        GT_LAZY("libevent-2.1.so.7", "libevent-2.1-7", GT_LIBEVENT_FUNCTIONS, &gt_ev);
    return gt_lazy_load(&library, error);
}

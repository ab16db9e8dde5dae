/* `GT_LOCKED(&mutex);` holds a mutex until the end of its block, so GT_TRY may return early. */
#ifndef GT_HOST_STORAGE_LOCKED_H
#define GT_HOST_STORAGE_LOCKED_H

#include <pthread.h>

#define GT_LOCKED(mutex)                                                                           \
    __attribute__((cleanup(gt_unlock_scoped), unused)) pthread_mutex_t *const gt_locked =          \
        (pthread_mutex_lock(mutex), (mutex))

static inline void gt_unlock_scoped(pthread_mutex_t *const *mutex)
{
    pthread_mutex_unlock(*mutex);
}

#endif

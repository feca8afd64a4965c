/* The lock that keeps two runs out of one folder, and each run in its own. Nothing here is
 * collective. */
#ifndef AF_IO_LOCK_H
#define AF_IO_LOCK_H

#include "io/path.h"

typedef struct af_lock af_lock;

/* Refuses a folder whose lock a live run holds. The lock of a dead one is taken over. */
af_status af_lock_take(const char *folder, af_lock **taken, af_error *error);

/* Fails unless this is the locked folder, which may have been moved and its name taken.
 * Ask after opening or making a file, and before changing or publishing it. NULL covers all. */
af_status af_lock_covers(const af_lock *lock, const char *folder, af_error *error);

/* Changes `folder` to where the locked one is now. Fails if it is gone, or the lock is. */
af_status af_lock_follow(const af_lock *lock, af_path *folder, af_error *error);

/* NULL is fine. */
void af_lock_release(af_lock *lock);

#endif

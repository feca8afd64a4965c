/* The lock that keeps two runs out of one folder. Nothing here is collective. */
#ifndef AF_IO_LOCK_H
#define AF_IO_LOCK_H

#include "aflux.h"

typedef struct af_lock af_lock;

/* Refuses a folder whose lock a live run holds. The lock of a dead one is taken over. */
af_status af_lock_take(const char *folder, af_lock **taken, af_error *error);

/* NULL is fine. */
void af_lock_release(af_lock *lock);

#endif

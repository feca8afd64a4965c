/* Brings a failure in a parallel write to all ranks, with its cause.
 *
 * HDF5 and MPI-IO drop the cause, and some failures altogether, so it is taken from errno. And when
 * a write fails inside one of their collective calls, the ranks may never come out of it, the one
 * that failed included. A thread therefore watches each rank's errno, and ends the job if a
 * failure has not been agreed on after some seconds. A write that is merely slow is left alone. */
#ifndef AF_IO_WRITE_GUARD_H
#define AF_IO_WRITE_GUARD_H

#include <stdatomic.h>

#include "aflux.h"
#include "base/ticker.h"

typedef struct {
  MPI_Comm comm;
  int rank, ranks;
  const char *path, *partial, *witness;
  bool may_call_mpi; /* from the watching thread */
  int ticks;
  const volatile int *watched_errno;
  atomic_int cause;   /* an errno, or 0 while all is well */
  atomic_int culprit; /* the rank that met it */
  atomic_int waited;  /* milliseconds */
  af_ticker *ticker;
} af_guard;

/* Watches the writing of `partial`, which is to become `path`. Should the witness beside it vanish,
 * that is a failure too: the folder has gone, or another rank has ended the job. */
void af_guard_start(af_guard *guard, MPI_Comm comm, const char *path, const char *partial,
                    const char *witness);
void af_guard_stop(af_guard *guard);

/* Collective. Call it straight after each call that may touch the disk, with whether that went
 * well. After one failure all later calls fail too. */
af_status af_guard_agree(af_guard *guard, bool done, af_error *error);

/* Sends whatever this rank still writes to the partial file into memory, so that HDF5 can close it.
 * Once a close has failed, HDF5 crashes when the program ends. */
void af_guard_abandon(const af_guard *guard);

#endif

#include "io/write_guard.h"

#include <dirent.h>
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#include "base/error.h"
#include "io/disk_space.h"
#include "io/files.h"

enum {
  TICK_MILLISECONDS = 10,
  PATIENCE_MILLISECONDS = 10000,
  TICKS_BETWEEN_LOOKS = 300,
  SPEAKER_SECONDS = 10, /* for one rank's abort to reach the others */
  /* No errno, and more than any. */
  WITNESS_GONE = 1 << 20,
  UNEXPLAINED
};

static const char *in_words(int cause) {
  if (cause == WITNESS_GONE) return "its folder has gone, or another rank has given up";
  return cause == UNEXPLAINED ? "HDF5 or MPI-IO failed and gave no cause" : strerror(cause);
}

static af_status describe(const af_guard *guard, af_error *error) {
  char rank[32] = "";
  if (guard->ranks > 1) (void)snprintf(rank, sizeof rank, " (on rank %d)", guard->culprit);
  return af_fail(error, AF_FAILED, "%.1500s: cannot write: %s%s", guard->path,
                 in_words(guard->cause), rank);
}

/* Many ranks may come here, and cannot confer. The one that removes the witness speaks for all. */
static void abort_job(const af_guard *guard) {
  if (unlink(guard->witness) != 0) (void)sleep(SPEAKER_SECONDS + (guard->rank != 0) * 10U);
  (void)unlink(guard->partial);
  af_error error;
  (void)describe(guard, &error);
  (void)dprintf(STDERR_FILENO, "aflux: %s\n", error.message);
  if (guard->may_call_mpi) MPI_Abort(guard->comm, AF_FAILED);
  /* Launchers end a job that has lost a rank. Under one that does not, the others miss the witness.
   */
  _exit(AF_FAILED);
}

static void note(af_guard *guard, int cause) {
  int none = 0;
  (void)atomic_compare_exchange_strong(&guard->cause, &none, cause);
}

static void watch(void *context) {
  af_guard *guard = context;
  const int seen = *guard->watched_errno;
  if (af_is_disk_error(seen)) note(guard, seen);
  if (++guard->ticks % TICKS_BETWEEN_LOOKS == 0 && access(guard->witness, F_OK) != 0 &&
      (errno == ENOENT || errno == ESTALE))
    note(guard, WITNESS_GONE);
  if (guard->cause == 0) return;
  guard->waited += TICK_MILLISECONDS;
  if (guard->waited > PATIENCE_MILLISECONDS) abort_job(guard);
}

void af_guard_start(af_guard *guard, MPI_Comm comm, const char *path, const char *partial,
                    const char *witness) {
  int threading = MPI_THREAD_SINGLE;
  MPI_Query_thread(&threading);
  *guard = (af_guard){.comm = comm,
                      .path = path,
                      .partial = partial,
                      .witness = witness,
                      .may_call_mpi = threading == MPI_THREAD_MULTIPLE,
                      .watched_errno = &errno};
  MPI_Comm_rank(comm, &guard->rank);
  MPI_Comm_size(comm, &guard->ranks);
  guard->culprit = guard->rank;
  errno = 0;
  if (guard->ranks > 1) guard->ticker = af_ticker_start(TICK_MILLISECONDS, watch, guard);
}

void af_guard_stop(af_guard *guard) {
  af_ticker_stop(guard->ticker);
}

af_status af_guard_agree(af_guard *guard, bool done, af_error *error) {
  if (af_is_disk_error(errno)) note(guard, errno);
  /* A write that is cut short sets no errno, but the next one does. */
  if (!done && guard->cause == 0) {
    note(guard, af_can_append(guard->partial, guard->rank == 0) ? UNEXPLAINED : errno);
  }
  /* A rank that knows why goes before one that has only heard of the failure. */
  const int cause = guard->cause;
  int first[2] = {cause == 0 ? INT_MAX : cause, guard->culprit};
  MPI_Allreduce(MPI_IN_PLACE, first, 1, MPI_2INT, MPI_MINLOC, guard->comm);
  errno = 0;
  if (first[0] == INT_MAX) return AF_OK;
  guard->waited = 0;
  guard->culprit = first[1];
  guard->cause = first[0];
  return describe(guard, error);
}

/* MPI-IO does not tell its file descriptors. */
void af_guard_abandon(const af_guard *guard) {
  DIR *open_files = opendir("/proc/self/fd");
  if (!open_files) return;
  const int sink = memfd_create("abandoned", MFD_CLOEXEC);
  for (const struct dirent *entry; sink >= 0 && (entry = readdir(open_files));) {
    af_path target = {""};
    if (readlinkat(dirfd(open_files), entry->d_name, target.text, PATH_MAX) > 0 &&
        strcmp(af_path_name(target.text), af_path_name(guard->partial)) == 0) {
      (void)dup2(sink, (int)strtol(entry->d_name, NULL, 10));
    }
  }
  if (sink >= 0) (void)close(sink);
  (void)closedir(open_files);
}

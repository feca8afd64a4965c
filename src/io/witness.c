#include "io/witness.h"

#include <errno.h>
#include <fcntl.h>
#include <unistd.h>

#include "base/error.h"
#include "base/host.h"

/* A client of a network file system may go on for a moment with what it knew of the folder. */
enum { LOOKS = 8, PAUSE_MILLISECONDS = 250 };

static af_status leave(const char *witness, const char *path, af_error *error) {
  const int file = open(witness, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
  return file >= 0 && close(file) == 0 ? AF_OK : af_cannot("write", path, AF_FAILED, error);
}

static af_status look_for(const char *witness, const char *path, int rank, af_error *error) {
  for (int n = 0; n < LOOKS; n++) {
    if (access(witness, W_OK) == 0) return AF_OK;
    if (errno != ENOENT) return af_cannot("write from all nodes", path, AF_FAILED, error);
    (void)usleep(1000 * PAUSE_MILLISECONDS);
  }
  return af_fail(error, AF_BAD_INPUT,
                 "%.1500s: rank %d, on %s, does not see what rank 0 writes into this folder. It "
                 "must be shared by all nodes, and not local to each as $TMPDIR and /tmp often are",
                 af_path_folder(path).text, rank, af_host_name().text);
}

af_status af_witness_make(MPI_Comm comm, const char *path, af_path *witness, af_error *error) {
  int rank = 0, ranks = 1;
  MPI_Comm_rank(comm, &rank);
  MPI_Comm_size(comm, &ranks);
  *witness = (af_path){""};
  if (ranks == 1) return AF_OK;
  *witness = af_partial_path(af_path_join(af_path_folder(path).text, "witness").text);
  MPI_Bcast(witness->text, sizeof witness->text, MPI_CHAR, 0, comm);
  AF_TRY(af_agree(comm, rank == 0 ? leave(witness->text, path, error) : AF_OK, error));
  return af_agree(comm, look_for(witness->text, path, rank, error), error);
}

void af_witness_remove(MPI_Comm comm, const af_path *witness) {
  int rank = 0;
  MPI_Comm_rank(comm, &rank);
  if (rank == 0 && *witness->text) (void)unlink(witness->text);
}

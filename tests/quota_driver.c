/* Runs a case as if on a cluster's disk, where a quota strikes without warning: no blocks can be
 * set aside, and the free space says nothing. It starts HDF5 as any user of the library does.
 *
 *   quota_driver CASE.ini [section.key=value ...]
 */
#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <sys/statvfs.h>

#include "aflux.h"

// NOLINTBEGIN(misc-unused-parameters,readability-inconsistent-declaration-parameter-name)
int fallocate(int file, int mode, off_t offset, off_t length) {
  (void)file, (void)mode, (void)offset, (void)length;
  errno = EOPNOTSUPP;
  return -1;
}

int fstatvfs(int file, struct statvfs *disk) {
  (void)file;
  *disk = (struct statvfs){0};
  return 0;
}
// NOLINTEND(misc-unused-parameters,readability-inconsistent-declaration-parameter-name)

int main(int count, char **words) {
  if (count < 2) return AF_BAD_INPUT;
  MPI_Init(NULL, NULL);
  af_solver *solver = NULL;
  af_error error;
  af_status status = af_solver_create(MPI_COMM_WORLD, words[1], NULL,
                                      (const char *const *)words + 2, &solver, &error);
  if (status == AF_OK) status = af_solver_run(solver, NULL, NULL, &error);
  int rank = 0;
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  if (status != AF_OK && rank == 0) fprintf(stderr, "%s\n", error.message);
  af_solver_destroy(solver);
  MPI_Finalize();
  return (int)status;
}

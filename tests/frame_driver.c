/* Uses the library as a program that keeps its solver for long may.
 *
 *   frame_driver CASE.ini            writes the initial state as frame.h5
 *   frame_driver CASE.ini COMMAND    runs until stopped, has the shell do COMMAND, and runs again
 */
#include <stdio.h>
#include <stdlib.h>

#include "aflux.h"

static af_status run_twice(af_solver *solver, const char *command, af_error *error) {
  const af_status status = af_solver_run(solver, NULL, NULL, error);
  if (status != AF_STOPPED) return status;
  if (system(command) != 0) return AF_FAILED; // NOLINT(cert-env33-c)
  return af_solver_run(solver, NULL, NULL, error);
}

int main(int count, char **words) {
  if (count < 2) return AF_BAD_INPUT;
  MPI_Init(NULL, NULL);
  af_solver *solver = NULL;
  af_error error = {""};
  af_status status = af_solver_create(MPI_COMM_WORLD, words[1], NULL, NULL, &solver, &error);
  if (status == AF_OK) {
    status = count > 2 ? run_twice(solver, words[2], &error)
                       : af_solver_write_frame(solver, "frame.h5", &error);
  }
  int rank = 0;
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  if (*error.message && rank == 0) fprintf(stderr, "aflux: %s\n", error.message);
  af_solver_destroy(solver);
  MPI_Finalize();
  return (int)status;
}

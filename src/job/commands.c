#include "job/commands.h"

#include "case/case.h"
#include "io/hdf5_access.h"

void af_command_keys(FILE *stream) {
  af_case_print_keys(stream);
}

void af_start_program(void) {
  af_hdf5_start_for_program();
  /* Our other threads call MPI only if they find MPI_THREAD_MULTIPLE. It is not asked for, since
   * it puts locks round every message and rules some transports out. */
  int threading = 0;
  MPI_Init_thread(NULL, NULL, MPI_THREAD_FUNNELED, &threading);
}

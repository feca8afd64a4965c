/* Damages a frame in place, in many ways in turn, and resumes from it each time.
 *
 *   damage_driver FILE.h5 STRIDE
 *
 * Every STRIDE-th byte is changed, and the file is cut at every STRIDE-th length. Prints how many
 * of these were refused, how many loaded the sound run, and how many loaded anything else. */
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "io/checksum.h"
#include "io/hdf5_access.h"
#include "job/solver.h"

enum { REFUSED, HARMLESS, WRONG, VERDICTS, LARGEST_FILE = 1 << 20 };

static uint64_t fingerprint(const af_solver *solver) {
  const af_clock *clock = &solver->stepper->clock;
  uint64_t sum = af_checksum_term(clock->step, af_bits(clock->time));
  for (const char *letter = solver->c->text; *letter; letter++)
    sum = af_checksum_term(sum, (unsigned char)*letter);
  return sum + af_state_checksum(solver->stepper->grid, solver->stepper->state);
}

/* The first call, on the sound file, sets `*sound`. */
static int judge(const char *path, uint64_t *sound) {
  af_solver *solver = NULL;
  af_error error;
  const af_status status = af_solver_resume(MPI_COMM_WORLD, path, NULL, &solver, &error);
  if (status != AF_OK) {
    return status == AF_BAD_INPUT && strstr(error.message, "damaged") ? REFUSED : WRONG;
  }
  const uint64_t found = fingerprint(solver);
  af_solver_destroy(solver);
  if (*sound == 0) *sound = found;
  return found == *sound ? HARMLESS : WRONG;
}

static void require(bool condition) {
  if (!condition) MPI_Abort(MPI_COMM_WORLD, 3);
}

int main(int count, char **words) {
  static unsigned char bytes[LARGEST_FILE];
  af_hdf5_start_for_program();
  MPI_Init(NULL, NULL);
  require(count == 3);
  const long stride = strtol(words[2], NULL, 10);
  const int file = open(words[1], O_RDWR);
  const ssize_t size = read(file, bytes, sizeof bytes);
  uint64_t sound = 0;
  require(size > 0 && size < LARGEST_FILE && judge(words[1], &sound) == HARMLESS);
  int tally[VERDICTS] = {0};
  for (off_t at = 0; at < size; at += stride) {
    const unsigned char changed = bytes[at] ^ (at % 9 == 8 ? 0xffU : 1U << at % 9);
    require(pwrite(file, &changed, 1, at) == 1);
    tally[judge(words[1], &sound)]++;
    require(ftruncate(file, at) == 0);
    tally[judge(words[1], &sound)]++;
    require(pwrite(file, bytes + at, size - at, at) == size - at);
  }
  printf("%d %d %d\n", tally[REFUSED], tally[HARMLESS], tally[WRONG]);
  MPI_Finalize();
  return 0;
}

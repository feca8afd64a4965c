/* take_turns SECONDS CASE [OVERRIDE...] [-- OVERRIDE...]...
 *
 * For make bench: steps variants of a case in turns, in one process, so that a busy spell slows all
 * alike. Each adds its overrides to the first ones. It prints for each the median of its time for a
 * step, over that of the case with the first ones alone. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "aflux.h"

enum { MOST_VARIANTS = 32, MOST_WORDS = 64, MOST_ROUNDS = 1000, LEAST_ROUNDS = 3, STEPS = 2 };

static void require(af_status status, const af_error *error) {
  if (status == AF_OK) return;
  fprintf(stderr, "take_turns: %s\n", error->message);
  MPI_Abort(MPI_COMM_WORLD, (int)status);
}

/* The first step brings the solver's arrays back into the cache. */
static double time_steps(af_solver *solver) {
  af_error error;
  double start = 0;
  for (int n = 0; n <= STEPS; n++) {
    if (n == 1) start = MPI_Wtime();
    require(af_solver_step(solver, 1e300, &error), &error);
  }
  return MPI_Wtime() - start;
}

static int ascending(const void *one, const void *other) {
  const double a = *(const double *)one;
  const double b = *(const double *)other;
  return (a > b) - (a < b);
}

static int make_solvers(int count, char **words, af_solver **solvers) {
  const char *overrides[MOST_WORDS + 1];
  int made = 0;
  for (int n = 3, used = 0, shared = 0; n <= count && made < MOST_VARIANTS; n++) {
    if (n < count && strcmp(words[n], "--") != 0) {
      if (used < MOST_WORDS) overrides[used++] = words[n];
      continue;
    }
    overrides[used] = NULL;
    af_error error;
    require(af_solver_create(MPI_COMM_WORLD, words[2], NULL, overrides, &solvers[made], &error),
            &error);
    if (made++ == 0) shared = used;
    used = shared;
  }
  return made;
}

int main(int count, char **words) {
  if (count < 3) {
    fputs("usage: take_turns SECONDS CASE [OVERRIDE...] [-- OVERRIDE...]...\n", stderr);
    return AF_BAD_INPUT;
  }
  MPI_Init(&count, &words);
  af_solver *solvers[MOST_VARIANTS] = {0};
  const int made = make_solvers(count, words, solvers);
  static double ratios[MOST_VARIANTS][MOST_ROUNDS];
  const double end = MPI_Wtime() + strtod(words[1], NULL);
  int rounds = 0;
  for (; rounds < MOST_ROUNDS && (rounds < LEAST_ROUNDS || MPI_Wtime() < end); rounds++) {
    for (int n = 1; n < made; n++)
      ratios[n][rounds] = time_steps(solvers[n]) / time_steps(solvers[0]);
  }
  for (int n = 0; n < made; n++) {
    qsort(ratios[n], rounds, sizeof(double), ascending);
    if (n > 0) printf("%.4f\n", ratios[n][rounds / 2]);
    af_solver_destroy(solvers[n]);
  }
  MPI_Finalize();
  return 0;
}

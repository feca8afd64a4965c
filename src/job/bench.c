/* aflux bench: cell-steps a second at each vector width. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "base/error.h"
#include "equations/list.h"
#include "job/commands.h"
#include "job/solver.h"
#include "sweep/simd.h"

enum { BATCHES = 7 };
#define BATCH_SECONDS 0.1

/* Collective. Seconds a step, on the slowest rank. */
static af_status time_steps(af_stepper *stepper, int steps, double *seconds, af_error *error) {
  const double start = MPI_Wtime();
  for (int n = 0; n < steps; n++)
    AF_TRY(af_stepper_step(stepper, stepper->clock.time + stepper->c->end, 0, error));
  *seconds = (MPI_Wtime() - start) / steps;
  MPI_Allreduce(MPI_IN_PLACE, seconds, 1, MPI_DOUBLE, MPI_MAX, MPI_COMM_WORLD);
  return AF_OK;
}

static int ascending(const void *one, const void *other) {
  const double a = *(const double *)one;
  const double b = *(const double *)other;
  return (a > b) - (a < b);
}

static af_status time_batches(af_stepper *stepper, double *median, af_error *error) {
  double seconds[BATCHES];
  AF_TRY(time_steps(stepper, 2, &seconds[0], error));
  const int steps = (int)ceil(BATCH_SECONDS / fmax(seconds[0], 1e-6));
  for (int n = 0; n < BATCHES; n++)
    AF_TRY(time_steps(stepper, steps, &seconds[n], error));
  qsort(seconds, BATCHES, sizeof *seconds, ascending);
  *median = seconds[BATCHES / 2];
  return AF_OK;
}

static af_status measure(const af_case *c, af_simd simd, double *rate, af_error *error) {
  af_case at_width = *c;
  at_width.simd = simd;
  af_stepper *stepper = NULL;
  double seconds = NAN;
  af_status status = af_start_case(MPI_COMM_WORLD, &at_width, false, &stepper, error);
  if (status == AF_OK) status = time_batches(stepper, &seconds, error);
  af_stepper_destroy(stepper);
  *rate = af_cell_count(c->cells) / seconds;
  return status;
}

/* Collective. */
static bool is_wanted(const af_case *c, af_simd simd) {
  int everywhere = af_simd_available(simd);
  MPI_Allreduce(MPI_IN_PLACE, &everywhere, 1, MPI_INT, MPI_MIN, MPI_COMM_WORLD);
  return c->simd == AF_SIMD_AUTO ? everywhere : c->simd == simd;
}

static af_status bench(const af_case *c, bool speaks, af_error *error) {
  int ranks = 1;
  MPI_Comm_size(MPI_COMM_WORLD, &ranks);
  if (speaks) {
    printf("vortex of %s cells on %d rank%s, median of %d batches\n",
           af_shape_in_words(c->dimensions, c->cells).text, ranks, ranks == 1 ? "" : "s", BATCHES);
  }
  double generic_rate = 0;
  for (af_simd simd = AF_SIMD_GENERIC; simd != AF_SIMD_AUTO; simd--) {
    if (!is_wanted(c, simd)) continue;
    double rate = 0;
    AF_TRY(measure(c, simd, &rate, error));
    if (!speaks) continue;
    printf("%-8s %8.3f million cell-steps a second", af_simd_name(simd), 1e-6 * rate);
    if (generic_rate > 0) printf("  (%.2f times generic)", rate / generic_rate);
    if (simd == AF_SIMD_GENERIC) generic_rate = rate;
    putchar('\n');
    (void)fflush(stdout);
  }
  return AF_OK;
}

af_status af_command_bench(const af_arguments *arguments, af_error *error) {
  const bool is_drawn_out = af_dimensions_after(2, arguments->overrides) == 3;
  const af_path text =
      af_path_of("%s%s", af_equations[0]->sample,
                 is_drawn_out ? "\n[boundary]\nback = periodic\nfront = periodic\n" : "");
  af_case *c = NULL;
  af_status status =
      af_share_case(MPI_COMM_WORLD, "bench", text.text, arguments->overrides, &c, error);
  if (status == AF_OK) status = bench(c, arguments->speaks, error);
  af_case_destroy(c);
  return status;
}

/* What the stepper's own files share. */
#ifndef AF_SOLVER_WORKSPACE_H
#define AF_SOLVER_WORKSPACE_H

#include "grid/block.h"
#include "solver/runge_kutta.h"
#include "solver/stepper.h"
#include "solver/tally.h"

typedef struct af_workspace {
  af_scheme scheme;
  af_runge_kutta method;
  double courant; /* a full step times the rate */
  af_block_data block;
  const af_kernel *kernel;
  double *kernel_rows;
  double *arrays[2]; /* what the state and the scratch lie in */
  af_flux_table *tables;

  af_conditions conditions[AF_STEP_TIMES];
  int now;     /* the conditions at the clock's time */
  bool moving; /* they depend on the time */
  bool walls_move;
  double smallest_size[2]; /* of any cell of the whole grid */

  af_tally_reduction reduction;
  double rate; /* of the state and its inflow: the largest wave speed over cell size */
} af_workspace;

/* Adds the probes that lie in this block to a tally. The state needs its ghosts. */
void af_measure_probes(const af_stepper *stepper, const double *state, af_tally *tally);

/* Makes the maximum principle and the flux tables of a scalar law those of `bounds`. Gives the
 * same status on all ranks. */
af_status af_set_bounds(af_stepper *stepper, const double bounds[2], af_error *error);

/* Words the inadmissible state that a stage found. */
void af_describe_fault(const af_stepper *stepper, const af_findings *found, double time,
                       const char *subject, af_error *error);

/* Collective. Fails, naming the fastest wave in the state and in the inflow at the first `times`
 * of a step's times. */
af_status af_report_collapse(const af_stepper *stepper, int times, double dt, af_error *error);

#endif

/* Whether a flow is steady. The residual is a change for each step, so a short step makes it small
 * whatever the flow does, and it sees neither motion nor tracers. */
#include <math.h>

#include "step/workspace.h"

#define MOST_DRIFT 0.005 /* of any variable, if it went on changing at its present rate */
#define MOST_STEPS 1e6   /* how far that looks ahead, in a run that has next to no end */
#define LEAST_STEPS 1e3  /* and at least, in one that seeks the steady state */
#define ROUND_OFF 1e-13  /* a relative change for each step that is none */

/* The components of a vector are measured together, against the largest that any of them gets. */
enum { MOTION, FIELD, VECTORS };

typedef struct {
  double change[VECTORS], size[VECTORS];
  double natural_size; /* of a vector: the geometric mean of the positive variables */
  double fractions;    /* the change, relative to a tracer's range */
} extremes;

static void include_cell(const af_stepper *stepper, const double *old, const double *new,
                         extremes *found) {
  const af_equation *equation = stepper->c->equation;
  double product = 1;
  for (int k = 0; k < equation->components; k++) {
    const int vector = af_is_in_field(equation, k) ? FIELD : MOTION;
    if (equation->variables[k].positive) {
      product *= sqrt(new[k]);
      continue;
    }
    found->change[vector] = fmax(found->change[vector], fabs(new[k] - old[k]));
    found->size[vector] = fmax(found->size[vector], fabs(new[k]));
  }
  found->natural_size = fmax(found->natural_size, product);
  for (int n = 0; n < stepper->c->tracers; n++) {
    const int k = equation->components + n;
    const double change = new[k] / new[equation->carrier] - old[k] / old[equation->carrier];
    found->fractions = fmax(found->fractions, fabs(change) / stepper->clock.ranges.of[n][1]);
  }
}

/* Collective. The largest relative change in what the residual leaves out. fmax drops the 0/0 of a
 * vector or a tracer that is absent. */
static double hidden_change(const af_stepper *stepper) {
  const af_grid *grid = stepper->grid;
  if (stepper->c->equation->is_bounded) return 0;
  extremes found = {0};
  const af_box cells = af_cell_box(grid, 0);
  AF_EACH_CELL(cell, cells) {
    if (af_is_frozen(&stepper->workspace->block.view, AF_KIND_AVERAGE, cell)) continue;
    double old[AF_MAX_COMPONENTS] = {0};
    double new[AF_MAX_COMPONENTS] = {0};
    af_get(&grid->layout, stepper->scratch, AF_KIND_AVERAGE, cell, old);
    af_get(&grid->layout, stepper->state, AF_KIND_AVERAGE, cell, new);
    include_cell(stepper, old, new, &found);
  }
  MPI_Allreduce(MPI_IN_PLACE, &found, sizeof found / sizeof(double), MPI_DOUBLE, MPI_MAX,
                grid->comm);
  const double noise = ROUND_OFF * found.natural_size;
  const double motion = fmax(found.change[MOTION] - noise, 0) / found.size[MOTION];
  return fmax(fmax(motion, found.change[FIELD] / found.size[FIELD]), found.fractions);
}

bool af_has_settled(const af_stepper *stepper, double full_step) {
  const af_case *c = stepper->c;
  const af_diagnostics *last = &stepper->diagnostics;
  if (!(c->steady_tolerance > 0 && last->residual <= c->steady_tolerance)) return false;
  if (!isfinite(full_step)) return true; /* nothing moves */
  const double time = stepper->clock.time;
  const double steps = c->steady ? fmax((double)stepper->clock.step, LEAST_STEPS)
                                 : fmin(fmax(time, c->end - time) / full_step, MOST_STEPS);
  const double change =
      fmax(last->residual, hidden_change(stepper) * (full_step / last->step_size));
  return change * steps <= MOST_DRIFT;
}

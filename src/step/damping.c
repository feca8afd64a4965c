/* Selective frequency damping (Akervik, Brandt, Henningson, Hoepffner, Marxen and Schlatter 2006).
 *
 * The scheme hardly damps sound, which would ring round a body for ever. So the state and a copy
 * that lags behind it are drawn towards each other. That takes out whatever swings faster than the
 * lag, and vanishes in a steady state. Both moves are convex, so they keep every bound. */
#include <math.h>
#include <string.h>

#include "base/exact_sum.h"
#include "step/workspace.h"

enum { PERIOD = 4 }; /* in steps */
#define LAG 0.5      /* in steps, for each cell along the longest axis */
#define PULL 0.4     /* how far the state moves, beside the copy */

void af_stepper_forget_lag(af_stepper *stepper) {
  const ptrdiff_t length = stepper->grid->layout.length;
  for (int n = 0; stepper->lagged && n < 2; n++)
    memcpy(stepper->lagged + n * length, stepper->state, sizeof(double) * (size_t)length);
}

static int64_t longest_axis(const af_case *c) {
  return (int64_t)fmax(fmax(c->cells[AF_X], c->cells[AF_Y]), c->cells[AF_Z]);
}

bool af_damp_swings(const af_stepper *stepper) {
  if (!stepper->lagged || stepper->clock.step % PERIOD != PERIOD - 1) return false;
  const double follows = PERIOD / (LAG * (double)longest_axis(stepper->c) + 2 * PERIOD);
  const double yields = PULL * follows;
  double *restrict state = stepper->state;
  double *restrict lagged = stepper->lagged;
  for (ptrdiff_t n = 0; n < stepper->grid->layout.length; n++) {
    const double lead = state[n] - lagged[n];
    state[n] -= yields * lead;
    lagged[n] += follows * lead;
  }
  return true;
}

/* ---- At a shock the limiters may switch back and forth for ever, and hold the residual up. The
 * lagged state is the mean of that flicker. While the flow still drifts, the mean moves much
 * further between two milestones than the state leads it. */

enum { MILESTONE = 8 }; /* in steps, for each cell along the longest axis: many lags */
#define FAINT 1e-4      /* the mean relative flicker of a flow that counts as steady */

bool af_is_at_milestone(const af_stepper *stepper) {
  return stepper->lagged &&
         stepper->clock.step % (MILESTONE * (longest_axis(stepper->c) + 16)) == 0;
}

static double scale_of(const af_stepper *stepper, const double *values, int k) {
  const af_equation *equation = stepper->c->equation;
  if (equation->is_bounded) return stepper->clock.ranges.of[0][1] - stepper->clock.ranges.of[0][0];
  if (k >= equation->components) return values[equation->carrier];
  if (equation->variables[k].positive) return values[k];
  const double root = sqrt(values[equation->support]);
  return af_is_in_field(equation, k) ? root : root * sqrt(values[equation->carrier]);
}

void af_pass_milestone(af_stepper *stepper) {
  const af_grid *grid = stepper->grid;
  double *earlier = stepper->lagged + grid->layout.length;
  enum { FLICKER, DRIFT, MOST_FLICKER, SUMS };
  af_exact_sum sums[SUMS] = {0};
  const af_box cells = af_cell_box(grid, 0);
  AF_EACH_CELL(cell, cells) {
    if (af_is_frozen(&stepper->workspace->block.view, AF_KIND_AVERAGE, cell)) continue;
    af_sum_add(&sums[MOST_FLICKER], FAINT);
    double mean[AF_MAX_COMPONENTS] = {0};
    af_get(&grid->layout, stepper->lagged, AF_KIND_AVERAGE, cell, mean);
    for (int k = 0; k < stepper->c->components; k++) {
      const ptrdiff_t n = af_index(&grid->layout, AF_KIND_AVERAGE, k, cell);
      const double scale = scale_of(stepper, mean, k);
      af_sum_add(&sums[FLICKER], fabs(stepper->state[n] - mean[k]) / scale);
      af_sum_add(&sums[DRIFT], fabs(earlier[n] - mean[k]) / scale);
      earlier[n] = mean[k];
    }
  }
  const double flicker = af_sum_over_ranks(grid->comm, &sums[FLICKER]);
  const double drift = af_sum_over_ranks(grid->comm, &sums[DRIFT]);
  const double faint = af_sum_over_ranks(grid->comm, &sums[MOST_FLICKER]);
  stepper->diagnostics.has_stalled = drift <= flicker && flicker <= faint;
}

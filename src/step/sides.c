/* The ghosts beyond the domain, and the fluxes through its open sides. */
#include "grid/ghosts.h"
#include "grid/joins.h"
#include "step/workspace.h"

static af_open_side open_side_of(const af_grid *grid, const af_conditions *conditions,
                                 af_side side) {
  af_open_side data;
  for (int n = 0; n < AF_SIDE_KINDS; n++) {
    data.kinds[n] = conditions->kinds[side][n];
    data.given[n] = conditions->given[side][n];
  }
  for (int n = 0; n < 2; n++) {
    const af_axis *along = &grid->axis[af_tangent((int)side / 2, n)];
    data.wraps[n] = along->periodic && along->ranks == 1;
  }
  return data;
}

void af_open_sides(const af_stepper *stepper, const af_conditions *conditions, double *state) {
  const af_workspace *w = stepper->workspace;
  const af_grid *grid = stepper->grid;
  af_write_inflow(grid, conditions, state);
  for (af_side side = 0; side < af_side_count(stepper->c); side++) {
    if (!conditions->given[side][0]) continue;
    const af_open_side data = open_side_of(grid, conditions, side);
    w->kernel->open(&w->scheme, &w->block.view, side, &data, state);
  }
}

void af_close_curved_sides(const af_stepper *stepper, const af_conditions *conditions,
                           double *state) {
  const af_workspace *w = stepper->workspace;
  const af_case *c = stepper->c;
  if (!c->curved) return;
  af_join_sides(stepper->grid, state);
  for (af_side side = 0; side < af_side_count(c); side++) {
    const bool is_wanted = af_case_side_may_be(c, side, AF_WALL) ||
                           af_case_side_may_be(c, side, AF_NOSLIP) ||
                           af_case_side_may_be(c, side, AF_DIODE);
    if (!is_wanted || !conditions->kinds[side][0]) continue;
    const af_open_side data = open_side_of(stepper->grid, conditions, side);

    w->kernel->continue_walls(&w->scheme, &w->block.view, side, &data, state);
  }
}

void af_fill_sides(const af_stepper *stepper, const af_conditions *conditions, double *state) {
  af_open_sides(stepper, conditions, state);
  af_copy_ghosts(stepper->grid, conditions, state);
  af_close_curved_sides(stepper, conditions, state);
}

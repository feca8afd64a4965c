/* What a case asks of its field that the grid or the sides cannot give. */
#include <math.h>

#include "step/workspace.h"

/* The scheme's error in the field heats or cools by a small share of its step squared. */
#define MOST_STEP_SQUARED 16 /* over the support */
#define SHARE_OF_NORMAL 0.1
#define SHARE_OF_WHOLE 0.01

static double step_squared(const af_stepper *stepper, af_cell cell, int d) {
  const af_layout *layout = &stepper->grid->layout;
  double sum = 0;
  for (int n = 0; n < 3; n++) {
    const int k = stepper->c->equation->field->first + n;
    const double step = stepper->state[af_index(layout, AF_KIND_AVERAGE, k, af_moved(cell, d, 1))] -
                        stepper->state[af_index(layout, AF_KIND_AVERAGE, k, cell)];
    sum += step * step;
  }
  return sum;
}

/* Collective. The least of four steps in a row counts, since a jump does no such harm. The pressure
 * is a node's, since an average's includes the energy of those steps. */
static double coarseness(const af_stepper *stepper) {
  const af_grid *grid = stepper->grid;
  const af_physics *physics = &stepper->workspace->scheme.physics;
  double worst = 0;
  const af_box cells = af_cell_box(grid, 0);
  AF_EACH_CELL(cell, cells) {
    double values[AF_MAX_COMPONENTS];
    double primitive[AF_MAX_COMPONENTS];
    af_get(&grid->layout, stepper->state, af_node_kind(grid->dimensions), cell, values);
    af_to_primitive(physics, values, primitive);
    for (int d = 0; d < grid->dimensions; d++) {
      double least = INFINITY;
      for (int n = -2; n < 2; n++)
        least = fmin(least, step_squared(stepper, af_moved(cell, d, n), d));
      worst = fmax(worst, least / primitive[physics->equation->support]);
    }
  }
  MPI_Allreduce(MPI_IN_PLACE, &worst, 1, MPI_DOUBLE, MPI_MAX, grid->comm);
  return worst;
}

/* Collective. After the start only a change in the formulas counts: the flow may move the field. */
static bool misses_normal_field(const af_stepper *stepper, af_side side) {
  const af_grid *grid = stepper->grid;
  const af_conditions *conditions = &stepper->workspace->conditions[stepper->workspace->now];
  const int d = (int)side / 2;
  const int first = stepper->c->equation->field->first;
  enum { MISSED, NORMAL, WHOLE, SUMS };
  double sums[SUMS] = {0};
  const af_box faces = af_layer_of(grid, side, af_face_kind(d), 0, af_cell_box(grid, 0));
  AF_EACH_CELL(face, faces) {
    if (!af_grid_touches(grid, side) ||
        af_boundary_at(grid, conditions, side, af_face_kind(d), face) != AF_INFLOW)
      continue;
    double held[AF_MAX_COMPONENTS];
    double given[AF_MAX_COMPONENTS];
    double at_first[AF_MAX_COMPONENTS];
    af_get(&grid->layout, stepper->state, af_face_kind(d), face, held);
    af_place place = af_grid_place(grid, af_face_kind(d), face, stepper->clock.time);
    af_case_state(stepper->c, conditions->source, &place, given);
    place.t = 0;
    af_case_state(stepper->c, conditions->source, &place, at_first);
    const double change = fabs(given[first + d] - at_first[first + d]);
    const double missed = fabs(given[first + d] - held[first + d]);
    sums[MISSED] += stepper->clock.step > 0 ? fmin(missed, change) : missed;
    sums[NORMAL] += fmax(fabs(given[first + d]), fabs(held[first + d]));
    sums[WHOLE] += fabs(held[first]) + fabs(held[first + 1]) + fabs(held[first + 2]);
  }
  MPI_Allreduce(MPI_IN_PLACE, sums, SUMS, MPI_DOUBLE, MPI_SUM, grid->comm);
  return sums[MISSED] > fmax(SHARE_OF_NORMAL * sums[NORMAL], SHARE_OF_WHOLE * sums[WHOLE]);
}

void af_stepper_find_field_warnings(const af_stepper *stepper, af_warnings *warnings) {
  const af_case *c = stepper->c;
  const af_field *field = c->equation->field;
  if (!field) return;
  for (af_side side = 0; side < af_side_count(c); side++) {
    if (!af_case_side_may_be(c, side, AF_INFLOW) || !misses_normal_field(stepper, side)) continue;
    af_warn(warnings,
            "boundary.%s: at t = %g the inflow gives a %s through the side that is not the one "
            "there. A side cannot set that without making divergence: only the flow moves it",
            af_side_names[side], stepper->clock.time, field->name);
  }
  const double worst = stepper->clock.step == 0 ? coarseness(stepper) : 0;
  if (worst > MOST_STEP_SQUARED) {
    af_warn(warnings,
            "the grid is too coarse for so strong a %s: the square of its step from cell to cell "
            "reaches %.3g times the %s. Above %d, errors may heat the gas and set it moving",
            field->name, worst, af_primitive_name(c, c->equation->support), MOST_STEP_SQUARED);
  }
}

/* Making the field of a new state free of divergence. Every unknown keeps its pressure. */
#include <math.h>
#include <string.h>

#include "base/error.h"
#include "grid/geometry.h"
#include "grid/ghosts.h"
#include "grid/projection.h"
#include "step/workspace.h"
#include "sweep/transport.h"

static af_sheet transport_sheet(const af_stepper *stepper, int slot, af_kind kind) {
  const af_block *block = &stepper->workspace->block.view;
  return af_sheet_of(&block->transport_layout, block->transport, slot, kind, true);
}

static af_face_means means_of(const af_stepper *stepper) {
  af_face_means means;
  for (int d = 0; d < AF_AXES; d++)
    means.of[d] = transport_sheet(stepper, af_mean_slot(d), af_face_kind(d));
  return means;
}

/* Collective. A subject asks for a warning, if the means are far from what they become. */
static af_status project(af_stepper *stepper, const char *subject, bool interpolated,
                         const char *advice, af_error *error) {
  const af_grid *grid = stepper->grid;
  const af_face_means means = means_of(stepper);
  af_share_sheets(grid, means.of, grid->dimensions);
  if (subject) af_find_divergence(grid, &means, interpolated, subject, advice, &stepper->warnings);
  af_sheet room[AF_PROJECTION_SHEETS];
  for (int n = 0; n < AF_PROJECTION_SHEETS; n++)
    room[n] = transport_sheet(stepper, af_mean_slot(grid->dimensions) + n, AF_KIND_AVERAGE);
  if (stepper->is_trial || af_project(grid, &means, room)) return AF_OK;
  return af_fail(error, AF_FAILED, "out of memory");
}

/* Collective. Gives a state those means. Returns what that adds to the total of the partner. */
static double fit(af_stepper *stepper, double *state) {
  af_workspace *w = stepper->workspace;
  af_share_transport(stepper, state);
  af_exact_sum added = {0};
  const af_stage stage = {
      .output = state, .weight = 1, .added = &added, .later_weight = 1, .is_fitting = true};
  (void)w->kernel->constrain(&w->scheme, &w->block.view, &stage, &(af_findings){0}, w->kernel_rows);
  return af_sum_over_ranks(stepper->grid->comm, &added);
}

af_status af_fit_formulas(af_stepper *stepper, af_state_source source, double *state,
                          af_error *error) {
  if (!stepper->c->equation->field) return AF_OK;
  const af_face_means means = means_of(stepper);
  af_means_from_formulas(stepper->grid, source, &means);
  AF_TRY(project(stepper, af_state_sections[source], false,
                 "a field from initial.vector_potential has none", error));
  (void)fit(stepper, state);
  return AF_OK;
}

/* Collective. Over the averages: of a component, or with -1 of 1. */
static double total_of(const af_stepper *stepper, int k) {
  const af_grid *grid = stepper->grid;
  af_exact_sum sum = {0};
  const af_box cells = af_cell_box(grid, 0);
  AF_EACH_CELL(cell, cells) {
    const af_place centre = af_grid_place(grid, AF_KIND_AVERAGE, cell, 0);
    const double value = k < 0 ? 1 : stepper->state[af_index(&grid->layout, 0, k, cell)];
    af_sum_add(&sum, af_cell_volume(grid, &centre) * value);
  }
  return af_sum_over_ranks(grid->comm, &sum);
}

/* Whether a uniform field along d has no divergence, and passes no wall. */
static bool may_shift(const af_grid *grid, int d) {
  if (d == AF_Y && grid->c->geometry == AF_AXISYMMETRIC) return false;
  for (af_side side = 2 * d; side < (af_side)(2 * d + 2); side++) {
    if (af_case_side_may_be(grid->c, side, AF_WALL) ||
        af_case_side_may_be(grid->c, side, AF_NOSLIP))
      return false;
  }
  return true;
}

/* Collective. The same as fit, but the averages keep their net flux along those axes. */
static double fit_with_net_flux(af_stepper *stepper) {
  const af_grid *grid = stepper->grid;
  const int first = stepper->c->equation->field->first;
  const af_face_means means = means_of(stepper);
  double totals[AF_AXES];
  for (int d = 0; d < grid->dimensions; d++)
    totals[d] = total_of(stepper, first + d);
  const double added = fit(stepper, stepper->state);
  for (int d = 0; d < grid->dimensions; d++) {
    if (!may_shift(grid, d)) continue;
    const af_box faces = af_owned_box(grid, af_face_kind(d));
    const double lost = totals[d] - total_of(stepper, first + d);
    const double shift = lost / total_of(stepper, -1);
    AF_EACH_CELL(cell, faces) {
      *af_in_sheet(&means.of[d], cell) += shift;
    }
  }
  return added + fit(stepper, stepper->state);
}

af_status af_fit_averages(af_stepper *stepper, af_error *error) {
  if (!stepper->c->equation->field) return AF_OK;
  const af_face_means means = means_of(stepper);
  af_means_from_averages(stepper->grid, stepper->state, &means);
  AF_TRY(project(stepper, "initial", true, "check initial.file", error));
  af_follow_means_on_sides(stepper->grid, &stepper->workspace->scheme.physics, &means,
                           stepper->state);
  (void)fit_with_net_flux(stepper);
  return AF_OK;
}

/* Collective. */
static void take_means_from(af_stepper *stepper, double *state) {
  const af_face_means means = means_of(stepper);
  af_share_transport(stepper, state);
  af_means_from_points(stepper->grid, state, &means);
}

/* Collective. Whether the field along the grid differs between two states, up to that kind. */
static bool fields_differ(const af_grid *grid, const double *one, const double *other,
                          af_kind last) {
  int differ = 0;
  for (af_kind kind = 0; kind <= last; kind++) {
    af_box rows = af_owned_box(grid, kind);
    const size_t bytes = sizeof *one * (size_t)rows.to[AF_X];
    rows.to[AF_X] = 1;
    AF_EACH_CELL(row, rows) {
      for (int d = 0; d < grid->dimensions; d++) {
        const ptrdiff_t at =
            af_index(&grid->layout, kind, grid->c->equation->field->first + d, row);
        differ |= memcmp(one + at, other + at, bytes) != 0;
      }
    }
  }
  MPI_Allreduce(MPI_IN_PLACE, &differ, 1, MPI_INT, MPI_LOR, grid->comm);
  return differ;
}

af_status af_fit_written(af_stepper *stepper, double *before, af_kind last_written,
                         af_error *error) {
  const af_grid *grid = stepper->grid;
  const af_kind node = af_node_kind(grid->dimensions);
  if (!stepper->c->equation->field || !fields_differ(grid, before, stepper->state, node))
    return AF_OK;
  if (!fields_differ(grid, before, stepper->state, last_written)) {
    take_means_from(stepper, before);
    (void)fit(stepper, stepper->state);
    return AF_OK;
  }
  take_means_from(stepper, stepper->state);
  AF_TRY(project(stepper, "written", true, "check the calls of af_solver_write", error));
  (void)fit_with_net_flux(stepper);
  return AF_OK;
}

/* The part of an average's partner that is its own: what it would lose with its pressure. */
static double own_part(const af_stepper *stepper, af_cell cell) {
  const af_physics *physics = &stepper->workspace->scheme.physics;
  double values[AF_MAX_COMPONENTS];
  double primitive[AF_MAX_COMPONENTS];
  double cold[AF_MAX_COMPONENTS];
  af_get(&stepper->grid->layout, stepper->state, AF_KIND_AVERAGE, cell, values);
  af_to_primitive(physics, values, primitive);
  primitive[physics->equation->support] = 0;
  af_to_conserved(physics, primitive, cold);
  return values[physics->equation->field->partner] - cold[physics->equation->field->partner];
}

/* Collective. Takes that much back from the averages, from each in proportion. Returns the share,
 * which is at most a half. */
static double take_back(af_stepper *stepper, double added) {
  const af_grid *grid = stepper->grid;
  const af_box cells = af_cell_box(grid, 0);
  af_exact_sum sum = {0};
  AF_EACH_CELL(cell, cells) {
    const af_place centre = af_grid_place(grid, AF_KIND_AVERAGE, cell, 0);
    af_sum_add(&sum, af_cell_volume(grid, &centre) * own_part(stepper, cell));
  }
  const double whole = af_sum_over_ranks(grid->comm, &sum);
  const double share = fmin(added / whole, 0.5);
  if (share == 0.5) stepper->clock.added += af_whole_turn(grid) * (added - share * whole);
  AF_EACH_CELL(cell, cells) {
    stepper->state[af_index(&grid->layout, 0, grid->c->equation->field->partner, cell)] -=
        share * own_part(stepper, cell);
  }
  return share;
}

/* Collective. Between the averages of the scratch array and the state, over the largest value. */
static double largest_change(const af_stepper *stepper) {
  const af_grid *grid = stepper->grid;
  double largest[2] = {0, 0};
  const af_box cells = af_cell_box(grid, 0);
  AF_EACH_CELL(cell, cells) {
    for (int n = 0; n < 3; n++) {
      const ptrdiff_t at = af_index(&grid->layout, 0, grid->c->equation->field->first + n, cell);
      largest[0] = fmax(largest[0], fabs(stepper->state[at] - stepper->scratch[at]));
      largest[1] = fmax(largest[1], fabs(stepper->scratch[at]));
    }
  }
  MPI_Allreduce(MPI_IN_PLACE, largest, 2, MPI_DOUBLE, MPI_MAX, grid->comm);
  return largest[1] > 0 ? largest[0] / largest[1] : 0;
}

af_status af_stepper_fit_field(af_stepper *stepper, af_fitting *changes, af_error *error) {
  memcpy(stepper->scratch, stepper->state, sizeof(double) * (size_t)stepper->grid->layout.length);
  take_means_from(stepper, stepper->state);
  AF_TRY(project(stepper, NULL, true, NULL, error));
  changes->of_support = -take_back(stepper, fit_with_net_flux(stepper)) + 0.0;
  changes->of_field = largest_change(stepper);
  return AF_OK;
}

/* A state that a program has written between steps. */
#include <math.h>
#include <string.h>

#include "base/error.h"
#include "grid/ghosts.h"
#include "grid/groups.h"
#include "grid/interpolation.h"
#include "grid/memory.h"
#include "step/workspace.h"

static const char subject[] = "the state from af_solver_write";

static size_t state_bytes(const af_stepper *stepper) {
  return sizeof(double) * (size_t)stepper->grid->layout.length;
}

af_status af_stepper_open_state(af_stepper *stepper, af_kind kind, af_error *error) {
  af_workspace *w = stepper->workspace;
  if (!w->unwritten) w->unwritten = af_allocate(2 * state_bytes(stepper));
  AF_TRY(af_agree(stepper->grid->comm,
                  w->unwritten ? AF_OK : af_fail(error, AF_FAILED, "out of memory"), error));
  if (!w->is_open) memcpy(w->unwritten, stepper->state, state_bytes(stepper));
  w->points_written = (w->is_open && w->points_written) || kind != AF_KIND_AVERAGE;
  w->is_open = true;
  return AF_OK;
}

/* Collective. Makes `copy` a state's averages, with the points that they give. */
static void interpolate(af_stepper *stepper, const double *state, double *copy) {
  af_workspace *w = stepper->workspace;
  memcpy(copy, state, state_bytes(stepper));
  af_grid_exchange(stepper->grid, copy);
  af_copy_ghosts(stepper->grid, &w->conditions[w->now], copy);
  af_interpolate_points(stepper->grid, &w->block.view, &w->scheme.physics, copy);
}

/* A point that would lose much of a positive variable takes the interpolated value instead. */
static void shift_point(af_stepper *stepper, const double *before, af_kind kind, af_cell cell) {
  const af_layout *layout = &stepper->grid->layout;
  const af_physics *physics = &stepper->workspace->scheme.physics;
  double old[AF_MAX_COMPONENTS];
  double new[AF_MAX_COMPONENTS];
  double point[AF_MAX_COMPONENTS];
  af_get(layout, before, kind, cell, old);
  af_get(layout, stepper->scratch, kind, cell, new);
  af_get(layout, stepper->state, kind, cell, point);
  if (memcmp(old, new, sizeof *old * layout->components) == 0) return;
  for (int k = 0; k < layout->components; k++)
    point[k] += new[k] - old[k];
  const bool is_admissible = af_keeps_share(physics, point, 0.1, new);
  af_confine(physics, &stepper->clock.ranges, is_admissible ? point : new);
  af_put(layout, stepper->state, kind, cell, is_admissible ? point : new);
}

/* Collective. Changes the points by what the change in the averages interpolates to. */
static void follow_averages(af_stepper *stepper) {
  const af_grid *grid = stepper->grid;
  double *before = stepper->workspace->unwritten + grid->layout.length;
  interpolate(stepper, stepper->workspace->unwritten, before);
  interpolate(stepper, stepper->state, stepper->scratch);
  for (af_kind kind = AF_KIND_FACE_X; kind <= af_node_kind(stepper->grid->dimensions); kind++) {
    const af_box cells = af_owned_box(grid, kind);
    AF_EACH_CELL(cell, cells) {
      shift_point(stepper, before, kind, cell);
    }
  }
}

/* Collective. Round-off in a fraction does not count, so that writing back what was read changes
 * nothing. */
static void widen_ranges(af_stepper *stepper) {
  const af_workspace *w = stepper->workspace;
  const af_physics *physics = &w->scheme.physics;
  af_ranges *ranges = &stepper->clock.ranges;
  af_ranges found = *ranges;
  af_include_block(stepper->grid, &w->block.view, physics, stepper->state,
                   af_node_kind(stepper->grid->dimensions), &found);
  af_share_ranges(stepper->grid->comm, physics, &found);
  for (int n = 0; n < 2 * af_range_count(physics); n++) {
    double *end = &ranges->of[n / 2][n % 2];
    const double seen = found.of[n / 2][n % 2];
    if (physics->tracers == 0 || fabs(seen - *end) > 1e-15 * seen) *end = seen;
  }
}

static af_status take_up(af_stepper *stepper, af_error *error) {
  const af_workspace *w = stepper->workspace;
  const af_kind last =
      w->points_written ? af_node_kind(stepper->grid->dimensions) : AF_KIND_AVERAGE;
  AF_TRY(af_agree(stepper->grid->comm, af_check_unknowns(stepper, last, subject, error), error));
  widen_ranges(stepper);
  if (!w->points_written) follow_averages(stepper);
  if (stepper->clock.step == 0)
    AF_TRY(af_find_groups(stepper->grid, &w->block.view, stepper->state, stepper->clock.time,
                          &stepper->clock.ranges.groups, error));
  AF_TRY(af_fit_written(stepper, w->unwritten, last, error));
  return af_review_state(stepper, subject, error);
}

af_status af_stepper_close_state(af_stepper *stepper, af_error *error) {
  af_workspace *w = stepper->workspace;
  if (!w->is_open) return AF_OK;
  w->is_open = false;
  const af_ranges ranges = stepper->clock.ranges;
  const af_status status = take_up(stepper, error);
  if (status == AF_OK) return AF_OK;
  stepper->clock.ranges = ranges;
  memcpy(stepper->state, w->unwritten, state_bytes(stepper));
  af_error ignored; /* this state has passed before */
  (void)af_review_state(stepper, subject, &ignored);
  return status;
}

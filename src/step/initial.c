/* Initial states: from formulas, or from a user's cell averages. */

#include "base/error.h"
#include "grid/ghosts.h"
#include "grid/interpolation.h"
#include "grid/jump_points.h"
#include "step/workspace.h"

af_status af_stepper_set_initial(af_stepper *stepper, af_error *error) {
  const af_grid *grid = stepper->grid;
  AF_TRY(af_agree(grid->comm, af_sample_block(stepper, AF_STATE_INITIAL, stepper->state, error),
                  error));
  const af_workspace *w = stepper->workspace;
  const bool done =
      af_average_points_at_jumps(grid, &w->block.view, &w->scheme.physics, stepper->state);
  AF_TRY(af_agree(grid->comm, done ? AF_OK : af_fail(error, AF_FAILED, "out of memory"), error));
  return af_fit_formulas(stepper, AF_STATE_INITIAL, stepper->state, error);
}

static af_status check_unknown(af_stepper *stepper, af_kind kind, af_cell cell, const char *subject,
                               af_error *error) {
  const af_grid *grid = stepper->grid;
  const af_workspace *w = stepper->workspace;
  double values[AF_MAX_COMPONENTS];
  af_bad_state bad;
  af_get(&grid->layout, stepper->state, kind, cell, values);
  af_to_primitive(&w->scheme.physics, values, bad.primitive);
  if (af_flaw(&w->scheme.physics, bad.primitive) == AF_NO_FLAW) return AF_OK;
  if (af_is_frozen(&w->block.view, kind, cell)) {
    af_put(&grid->layout, stepper->state, kind, cell, grid->c->equation->placeholder);
    return AF_OK;
  }
  bad.place = af_grid_place(grid, kind, cell, stepper->clock.time);
  return af_report_bad_state(grid, &w->scheme.physics, subject, &bad, AF_BAD_INPUT, error);
}

af_status af_check_unknowns(af_stepper *stepper, af_kind last, const char *subject,
                            af_error *error) {
  for (af_kind kind = 0; kind <= last; kind++) {
    const af_box cells = af_owned_box(stepper->grid, kind);
    AF_EACH_CELL(cell, cells) {
      AF_TRY(check_unknown(stepper, kind, cell, subject, error));
    }
  }
  return AF_OK;
}

/* The tracers that a file leaves out take the mean fractions of their formulas. */
static void add_missing_tracers(af_stepper *stepper, unsigned given) {
  const af_grid *grid = stepper->grid;
  const af_equation *equation = grid->c->equation;
  if (__builtin_popcount(given) == grid->c->tracers) return;
  const af_box cells = af_cell_box(grid, 0);
  AF_EACH_CELL(cell, cells) {
    const af_place centre = af_grid_place(grid, AF_KIND_AVERAGE, cell, 0);
    double values[AF_MAX_COMPONENTS];
    double means[AF_MAX_COMPONENTS];
    af_get(&grid->layout, stepper->state, AF_KIND_AVERAGE, cell, values);
    af_sample_primitive_means(grid, AF_STATE_INITIAL, &centre, means);
    for (int n = 0; n < grid->c->tracers; n++) {
      const int k = equation->components + n;
      if (!(given >> n & 1)) values[k] = values[equation->carrier] * means[k];
    }
    af_put(&grid->layout, stepper->state, AF_KIND_AVERAGE, cell, values);
  }
}

af_status af_stepper_derive_points(af_stepper *stepper, unsigned given_tracers, af_error *error) {
  add_missing_tracers(stepper, given_tracers);
  const af_grid *grid = stepper->grid;
  af_workspace *w = stepper->workspace;
  AF_TRY(af_agree(
      grid->comm,
      af_check_unknowns(stepper, AF_KIND_AVERAGE, "the average from initial.file", error), error));
  af_conditions *conditions = &w->conditions[w->now]; /* to wrap periodic sides */
  af_conditions_evaluate(grid, &w->scheme.physics, 0, conditions);
  af_grid_exchange(grid, stepper->state);
  af_copy_ghosts(grid, conditions, stepper->state);
  af_interpolate_points(grid, &w->block.view, &w->scheme.physics, stepper->state);
  if (w->background) AF_TRY(af_correct_points(stepper, error));
  return af_fit_averages(stepper, error);
}

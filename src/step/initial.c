/* Initial states: from formulas, or from a user's cell averages. */

#include "base/error.h"
#include "grid/ghosts.h"
#include "grid/interpolation.h"
#include "step/workspace.h"

af_status af_sample_block(const af_stepper *stepper, af_state_source source, double *state,
                          af_error *error) {
  const af_grid *grid = stepper->grid;
  const af_workspace *w = stepper->workspace;
  for (af_kind kind = 0; kind < AF_KINDS; kind++) {
    for (int j = 0; j < af_grid_owned(grid, kind, AF_Y); j++) {
      for (int i = 0; i < af_grid_owned(grid, kind, AF_X); i++) {
        const af_place place = af_grid_place(grid, kind, i, j, 0);
        double values[AF_MAX_COMPONENTS];
        af_bad_state bad;
        const bool sound = af_sample(grid, &w->scheme.physics, source, kind, &place, values, &bad);
        if (!sound && !af_is_frozen(&w->block.view, kind, i, j)) {
          return af_report_bad_state(grid, &w->scheme.physics, af_state_name(source).text, &bad,
                                     AF_BAD_INPUT, error);
        }
        af_put(&grid->layout, state, kind, i, j, sound ? values : grid->c->equation->placeholder);
      }
    }
  }
  return AF_OK;
}

af_status af_stepper_set_initial(af_stepper *stepper, af_error *error) {
  return af_agree(stepper->grid->comm,
                  af_sample_block(stepper, AF_STATE_INITIAL, stepper->state, error), error);
}

static af_status check_averages(af_stepper *stepper, af_error *error) {
  const af_grid *grid = stepper->grid;
  const af_workspace *w = stepper->workspace;
  for (int j = 0; j < grid->axis[AF_Y].count; j++) {
    for (int i = 0; i < grid->axis[AF_X].count; i++) {
      double values[AF_MAX_COMPONENTS];
      af_bad_state bad = {.place = af_grid_place(grid, AF_KIND_AVERAGE, i, j, 0)};
      af_get(&grid->layout, stepper->state, AF_KIND_AVERAGE, i, j, values);
      af_to_primitive(&w->scheme.physics, values, bad.primitive);
      if (af_flaw(&w->scheme.physics, bad.primitive) == AF_NO_FLAW) continue;
      if (!af_is_frozen(&w->block.view, AF_KIND_AVERAGE, i, j)) {
        return af_report_bad_state(grid, &w->scheme.physics, "the average from initial.file", &bad,
                                   AF_BAD_INPUT, error);
      }
      af_put(&grid->layout, stepper->state, AF_KIND_AVERAGE, i, j, grid->c->equation->placeholder);
    }
  }
  return AF_OK;
}

af_status af_stepper_derive_points(af_stepper *stepper, af_error *error) {
  const af_grid *grid = stepper->grid;
  af_workspace *w = stepper->workspace;
  AF_TRY(af_agree(grid->comm, check_averages(stepper, error), error));
  af_conditions *conditions = &w->conditions[w->now]; /* to wrap periodic sides */
  af_conditions_evaluate(grid, &w->scheme.physics, 0, conditions);
  AF_TRY(af_grid_exchange(grid, stepper->state, error));
  af_copy_ghosts(grid, conditions, stepper->state);
  af_interpolate_points(grid, &w->block.view, &w->scheme.physics, stepper->state);
  return w->background ? af_correct_points(stepper, error) : AF_OK;
}

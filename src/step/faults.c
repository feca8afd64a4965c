/* Saying where and when a run went wrong. */
#include <math.h>

#include "base/error.h"
#include "step/workspace.h"

void af_describe_fault(const af_stepper *stepper, const af_findings *found, double time,
                       const char *subject, af_error *error) {
  const af_physics *physics = &stepper->workspace->scheme.physics;
  af_bad_state bad = {.place =
                          af_grid_place(stepper->grid, found->fault_kind, found->fault_cell, time)};
  af_to_primitive(physics, found->fault_state, bad.primitive);
  const af_case *c = stepper->c;
  const int k = found->fault_component;
  if (found->fault == AF_TRACER_STRAYS) {
    af_describe(error, "%s: tracers.%s leaves its range at %s, t = %.9g", c->source,
                af_primitive_name(c, k), af_place_in_words(stepper->c, &bad.place).text, time);
    return;
  }
  if (found->fault == AF_WALL_UNUSABLE) {
    af_describe(
        error, "%s: a formula of [wall] is not finite, or wall.%s is not positive, at %s, t = %.9g",
        c->source, c->equation->derived, af_place_in_words(c, &bad.place).text, time);
    return;
  }
  if (found->fault == AF_COEFFICIENT_UNUSABLE) {
    af_describe(error, "%s: problem.%s is negative or not finite at %s, t = %.9g (%s)", c->source,
                af_coefficient_names[k], af_place_in_words(c, &bad.place).text, time,
                af_state_in_words(physics, bad.primitive).text);
    return;
  }
  if (found->fault != AF_FAULT_OF_STATE) {
    af_describe(error, "%s: source.%s %s at %s, t = %.9g (%s)", c->source, af_source_name(c, k),
                found->fault == AF_SOURCE_DRAINS     ? "drains the cell"
                : found->fault == AF_SOURCE_TOO_FAST ? "changes too fast to follow"
                                                     : "is not finite",
                af_place_in_words(stepper->c, &bad.place).text, time,
                af_state_in_words(physics, bad.primitive).text);
    return;
  }
  (void)af_report_bad_state(stepper->grid, physics, subject, &bad, AF_FAILED, error);
}

typedef struct {
  double rate;
  af_place place;
  double primitive[AF_MAX_COMPONENTS];
} fastest;

static void consider(const af_physics *physics, af_place place, const double *conserved,
                     fastest *best) {
  fastest here = {.place = place};
  af_to_primitive(physics, conserved, here.primitive);
  here.rate = af_rate(physics, here.primitive, place.size);
  if (here.rate > best->rate) *best = here;
}

static fastest find_fastest(const af_stepper *stepper, int times) {
  const af_workspace *w = stepper->workspace;
  const af_grid *grid = stepper->grid;
  fastest best = {.rate = -1};
  AF_EACH_KIND(kind, grid) {
    const af_box cells = af_owned_box(grid, kind);
    AF_EACH_CELL(cell, cells) {
      if (af_is_frozen(&w->block.view, kind, cell)) continue;
      double values[AF_MAX_COMPONENTS];
      af_get(&grid->layout, stepper->state, kind, cell, values);
      consider(&w->scheme.physics, af_grid_place(grid, kind, cell, 0), values, &best);
    }
  }
  for (int n = 0; n < times; n++) {
    const af_conditions *conditions = &w->conditions[(w->now + n) % AF_STEP_TIMES];
    if (conditions->rate == 0) continue;
    consider(&w->scheme.physics, conditions->fastest_place, conditions->fastest_values, &best);
  }
  return best;
}

af_status af_report_collapse(const af_stepper *stepper, int times, double dt, af_error *error) {
  const fastest best = find_fastest(stepper, times);
  double rate = best.rate;
  MPI_Allreduce(MPI_IN_PLACE, &rate, 1, MPI_DOUBLE, MPI_MAX, stepper->grid->comm);
  const bool by_diffusion =
      af_case_diffuses(stepper->c) && 2 * rate * dt < stepper->workspace->courant;
  af_describe(
      error,
      "%s: the time step collapsed to %.3g at t = %.9g, in step %lld; %sthe fastest wave is "
      "at %s (%s)",
      stepper->c->source, dt, stepper->clock.time, (long long)stepper->clock.step + 1,
      by_diffusion ? "diffusion sets it, in the thinnest gas or finest cells; " : "",
      af_place_in_words(stepper->c, &best.place).text,
      af_state_in_words(&stepper->workspace->scheme.physics, best.primitive).text);
  return af_agree(stepper->grid->comm, best.rate == rate ? AF_FAILED : AF_OK, error);
}

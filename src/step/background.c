/* Setting up a hydrostatic [background]. */
#include <math.h>
#include <string.h>

#include "base/error.h"
#include "grid/ghosts.h"
#include "grid/interpolation.h"
#include "step/workspace.h"

#define PROBE_LENGTH 0x1p-10 /* in cells */
#define IMBALANCE 0.01       /* of the weight: rounded constants pass */

/* The slope of the supporting variable along d and what it must be, just before (way -1) or after a
 * place. */
typedef struct {
  double found, needed;
  bool holds;
} gradient;

/* The force of a field along d, (B . grad) B - grad B^2 / 2, and the sum of its terms' sizes. */
typedef struct {
  double force, size;
} stress;

static stress stress_beside(const af_case *c, const af_place *place, int d, int way) {
  stress found = {0, 0};
  if (!c->equation->field) return found;
  double here[AF_MAX_COMPONENTS];
  af_case_state(c, AF_STATE_BACKGROUND, place, here);
  const double *b = here + c->equation->field->first;
  for (int along = 0; along < c->dimensions; along++) {
    const double step = way * PROBE_LENGTH * place->size[along];
    af_place beside = *place;
    beside.at[along] += step;
    double there[AF_MAX_COMPONENTS];
    af_case_state(c, AF_STATE_BACKGROUND, &beside, there);
    const double *next = there + c->equation->field->first;
    for (int n = 0; n < 3; n++) {
      const double slope = (next[n] - b[n]) / step;
      const double tension = n == d ? b[along] : 0;
      const double push = along == d ? 0.5 * (b[n] + next[n]) : 0;
      found.force += (tension - push) * slope;
      found.size += (fabs(b[along]) + fabs(b[n])) * fabs(slope);
    }
  }
  if (c->geometry == AF_AXISYMMETRIC && d == AF_Y) {
    const double hoop = b[AF_Z] * b[AF_Z] / place->at[AF_Y];
    found = (stress){found.force - hoop, found.size + hoop};
  }
  return found;
}

static gradient gradient_beside(const af_case *c, af_place place, int d, int way) {
  double *position = &place.at[d];
  const double start = *position;
  const double pull = af_case_gravity(c, d, &place);
  double strength = 0;
  for (int n = 0; n < c->dimensions; n++)
    strength = hypot(strength, af_case_gravity(c, n, &place));
  const stress field = stress_beside(c, &place, d, way);
  const double step = way * PROBE_LENGTH * place.size[d];
  double states[2][AF_MAX_COMPONENTS];
  for (int n = 0; n < 2; n++) {
    *position = start + n * step;
    af_case_state(c, AF_STATE_BACKGROUND, &place, states[n]);
  }
  const double length = *position - start;
  const int support = c->equation->support;
  const double load = 0.5 * (states[0][c->equation->carrier] + states[1][c->equation->carrier]);
  gradient g = {(states[1][support] - states[0][support]) / length, load * pull + field.force,
                false};
  const double allowed = IMBALANCE * (load * strength + field.size) +
                         1e-13 * states[0][support] / fabs(length) +
                         load * fabs(af_case_gravity(c, d, &place) - pull);
  g.holds = fabs(g.found - g.needed) <= allowed;
  return g;
}

/* The scheme would hold any state at all, so a mistake would go unseen. One side of each centre is
 * enough, since the weight may jump there. */
static af_status check_balance(const af_stepper *stepper, af_error *error) {
  const af_grid *grid = stepper->grid;
  const af_box cells = af_cell_box(grid, 0);
  AF_EACH_CELL(cell, cells) {
    if (af_is_frozen(&stepper->workspace->block.view, AF_KIND_AVERAGE, cell)) continue;
    const af_place centre = af_grid_place(grid, AF_KIND_AVERAGE, cell, 0);
    for (int d = 0; d < grid->dimensions; d++) {
      const gradient g = gradient_beside(grid->c, centre, d, 1);
      if (g.holds || gradient_beside(grid->c, centre, d, -1).holds) continue;
      return af_fail(error, AF_BAD_INPUT,
                     "%s: [background] is not hydrostatic at %s: the slope of "
                     "background.%s in %c is %.6g, but background.%s times "
                     "problem.gravity_%c%s is %.6g",
                     grid->c->source, af_place_in_words(stepper->c, &centre).text,
                     af_primitive_name(grid->c, grid->c->equation->support), 'x' + d, g.found,
                     af_primitive_name(grid->c, grid->c->equation->carrier), 'x' + d,
                     grid->c->equation->field ? ", plus the force of the field," : "", g.needed);
    }
  }
  return AF_OK;
}

static void measure_drift(af_stepper *stepper) {
  af_workspace *w = stepper->workspace;
  af_mark_walls(stepper->grid, &w->background_sides, &w->block);
  af_fill_sides(stepper, &w->background_sides, w->background);
  w->sides_are_current = false;
  af_scheme unlimited = w->scheme; /* so that no mass drifts */
  unlimited.average_limiter = AF_LIMITER_NONE;
  const af_stage stage = {
      .input = w->background, .output = w->drift, .weight = 1, .measures_drift = true};
  (void)w->kernel->run(&unlimited, &w->block.view, &stage, w->kernel_rows);
}

af_status af_start_background(af_stepper *stepper, af_error *error) {
  af_workspace *w = stepper->workspace;
  const af_grid *grid = stepper->grid;
  af_status status = af_sample_block(stepper, AF_STATE_BACKGROUND, w->background, error);
  if (status == AF_OK) status = check_balance(stepper, error);
  af_conditions_evaluate(grid, &w->scheme.physics, stepper->clock.time, &w->background_sides);
  if (status == AF_OK && w->background_sides.status != AF_OK) {
    *error = w->background_sides.error;
    status = AF_BAD_INPUT;
  }
  AF_TRY(af_agree(grid->comm, status, error));
  AF_TRY(af_fit_formulas(stepper, AF_STATE_BACKGROUND, w->background, error));
  af_settle(stepper, w->background);
  af_grid_exchange(grid, w->background);
  w->block.view.background = w->background;
  w->block.view.drift = w->drift;
  measure_drift(stepper);
  return AF_OK;
}

/* The scratch array has the background as interpolation makes it. */
static void correct_unknown(const af_stepper *stepper, af_kind kind, af_cell cell) {
  const af_layout *layout = &stepper->grid->layout;
  const af_physics *physics = &stepper->workspace->scheme.physics;
  double found[AF_MAX_COMPONENTS];
  double interpolated[AF_MAX_COMPONENTS] = {0};
  double corrected[AF_MAX_COMPONENTS];
  af_get(layout, stepper->state, kind, cell, found);
  af_get(layout, stepper->scratch, kind, cell, interpolated);
  af_get(layout, stepper->workspace->background, kind, cell, corrected);
  for (int k = 0; k < layout->components; k++)
    corrected[k] += found[k] - interpolated[k];
  /* Gas that is much thinner than the background has nothing to do with it. */
  if (!af_keeps_share(physics, found, 0.9, interpolated)) return;
  double primitive[AF_MAX_COMPONENTS];
  af_carry_tracers(physics, found, corrected);
  af_to_primitive(physics, corrected, primitive);
  if (af_flaw(physics, primitive) == AF_NO_FLAW)
    af_put(layout, stepper->state, kind, cell, corrected);
}

static void correct_from(af_stepper *stepper, af_kind first) {
  for (af_kind kind = first; kind <= af_node_kind(stepper->grid->dimensions); kind++) {
    const af_box cells = af_owned_box(stepper->grid, kind);
    AF_EACH_CELL(cell, cells) {
      correct_unknown(stepper, kind, cell);
    }
  }
}

static af_status sample_background(af_stepper *stepper, af_error *error) {
  double *background = stepper->workspace->background;
  return af_agree(stepper->grid->comm,
                  af_sample_block(stepper, AF_STATE_BACKGROUND, background, error), error);
}

af_status af_correct_points(af_stepper *stepper, af_error *error) {
  af_workspace *w = stepper->workspace;
  const af_grid *grid = stepper->grid;
  AF_TRY(sample_background(stepper, error));
  memcpy(stepper->scratch, w->background, sizeof(double) * (size_t)grid->layout.length);
  af_grid_exchange(grid, stepper->scratch);
  af_copy_ghosts(grid, &w->conditions[w->now], stepper->scratch);
  af_interpolate_points(grid, &w->block.view, &w->scheme.physics, stepper->scratch);
  correct_from(stepper, AF_KIND_FACE_X);
  return AF_OK;
}

af_status af_correct_transfer(af_stepper *stepper, af_error *error) {
  AF_TRY(sample_background(stepper, error));
  correct_from(stepper, AF_KIND_AVERAGE);
  return AF_OK;
}

void af_follow_sides(af_stepper *stepper) {
  af_workspace *w = stepper->workspace;
  if (af_same_kinds(stepper->grid, &w->conditions[w->now], &w->background_sides)) return;
  af_conditions_evaluate(stepper->grid, &w->scheme.physics, stepper->clock.time,
                         &w->background_sides);
  measure_drift(stepper);
}

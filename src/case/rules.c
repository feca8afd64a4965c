#include "case/rules.h"

#include <math.h>

#include "base/error.h"
#include "case/curves.h"

#define MAP_TOLERANCE 1e-9
#define MOST_FRAMES 1e9
enum { MOST_MAP_SAMPLES = 1 << 20, STRIPE_UNIT = 1 << 16 };

static bool doubles_speeds(const af_case *c) {
  return c->splitting == AF_UPWIND && c->equation->doubles_speeds;
}

double af_stable_cfl(const af_case *c) {
  if (c->order == 4) return (c->equation->safe_courant + 0.01) / c->dimensions;
  return doubles_speeds(c) ? 0.15 : 0.27;
}

const char *af_default_order(const af_case *c) {
  if (!af_has_third_order(c->equation) || c->curved) return "4";
  return c->splitting == AF_LLF && c->point_limiter == AF_LIMITER_LOCAL ? "4" : "3";
}

typedef struct {
  const char *text;
  double value;
} courant_number;

static courant_number default_cfl(const af_case *c) {
  if (c->order == 4) return (courant_number){NULL, 0};
  return doubles_speeds(c) ? (courant_number){"0.125", 0.125} : (courant_number){"0.25", 0.25};
}

const char *af_default_cfl(const af_case *c) {
  return default_cfl(c).text;
}

bool af_case_has_default_cfl(const af_case *c) {
  return c->cfl == default_cfl(c).value;
}

static af_status check_map(const af_case *c, af_entries *entries, int d, af_error *error) {
  char key[8];
  (void)snprintf(key, sizeof key, "%c_map", 'x' + d);
  double last = af_case_map(c, d, 0);
  const double end = af_case_map(c, d, 1);
  if (!(fabs(last) <= MAP_TOLERANCE && fabs(end - 1) <= MAP_TOLERANCE)) {
    return af_refuse(entries, "grid", key, error,
                     "must go from 0 at s = 0 to 1 at s = 1, not from %.12g to %.12g", last, end);
  }
  const int samples = c->cells[d] < MOST_MAP_SAMPLES ? c->cells[d] : MOST_MAP_SAMPLES;
  for (int n = 1; n <= samples; n++) {
    const double next = af_case_map(c, d, (double)n / samples);
    if (!(next > last)) {
      return af_refuse(entries, "grid", key, error, "must increase, but does not at s = %.9g",
                       (double)n / samples);
    }
    last = next;
  }
  return AF_OK;
}

static af_status check_axis(const af_case *c, af_entries *entries, int d, af_error *error) {
  char key[8];
  (void)snprintf(key, sizeof key, "%cmax", 'x' + d);
  if (c->upper[d] <= c->lower[d]) {
    return af_refuse(entries, "grid", key, error, "%.15g must be above grid.%cmin = %.15g",
                     c->upper[d], 'x' + d, c->lower[d]);
  }
  if (!isfinite((fabs(c->lower[d]) + fabs(c->upper[d])) * c->cells[d])) {
    return af_refuse(entries, "grid", key, error, "the coordinates overflow");
  }
  const af_side near = 2 * d;
  const bool periodic[2] = {af_case_side_may_be(c, near, AF_PERIODIC),
                            af_case_side_may_be(c, near + 1, AF_PERIODIC)};
  if (periodic[0] != periodic[1]) {
    return af_refuse(entries, "boundary", af_side_names[near + periodic[1]], error,
                     "is periodic, so boundary.%s must be periodic too",
                     af_side_names[near + periodic[0]]);
  }
  return c->stretched[d] ? check_map(c, entries, d, error) : AF_OK;
}

static af_status check_geometry(const af_case *c, af_entries *entries, af_error *error) {
  const bool round = c->geometry == AF_AXISYMMETRIC;
  if (round && c->dimensions == 3) {
    return af_refuse(entries, "problem", "geometry", error,
                     "axisymmetric does not apply in 3D; remove grid.nz");
  }
  if (round && !c->equation->has_rings) {
    return af_refuse(entries, "problem", "geometry", error,
                     "axisymmetric does not apply to equation = %s", c->equation->name);
  }
  if (round && c->lower[AF_Y] < 0) {
    return af_refuse(entries, "grid", "ymin", error,
                     "must not be negative: y is the radius of an axisymmetric problem");
  }
  if (round && c->gravity[AF_Y] != 0) {
    return af_refuse(entries, "problem", "gravity_y", error,
                     "in an axisymmetric problem uniform gravity lies along the axis, which is x");
  }
  for (af_side side = 0; side < af_side_count(c); side++) {
    const bool is_axis = round && side == AF_BOTTOM && c->lower[AF_Y] == 0;
    if ((round && c->curved) || af_case_side_may_be(c, side, AF_AXIS) == is_axis) continue;
    return af_refuse(entries, "boundary", af_side_names[side], error, "%s",
                     is_axis ? "must be axis, since the problem is axisymmetric and grid.ymin = 0"
                             : "only the bottom can be an axis, with problem.geometry = "
                               "axisymmetric and grid.ymin = 0");
  }
  if (!round || c->curved || !c->periodic[AF_Y]) return AF_OK;
  return af_refuse(entries, "boundary", "bottom", error, "a radius cannot be periodic");
}

static af_status check_without_walls(const af_case *c, af_entries *entries, af_error *error) {
  for (af_side side = 0; side < af_side_count(c); side++) {
    for (int kind = 0; kind < AF_BOUNDARY_KINDS; kind++) {
      const af_boundary *boundary = &af_boundaries[kind];
      if (!(boundary->is_wall || boundary->turns_outwards) || !af_case_side_may_be(c, side, kind))
        continue;
      return af_refuse(entries, "boundary", af_side_names[side], error,
                       "a %s does not apply to equation = %s, which has no velocity to reflect",
                       boundary->is_wall ? "wall" : boundary->name, c->equation->name);
    }
  }
  return AF_OK;
}

static af_status check_equation(const af_case *c, af_entries *entries, af_error *error) {
  const af_equation *equation = c->equation;
  if (c->gamma <= 1) {
    return af_refuse(entries, "problem", "gamma", error, "must be above 1, not %g", c->gamma);
  }
  if (c->floor_kind == AF_FLOOR_RELATIVE && c->floor >= 1) {
    return af_refuse(entries, "scheme", "floor", error, "a relative floor must be below 1, not %g",
                     c->floor);
  }
  if (c->order == 3 && c->dimensions == 3) {
    return af_refuse(entries, "scheme", "order", error,
                     "3 does not apply in 3D, which has order 4 only");
  }
  if (c->order == 3 && !af_has_third_order(equation)) {
    return af_refuse(entries, "scheme", "order", error,
                     "3 does not apply to equation = %s, which has order 4 only", equation->name);
  }
  if (c->average_limiter == AF_LIMITER_LOCAL && !equation->is_bounded) {
    return af_refuse(entries, "scheme", "average_limiter", error,
                     "local does not apply to equation = %s; use bounds or none", equation->name);
  }
  if (!equation->has_walls) AF_TRY(check_without_walls(c, entries, error));
  if (equation->splittings >> c->splitting & 1) return AF_OK;
  return af_refuse(entries, "scheme", "splitting", error, "%s does not apply to equation = %s%s",
                   af_entries_find(entries, "scheme", "splitting")->value, equation->name,
                   c->dimensions == 3 ? " in 3D, which has llf only" : "");
}

static af_status check_state(const af_case *c, af_entries *entries, af_state_source source,
                             const char *reason, af_error *error) {
  for (int k = 0; k < c->equation->components; k++) {
    if (c->equation->variables[k].optional || af_case_has_state(c, source, k)) continue;
    return af_refuse(entries, af_state_sections[source], af_primitive_name(c, k), error,
                     "is missing, and %s", reason);
  }
  return AF_OK;
}

static af_status check_plenum(const af_case *c, af_entries *entries, af_side side,
                              af_boundary_kind kind, af_error *error) {
  const char *name = af_boundaries[kind].name;
  if (!c->equation->plenum) {
    return af_refuse(entries, "boundary", af_side_names[side], error,
                     "%s does not apply to equation = %s", name, c->equation->name);
  }
  if (c->order == 3)
    return af_refuse(entries, "boundary", af_side_names[side], error, "%s needs scheme.order = 4",
                     name);
  const af_place_formula needed[2] = {kind == AF_EXIT ? AF_FORMULA_EXIT : AF_FORMULA_RESERVOIR,
                                      kind == AF_EXIT ? AF_FORMULA_EXIT
                                                      : AF_FORMULA_RESERVOIR_DERIVED};
  for (int n = 0; n < 2; n++) {
    if (af_case_has_formula(c, needed[n])) continue;
    return af_refuse(entries, "boundary", af_side_names[side], error, "%s needs %s", name,
                     af_plenum_key(c, needed[n]).text);
  }
  return AF_OK;
}

static af_status check_sides(const af_case *c, af_entries *entries, af_error *error) {
  for (af_side side = 0; side < af_side_count(c); side++) {
    for (af_boundary_kind kind = AF_RESERVOIR; kind <= AF_EXIT; kind++) {
      if (af_case_side_may_be(c, side, kind)) AF_TRY(check_plenum(c, entries, side, kind, error));
    }
  }
  if (!c->steady || c->steady_tolerance > 0) return AF_OK;
  return af_refuse(entries, "time", "steady_tolerance", error,
                   "must be positive, since time.steady is true");
}

static af_status check_driving(const af_case *c, af_entries *entries, af_error *error) {
  if (c->driving.solenoidal > 1) {
    return af_refuse(entries, "driving", "solenoidal", error, "is a share, from 0 to 1, not %g",
                     c->driving.solenoidal);
  }
  for (const af_entry *entry = entries->list; entry < entries->list + entries->count; entry++) {
    if (strcmp(entry->key->section, "driving") == 0 &&
        !af_entries_find(entries, "driving", "power"))
      return af_refuse(entries, "driving", "power", error, "is missing; add it under [driving]");
  }
  if (c->driving.power == 0) return AF_OK;
  if (c->steady)
    return af_refuse(entries, "driving", "power", error,
                     "a driven flow has no steady state; remove time.steady");
  for (int d = 0; d < c->dimensions; d++) {
    if (c->periodic[d]) continue;
    return af_refuse(entries, "driving", "power", error,
                     "needs a periodic box, but boundary.%s is not periodic",
                     af_side_names[2L * d]);
  }
  return AF_OK;
}

af_status af_check_rules(const af_case *c, af_entries *entries, af_error *error) {
  for (int d = 0; d < c->dimensions; d++)
    AF_TRY(check_axis(c, entries, d, error));
  AF_TRY(check_geometry(c, entries, error));
  AF_TRY(check_equation(c, entries, error));
  if (c->curved) AF_TRY(af_check_curves(c, entries, error));
  AF_TRY(check_sides(c, entries, error));
  AF_TRY(check_driving(c, entries, error));
  if (c->order == 4 && c->splitting != AF_LLF) {
    return af_refuse(entries, "scheme", "order", error,
                     "4 needs scheme.splitting = llf; the other splittings are of order 3");
  }
  if (c->stripe_size % STRIPE_UNIT != 0) {
    return af_refuse(entries, "output", "stripe_size", error,
                     "must be a multiple of %d bytes, such as 4*2^20, not %d", STRIPE_UNIT,
                     c->stripe_size);
  }
  if (c->has_exact) {
    AF_TRY(check_state(c, entries, AF_STATE_EXACT, "error norms need the whole state", error));
  }
  if (af_case_has_side(c, AF_INFLOW)) {
    AF_TRY(check_state(c, entries, AF_STATE_INFLOW, "initial.file gives no inflow state", error));
  }
  if (c->has_background) {
    AF_TRY(check_state(c, entries, AF_STATE_BACKGROUND, "a background needs both", error));
  }
  if (c->interval > 0 && c->end > MOST_FRAMES * c->interval && c->max_steps < 0) {
    return af_refuse(entries, "output", "interval", error,
                     "would give more than the limit of %g frames before time.end", MOST_FRAMES);
  }
  return AF_OK;
}

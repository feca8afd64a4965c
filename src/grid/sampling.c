#include "grid/sampling.h"

#include <math.h>
#include <string.h>

#include "base/error.h"

#define GAUSS_OFFSET 0.3872983346207417 /* sqrt(3 / 5) / 2 */
#define GAUSS_OUTER_WEIGHT (5.0 / 18)
#define GAUSS_INNER_WEIGHT (8.0 / 18)

static bool convert(const af_physics *physics, const af_place *place, const double *primitive,
                    double *conserved, af_bad_state *bad) {
  af_to_conserved(physics, primitive, conserved);
  if (af_flaw(physics, primitive) == AF_NO_FLAW) return true;
  bad->place = *place;
  memcpy(bad->primitive, primitive,
         sizeof *primitive * (physics->equation->components + physics->tracers));
  return false;
}

/* The Gauss sum of f[y][x], as a correction to its centre so that constants stay exact, and
 * grouped so that mirrored or transposed data give the same bits. `tilt` weights it by the radius.
 */
static double gauss_mean(double f[3][3], double tilt) {
  const double centre = f[1][1];
  double e[3][3];
  for (int n = 0; n < 9; n++)
    e[n / 3][n % 3] = f[n / 3][n % 3] - centre;
  const double sides = (e[1][0] + e[1][2]) + (e[0][1] + e[2][1]);
  const double corners = (e[0][0] + e[2][2]) + (e[0][2] + e[2][0]);
  const double rise = GAUSS_OUTER_WEIGHT * ((e[2][0] - e[0][0]) + (e[2][2] - e[0][2])) +
                      GAUSS_INNER_WEIGHT * (e[2][1] - e[0][1]);
  return centre + GAUSS_OUTER_WEIGHT *
                      (GAUSS_INNER_WEIGHT * sides + GAUSS_OUTER_WEIGHT * corners + tilt * rise);
}

static bool same_values(const af_grid *grid, const double *one, const double *other) {
  bool same = true;
  for (int k = 0; k < grid->layout.components; k++)
    same &= one[k] == other[k];
  return same;
}

static af_place gauss_point(const af_place *centre, int n) {
  const int column = n % 3 - 1;
  const int row = n / 3 - 1;
  af_place place = *centre;
  place.x += column * (GAUSS_OFFSET * centre->dx);
  place.y += row * (GAUSS_OFFSET * centre->dy);
  return place;
}

static double tilt_at(const af_grid *grid, const af_place *centre) {
  return grid->axisymmetric ? GAUSS_OFFSET * fmax(-2, fmin(2, centre->dy / centre->y)) : 0;
}

void af_sample_primitive_means(const af_grid *grid, af_state_source source, const af_place *centre,
                               double *means) {
  double values[AF_MAX_COMPONENTS][3][3];
  for (int n = 0; n < 9; n++) {
    const af_place place = gauss_point(centre, n);
    af_case_state(grid->c, source, &place, means);
    for (int k = 0; k < grid->layout.components; k++)
      values[k][n / 3][n % 3] = means[k];
  }
  for (int k = 0; k < grid->layout.components; k++)
    means[k] = gauss_mean(values[k], tilt_at(grid, centre));
}

static bool sample_average(const af_grid *grid, const af_physics *physics, af_state_source source,
                           const af_place *centre, double *conserved, af_bad_state *bad) {
  const int components = grid->layout.components;
  double primitives[9][AF_MAX_COMPONENTS];
  af_place places[9];
  bool uniform = true;
  for (int n = 0; n < 9; n++) {
    places[n] = gauss_point(centre, n);
    af_case_state(grid->c, source, &places[n], primitives[n]);
    uniform &= same_values(grid, primitives[n], primitives[0]);
  }
  if (uniform) return convert(physics, centre, primitives[0], conserved, bad);

  double values[AF_MAX_COMPONENTS][3][3];
  bool sound = true;
  for (int n = 0; n < 9; n++) {
    sound &= convert(physics, &places[n], primitives[n], conserved, bad);
    for (int k = 0; k < components; k++)
      values[k][n / 3][n % 3] = conserved[k];
  }
  for (int k = 0; k < components; k++)
    conserved[k] = gauss_mean(values[k], tilt_at(grid, centre));
  return sound;
}

bool af_sample(const af_grid *grid, const af_physics *physics, af_state_source source, af_kind kind,
               const af_place *place, double *conserved, af_bad_state *bad) {
  if (kind == AF_KIND_AVERAGE) return sample_average(grid, physics, source, place, conserved, bad);
  double primitive[AF_MAX_COMPONENTS];
  af_case_state(grid->c, source, place, primitive);
  return convert(physics, place, primitive, conserved, bad);
}

static bool jumps_at_first(double values[3][AF_MAX_COMPONENTS], int k) {
  const double round_off = 1e-12 * fabs(values[1][k]);
  return fabs(values[0][k] - values[1][k]) > 4 * fabs(values[1][k] - values[2][k]) + round_off;
}

bool af_sample_from_outside(const af_grid *grid, const af_physics *physics, af_state_source source,
                            af_side side, const af_place *place, double *conserved,
                            af_bad_state *bad) {
  const double nudge = side % 2 == 0 ? -0x1p-8 : 0x1p-8; /* in cells */
  af_place places[3] = {*place, *place, *place};
  double values[3][AF_MAX_COMPONENTS];
  for (int n = 0; n < 3; n++) {
    if (side / 2 == AF_X) places[n].x += n * nudge * place->dx;
    if (side / 2 == AF_Y) places[n].y += n * nudge * place->dy;
    af_case_state(grid->c, source, &places[n], values[n]);
    if (n == 1 && same_values(grid, values[0], values[1]))
      return convert(physics, place, values[0], conserved, bad);
  }
  const int variables = physics->equation->components;
  /* Each tracer chooses for itself, so that it has no effect on the rest. */
  for (int k = variables; k < grid->layout.components; k++) {
    const bool outer = jumps_at_first(values, k) || !(values[0][k] >= 0 && values[0][k] <= 1);
    values[0][k] = values[1][k] = values[outer][k];
  }
  bool jumps = af_flaw(physics, values[0]) != AF_NO_FLAW;
  for (int k = 0; k < variables; k++)
    jumps |= jumps_at_first(values, k);
  return convert(physics, &places[jumps], values[jumps], conserved, bad);
}

af_state_text af_state_name(af_state_source source) {
  af_state_text name;
  (void)snprintf(name.text, sizeof name.text, "the [%s] state", af_state_sections[source]);
  return name;
}

static af_state_text flaw_in_words(const af_case *c, const af_physics *physics,
                                   const double *primitive) {
  af_state_text words;
  const int k = af_flaw(physics, primitive);
  if (k == AF_NO_FLAW) {
    (void)snprintf(words.text, sizeof words.text, "%s", c->equation->hidden_flaw);
  } else if (k >= c->equation->components) {
    (void)snprintf(words.text, sizeof words.text, "the fraction of tracer %s is %g, outside [0, 1]",
                   af_primitive_name(c, k), primitive[k]);
  } else {
    (void)snprintf(words.text, sizeof words.text, "%s is not %s", af_primitive_name(c, k),
                   isfinite(primitive[k]) ? "positive" : "finite");
  }
  return words;
}

af_status af_report_bad_state(const af_grid *grid, const af_physics *physics, const char *subject,
                              const af_bad_state *bad, af_status status, af_error *error) {
  return af_fail(error, status, "%s: %s is inadmissible at x = %.9g, y = %.9g, t = %.9g: %s (%s)",
                 grid->c->source, subject, bad->place.x, bad->place.y, bad->place.t,
                 flaw_in_words(grid->c, physics, bad->primitive).text,
                 af_state_in_words(physics, bad->primitive).text);
}

/* Telling the scheme the ranges that it must keep to. */
#include <math.h>
#include <string.h>

#include "base/error.h"
#include "step/workspace.h"

#define NO_BOUND 1e300 /* not infinite, since the limiters multiply it by speeds that may be 0 */

static double flux_of(const void *c, int direction, double value) {
  return af_case_flux(c, direction, value);
}

af_status af_set_ranges(af_stepper *stepper, const af_ranges *ranges, af_error *error) {
  af_workspace *w = stepper->workspace;
  const af_case *c = stepper->c;
  af_physics *physics = &w->scheme.physics;
  memcpy(w->scheme.fractions, ranges->of, sizeof *ranges->of * c->tracers);
  w->scheme.groups = ranges->groups;
  if (!c->equation->is_bounded) return AF_OK;
  const double *data = ranges->of[0];
  double span[2] = {data[0], data[1]};
  if (c->has_source) {
    span[0] = fmin(span[0], stepper->diagnostics.minimum[0]);
    span[1] = fmax(span[1], stepper->diagnostics.maximum[0]);
  }
  physics->bounds[0] = span[0] < data[0] ? -NO_BOUND : data[0];
  physics->bounds[1] = span[1] > data[1] ? NO_BOUND : data[1];
  if (physics->span[0] == span[0] && physics->span[1] == span[1]) return AF_OK;
  physics->span[0] = NAN; /* until the tables are whole */
  af_error cause;
  if (w->tables &&
      c->equation->tabulate(w->tables, c->dimensions, span, flux_of, c, &cause) != AF_OK)
    return af_fail(error, AF_FAILED, "%s: %s", c->source, cause.message);
  memcpy(physics->span, span, sizeof span);
  return AF_OK;
}

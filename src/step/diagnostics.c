/* From what a stage found to a tally, and from that to the diagnostics. */
#include <math.h>
#include <string.h>

#include "grid/geometry.h"
#include "step/workspace.h"

void af_tally_findings(const af_stepper *stepper, const af_findings *found, const double *state,
                       const af_conditions *conditions, const af_ranges *ranges, af_tally *tally) {
  tally->largest.rate = fmax(found->rate, conditions->rate);
  tally->largest.residual = found->residual;
  for (int n = 0; n < 2; n++) {
    tally->largest.minus_minimum[n] = -found->minimum[n];
    tally->largest.maximum[n] = found->maximum[n];
  }
  memcpy(tally->summed.totals, found->totals, sizeof found->totals);
  tally->summed.limited = (double)found->limited;
  tally->summed.work = found->work;
  if (stepper->c->equation->field) tally->summed.field = af_sum_field(stepper->grid, state);
  af_measure_probes(stepper, state, ranges, tally);
}

/* The points of the whole grid, and the fluxes through its faces. */
static double limitable_count(const af_grid *grid) {
  double total = 0;
  AF_EACH_KIND(kind, grid) {
    double count = kind == AF_KIND_AVERAGE ? 0 : __builtin_popcount(kind) == 1 ? 2 : 1;
    for (int d = 0; d < grid->dimensions; d++)
      count *= grid->axis[d].cells + (af_on_border(kind, d) && !grid->axis[d].periodic);
    total += count;
  }
  return total;
}

void af_publish_tally(af_stepper *stepper, const af_tally *tally) {
  const af_case *c = stepper->c;
  af_diagnostics *out = &stepper->diagnostics;
  for (int k = 0; k < c->components; k++) {
    out->totals[k] = tally->summed.totals[k] * af_whole_turn(stepper->grid);
  }
  for (int n = 0; n < 2; n++) {
    out->minimum[n] = -tally->largest.minus_minimum[n];
    out->maximum[n] = tally->largest.maximum[n];
  }
  out->limited_share = tally->summed.limited / limitable_count(stepper->grid);
  out->driving_power = tally->summed.work;
  const af_field_sums *field = &tally->summed.field;
  out->field_content = field->half_square;
  out->field_error = field->strength > 0 ? field->error / field->strength : 0;
  memcpy(out->probes, tally->summed.probes, (size_t)c->probe_count * sizeof out->probes[0]);
  af_publish_sums(stepper, tally);
  out->stop_request = (int)tally->largest.stop_request;
  stepper->workspace->rate = tally->largest.rate;
}

/* The update of cell averages by the limited fluxes. */
#ifndef AF_METHOD_AVERAGES_H
#define AF_METHOD_AVERAGES_H

#include "method/fluxes.h"

/* Returns the vectors that may be inadmissible. */
OUT_OF_LINE vector_set advance_averages(const sweep *restrict s) {
  vector_set doubtful = 0;
  real ratios[DIMENSIONS];
  EACH_ROW_AXIS(d) ratios[d] = sixth_ratio_at(s, d, 0);
  EACH_VECTOR(i, active_in(s, AF_KIND_AVERAGE)) {
    prefetch_ahead(s, AF_KIND_AVERAGE, i);
    EACH_AXIS(d) prefetch_metrics(s, af_area_slot(DIMENSIONS, d), 1, i, face_owner(d));
    ratios[AF_X] =
        CURVED ? (1.0 / 6) * (flux_step_at(s, AF_KIND_AVERAGE, i) * inverse_volume_at(s, i, HERE))
               : sixth_ratio_at(s, AF_X, i);
    state u = starting_from(s, average_at(s, i, HERE));
    EACH_COMPONENT(k) {
      real rises[DIMENSIONS];
      EACH_AXIS(d)
      rises[d] = CURVED ? rise_over_areas(s, &s->fluxes, i, d, k) : flux_rise(s, i, d, k);
      u.of[k] -= CURVED ? ratios[AF_X] * sum_over_axes(rises) : dot_of(ratios, rises, DIMENSIONS);
    }
#if AF_CONSTRAINED
    u = minus(u, average_loss(s, i));
#endif
    set_result(s, AF_KIND_AVERAGE, i, u);
    if (RARELY(!all(acceptable(s, AF_KIND_AVERAGE, u)))) doubtful |= just(i);
  }
  return doubtful;
}

#endif

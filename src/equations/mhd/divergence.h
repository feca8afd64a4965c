/* The source of Godunov and Powell, and the energy of a field that is constrained.
 *
 * The points keep that source, since their own divergence is not zero. A limited update of an
 * average is sure to be positive only with it, but it conserves nothing. So the average takes it
 * only to learn how much internal energy it should have, and then gives it back. */
#ifndef AF_MHD_DIVERGENCE_H
#define AF_MHD_DIVERGENCE_H

#include "equations/gas/limiters.h"
#include "equations/mhd/constants.h"
#include "equations/mhd/swirl.h"

/* (0, B, v, v . B) */
INLINE state divergence_weights(const double *place, const real velocity[3]) {
  state w = {0};
  EACH_MOTION(n) {
    w.of[AF_MOMENTUM_X + n] = slot_at(place, AF_MAGNETIC_X + n);
    w.of[AF_MAGNETIC_X + n] = velocity[n];
  }
  w.of[AF_ENERGY] = dot(&w.of[AF_MOMENTUM_X], velocity);
  return w;
}

INLINE state average_weights(const double *average) {
  real velocity[3];
  EACH_MOTION(n) velocity[n] = slot_at(average, SLOT_VELOCITY + n);
  return divergence_weights(average, velocity);
}

INLINE state with_divergence(const double *place, real divergence, state loss) {
  const real specific_volume =
      KEEPS_FLUXES ? 1 / slot_at(place, AF_DENSITY) : slot_at(place, SLOT_SPECIFIC_VOLUME);
  real velocity[3];
  EACH_MOTION(n) velocity[n] = slot_at(place, AF_MOMENTUM_X + n) * specific_volume;
  const state carried = divergence_weights(place, velocity);
  UNROLLED for (int k = AF_MOMENTUM_X; k < COMPONENTS; k++) loss.of[k] +=
      divergence * carried.of[k];
  return loss;
}

/* Only a limited face has a normal field other than its mean, so this is mostly round-off. */
INLINE state average_loss(const sweep *s, ptrdiff_t i) {
  real parts[DIMENSIONS];
  EACH_AXIS(d) parts[d] = sixth_ratio_at(s, d, i) * rise_across(s, i, d, COMPONENTS);
  return times(sum_over_axes(parts), average_weights(average_at(s, i, HERE)));
}

OUT_OF_LINE void restore_conservation(const sweep *restrict s) {
  const real share = splat(s->stage.weight * (s->stage.dt / s->flux_dt));
  EACH_VECTOR(i, active_in(s, AF_KIND_AVERAGE)) {
    const state u = result_at(s, AF_KIND_AVERAGE, i);
    const real internal = internal_energy_of(u);
    const real frail = smaller(s->scheme.physics.frail_internal * u.of[AF_ENERGY], internal);
    state restored = plus(u, times(share, average_loss(s, i)));
    restored.of[AF_ENERGY] += work_taken_back(s, i);
    if (is_axisymmetric(s)) restored = with_old_moments(s, i, restored);
    restored.of[FIELD] = larger(RESERVED_SHARE * internal, frail);
    set_result(s, AF_KIND_AVERAGE, i, restored);
  }
}

INLINE real shortfall(state u, real reserve) {
  const real lacking = multiple_less(2, reserve * u.of[AF_DENSITY], internal_energy_form(u));
  const mask enough = at_most(lacking, splat(0));
  return all(enough) ? splat(0) : zero_where(enough, 0.5 * lacking / u.of[AF_DENSITY]);
}

INLINE real cost_of_field(state before, state after) {
  return 0.5 * (field_squared(after) - field_squared(before));
}

INLINE state with_field(state u, int d, real value) {
  const real old = u.of[AF_MAGNETIC_X + d];
  u.of[AF_ENERGY] += 0.5 * ((value - old) * (value + old));
  u.of[AF_MAGNETIC_X + d] = value;
  return u;
}

#endif

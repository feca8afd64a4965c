/* Changes to a gas's state that keep or set its temperature. */
#ifndef AF_GAS_HEAT_H
#define AF_GAS_HEAT_H

#include "equations/gas/gravity.h"

INLINE real temperature_at(const double *place) {
  return slot_at(place, SLOT_PRESSURE) * slot_at(place, SLOT_SPECIFIC_VOLUME);
}

/* The old energy does not enter, so doing this twice changes no bit. */
INLINE state at_temperature(const af_physics *physics, state u, real temperature) {
  const real density = u.of[AF_DENSITY];
  const real *momentum = &u.of[AF_MOMENTUM_X];
  u.of[AF_ENERGY] = (physics->inverse_gamma_less_one * temperature) * density +
                    (0.5 * dot(momentum, momentum) / density + field_energy_of(u));
  return u;
}

INLINE state restated(const af_physics *from, const af_physics *to, state u) {
  u.of[AF_ENERGY] +=
      gas_of(from, u).pressure * (to->inverse_gamma_less_one - from->inverse_gamma_less_one);
  return u;
}

INLINE state kicked(state u, const real gain[DIMENSIONS]) {
  pull g;
  EACH_AXIS(d) g.of[d] = gain[d];
  return after_free_fall(g, splat(1), u);
}

#endif

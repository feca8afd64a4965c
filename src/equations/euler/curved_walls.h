/* What a curved wall does to the gas on it. */
#ifndef AF_EULER_CURVED_WALLS_H
#define AF_EULER_CURVED_WALLS_H

#include "equations/gas/limiters.h"

INLINE state push_on_wall(const af_physics *physics, state u, bearing n) {
  state push = {0};
  add_along(&push.of[AF_MOMENTUM_X], n, gas_of(physics, u).pressure);
  return push;
}

/* It keeps its pressure. */
INLINE state stopped_by_wall(state u, bearing n) {
  real *momentum = &u.of[AF_MOMENTUM_X];
  const real across = part_along(n, momentum);
  add_along(momentum, n, -across);
  u.of[AF_ENERGY] -= 0.5 * (across * across) / u.of[AF_DENSITY];
  return u;
}

#endif

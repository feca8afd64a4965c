/* All that the method asks of magnetohydrodynamics beyond its physics. */
#ifndef AF_MHD_RULES_H
#define AF_MHD_RULES_H

#include "equations/gas/forces.h"
#include "equations/gas/local_points.h"
#include "equations/mhd/faces.h"
#include "equations/mhd/images.h"
#include "equations/mhd/riemann.h"

/* The pressure of an average includes the energy of the field's variation within its cell, which a
 * point does not have. So the point is lent as much while it is bounded. */
INLINE limited bound_point(surroundings at, state u, real roughness) {
  real departures[KINDS];
  UNROLLED for (unsigned n = 0; n < KINDS; n++) departures[n] =
      field_squared(minus(u, state_at(average_at(at.s, at.i, touched(at, n)))));
  const real lent = (LENT_SHARE / KINDS) * corner_sum(departures, KINDS);
  state warmer = u;
  warmer.of[AF_ENERGY] += lent;
  limited bounded = bound_gas_point(at, warmer, roughness, MAGNETISED_TOLERANCE);
  bounded.value.of[AF_ENERGY] -= bounded.theta * lent;
  bounded.value = choose_state(below(bounded.theta, splat(1)), bounded.value, u);
  return bounded;
}

INLINE real sensor_damping(surroundings at, int d) {
  return gas_damping(at, d, MAGNETISED_ONSET);
}

INLINE void settle_row(const sweep *s, af_kind kind) {
  if (kind != AF_KIND_AVERAGE && s->walls) hold_on_walls(s, kind);
}

#endif

/* All that the method asks of the Euler equations beyond their physics. */
#ifndef AF_EULER_RULES_H
#define AF_EULER_RULES_H

#include "equations/euler/curved_walls.h"
#include "equations/euler/local_fluxes.h"
#include "equations/euler/plenums.h"
#include "equations/gas/forces.h"
#include "equations/gas/local_points.h"
#include "equations/gas/riemann.h"
#include "equations/gas/sensor.h"
#include "method/bar_states.h"

INLINE limited limit_flux(surroundings at, int d, face f) {
  return at.s->local ? bound_flux(at, d, f) : limit_antidiffusion(&at.s->scheme.physics, f);
}

INLINE limited bound_point(surroundings at, state u, real roughness) {
  return bound_gas_point(at, u, roughness, POINT_TOLERANCE);
}

INLINE real sensor_damping(surroundings at, int d) {
  return gas_damping(at, d, CROSSING_ONSET);
}

INLINE real hoop_stress(const double *place) {
  return slot_at(place, SLOT_PRESSURE);
}

/* (rho, m, E + p) */
INLINE state ring_loss(const sweep *s, af_kind kind, const double *place, real expansion) {
  (void)s, (void)kind;
  state u = state_at(place);
  u.of[AF_ENERGY] += slot_at(place, SLOT_PRESSURE);
  return times(expansion, u);
}

INLINE state with_swirl(const sweep *s, ptrdiff_t i, state u) {
  (void)s, (void)i;
  return u;
}

INLINE void settle_row(const sweep *s, af_kind kind) {
  (void)s, (void)kind;
}

INLINE sample wall_image(surroundings at, int d, int side, const double *wall, const double *inside,
                         int n) {
  return gas_image(at, d, side, wall, inside, n);
}

INLINE state riemann_state(const af_physics *physics, bearing n, double inwards, state outside,
                           state inside, mask wanted) {
  return gas_riemann_state(physics, n, inwards, outside, inside, wanted);
}

#endif

/* All that the sweep asks of the Euler equations beyond their physics. */
#ifndef AF_EULER_RULES_H
#define AF_EULER_RULES_H

#include "equations/euler/forces.h"
#include "equations/euler/local_fluxes.h"
#include "equations/euler/local_points.h"
#include "equations/euler/riemann.h"
#include "equations/euler/source.h"
#include "equations/euler/viscosity.h"

INLINE mask centre_is_low(const af_physics *physics, evaluated centre, const double *average) {
  const real density_floor = floor_under(physics, slot_at(average, AF_DENSITY), splat(1));
  const real pressure_floor = floor_under(physics, slot_at(average, SLOT_PRESSURE), splat(1));
  return below(centre.slot[AF_DENSITY], density_floor) |
         below(centre.slot[SLOT_PRESSURE], pressure_floor);
}

INLINE limited limit_flux(surroundings at, int d, face f) {
  return at.s->local ? bound_flux(at, d, f) : limit_antidiffusion(&at.s->scheme.physics, f);
}

/* Ahead of a wave, the momentum of gas at rest would decay through three hundred decades, a cell or
 * so to each. Cutting it off at the points, far below round-off, keeps that gas exactly uniform. */
INLINE state without_faint_motion(state u) {
  real *momentum = &u.of[AF_MOMENTUM_X];
  const mask faint =
      below(momentum_dot(u, momentum), 0x1p-120 * (u.of[AF_DENSITY] * u.of[AF_ENERGY]));
  UNROLLED for (int d = 0; d < 2; d++) momentum[d] = zero_where(faint, momentum[d]);
  return u;
}

/* A row about to be written: the last word on it, and whether the step can stand. */
INLINE void settle_row(const sweep *s, af_kind kind) {
  (void)s, (void)kind;
}

INLINE mask acceptable(const sweep *s, af_kind kind, state u) {
  (void)s, (void)kind;
  return admissible(u);
}

#endif

/* Uniform gravity, for the Euler equations. */
#ifndef AF_SCHEME_GRAVITY_H
#define AF_SCHEME_GRAVITY_H

#include "scheme/rows.h"

/* Adds dt (0, rho g, m . g) of the state u to `updated`. */
INLINE state with_gravity(const sweep *s, state u, state updated) {
  const real kick[2] = {splat(s->kick[AF_X]), splat(s->kick[AF_Y])};
  UNROLLED for (int d = 0; d < 2; d++) updated.of[AF_MOMENTUM_X + d] += u.of[AF_DENSITY] * kick[d];
  updated.of[AF_ENERGY] += momentum_dot(u, kick);
  return updated;
}

/* Free fall for dt, exactly: the internal energy does not change. */
INLINE state after_free_fall(const sweep *s, state u) {
  state midway = u;
  UNROLLED for (int d = 0; d < 2; d++) midway.of[AF_MOMENTUM_X + d] +=
      0.5 * (u.of[AF_DENSITY] * s->kick[d]);
  return with_gravity(s, midway, u);
}

/* The image in a wall of a state that lies `distance` beyond it along d. Under gravity it is
 * scaled as in an isothermal atmosphere, since a plain mirror leaves no pressure gradient to hold
 * up the gas at the wall. */
INLINE sample wall_image(const sweep *s, sample a, state at_wall, int d, real distance) {
  a = mirrored(a, d);
  if (s->scheme.gravity[d] == 0) return a;
  const gas g = gas_of(&s->scheme.physics, at_wall);
  const real heights = (-2 * s->scheme.gravity[d]) * distance * g.density / g.pressure;
  const real factor = exponential(clamp(heights, splat(-1), splat(1)));
  return (sample){times(factor, a.u), times(factor, a.flux), a.speed};
}

#endif

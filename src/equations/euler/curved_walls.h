/* What a curved wall does to the gas on it. */
#ifndef AF_EULER_CURVED_WALLS_H
#define AF_EULER_CURVED_WALLS_H

#include "equations/gas/limiters.h"

INLINE state push_on_wall(const af_physics *physics, state u, bearing n) {
  state push = {0};
  add_along(&push.of[AF_MOMENTUM_X], n, gas_of(physics, u).pressure);
  return push;
}

/* 1 + gain, or what is the same to first order and stays positive. */
INLINE real growth_by(real gain) {
  return choose(below(gain, splat(0)), 1 / (1 - gain), 1 + gain);
}

/* The wall stops the gas as it reflects a sound wave, which keeps the wave that arrives. */
INLINE state stopped_by_wall(const af_physics *physics, state u, bearing n) {
  gas g = gas_of(physics, u);
  const real across = part_along(n, g.velocity);
  const real squeeze = clamp(-across / g.sound, splat(-1), splat(1));
  add_along(g.velocity, n, -across);
  state stopped;
  stopped.of[AF_DENSITY] = g.density * growth_by(squeeze);
  EACH_AXIS(e) stopped.of[AF_MOMENTUM_X + e] = stopped.of[AF_DENSITY] * g.velocity[e];
  stopped.of[AF_ENERGY] =
      (g.pressure * growth_by(physics->gamma * squeeze)) * physics->inverse_gamma_less_one +
      0.5 * momentum_dot(stopped, g.velocity);
  return choose_state(below(splat(0), magnitude(across)), stopped, u);
}

#endif

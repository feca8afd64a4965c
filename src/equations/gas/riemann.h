/* The exact Riemann problem of a perfect gas with no field, at the place of its jump. */
#ifndef AF_GAS_RIEMANN_H
#define AF_GAS_RIEMANN_H

#include "sweep/sweep.h"

enum { MOST_NEWTON_STEPS = 60 };
#define NEWTON_TOLERANCE 1e-7 /* of the last correction, whose square is the error */
#define VACUUM 1e-12          /* of the lesser pressure: what stands in for none */
#define RESTING_CONTACT 1e-6  /* a Mach number */

/* The gas on one side of the jump. Its velocity `closing` is towards the other side, and `shear` is
 * the rest. */
typedef struct {
  real density, closing, shear[DIMENSIONS], pressure, sound;
} opponent;

INLINE opponent opponent_of(const af_physics *physics, state u, bearing n, double towards) {
  const gas g = gas_of(physics, u);
  opponent o = {.density = g.density,
                .closing = towards * part_along(n, g.velocity),
                .pressure = g.pressure,
                .sound = g.sound};
  EACH_AXIS(e) o.shear[e] = g.velocity[e];
  add_along(o.shear, n, -part_along(n, g.velocity));
  return o;
}

INLINE state state_of_opponent(const af_physics *physics, opponent g, bearing n, double towards) {
  state u = {0};
  u.of[AF_DENSITY] = g.density;
  EACH_AXIS(e) u.of[AF_MOMENTUM_X + e] = g.density * g.shear[e] + 0.0; /* never -0 */
  add_along(&u.of[AF_MOMENTUM_X], n, towards * (g.density * g.closing));
  u.of[AF_ENERGY] =
      g.pressure * physics->inverse_gamma_less_one +
      0.5 * g.density * (g.closing * g.closing + dot_of(g.shear, g.shear, DIMENSIONS));
  return u;
}

/* The power of the pressure that the speed of sound follows in a rarefaction. */
INLINE double sound_power(const af_physics *physics) {
  return physics->half_gamma_less_one / physics->gamma;
}

/* The closing velocity that a gas loses in the wave that takes it to a pressure, and the
 * derivative of that. */
typedef struct {
  real loss, slope;
} wave;

INLINE wave wave_to(const af_physics *physics, opponent g, real pressure) {
  const real rise = pressure - g.pressure;
  const real mean =
      0.5 * (physics->gamma + 1) * pressure + physics->half_gamma_less_one * g.pressure;
  const real compliance = 1 / root(g.density * mean);
  const wave shock = {rise * compliance,
                      compliance * (1 - 0.25 * (physics->gamma + 1) * rise / mean)};
  const mask expands = below(rise, splat(0));
  if (!any(expands)) return shock;
  const real sound = g.sound * raised(pressure / g.pressure, sound_power(physics));
  return (wave){choose(expands, (sound - g.sound) / physics->half_gamma_less_one, shock.loss),
                choose(expands, sound / (physics->gamma * pressure), shock.slope)};
}

/* The pressure between the waves if both are rarefactions. */
INLINE real pressure_between_fans(const af_physics *physics, const opponent g[2]) {
  const double power = sound_power(physics);
  const real sound =
      (g[0].sound + g[1].sound) + physics->half_gamma_less_one * (g[0].closing + g[1].closing);
  const real divisor = g[0].sound + g[1].sound * raised(g[0].pressure / g[1].pressure, power);
  return g[0].pressure * raised(larger(sound / divisor, splat(0x1p-500)), 1 / power);
}

/* The losses are concave in the pressure, so Newton's method cannot fail from a start at or above
 * the lesser pressure. Each lane stops by itself, so that the others do not change its bits. */
INLINE real pressure_between(const af_physics *physics, const opponent g[2], mask open) {
  const real least = smaller(g[0].pressure, g[1].pressure);
  const real closing = g[0].closing + g[1].closing;
  const real impedances[2] = {g[0].density * g[0].sound, g[1].density * g[1].sound};
  const real share = impedances[1] / (impedances[0] + impedances[1]);
  const real acoustic =
      g[1].pressure + share * ((g[0].pressure - g[1].pressure) + impedances[0] * closing);
  real pressure = larger(acoustic, least);
  mask fans = first_lanes(0);
  for (int n = 0; n < MOST_NEWTON_STEPS && any(open); n++) {
    const wave waves[2] = {wave_to(physics, g[0], pressure), wave_to(physics, g[1], pressure)};
    const real step =
        (closing - (waves[0].loss + waves[1].loss)) / (waves[0].slope + waves[1].slope);
    fans |= open & at_most(pressure, least) & below(step, splat(0));
    pressure = choose(open, larger(pressure + step, least), pressure);
    open &= others(fans) & below(NEWTON_TOLERANCE * pressure, magnitude(step));
  }
  if (!any(fans)) return pressure;
  return choose(fans, larger(pressure_between_fans(physics, g), VACUUM * least), pressure);
}

/* The state at the jump if the contact has moved away from this gas, at the velocity `closing`.
 * `u` is the gas itself, which stays there if even its own wave is swept away. */
INLINE state left_behind(const af_physics *physics, state u, bearing n, double towards, opponent g,
                         real pressure, real closing) {
  const double wide = 0.5 * (physics->gamma + 1);
  const double narrow = physics->half_gamma_less_one;
  const real mean = wide * pressure + narrow * g.pressure;
  const mask expands = below(pressure, g.pressure);
  const mask swept = at_most(choose(expands, g.sound, root(mean / g.density)), g.closing);
  if (all(swept)) return u;
  real density = g.density * (mean / (narrow * pressure + wide * g.pressure));
  if (any(expands)) {
    const real tail = g.sound * raised(pressure / g.pressure, sound_power(physics));
    const real sonic = (g.sound + narrow * g.closing) / wide;
    const mask in_fan = expands & below(tail, sonic);
    const real sound = larger(tail, sonic);
    density = choose(expands, g.density * raised(sound / g.sound, 1 / narrow), density);
    pressure = choose(in_fan, density * (sound * sound) / physics->gamma, pressure);
    closing = choose(in_fan, sonic, closing);
  }
  g.density = density;
  g.closing = closing;
  g.pressure = pressure;
  const state found = state_of_opponent(physics, g, n, towards);
  return choose_state(swept, u, found);
}

/* The state on a side, in the lanes that are wanted. `inwards` is 1 or -1. */
INLINE state gas_riemann_state(const af_physics *physics, bearing n, double inwards, state outside,
                               state inside, mask wanted) {
  const opponent g[2] = {opponent_of(physics, outside, n, inwards),
                         opponent_of(physics, inside, n, -inwards)};
  const real pressure = pressure_between(physics, g, wanted);
  const real velocity = 0.5 * ((g[0].closing - wave_to(physics, g[0], pressure).loss) -
                               (g[1].closing - wave_to(physics, g[1], pressure).loss));
  /* A contact all but at rest has the same flux on both sides. It is crossed gradually, so that
   * round-off does not decide between them. */
  const real entered = velocity / (RESTING_CONTACT * smaller(g[0].sound, g[1].sound));
  const mask enters = wanted & below(splat(0), entered);
  const mask lingers = wanted & below(entered, splat(1));
  if (any(enters)) outside = left_behind(physics, outside, n, inwards, g[0], pressure, velocity);
  if (any(lingers)) inside = left_behind(physics, inside, n, -inwards, g[1], pressure, -velocity);
  return choose_state(enters, choose_state(lingers, blend(inside, entered, outside), outside),
                      inside);
}

#endif

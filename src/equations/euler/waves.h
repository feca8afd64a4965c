/* The two sound waves at a face, as the fourth-order scheme's local limiter sees them. */
#ifndef AF_EULER_WAVES_H
#define AF_EULER_WAVES_H

#include "equations/gas/crossing.h"

/* In units of pressure. */
INLINE passing_wave sound_wave(crossing c, heading way) {
  const transect p = c.pressure;
  const transect v = c.velocity;
  const real sound = middle_of(c.sound);
  const real impedance = middle_of(c.density) * sound;
  const real signed_impedance = (double)way * impedance;
  return (passing_wave){
      .speed = middle_of(v) + (double)way * sound,
      .before = (p.near[0] - p.far[0]) + signed_impedance * (v.near[0] - v.far[0]),
      .step = (p.near[1] - p.near[0]) + signed_impedance * (v.near[1] - v.near[0]),
      .after = (p.far[1] - p.near[1]) + signed_impedance * (v.far[1] - v.near[1]),
      .slack = WAVE_TOLERANCE * (impedance * sound)};
}

/* Bounds the sound waves in a face's antidiffusion, where the gas is compressed. */
INLINE limited bound_sound_waves(surroundings at, int d, face f, crossing c, real roughness) {
  const limited unchanged = {f.antidiffusion, splat(1)};
  const real sound = middle_of(c.sound);
  mask acts = below(c.steps.lowest, splat(0)) & below(splat(0), smaller(roughness, sound));
  if (!any(acts)) return unchanged;

  const af_physics *physics = &at.s->scheme.physics;
  const real slowness = 1 / sound;
  state w = f.antidiffusion;
  const bearing n = normal_of(at, d);
  if (at.walls && pulls_across(at.s, d))
    add_along(&w.of[AF_MOMENTUM_X], n, -(6 * weight_on_wall(at, d, c)));
  real velocity[DIMENSIONS];
  EACH_AXIS(e)
  velocity[e] =
      middle_of(e == d && !CURVED ? c.velocity : transect_at(at, at.cell, d, SLOT_VELOCITY + e, 1));
  const real across = middle_of(c.velocity);
  if (CURVED && at.walls)
    add_along(velocity, n, zero_where(others(on_wall(at, d)), -part_along(n, velocity)));
  const real kinetic = 0.5 * dot(velocity, velocity);
  const real pressure = (physics->gamma - 1) * ((w.of[AF_ENERGY] - momentum_dot(w, velocity)) +
                                                kinetic * w.of[AF_DENSITY]);
  const real impulse = sound * (part_along(n, &w.of[AF_MOMENTUM_X]) - across * w.of[AF_DENSITY]);
  const real back = wave_correction(sound_wave(c, LEFTWARD), f.alpha, slowness, pressure - impulse);
  const real ahead =
      wave_correction(sound_wave(c, RIGHTWARD), f.alpha, slowness, pressure + impulse);
  const real removed = magnitude(back) + magnitude(ahead);
  acts &= below(splat(0), removed);
  if (!any(acts)) return unchanged;

  const real share = roughness * compression_of(c.steps.lowest * slowness) *
                     weakness(c.pressure.near[0], c.pressure.near[1]);
  const real compression = (0.5 * share) * (back + ahead);
  const real mass = compression * slowness * slowness;
  const real push = (0.5 * share) * (ahead - back) * slowness;
  state change;
  change.of[AF_DENSITY] = mass;
  EACH_AXIS(e) change.of[AF_MOMENTUM_X + e] = mass * velocity[e];
  add_along(&change.of[AF_MOMENTUM_X], n, push);
  change.of[AF_ENERGY] =
      (mass * kinetic + push * across) + compression * physics->inverse_gamma_less_one;
  change = kept_by_walls(at, d, change);
  const real strength = magnitude(pressure) + magnitude(impulse);
  return (limited){choose_state(acts, plus(f.antidiffusion, change), f.antidiffusion),
                   choose(acts, 1 - share * removed / (strength + removed), splat(1))};
}

#endif

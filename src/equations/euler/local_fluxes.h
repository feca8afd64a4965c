/* The local limiter for the face fluxes of the Euler equations. */
#ifndef AF_EULER_LOCAL_FLUXES_H
#define AF_EULER_LOCAL_FLUXES_H

#include "equations/euler/limiters.h"
#include "equations/euler/waves.h"
#include "equations/gas/mass_flux.h"

/* The share of `change` with which the bar states stay nearly as warm as the four cells, less in an
 * expansion. That removes the dip ahead of a shock. Order 3 bounds the pressure, which lets
 * cold, dense gas collect there; order 4 bounds the temperature. */
INLINE real bound_temperature(const af_physics *physics, real alpha, state bar, state change,
                              crossing c, real roughness) {
  const double to_internal = 6 / (physics->gamma - 1); /* from pressure, with alpha */
  const real internal = internal_energy_of(bar);
  const real floor =
      internal_energy_floor(physics, internal, bar.of[AF_ENERGY], alpha * to_internal);
  const real expanded = alpha - larger(c.steps.highest, splat(0));
  if (ORDER == 3) {
    const real bound = smaller(internal, expanded * to_internal * c.pressures.lowest);
    return limit_pressure(bar, change, larger((TEMPERATURE_KEPT * roughness) * bound, floor));
  }
  const real sound = transect_range(c.sound).lowest;
  const real coldest = smaller((sound * sound) * (to_internal / (6 * physics->gamma)),
                               internal / bar.of[AF_DENSITY]);
  const real each_mass = temperature_kept(physics, (TEMPERATURE_KEPT * roughness) *
                                                       larger(expanded / alpha, splat(0))) *
                         coldest;
  const real positive = limit_pressure(bar, change, floor);
  bar.of[AF_ENERGY] -= each_mass * bar.of[AF_DENSITY];
  change.of[AF_ENERGY] -= each_mass * change.of[AF_DENSITY];
  return smaller(limit_pressure(bar, change, splat(0)), positive);
}

/* Convex limiting with local bounds in place of the floors. */
INLINE limited bound_flux(surroundings at, int d, face f) {
  const real roughness = roughness_at(at.s, at.kind, at.i, at.cell);
  const af_physics *physics = &at.s->scheme.physics;
  const state bar = times(splat(3), f.bar); /* on the antidiffusion's scale, 6 alpha */
  const crossing c = crossing_at(at, d);
  f.antidiffusion = as_if_isothermal(physics, bar, f.antidiffusion);
  limited result =
      ORDER == 4 ? bound_sound_waves(at, d, f, c, roughness) : (limited){f.antidiffusion, splat(1)};
  f.antidiffusion = result.value;
  const real wanted = f.antidiffusion.of[AF_DENSITY];
  const real weak = weakness(c.pressures.lowest, c.pressures.highest);
  const real granted = bound_mass_flux(physics, f, c, weak, roughness);
  const mask clipped = below(magnitude(granted), magnitude(wanted));
  if (any(clipped)) {
    result.value = choose_state(clipped, with_mass_flux(bar, result.value, granted), result.value);
    result.theta *= choose(clipped, granted / wanted, splat(1));
  }

  result.value = as_if_isothermal(physics, bar, result.value);
  const real theta =
      bound_temperature(physics, f.alpha, bar, result.value, c, firmly(roughness, splat(1)));
  return (limited){times(theta, result.value), theta * result.theta};
}

#endif

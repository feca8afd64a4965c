/* The local limiter for the point values of the Euler equations. It leaves a uniform pressure and
 * velocity as they are, so a contact makes no sound. */
#ifndef AF_SCHEME_EULER_LOCAL_POINTS_H
#define AF_SCHEME_EULER_LOCAL_POINTS_H

#include "scheme/euler_limiters.h"
#include "scheme/local_bounds.h"

INLINE mask colder_than(const af_physics *physics, state u, real pressure) {
  return below(physics->half_gamma_less_one * heat_form(u), u.of[AF_DENSITY] * pressure);
}

/* Scales an admissible point value towards the mean of the averages that it touches, until its
 * density is in range and its pressure, which is concave, is above the least allowed. */
INLINE limited bound_point(surroundings at, state u, real roughness) {
  const af_physics *physics = &at.s->scheme.physics;
  const real density = u.of[AF_DENSITY];
  const mask rough = below(splat(0), roughness);
  const mask suspect =
      others(within(with_tolerance(physics, touched_range(at, AF_DENSITY)), density)) |
      colder_than(physics, u, with_tolerance(physics, touched_range(at, SLOT_PRESSURE)).lowest);
  if (!any(rough & suspect)) return (limited){u, splat(1)};

  const range densities = point_range(at, AF_DENSITY);
  const real least_pressure = point_range(at, SLOT_PRESSURE).lowest;
  const mask stray = rough & suspect & others(within(densities, density));
  const mask cold = rough & suspect & colder_than(physics, u, least_pressure);
  if (!any(stray | cold)) return (limited){u, splat(1)};

  const state mean = touched_mean(at);
  const real beyond = density - clamp(density, densities.lowest, densities.highest);
  real cut = choose(stray, beyond / (density - mean.of[AF_DENSITY]), splat(0));
  if (any(cold)) {
    const real pressure = gas_of(physics, u).pressure;
    const real share = (least_pressure - pressure) / (gas_of(physics, mean).pressure - pressure);
    cut = choose(cold, larger(share, cut), cut);
  }
  cut = roughness * smaller(cut, splat(1));
  /* This form is a convex combination even where the two states are many decades apart. */
  const state scaled = plus(times(1 - cut, u), times(cut, mean));
  return (limited){choose_state(stray | cold, scaled, u), 1 - cut};
}

#endif

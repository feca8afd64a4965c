/* The local limiter for the point values of a gas. It leaves a uniform pressure and
 * velocity as they are, so a contact makes no sound. */
#ifndef AF_GAS_LOCAL_POINTS_H
#define AF_GAS_LOCAL_POINTS_H

#include "equations/gas/detectors.h"
#include "equations/gas/limiters.h"

INLINE mask colder_than(const af_physics *physics, state u, real pressure) {
  return below(physics->half_gamma_less_one * internal_energy_form(u), u.of[AF_DENSITY] * pressure);
}

/* Beside a wall that holds gas up, the averages do not enclose a point. This is the factor by which
 * the pressure changes over a cell there, and 1 elsewhere. */
INLINE real hydrostatic_room(surroundings at) {
  real work[DIMENSIONS];
  EACH_AXIS(d) {
    const real before = size_at(at.s, d, at.i, touched(at, 1U << (unsigned)d));
    const real own = size_at(at.s, d, at.i, at.cell);
    const real size = choose(blocked(at.s, at.i, HERE, at.kind, d, 0), own, before);
    work[d] = choose(on_wall(at, d),
                     magnitude(gravity_across(at.s, d, at.kind, at.i, at.cell)) * size, splat(0));
  }
  const gas g = gas_of(&at.s->scheme.physics, touched_mean(at));
  return 1 + smaller(sum_over_axes(work) * g.density / g.pressure, splat(1));
}

/* What a point u is scaled towards at order 4. The `mean` is a stage behind, and at a contact,
 * which is limited in every stage, that lag would amplify any sound that passes. So there the point
 * keeps its pressure, and what it has gained in velocity. */
INLINE state without_lag(surroundings at, state u, gas own, gas around, state mean, real contact) {
  const af_physics *physics = &at.s->scheme.physics;
  const mask lanes = below(splat(0), contact);
  if (!any(lanes)) return mean;
  const state old = state_at(lattice_at(at.s, at.i, position_of(at.kind)));
  const real old_specific_volume = 1 / old.of[AF_DENSITY];
  /* The gain of a lighter point must not carry more momentum than it did. */
  const real share = smaller(own.density * around.specific_volume, splat(1));
  real velocity[DIMENSIONS];
  state caught_up = mean;
  EACH_AXIS(d) {
    velocity[d] = around.velocity[d] +
                  share * (own.velocity[d] - old.of[AF_MOMENTUM_X + d] * old_specific_volume);
    caught_up.of[AF_MOMENTUM_X + d] = around.density * velocity[d];
  }
  caught_up.of[AF_ENERGY] =
      own.pressure * physics->inverse_gamma_less_one + 0.5 * momentum_dot(caught_up, velocity);
  caught_up =
      with_the_rest(caught_up, plus(rest_of(mean), times(share, minus(rest_of(u), rest_of(old)))));
  return choose_state(lanes, blend(mean, contact, caught_up), mean);
}

/* Scales an admissible point value towards the mean of the averages that it touches, until its
 * density is in range and its pressure, which is concave, is above the least allowed. */
INLINE limited bound_gas_point(surroundings at, state u, real roughness, double tolerance) {
  const af_physics *physics = &at.s->scheme.physics;
  const real density = u.of[AF_DENSITY];
  const mask rough = below(splat(0), roughness);
  const mask suspect =
      others(within(loosened(physics, touched_range(at, AF_DENSITY), tolerance), density)) |
      colder_than(physics, u,
                  loosened(physics, touched_range(at, SLOT_PRESSURE), tolerance).lowest);
  if (!any(rough & suspect)) return (limited){u, splat(1)};

  range densities = point_range(at, AF_DENSITY, tolerance);
  real least_pressure = point_range(at, SLOT_PRESSURE, tolerance).lowest;
  if (ORDER == 4 && at.walls && at.s->has_gravity) {
    const real room = hydrostatic_room(at);
    densities = (range){densities.lowest / room, densities.highest * room};
    least_pressure /= room;
  }
  const mask stray = rough & suspect & others(within(densities, density));
  const mask cold = rough & suspect & colder_than(physics, u, least_pressure);
  if (!any(stray | cold)) return (limited){u, splat(1)};

  state mean = touched_mean(at);
  const gas own = gas_of(physics, u);
  const gas around = gas_of(physics, mean);
  if (ORDER == 4) {
    const real contact = 1 - acoustic_share(spanning((real[]){own.pressure, around.pressure}),
                                            spanning((real[]){density, around.density}));
    mean = without_lag(at, u, own, around, mean, zero_where(cold | others(stray), contact));
    roughness = firmly(roughness, contact);
  }
  const real beyond = density - clamp(density, densities.lowest, densities.highest);
  const real lacking = least_pressure - own.pressure;
  real cut = choose(stray, beyond / (density - around.density), splat(0));
  if (any(cold)) cut = choose(cold, larger(lacking / (around.pressure - own.pressure), cut), cut);
  cut = roughness * smaller(cut, splat(1));
  /* This form is a convex combination even where the two states are many decades apart. */
  const state scaled = plus(times(1 - cut, u), times(cut, mean));
  return (limited){choose_state(stray | cold, scaled, u), 1 - cut};
}

#endif

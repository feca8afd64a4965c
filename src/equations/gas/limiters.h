/* The limiters that keep density and pressure positive. They see single states only. */
#ifndef AF_GAS_LIMITERS_H
#define AF_GAS_LIMITERS_H

#include "method/candidates.h"

/* How far a density or pressure may fall, given that of the low-order state. `unit` converts an
 * absolute floor to the quantity at hand. */
INLINE real floor_under(const af_physics *physics, real low, real unit) {
  if (physics->floor_kind == AF_FLOOR_RELATIVE) return physics->floor * low;
  return smaller(physics->floor * unit, low);
}

/* The same for the internal energy, given the total one. In very cold gas it could fall to its
 * floor stage after stage, until round-off in the kinetic energy took the rest. So the last goes
 * slowly. */
INLINE real internal_energy_floor(const af_physics *physics, real low, real total, real unit) {
  return larger(smaller((31.0 / 32) * low, physics->frail_internal * total),
                floor_under(physics, low, unit));
}

/* The share of its temperature that a bound leaves a gas, given that for an ordinary one. As gamma
 * nears 1 the internal energy dwarfs the pressure, and a few percent of it would pay for throwing a
 * light cell about at Mach 10. So the loss shrinks with gamma - 1, as it does on an adiabat. */
INLINE real temperature_kept(const af_physics *physics, real ordinary) {
  if (physics->isothermal_share == 0) return ordinary;
  const real share = larger(ordinary, splat(0));
  return share / (1 - physics->isothermal_share * (1 - share));
}

/* The scaling limiter: raise the density to its floor, then move the whole state towards
 * the low-order one until the pressure, which is concave, reaches its floor. */
INLINE limited limit_point(const af_physics *physics, candidates update) {
  const real low_density = update.low.of[AF_DENSITY];
  const real high_density = update.high.of[AF_DENSITY];
  const real density_floor = floor_under(physics, low_density, splat(1));
  const mask thin = below(high_density, density_floor);
  limited result = {update.high, splat(1)};
  if (RARELY(any(thin))) {
    result.theta =
        choose(thin, (low_density - density_floor) / (low_density - high_density), splat(1));
    if (physics->whole_states) {
      result.value = choose_state(thin, blend(update.low, result.theta, update.high), update.high);
    }
    result.value.of[AF_DENSITY] = choose(thin, density_floor, high_density);
  }

  const real low_pressure = gas_of(physics, update.low).pressure;
  const real pressure = gas_of(physics, result.value).pressure;
  const real pressure_floor = internal_energy_floor(
      physics, low_pressure, (physics->gamma - 1) * update.low.of[AF_ENERGY], splat(1));
  const mask cold = below(pressure, pressure_floor);
  if (!any(cold)) return result;
  const real theta = (low_pressure - pressure_floor) / (low_pressure - pressure);
  const state blended = blend(update.low, theta, result.value);
  /* A floor far below the kinetic energy drowns in round-off. */
  const mask is_admissible =
      admissible(blended) & below(splat(0), gas_of(physics, blended).pressure);
  result.value = choose_state(cold, choose_state(is_admissible, blended, update.low), result.value);
  result.theta = choose(cold, choose(is_admissible, theta * result.theta, splat(0)), result.theta);
  return result;
}

/* Proves that relative floors leave a point alone, without its low-order update. `ceiling` bounds
 * the density and the total energy of that update, and so its internal energy. */
INLINE mask point_is_safe(const af_physics *physics, state high, state ceiling) {
  const mask dense = below(physics->floor * ceiling.of[AF_DENSITY], high.of[AF_DENSITY]);
  high.of[AF_ENERGY] -= physics->floor * ceiling.of[AF_ENERGY];
  return dense & below(splat(0), internal_energy_form(high));
}

/* Whether an update is admissible, and has not lost most of the density that it had `before`. */
INLINE mask point_is_admissible(const af_physics *physics, state high, state before) {
  (void)physics;
  return below(0.125 * before.of[AF_DENSITY], high.of[AF_DENSITY]) &
         below(splat(0), internal_energy_form(high));
}

/* Whether an average's energy is so largely kinetic, beyond about Mach 4, that even smooth flow may
 * take away its pressure. */
INLINE mask is_fragile(const af_physics *physics, const double *average) {
  return below(slot_at(average, SLOT_PRESSURE),
               physics->fragile_share * slot_at(average, AF_ENERGY));
}

/* Clips the mass flux so that bar +- change keeps its density above the floor. */
INLINE state limit_density(const af_physics *physics, state bar, state change, real unit) {
  const real density = bar.of[AF_DENSITY];
  const real room = density - floor_under(physics, density, unit);
  change.of[AF_DENSITY] = clamp(change.of[AF_DENSITY], -room, room);
  return change;
}

/* The internal energy in a unit of volume. */
INLINE real internal_energy_of(state u) {
  return 0.5 * internal_energy_form(u) / u.of[AF_DENSITY];
}

/* What a small change adds to the energy that is not internal. */
INLINE real ordered_change(state u, state change) {
  real velocity[MOTIONS];
  EACH_MOTION(n) velocity[n] = u.of[AF_MOMENTUM_X + n] * (1 / u.of[AF_DENSITY]);
  real ordered = dot(velocity, &change.of[AF_MOMENTUM_X]) -
                 0.5 * dot(velocity, velocity) * change.of[AF_DENSITY];
#if AF_CONSTRAINED
  ordered += dot(&u.of[FIELD], &change.of[FIELD]);
#endif
  return ordered;
}

/* An isothermal gas's flux of energy means nothing. This gives a change to a bar state the energy
 * that keeps its temperature to first order, so that a bound on that is one on the velocity. */
INLINE state as_if_isothermal(const af_physics *physics, state bar, state change) {
  if (!RARELY(physics->isothermal)) return change;
  change.of[AF_ENERGY] = ordered_change(bar, change) +
                         (internal_energy_of(bar) / bar.of[AF_DENSITY]) * change.of[AF_DENSITY];
  return change;
}

INLINE mask centre_is_low(const af_physics *physics, evaluated centre, const double *average) {
  const real density_floor = floor_under(physics, slot_at(average, AF_DENSITY), splat(1));
  const real pressure_floor = floor_under(physics, slot_at(average, SLOT_PRESSURE), splat(1));
  return below(centre.slot[AF_DENSITY], density_floor) |
         below(centre.slot[SLOT_PRESSURE], pressure_floor);
}

/* Ahead of a wave, the momentum of gas at rest would decay through three hundred decades, a cell or
 * so to each. Cutting it off at the points, far below round-off, keeps that gas exactly uniform. */
INLINE state without_faint_motion(state u) {
  real *momentum = &u.of[AF_MOMENTUM_X];
  const mask faint =
      below(momentum_dot(u, momentum), 0x1p-120 * (u.of[AF_DENSITY] * u.of[AF_ENERGY]));
  EACH_AXIS(d) momentum[d] = zero_where(faint, momentum[d]);
  return u;
}

/* A ring may have no vector but along the axis. */
INLINE mask stays_uniform(const sweep *s, state u) {
  const state kept = without_faint_motion(u);
  mask same = first_lanes(LANES);
  EACH_AXIS(d)
  same &= equal(d == AF_Y && is_axisymmetric(s) ? splat(0) : kept.of[AF_MOMENTUM_X + d],
                u.of[AF_MOMENTUM_X + d]);
  UNROLLED for (int k = AF_MOMENTUM_X + DIMENSIONS; k < AF_ENERGY; k++) {
    if (is_axisymmetric(s) && k != AF_MOMENTUM_X + MOTIONS) same &= equal(u.of[k], splat(0));
  }
  return same;
}

INLINE mask acceptable(const sweep *s, af_kind kind, state u) {
  (void)s, (void)kind;
  return admissible(u);
}

#endif

/* The limiters that keep density and pressure positive. They see single states only. */
#ifndef AF_EULER_LIMITERS_H
#define AF_EULER_LIMITERS_H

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
INLINE real heat_floor(const af_physics *physics, real low, real total, real unit) {
  return larger(smaller((31.0 / 32) * low, physics->frail_heat * total),
                floor_under(physics, low, unit));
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
  const real pressure_floor =
      heat_floor(physics, low_pressure, (physics->gamma - 1) * update.low.of[AF_ENERGY], splat(1));
  const mask cold = below(pressure, pressure_floor);
  if (!any(cold)) return result;
  const real theta = (low_pressure - pressure_floor) / (low_pressure - pressure);
  const state blended = blend(update.low, theta, result.value);
  /* A floor far below the kinetic energy drowns in round-off. */
  const mask sound = admissible(blended) & below(splat(0), gas_of(physics, blended).pressure);
  result.value = choose_state(cold, choose_state(sound, blended, update.low), result.value);
  result.theta = choose(cold, choose(sound, theta * result.theta, splat(0)), result.theta);
  return result;
}

/* Proves that relative floors leave a point alone, without its low-order update. `ceiling` bounds
 * the density and the total energy of that update, and so its internal energy. */
INLINE mask point_is_safe(const af_physics *physics, state high, state ceiling) {
  const mask dense = below(physics->floor * ceiling.of[AF_DENSITY], high.of[AF_DENSITY]);
  high.of[AF_ENERGY] -= physics->floor * ceiling.of[AF_ENERGY];
  return dense & below(splat(0), heat_form(high));
}

/* Whether an update is admissible, and has not lost most of the density that it had `before`. */
INLINE mask point_is_sound(const af_physics *physics, state high, state before) {
  (void)physics;
  return below(0.125 * before.of[AF_DENSITY], high.of[AF_DENSITY]) &
         below(splat(0), heat_form(high));
}

/* Whether an average's energy is so largely kinetic, beyond about Mach 4, that even smooth flow may
 * take away its pressure. */
INLINE mask is_fragile(const af_physics *physics, const double *average) {
  return below(slot_at(average, SLOT_PRESSURE),
               physics->fragile_share * slot_at(average, AF_ENERGY));
}

/* Half the derivative of heat_form at a, in the direction b. */
INLINE real heat_form_slope(state a, state b) {
  return (a.of[AF_DENSITY] * b.of[AF_ENERGY] + b.of[AF_DENSITY] * a.of[AF_ENERGY]) -
         momentum_dot(a, &b.of[AF_MOMENTUM_X]);
}

/* Clips the mass flux so that bar +- change keeps its density above the floor. */
INLINE state limit_density(const af_physics *physics, state bar, state change, real unit) {
  const real density = bar.of[AF_DENSITY];
  const real room = density - floor_under(physics, density, unit);
  change.of[AF_DENSITY] = clamp(change.of[AF_DENSITY], -room, room);
  return change;
}

/* The internal energy in a unit of volume. */
INLINE real heat_of(state u) {
  return 0.5 * heat_form(u) / u.of[AF_DENSITY];
}

/* The share theta of `change` with which bar +- theta change keeps its internal energy above
 * least_heat: A theta^2 +- B theta <= C holds if (max(A, 0) + |B|) theta <= C. */
INLINE real limit_pressure(state bar, state change, real least_heat) {
  const real a = -0.5 * heat_form(change);
  const real b = heat_form_slope(bar, change) - least_heat * change.of[AF_DENSITY];
  const real c = larger(bar.of[AF_DENSITY] * (heat_of(bar) - least_heat), splat(0));
  const real demand = larger(a, splat(0)) + magnitude(b);
  return choose(below(c, demand), c / demand, splat(1));
}

/* Convex limiting of a face's antidiffusion. */
INLINE limited limit_antidiffusion(const af_physics *physics, face f) {
  const state bar = times(splat(3), f.bar); /* on the antidiffusion's scale, 6 alpha */
  const real unit = 6 * f.alpha;
  const state clipped = limit_density(physics, bar, f.antidiffusion, unit);
  const real least_heat =
      heat_floor(physics, heat_of(bar), bar.of[AF_ENERGY], unit / (physics->gamma - 1));
  const real theta = limit_pressure(bar, clipped, least_heat);
  const real wanted = magnitude(f.antidiffusion.of[AF_DENSITY]);
  const real granted = magnitude(clipped.of[AF_DENSITY]);
  const mask thin = below(granted, wanted);
  return (limited){times(theta, clipped),
                   any(thin) ? choose(thin, theta * (granted / wanted), theta) : theta};
}

/* Proves without a division that relative floors leave a face alone: once the density is safe,
 * the floor's term in B is at most `floor` times C. */
INLINE mask flux_is_safe(const af_physics *physics, face f) {
  const real room = 3 * (1 - splat(physics->floor));
  const real demand = 6 * magnitude(heat_form_slope(f.bar, f.antidiffusion)) -
                      smaller(heat_form(f.antidiffusion), splat(0));
  return below(magnitude(f.antidiffusion.of[AF_DENSITY]), room * f.bar.of[AF_DENSITY]) &
         below(demand, (room * room) * heat_form(f.bar));
}

/* Proves that flux_is_safe holds for floors up to a tenth, at half the cost. `moved` are the two
 * limited bar states, on any common scale. With Q their heat_form and P the larger density times
 * the larger energy, Q <= 2 P and |heat_form_slope| <= 4 P, so that Q > P / 2 suffices; in a smooth
 * flow that holds up to about Mach 3. The margin is far above round-off. */
INLINE mask flux_is_clearly_safe(const state moved[2]) {
  const real densities[2] = {moved[0].of[AF_DENSITY], moved[1].of[AF_DENSITY]};
  const real energies[2] = {moved[0].of[AF_ENERGY], moved[1].of[AF_ENERGY]};
  const real least_heat =
      (0.51 * larger(densities[0], densities[1])) * larger(energies[0], energies[1]);
  mask safe = below(splat(0), smaller(smaller(densities[0], densities[1]), energies[0]));
  UNROLLED for (int side = 0; side < 2; side++) {
    const real *momentum = &moved[side].of[AF_MOMENTUM_X];
    const real needed = roughly_plus(roughly_plus(least_heat, momentum[AF_X], momentum[AF_X]),
                                     momentum[AF_Y], momentum[AF_Y]);
    safe &= below(needed, (2 * densities[side]) * energies[side]);
  }
  return safe;
}

#endif

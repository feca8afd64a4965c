/* Reservoirs and exits: sides beyond which a large volume of gas is at rest at a given pressure.
 * The state on such a side is one that a single wave joins to the gas inside. */
#ifndef AF_EULER_PLENUMS_H
#define AF_EULER_PLENUMS_H

#include "equations/gas/riemann.h"

#define BRISK_RETURN 0.05 /* a Mach number */

/* Gas that has left its rest, where it had that pressure and temperature, to move at this speed. */
INLINE opponent drawn_from(const af_physics *physics, real pressure, real temperature, real speed) {
  const double heat_capacity = physics->gamma * physics->inverse_gamma_less_one;
  const real cooled = temperature - (0.5 / heat_capacity) * (speed * speed);
  opponent g = {.pressure = pressure * raised(cooled / temperature, heat_capacity)};
  g.density = g.pressure / cooled;
  return g;
}

/* The speed at which it enters, at most that of sound. Only a share `cosine` of it is across the
 * side. Each lane stops by itself, so that the others do not change its bits. */
INLINE real entry_speed(const af_physics *physics, opponent inside, real pressure, real temperature,
                        real cosine, mask open) {
  const real sonic = root((2 * physics->gamma / (physics->gamma + 1)) * temperature);
  real speed = clamp(-inside.closing / cosine, splat(0), sonic);
  for (int n = 0; n < MOST_NEWTON_STEPS && any(open); n++) {
    const opponent g = drawn_from(physics, pressure, temperature, speed);
    const wave w = wave_to(physics, inside, g.pressure);
    const real step =
        ((w.loss - inside.closing) - cosine * speed) / (cosine + w.slope * (g.density * speed));
    const real next = clamp(speed + step, splat(0), sonic);
    const mask moves = below(NEWTON_TOLERANCE * sonic, magnitude(next - speed));
    speed = choose(open, next, speed);
    open &= moves;
  }
  return speed;
}

/* `given` has the density and the internal energy of the gas at rest, and as its momentum the way
 * in which it enters, or 0 for along the normal. Gas that turns back at an exit enters as from a
 * reservoir, or else nothing would limit its speed, but keeps its motion along the side. */
INLINE state plenum_state(const af_physics *physics, bearing n, double inwards, state given,
                          state inside, mask wanted, mask reservoir) {
  const opponent g = opponent_of(physics, inside, n, -inwards);
  const real pressure = (physics->gamma - 1) * given.of[AF_ENERGY];
  const real leaving = g.closing - wave_to(physics, g, pressure).loss;
  state found = left_behind(physics, inside, n, -inwards, g, pressure, leaving);
  const mask ignored = others(reservoir) & below(g.sound, g.closing);
  const mask enters = wanted & others(ignored) & below(leaving, splat(0));
  if (!any(enters)) return choose_state(ignored, inside, found);

  /* Slow gas keeps its entropy, so that a stream may graze the side. Fast gas would drift so, and
   * takes the given density if there is one. */
  const real own = g.density * raised(pressure / g.pressure, 1 / physics->gamma);
  const real share = zero_where(equal(given.of[AF_DENSITY], splat(0)),
                                clamp(-leaving / (BRISK_RETURN * g.sound), splat(0), splat(1)));
  const real returning = (1 - share) * own + share * given.of[AF_DENSITY];
  const real temperature = pressure / choose(reservoir, given.of[AF_DENSITY], returning);
  real *way = &given.of[AF_MOMENTUM_X];
  const real across = part_along(n, way);
  const mask is_aimed = below(splat(0), inwards * across);
  const real cosine = choose(is_aimed, inwards * across, splat(1));
  add_along(way, n, -across);
  const real speed = entry_speed(physics, g, pressure, temperature, cosine, enters);
  opponent entering = drawn_from(physics, pressure, temperature, speed);
  entering.closing = cosine * speed;
  EACH_AXIS(e)
  entering.shear[e] = choose(reservoir, zero_where(others(is_aimed), speed * way[e]), g.shear[e]);
  /* A contact all but at rest is crossed gradually, as on an inflow. */
  const real entered = entering.closing / (RESTING_CONTACT * g.sound);
  const state drawn = state_of_opponent(physics, entering, n, inwards);
  found = choose_state(
      enters, choose_state(below(entered, splat(1)), blend(found, entered, drawn), drawn), found);
  return choose_state(ignored, inside, found);
}

#endif

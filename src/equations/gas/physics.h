/* What the physics of a gas is with or without a field. */
#ifndef AF_GAS_PHYSICS_H
#define AF_GAS_PHYSICS_H

#include "method/limiter_constants.h"
#include "physics/state.h"

INLINE af_physics prepared(af_physics physics) {
  physics.half_gamma_less_one = 0.5 * (physics.gamma - 1);
  physics.inverse_gamma_less_one = 1 / (physics.gamma - 1);
  physics.fragile_share = 0.15 * (physics.gamma - 1); /* of pressure in the total energy */
  physics.isothermal_share = fmax(1 - (physics.gamma - 1) / (ORDINARY_GAMMA - 1), 0);
  return physics;
}

/* The slots whose extremes a run reports. */
INLINE int watched_slot(int n) {
  return n == 0 ? AF_DENSITY : SLOT_PRESSURE;
}

// NOLINTNEXTLINE(bugprone-macro-parentheses): n is declared here
#define EACH_MOTION(n) UNROLLED for (int n = 0; (n) < MOTIONS; (n)++)

/* Of two vectors with as many components as the velocity. */
INLINE real dot(const real *a, const real *b) {
  return dot_of(a, b, MOTIONS);
}

/* Along the grid's axes. */
INLINE real momentum_dot(state a, const real *b) {
  return dot_of(&a.of[AF_MOMENTUM_X], b, DIMENSIONS);
}

/* The equation defines this. It has the sign of the density times the internal energy. */
INLINE real internal_energy_form(state u);

INLINE mask admissible(state u) {
  return below(splat(0), u.of[AF_DENSITY]) & below(splat(0), internal_energy_form(u));
}

/* A bound on the wave speeds along d among `count` states, from their own and from their first
 * components. */
INLINE real speed_among(const af_physics *physics, int d, const real *speeds, const real *firsts,
                        int count) {
  (void)physics, (void)d, (void)firsts;
  return largest_of(speeds, count);
}

/* The part of an evaluated state's speeds that is the same in every direction. */
INLINE real isotropic_speed(evaluated e) {
  if (CURVED) return e.slot[SLOT_ISOTROPIC];
  real parts[DIMENSIONS];
  EACH_AXIS(d) parts[d] = e.slot[SLOT_SPEED + d] - magnitude(e.slot[SLOT_VELOCITY + d]);
  return (1.0 / DIMENSIONS) * sum_over_axes(parts);
}

/* What bounds the step: the largest at a state, the field's and the tracers' included. */
INLINE real largest_diffusivity(const af_physics *physics, evaluated e) {
  const double conduction = (physics->gamma - 1) * physics->conductivity;
  const double momentum = (4.0 / 3) * physics->viscosity;
  const double mixing = physics->tracers > 0 ? 1.2 * physics->diffusivity : 0;
  return larger((conduction > momentum ? conduction : momentum) * e.slot[SLOT_SPECIFIC_VOLUME],
                splat(mixing > physics->resistivity ? mixing : physics->resistivity));
}

/* What differences in a density or pressure near `value` are measured against. */
INLINE real yardstick(const af_physics *physics, real value) {
  (void)physics;
  return value;
}

/* The size of a step's change to a state, relative to the state. */
INLINE real relative_change(const af_physics *physics, state before, state after) {
  (void)physics;
  const state change = minus(after, before);
  return larger(magnitude(change.of[AF_DENSITY]) * (1 / after.of[AF_DENSITY]),
                magnitude(change.of[AF_ENERGY]) / after.of[AF_ENERGY]);
}

/* Whether a component changes sign in a wall normal to direction d. */
INLINE bool is_reflected(int k, int d) {
  return k == AF_MOMENTUM_X + d;
}

/* The image in a wall normal to direction d. */
INLINE sample mirrored(sample a, int d) {
  EACH_COMPONENT(k) {
    if (is_reflected(k, d)) {
      a.u.of[k] = -a.u.of[k];
    } else {
      a.flux.of[k] = -a.flux.of[k];
    }
  }
  return a;
}

INLINE state reflected_in(state u, bearing n) {
  add_along(&u.of[AF_MOMENTUM_X], n, -2 * part_along(n, &u.of[AF_MOMENTUM_X]));
  return u;
}

/* What lies beyond a side that lets nothing in: the same gas, but moving outwards. */
INLINE state moving_outwards(state u, bearing n, double inwards) {
  real *momentum = &u.of[AF_MOMENTUM_X];
  const real normal = part_along(n, momentum);
  if (CURVED) add_along(momentum, n, -(normal + inwards * magnitude(normal)));
  if (!CURVED) momentum[n.d] = 0.0 - inwards * magnitude(normal);
  return u;
}

#endif

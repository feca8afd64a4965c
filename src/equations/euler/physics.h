/* The Euler equations of a perfect gas.
 *
 * The two acoustic waves enter every sum as one commutative pair, and so do x and y, so that
 * mirrored or transposed states give exactly mirrored or transposed results. */
#ifndef AF_EULER_PHYSICS_H
#define AF_EULER_PHYSICS_H

#include "equations/gas/physics.h"

/* The conserved components that stand in for the watched slots. */
INLINE int watched_component(int n) {
  return n == 0 ? AF_DENSITY : AF_ENERGY;
}

INLINE int flux_slot(int d, int k) {
  if (k == AF_DENSITY) return AF_MOMENTUM_X + d;
#if AF_DIMENSIONS == 2
  if (k == AF_ENERGY) return SLOT_ENERGY_FLUX + d;
  return k == AF_MOMENTUM_X + d ? SLOT_NORMAL_STRESS + d : SLOT_SHEAR_STRESS;
#else
  return NO_SLOT;
#endif
}

/* From the slots that are no fluxes, which lie `step` apart. */
INLINE real flux_from(const double *slots, ptrdiff_t step, int d, int k) {
  const real velocity =
      load(slots + (AF_MOMENTUM_X + d) * step) * load(slots + SLOT_SPECIFIC_VOLUME * step);
  const real pressure = load(slots + SLOT_PRESSURE * step);
  const real u = load(slots + k * step);
  if (k == AF_ENERGY) return (u + pressure) * velocity;
  return k == AF_MOMENTUM_X + d ? u * velocity + pressure : u * velocity;
}

/* The same along any vector. */
INLINE real flux_through(const double *slots, ptrdiff_t step, bearing n, int k) {
  real parts[DIMENSIONS];
  EACH_AXIS(e) parts[e] = load(slots + (KEEPS_FLUXES ? flux_slot(e, k) : AF_MOMENTUM_X + e) * step);
  const real sum = dot_of(n.of, parts, DIMENSIONS);
  if (KEEPS_FLUXES || k == AF_DENSITY) return sum;
  const real velocity = sum * load(slots + SLOT_SPECIFIC_VOLUME * step);
  const real pressure = load(slots + SLOT_PRESSURE * step);
  const real u = load(slots + k * step);
  return k == AF_ENERGY ? (u + pressure) * velocity
                        : u * velocity + pressure * n.of[k - AF_MOMENTUM_X];
}

/* A bound on the wave speeds along a direction, among so many averages. */
INLINE real speed_through(const af_physics *physics, const double *const *places, ptrdiff_t step,
                          int count, bearing n) {
  (void)physics;
  real speeds[2];
  UNROLLED for (int m = 0; m < count; m++) {
    real velocity[DIMENSIONS];
    EACH_AXIS(e) velocity[e] = load(places[m] + (SLOT_VELOCITY + e) * step);
    speeds[m] = magnitude(part_along(n, velocity)) + load(places[m] + SLOT_ISOTROPIC * step);
  }
  return largest_of(speeds, count);
}

typedef struct {
  real density, specific_volume, velocity[DIMENSIONS], pressure, sound;
} gas;

/* 2 rho E - |m|^2 = 2 rho (rho e): has the sign of the pressure, and needs no division. */
INLINE real internal_energy_form(state u) {
  const real momentum_squared = momentum_dot(u, &u.of[AF_MOMENTUM_X]);
  return multiple_less(2, u.of[AF_DENSITY] * u.of[AF_ENERGY], momentum_squared);
}

/* The square root does not wait for the division, so the two overlap. */
INLINE gas gas_of(const af_physics *physics, state u) {
  gas g;
  g.density = u.of[AF_DENSITY];
  g.specific_volume = 1 / g.density;
  const real density_times_pressure = physics->half_gamma_less_one * internal_energy_form(u);
  g.sound = root(physics->gamma * density_times_pressure) * g.specific_volume;
  EACH_AXIS(d) g.velocity[d] = u.of[AF_MOMENTUM_X + d] * g.specific_volume;
  g.pressure = density_times_pressure * g.specific_volume;
  return g;
}

INLINE evaluated evaluate(const af_physics *physics, state u) {
  const gas g = gas_of(physics, u);
  evaluated e;
  EACH_COMPONENT(k) e.slot[k] = u.of[k];
  e.slot[SLOT_PRESSURE] = g.pressure;
  e.slot[SLOT_SPECIFIC_VOLUME] = g.specific_volume;
  if (CURVED) e.slot[SLOT_ISOTROPIC] = g.sound;
  EACH_AXIS(d) {
    e.slot[SLOT_SPEED + d] = magnitude(g.velocity[d]) + g.sound;
    e.slot[SLOT_VELOCITY + d] = g.velocity[d];
  }
#if AF_DIMENSIONS == 2
  EACH_AXIS(d) {
    e.slot[SLOT_NORMAL_STRESS + d] = u.of[AF_MOMENTUM_X + d] * g.velocity[d] + g.pressure;
    e.slot[SLOT_ENERGY_FLUX + d] = (u.of[AF_ENERGY] + g.pressure) * g.velocity[d];
  }
  e.slot[SLOT_SHEAR_STRESS] = (u.of[AF_MOMENTUM_X] * u.of[AF_MOMENTUM_Y]) * g.specific_volume;
#endif
  return e;
}

INLINE real field_energy_of(state u) {
  (void)u;
  return splat(0);
}

/* There is nothing to a state but its density, its motion and its internal energy. */
INLINE state rest_of(state u) {
  return u;
}

INLINE state with_the_rest(state u, state rest) {
  (void)rest;
  return u;
}

/* The size of any change, relative to `about`. */
INLINE real relative_size(const af_physics *physics, state change, state about) {
  (void)physics;
  const real density = about.of[AF_DENSITY];
  const real energy = about.of[AF_ENERGY];
  const real motion = root(momentum_dot(change, &change.of[AF_MOMENTUM_X]) / (density * energy));
  return larger(motion, larger(magnitude(change.of[AF_DENSITY]) / density,
                               magnitude(change.of[AF_ENERGY]) / energy));
}

/* Nothing but momentum passes a wall. */
INLINE bool passes_wall(int k) {
  return k != AF_DENSITY && k != AF_ENERGY;
}

/* The part of the Jacobian at u with the given heading, times w. `sound_waves` holds the strengths
 * in w of the waves with speeds v - c and v + c; the rest of w moves with the gas. */
INLINE state carried_by_waves(state u, gas g, int d, heading way, state w,
                              const real sound_waves[2]) {
  const real flow = part_heading(way, g.velocity[d]);
  const real back = (part_heading(way, g.velocity[d] - g.sound) - flow) * sound_waves[0];
  const real ahead = (part_heading(way, g.velocity[d] + g.sound) - flow) * sound_waves[1];
  const real both = back + ahead;
  const real push = g.sound * (ahead - back);
  const real enthalpy = (u.of[AF_ENERGY] + g.pressure) * g.specific_volume;
  state acoustic;
  acoustic.of[AF_DENSITY] = both;
  EACH_AXIS(e) acoustic.of[AF_MOMENTUM_X + e] = both * g.velocity[e];
  acoustic.of[AF_MOMENTUM_X + d] += push;
  acoustic.of[AF_ENERGY] = both * enthalpy + push * g.velocity[d];
  return plus(times(flow, w), acoustic);
}

INLINE state jacobian_times(const af_physics *physics, state u, int d, heading way, state w) {
  const gas g = gas_of(physics, u);
  const real half_speed_squared = 0.5 * dot(g.velocity, g.velocity);
  const real pressure = (physics->gamma - 1) * (w.of[AF_ENERGY] - momentum_dot(w, g.velocity) +
                                                half_speed_squared * w.of[AF_DENSITY]);
  const real impulse = g.sound * (w.of[AF_MOMENTUM_X + d] - g.velocity[d] * w.of[AF_DENSITY]);
  const real scale = 0.5 / (g.sound * g.sound);
  const real sound_waves[2] = {(pressure - impulse) * scale, (pressure + impulse) * scale};
  return carried_by_waves(u, g, d, way, w, sound_waves);
}

/* The flux is the Jacobian times the state, in which each sound wave has strength rho / 2 gamma. */
INLINE state steger_warming_flux(const af_physics *physics, sample a, int d, heading way) {
  const real strength = a.u.of[AF_DENSITY] * (0.5 / physics->gamma);
  const real sound_waves[2] = {strength, strength};
  return carried_by_waves(a.u, gas_of(physics, a.u), d, way, a.u, sound_waves);
}

INLINE state van_leer_hanel_flux(const af_physics *physics, sample a, int d, heading way) {
  const gas g = gas_of(physics, a.u);
  const real mach = (double)way * g.velocity[d] / g.sound; /* positive along the heading */
  const real weight = 0.25 * ((mach + 1) * (mach + 1));
  state carried = a.u;
  carried.of[AF_ENERGY] += g.pressure;
  state subsonic = times((double)way * g.sound * weight, carried);
  subsonic.of[AF_MOMENTUM_X + d] += g.pressure * weight * (2 - mach);
  const state none = {0};
  const state supersonic = choose_state(below(splat(0), mach), a.flux, none);
  return choose_state(below(splat(1), magnitude(mach)), supersonic, subsonic);
}

/* F+ or F- of a splitting other than LLF, which is the same for every equation. */
INLINE state split_flux(const af_physics *physics, af_splitting splitting, sample a, int d,
                        heading way) {
  return splitting == AF_UPWIND ? steger_warming_flux(physics, a, d, way)
                                : van_leer_hanel_flux(physics, a, d, way);
}

#endif

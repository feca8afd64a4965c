/* Magnetohydrodynamics of a perfect gas. The magnetic pressure is B^2 / 2.
 *
 * As for Euler, x and y enter every sum as one commutative pair, so that mirrored or transposed
 * states give exactly such results. */
#ifndef AF_MHD_PHYSICS_H
#define AF_MHD_PHYSICS_H

#include "equations/gas/physics.h"

/* What roughness is judged by. */
INLINE int watched_component(int n) {
  return n == 0 ? AF_DENSITY : n == 1 ? AF_ENERGY : AF_MAGNETIC_Z - (n - 2);
}

INLINE int flux_slot(int d, int k) {
  if (k == AF_DENSITY) return AF_MOMENTUM_X + d;
  if (k == COMPONENTS) return AF_MAGNETIC_X + d;
#if AF_DIMENSIONS == 2
  if (k == AF_MOMENTUM_X + d) return SLOT_NORMAL_STRESS + d;
  if (k == AF_MOMENTUM_Y - d) return SLOT_SHEAR_STRESS;
  if (k == AF_MOMENTUM_Z) return SLOT_Z_STRESS + d;
  if (k == AF_MAGNETIC_Y - d) return SLOT_FIELD_FLUX + d;
  if (k == AF_MAGNETIC_Z) return SLOT_Z_FIELD_FLUX + d;
  if (k == AF_ENERGY) return SLOT_ENERGY_FLUX + d;
#endif
  return NO_SLOT;
}

/* From the slots that are no fluxes, which lie `step` apart. The normal field has no flux. */
INLINE real flux_from(const double *slots, ptrdiff_t step, int d, int k) {
#if AF_DIMENSIONS == 2
  (void)slots, (void)step, (void)d, (void)k;
  return splat(0);
#else
  if (k == AF_MAGNETIC_X + d) return splat(0);
  const real specific_volume = load(slots + SLOT_SPECIFIC_VOLUME * step);
  const real velocity = load(slots + (AF_MOMENTUM_X + d) * step) * specific_volume;
  const real normal = load(slots + (AF_MAGNETIC_X + d) * step);
  const real pressure = load(slots + SLOT_TOTAL_PRESSURE * step);
  const real u = load(slots + k * step);
  if (k == AF_ENERGY)
    return (u + pressure) * velocity - normal * load(slots + SLOT_ALIGNMENT * step);
  if (k >= AF_MAGNETIC_X)
    return u * velocity - normal * (load(slots + (k - 3) * step) * specific_volume);
  const real stress = k == AF_MOMENTUM_X + d ? u * velocity + pressure : u * velocity;
  return stress - normal * load(slots + (k + 3) * step);
#endif
}

/* `sound` is the speed of the fast wave across the field, which bounds it in every direction. */
typedef struct {
  real density, specific_volume, velocity[3], pressure, sound;
} gas;

INLINE real momentum_squared(state u) {
  return dot(&u.of[AF_MOMENTUM_X], &u.of[AF_MOMENTUM_X]);
}

INLINE real field_squared(state u) {
  return dot(&u.of[AF_MAGNETIC_X], &u.of[AF_MAGNETIC_X]);
}

/* 2 rho (rho e): has the sign of the pressure, and needs no division. */
INLINE real internal_energy_form(state u) {
  return u.of[AF_DENSITY] * multiple_less(2, u.of[AF_ENERGY], field_squared(u)) -
         momentum_squared(u);
}

INLINE gas gas_of(const af_physics *physics, state u) {
  gas g;
  g.density = u.of[AF_DENSITY];
  g.specific_volume = 1 / g.density;
  const real density_times_pressure = physics->half_gamma_less_one * internal_energy_form(u);
  g.sound = root(physics->gamma * density_times_pressure + g.density * field_squared(u)) *
            g.specific_volume;
  EACH_MOTION(n) g.velocity[n] = u.of[AF_MOMENTUM_X + n] * g.specific_volume;
  g.pressure = density_times_pressure * g.specific_volume;
  return g;
}

INLINE evaluated evaluate(const af_physics *physics, state u) {
  const gas g = gas_of(physics, u);
  const real *b = &u.of[AF_MAGNETIC_X];
  const real *v = g.velocity;
  const real total_pressure = g.pressure + 0.5 * field_squared(u);
  evaluated e;
  EACH_COMPONENT(k) e.slot[k] = u.of[k];
  EACH_AXIS(d) e.slot[SLOT_SPEED + d] = magnitude(v[d]) + g.sound;
#if AF_DIMENSIONS == 2
  const real *m = &u.of[AF_MOMENTUM_X];
  EACH_AXIS(d) {
    e.slot[SLOT_NORMAL_STRESS + d] = (m[d] * v[d] + total_pressure) - b[d] * b[d];
    e.slot[SLOT_Z_STRESS + d] = m[d] * v[AF_Z] - b[d] * b[AF_Z];
    e.slot[SLOT_FIELD_FLUX + d] = v[d] * b[1 - d] - b[d] * v[1 - d];
    e.slot[SLOT_Z_FIELD_FLUX + d] = v[d] * b[AF_Z] - b[d] * v[AF_Z];
    e.slot[SLOT_ENERGY_FLUX + d] = (u.of[AF_ENERGY] + total_pressure) * v[d] - b[d] * dot(v, b);
  }
  e.slot[SLOT_SHEAR_STRESS] = (m[AF_X] * m[AF_Y]) * g.specific_volume - b[AF_X] * b[AF_Y];
#else
  e.slot[SLOT_ALIGNMENT] = dot(v, b);
#endif
  EACH_MOTION(n) e.slot[SLOT_VELOCITY + n] = v[n];
  e.slot[SLOT_PRESSURE] = g.pressure;
  e.slot[SLOT_TOTAL_PRESSURE] = total_pressure;
  e.slot[SLOT_SPECIFIC_VOLUME] = g.specific_volume;
  e.slot[SLOT_FAST] = g.sound;
  return e;
}

INLINE state primitive_of(const af_physics *physics, state u) {
  const gas g = gas_of(physics, u);
  EACH_MOTION(n) u.of[AF_MOMENTUM_X + n] = g.velocity[n];
  u.of[AF_PRESSURE] = g.pressure;
  return u;
}

INLINE real field_energy_of(state u) {
  return 0.5 * field_squared(u);
}

/* The energy of a primitive state that is not internal energy. */
INLINE real ordered_energy_of(state primitive) {
  return 0.5 * (primitive.of[AF_DENSITY] * momentum_squared(primitive) + field_squared(primitive));
}

INLINE state conserved_of(const af_physics *physics, state primitive) {
  state u = primitive;
  EACH_MOTION(n) u.of[AF_MOMENTUM_X + n] *= primitive.of[AF_DENSITY];
  u.of[AF_ENERGY] =
      primitive.of[AF_PRESSURE] * physics->inverse_gamma_less_one + ordered_energy_of(primitive);
  return u;
}

/* What a state has besides its density, its motion along the grid and its internal energy. */
INLINE state rest_of(state u) {
  if (DIMENSIONS == 2) u.of[AF_MOMENTUM_Z] /= u.of[AF_DENSITY];
  return u;
}

/* Adds that to a state which has only those. */
INLINE state with_the_rest(state u, state rest) {
  EACH_MOTION(n) u.of[AF_MAGNETIC_X + n] = rest.of[AF_MAGNETIC_X + n];
  real doubled = field_squared(u);
  if (DIMENSIONS == 2) {
    u.of[AF_MOMENTUM_Z] = u.of[AF_DENSITY] * rest.of[AF_MOMENTUM_Z];
    doubled += u.of[AF_MOMENTUM_Z] * rest.of[AF_MOMENTUM_Z];
  }
  u.of[AF_ENERGY] += 0.5 * doubled;
  return u;
}

/* The size of any change, relative to `about`. */
INLINE real relative_size(const af_physics *physics, state change, state about) {
  (void)physics;
  const real density = about.of[AF_DENSITY];
  const real energy = about.of[AF_ENERGY];
  const real motion =
      root((momentum_squared(change) + density * field_squared(change)) / (density * energy));
  return larger(motion, larger(magnitude(change.of[AF_DENSITY]) / density,
                               magnitude(change.of[AF_ENERGY]) / energy));
}

#endif

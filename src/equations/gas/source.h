/* What a [source] needs to know of a gas. */
#ifndef AF_GAS_SOURCE_H
#define AF_GAS_SOURCE_H

#include "equations/gas/limiters.h"
#include "terms/rules.h"

/* Shares of the total energy, and of that at which gas crosses a cell in a
 * stage. */
#define LEAST_INTERNAL_OF_MOTION 0x1p-30
#define LEAST_INTERNAL_AT_REST 0x1p-100

/* It keeps half of the density, and this share of the internal energy. */
INLINE mask keeps_heat(state after, state before, double share) {
  return below(0.5 * before.of[AF_DENSITY], after.of[AF_DENSITY]) &
         below((share * after.of[AF_DENSITY]) * internal_energy_form(before),
               before.of[AF_DENSITY] * internal_energy_form(after));
}

INLINE mask is_gentle(const af_physics *physics, state after, state before) {
  (void)physics;
  return keeps_heat(after, before, 0.5);
}

INLINE bool is_momentum(int k) {
  return k >= AF_MOMENTUM_X && k < AF_MOMENTUM_X + MOTIONS;
}

INLINE int slot_of_variable(int n) {
  return n == AF_PRESSURE ? SLOT_PRESSURE : n > AF_PRESSURE || is_momentum(n) ? -1 : n;
}

/* After the primitive variables comes the temperature. */
INLINE real variable_at(const double *place, int n) {
  if (slot_of_variable(n) >= 0) return slot_at(place, slot_of_variable(n));
  return slot_at(place, n < COMPONENTS ? n : SLOT_PRESSURE) * slot_at(place, SLOT_SPECIFIC_VOLUME);
}

INLINE mask is_mild(const af_physics *physics, state after, state before) {
  (void)physics;
  return keeps_heat(after, before, 31.0 / 32);
}

/* All of it, once a quarter or less is left. */
INLINE real integrated_share(const af_physics *physics, state before, state explicit,
                             state integrated) {
  (void)physics, (void)integrated;
  const real left = smaller(explicit.of[AF_DENSITY] / before.of[AF_DENSITY],
                            internal_energy_of(explicit) / internal_energy_of(before));
  return choose(admissible(explicit), clamp(2 - 4 * left, splat(0), splat(1)), splat(1));
}

INLINE state within_bounds(const af_physics *physics, state u, state before, real slack) {
  (void)physics, (void)before, (void)slack;
  return u;
}

INLINE bool lies_along(int k, int d) {
  return k > AF_DENSITY && k < AF_ENERGY && (k - AF_MOMENTUM_X) % MOTIONS == d;
}

/* That of a gas is its internal energy. */
INLINE real reserve_of(state u) {
  return internal_energy_of(u);
}

INLINE real reserve_change(state u, state change) {
  return change.of[AF_ENERGY] - ordered_change(u, change);
}

INLINE real least_reserve(state u, real pace) {
  return larger(LEAST_INTERNAL_OF_MOTION * u.of[AF_ENERGY],
                LEAST_INTERNAL_AT_REST * u.of[AF_DENSITY] * pace);
}

INLINE void scale_reserve(double *place, double factor) {
  set_slot(place, SLOT_PRESSURE, factor * slot_at(place, SLOT_PRESSURE));
}

/* A vector counts by its length, or by a thousandth of what the heat would give it. */
INLINE state error_scales(const af_physics *physics, state u, state start) {
  (void)physics;
  state scales;
  const real heat = internal_energy_of(u) + 0x1p-5 * internal_energy_of(start);
  scales.of[AF_DENSITY] = u.of[AF_DENSITY] + 0x1p-10 * start.of[AF_DENSITY];
  scales.of[AF_ENERGY] = heat + 0x1p-14 * u.of[AF_ENERGY];
  UNROLLED for (int k = AF_MOMENTUM_X; k < AF_ENERGY; k += MOTIONS) {
    const real least = 0x1p-20 * (is_momentum(k) ? heat * u.of[AF_DENSITY] : heat);
    const real length =
        root(larger(dot(u.of + k, u.of + k), dot(start.of + k, start.of + k)) + least);
    EACH_MOTION(n) scales.of[k + n] = length;
  }
  return scales;
}

#endif

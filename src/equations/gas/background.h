/* Holding a hydrostatic [background] exactly, for a gas.
 *
 * Where the gas is calm, that is close to the background, the background's weight and the rate at
 * which the fluxes change it are both left out, and the limiters rest. Far from it they would only
 * be an error of the background's size, so there the scheme is the usual one. */
#ifndef AF_GAS_BACKGROUND_H
#define AF_GAS_BACKGROUND_H

#include "method/local_bounds.h"

/* A departure in density or pressure: a cell is calm below it, and not at all from twice it. */
#define CALM_DEPARTURE 0.02

INLINE real background_at(const sweep *s, af_kind kind, ptrdiff_t i, offset cell, int k) {
  return load(s->block.background + index_of(s, kind, i, cell) + k * s->block.layout.stride);
}

/* For the row ahead. Its faces count too, since a jump in the background may lie on one of them. */
OUT_OF_LINE void keep_calm(const sweep *restrict s) {
  const offset cell = ahead(1);
  EACH_VECTOR(i, columns(-1, s->cells)) {
    const double *average = average_at(s, i, cell);
    state resting;
    EACH_COMPONENT(k) resting.of[k] = background_at(s, AF_KIND_AVERAGE, i, cell, k);
    const real density = resting.of[AF_DENSITY];
    const real internal = resting.of[AF_ENERGY] - field_energy_of(resting);
    real apart = magnitude(slot_at(average, AF_DENSITY) - density);
    UNROLLED for (int n = 0; n < 2 * DIMENSIONS; n++) {
      const int d = n / 2;
      const real midpoint = background_at(s, af_face_kind(d), i, moved(cell, d, n % 2), AF_DENSITY);
      apart = larger(apart, magnitude(face_ahead(s, i, d, n % 2, AF_DENSITY) - midpoint));
    }
    const real warmed =
        slot_at(average, SLOT_PRESSURE) * s->scheme.physics.inverse_gamma_less_one - internal;
    const real departure = larger(apart / density, magnitude(warmed) / internal);
    real calm = clamp(2 - departure * (1 / CALM_DEPARTURE), splat(0), splat(1));
    if (s->block.has_solids) calm = choose(is_solid(s, i, cell), splat(1), calm);
    store(calm_place(s, i, cell), calm);
  }
}

/* That of the least calm cell which an unknown of the row at hand touches. */
INLINE real calm_at(const sweep *s, af_kind kind, ptrdiff_t i) {
  return touched_values(s, s->calm, kind, i).lowest;
}

/* The update of the state `old`, from its rate of change less the background's. */
INLINE state balanced_update(const sweep *s, af_kind kind, ptrdiff_t i, state old, state rate,
                             real calm) {
  const state drift = read_state(s, s->block.drift + index_of(s, kind, i, HERE));
  return plus(old, times(step_at(s, kind, i), minus(rate, times(calm, drift))));
}

#endif

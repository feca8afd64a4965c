/* The coefficients of diffusion, which may be formulas of place and state. */
#ifndef AF_TERMS_COEFFICIENTS_H
#define AF_TERMS_COEFFICIENTS_H

#include "terms/chain_rule.h"
#include "terms/interpreter.h"

/* What a point, or the lighter cell at a face, feels of a coefficient is no more than this many
 * times the largest diffusivity around. A jump in the carrier would otherwise make diffusion
 * stiffer than the step allows for. */
#define STIFFEST_POINT 1.2
#define STIFFEST_FACE 1.5

struct coefficient_rows {
  field values;
  double *states, *fractions; /* a row, as the formulas see it */
  interpreter formulas;
};

OUT_OF_LINE void take_coefficient_rows(const sweep *s, allotment *room) {
  struct coefficient_rows *rows = s->coefficients;
  rows->values = take_fields(room, AF_COEFFICIENTS);
  rows->states = take_rows(room, LATTICE_SLOTS);
  rows->fractions = take_rows(room, s->scheme.physics.tracers);
  rows->formulas = take_interpreter(s, room, s->scheme.coefficients, 0);
}

OUT_OF_LINE void advance_coefficient_rows(const sweep *s) {
  advance_fields(&s->coefficients->values);
}

/* Puts a state in column i of their row, with the fractions at a place of a state array. */
OUT_OF_LINE void show_to_coefficients(const sweep *s, ptrdiff_t i, state u, const double *place) {
  const ptrdiff_t stride = s->block.layout.stride;
  keep_formula_slots(s->coefficients->states + i, evaluate(&s->scheme.physics, u));
  for (int n = 0; n < s->scheme.physics.tracers; n++)
    set_slot(s->coefficients->fractions + i, n,
             load(place + (COMPONENTS + n) * stride) / load(place + CARRIER * stride));
}

INLINE site coefficient_site(const sweep *s, af_kind kind, offset cell, ptrdiff_t shift) {
  return (site){.kind = kind,
                .cell = cell,
                .state = s->coefficients->states - shift,
                .fractions = s->coefficients->fractions - shift,
                .next_fraction = PITCH,
                .wraps = true};
}

/* Of that row. Beyond a side a formula need not hold, and counts as 0 if it does not. */
OUT_OF_LINE void keep_coefficients(const sweep *restrict s, af_kind kind, offset cell) {
  const struct coefficient_rows *rows = s->coefficients;
  const site at = with_memos(s, coefficient_site(s, kind, cell, 0), (int)kind);
  run_on_row(s, &rows->formulas, &at, ALL_RESULTS, ALL_CAUSES, -LANES, s->cells + 1);
  for (int n = 0; n < AF_COEFFICIENTS; n++) {
    if (!af_gives(s->scheme.coefficients, n)) continue;
    const row_result found = result_row(&rows->formulas, n);
    double *to = field_place(s, &rows->values, n, 0, in_cell(cell, position_of(kind)));
    EACH_VECTOR(i, columns(-1, s->cells)) {
      const real value = result_in(found, i);
      store(to + i, choose(is_finite(value), larger(value, splat(0)), splat(0)));
    }
  }
}

OUT_OF_LINE real formula_diffusivity(sweep *s, af_kind kind, ptrdiff_t i, const double *place) {
  const state u = read_state(s, place);
  const site at = coefficient_site(s, kind, HERE, i);
  show_to_coefficients(s, 0, u, place);
  run_on_vector(s, &s->coefficients->formulas, &at, ALL_CAUSES, i, splat(0));
  real largest = splat(0);
  for (int n = 0; n < AF_COEFFICIENTS; n++) {
    if (!af_gives(s->scheme.coefficients, n)) continue;
    const real value = single_result(&s->coefficients->formulas, n);
    largest = larger(value * diffusing_share(&s->scheme.physics, n, u.of[CARRIER]), largest);
    const mask usable = (is_finite(value) & at_most(splat(0), value)) | others(admissible(u));
    if (RARELY(!all(usable))) blame_state(s, AF_COEFFICIENT_UNUSABLE, n, kind, i, place, usable);
  }
  return largest;
}

INLINE coefficients constant_coefficients(const af_physics *physics) {
  return (coefficients){
      .of = {splat(physics->viscosity), splat(physics->conductivity), splat(physics->resistivity)}};
}

INLINE bool may_vary(spot at) {
  return !IS_BOUNDED && at.general && at.s->coefficients;
}

/* For a flux. */
INLINE coefficients coefficients_at(spot at) {
  coefficients found = constant_coefficients(&at.s->scheme.physics);
  UNROLLED for (int n = 0; n < AF_COEFFICIENTS; n++) {
    if (may_vary(at) && af_gives(at.s->scheme.coefficients, n))
      found.of[n] = field_at(at.s, &at.s->coefficients->values, n, at.i, place_of(at));
  }
  return found;
}

/* For one from the two cells of a face. */
OUT_OF_LINE real coefficient_between(spot at, int d, af_coefficient n) {
  real values[2];
  real shares[2];
  UNROLLED for (int side = 0; side < 2; side++) {
    values[side] =
        field_at(at.s, &at.s->coefficients->values, n, at.i, moved(place_of(at), d, 2 * side - 1));
    shares[side] =
        diffusing_share(&at.s->scheme.physics, n, slot_at(average_beside(at, d, side), CARRIER));
  }
  const real fastest = larger(values[0] * shares[0], values[1] * shares[1]);
  return smaller(0.5 * (values[0] + values[1]),
                 STIFFEST_FACE * fastest / larger(shares[0], shares[1]));
}

/* For a rate. Each neighbour then has the mean of its coefficient and the point's own for a weight,
 * or more, so no front is too steep for the point to be drawn towards both. */
INLINE void smooth_coefficient(spot at, af_coefficient n, coefficients *found) {
  const af_physics *physics = &at.s->scheme.physics;
  const offset place = place_of(at);
  const real own = found->of[n];
  const real share = diffusing_share(physics, n, slot_at(lattice_at(at.s, at.i, place), CARRIER));
  real means[DIMENSIONS];
  real slopes[DIMENSIONS];
  EACH_AXIS(d) {
    real next[2];
    real fastest[2];
    UNROLLED for (int side = 0; side < 2; side++) {
      const offset beside = moved(place, d, 2 * side - 1);
      next[side] = field_at(at.s, &at.s->coefficients->values, n, at.i, beside);
      fastest[side] = next[side] *
                      diffusing_share(physics, n, slot_at(lattice_at(at.s, at.i, beside), CARRIER));
    }
    UNROLLED for (int side = 0; side < 2; side++) {
      if (!af_on_border(at.kind, d) || !is_walled(at)) break;
      next[side] =
          choose(wall_beside(at, d, side), larger(2 * own - next[1 - side], splat(0)), next[side]);
      fastest[side] = zero_where(wall_beside(at, d, side), fastest[side]);
    }
    const real most = STIFFEST_POINT * larger(own, larger(fastest[0], fastest[1]) / share);
    UNROLLED for (int side = 0; side < 2; side++) next[side] =
        smaller(0.5 * (own + next[side]), most);
    means[d] = 0.5 * (next[0] + next[1]);
    slopes[d] = (2 * closeness_of(at, d).span) * (next[1] - next[0]);
  }
  found->of[n] = largest_of(means, DIMENSIONS);
  EACH_AXIS(e) found->slope[n][e] = CURVED ? gradient_part(at, slopes, e) : slopes[e];
}

OUT_OF_LINE void smooth_coefficients(spot at, coefficients *found) {
  found->vary = true;
  for (int n = 0; n < AF_COEFFICIENTS; n++) {
    if (af_gives(at.s->scheme.coefficients, n)) smooth_coefficient(at, n, found);
  }
}

#endif

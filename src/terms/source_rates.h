/* The source on the lattice, and how stiff it is in each cell. */
#ifndef AF_TERMS_SOURCE_RATES_H
#define AF_TERMS_SOURCE_RATES_H

#include "method/roughness.h"
#include "terms/gauss.h"
#include "terms/tracers.h"

/* Of dt times the rate at which a source changes itself. It is explicit below that, and implicit
 * from twice that. */
#define STIFFNESS_LIMIT 0.5

struct source_rows {
  field rates;   /* one for each variable */
  double *means; /* over the cells of the row at hand, of formulas that do not see the state */
  double *stiffness[2]; /* of the last layer and the one at hand, from 0 to 1 */
  tile_marks stiff;
  double *trial, *trial_rates; /* a row of states that may come about, and the source there */
  program_room room;
};

INLINE bool has_formula(const sweep *s, int k) {
  return s->scheme.sources[k].length > 0;
}

/* The commonest source, such as cooling, is one formula of the state for the last component. It
 * gets loops of its own, in which `only_last` promises that. */
enum { LAST = COMPONENTS - 1 };
INLINE bool only_last_is_given(const sweep *s) {
  bool earlier = false;
  UNROLLED for (int k = 0; k < LAST; k++) earlier |= has_formula(s, k);
  return !earlier && s->scheme.sources[LAST].sees_state;
}

INLINE bool is_given(const sweep *s, int k, bool only_last) {
  return only_last ? k == LAST : has_formula(s, k);
}

INLINE bool sees_state(const sweep *s, int k, bool only_last) {
  return only_last ? k == LAST : s->scheme.sources[k].sees_state;
}

OUT_OF_LINE void take_source_rows(const sweep *s, allotment *room) {
  struct source_rows *rows = s->source;
  *rows = (struct source_rows){.room = take_program_room(room, s->scheme.sources, COMPONENTS)};
  rows->rates = take_fields(room, COMPONENTS);
  rows->means = take_rows(room, COMPONENTS);
  rows->trial = take_rows(room, LATTICE_SLOTS);
  rows->trial_rates = take_rows(room, COMPONENTS + GAUSS_POINTS);
  for (int n = 0; n < 2; n++)
    rows->stiffness[n] = take_layer(room, 1);
}

OUT_OF_LINE void advance_source_rows(const sweep *s) {
  advance_fields(&s->source->rates);
  rotate(s->source->stiffness, 2);
}

/* The unknowns of a kind in a nearby row, with the centre in place of the average. */
INLINE site site_of(const sweep *s, af_kind kind, offset cell) {
  const offset place = in_cell(cell, position_of(kind));
  return (site){.kind = kind,
                .cell = cell,
                .state = lattice_at(s, 0, place),
                .fractions =
                    s->tracers ? field_place(s, &s->tracers->fractions, 0, 0, place) : NULL,
                .next_fraction = FIELD_STEP};
}

/* At the unknowns that far_owner names. */
INLINE void keep_rates_of(const sweep *s, int k, af_kind kind) {
  const site at = site_of(s, kind, far_owner(kind));
  const bool ghosts =
      kind == AF_KIND_AVERAGE; /* a point is as stiff as the cells that it touches */
  run_program(s, &s->scheme.sources[k], &at, s->source->room, ghosts ? -LANES : 0,
              s->cells + (ghosts || af_on_border(kind, AF_X)),
              field_place(s, &s->source->rates, k, 0, in_cell(at.cell, position_of(kind))));
}

/* Simpson's rule would count a jump on a cell's border to one side. Gauss points do not, so a
 * source in a box of whole cells adds just what it says. */
OUT_OF_LINE void keep_gauss_means(const sweep *restrict s, int k) {
  const struct source_rows *rows = s->source;
  const site centre = site_of(s, AF_KIND_AVERAGE, HERE);
  for (int n = 0; n < GAUSS_POINTS; n++) {
    const site at = at_gauss_point(centre, n);
    run_program(s, &s->scheme.sources[k], &at, rows->room, 0, s->cells,
                rows->trial_rates + (ptrdiff_t)n * PITCH);
  }
  EACH_VECTOR(i, columns(0, s->cells - 1))
    set_slot(rows->means + i, k,
             (1.0 / GAUSS_POINTS) * gauss_sum(s, i, rows->trial_rates, DIMENSIONS == 2));
}

INLINE state rates_at(const sweep *s, ptrdiff_t i, offset place, bool only_last) {
  state rates;
  EACH_COMPONENT(k)
  rates.of[k] = is_given(s, k, only_last) ? field_at(s, &s->source->rates, k, i, place) : splat(0);
  return rates;
}

INLINE state after_explicit_stage(const sweep *s, af_kind kind, ptrdiff_t i, state u, state rates,
                                  bool only_last) {
  const real step = kind == AF_KIND_AVERAGE ? cell_step(s, i, HERE) : step_at(s, kind, i);
  EACH_COMPONENT(k) {
    if (is_given(s, k, only_last)) u.of[k] += step * rates.of[k];
  }
  return u;
}

/* From the source at the centre, and where it alone would take that in a stage. */
INLINE real stiffness_at(const sweep *s, ptrdiff_t i, bool only_last) {
  const af_physics *physics = &s->scheme.physics;
  const offset centre = position_of(AF_KIND_AVERAGE);
  const state rates = rates_at(s, i, centre, only_last);
  state change;
  mask mild = first_lanes(LANES);
  EACH_COMPONENT(k) {
    change.of[k] = sees_state(s, k, only_last)
                       ? slot_at(s->source->trial_rates + i, k) - rates.of[k]
                       : splat(0);
    mild &= at_most(magnitude(change.of[k]), STIFFNESS_LIMIT * magnitude(rates.of[k]));
  }
  if (!RARELY(bits_beside_strip(s, i, others(mild)))) return splat(0);
  const state u = state_at(lattice_at(s, i, centre));
  const real ratio = relative_size(physics, change, u) / relative_size(physics, rates, u);
  mask stiff = others(mild);
  EACH_COMPONENT(k) stiff &= is_finite(rates.of[k]);
  if (s->block.has_solids) stiff &= others(is_solid(s, i, HERE));
  const real share =
      larger(smaller(ratio * (1 / STIFFNESS_LIMIT) - 1, splat(1)), splat(0)); /* 1 for NaN */
  const mask lost = others(admissible(state_at(s->source->trial + i)));
  return choose(stiff, choose(lost, splat(1), share), splat(0));
}

INLINE void keep_stiffness(const sweep *s, bool only_last) {
  struct source_rows *rows = s->source;
  const offset centre = position_of(AF_KIND_AVERAGE);
  EACH_VECTOR(i, columns(-1, s->cells)) {
    const state moved_on =
        after_explicit_stage(s, AF_KIND_AVERAGE, i, state_at(lattice_at(s, i, centre)),
                             rates_at(s, i, centre, only_last), only_last);
    const evaluated e = evaluate(&s->scheme.physics, moved_on);
    keep(rows->trial + i, e, COMPONENTS);
    UNROLLED for (int slot = POINT_SLOTS; slot < LATTICE_SLOTS; slot++)
        set_slot(rows->trial + i, slot, e.slot[slot]);
  }
  site at = site_of(s, AF_KIND_AVERAGE, HERE);
  at.state = rows->trial;
  for (int k = 0; k < COMPONENTS; k++) {
    if (s->scheme.sources[k].sees_state)
      run_program(s, &s->scheme.sources[k], &at, rows->room, -LANES, s->cells + 1,
                  rows->trial_rates + (ptrdiff_t)k * PITCH);
  }
  marks stiff = {0};
  EACH_VECTOR(i, columns(-1, s->cells)) {
    const real stiffness = stiffness_at(s, i, only_last);
    store(in_layer(s, rows->stiffness[1], i, HERE), stiffness);
    mark(&stiff, i, bits_beside_strip(s, i, below(splat(0), stiffness)));
  }
  *marks_of(s, &rows->stiff, HERE) = stiff;
}

/* For the middle and the far borders of the row at hand. */
OUT_OF_LINE void keep_source_rates(const sweep *restrict s) {
  bool may_be_stiff = false;
  for (int k = 0; k < COMPONENTS; k++) {
    if (!has_formula(s, k)) continue;
    may_be_stiff |= s->scheme.sources[k].sees_state;
    UNROLLED for (af_kind kind = 0; kind <= NODE; kind++) {
      if (kind == AF_KIND_AVERAGE || completes(s, kind)) keep_rates_of(s, k, kind);
    }
    if (!s->scheme.sources[k].sees_state && completes(s, AF_KIND_AVERAGE)) keep_gauss_means(s, k);
  }
  if (may_be_stiff) only_last_is_given(s) ? keep_stiffness(s, true) : keep_stiffness(s, false);
}

#endif

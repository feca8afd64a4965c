/* The source on the lattice, and how stiff it is in each cell. */
#ifndef AF_TERMS_SOURCE_RATES_H
#define AF_TERMS_SOURCE_RATES_H

#include "method/isothermal.h"
#include "method/roughness.h"
#include "terms/gauss.h"
#include "terms/tracers.h"

/* The stiffness is the stage's length times the rate at which a source changes itself. From the
 * first of these on, the step is integrated anew; the method alone would lose 0.5% of a vector in
 * ten turns. From the second on a stage is too, and wholly from twice that. */
#define FAST_SOURCE 0.08
#define STIFF_SOURCE 0.5

#define ALL_RATES (~(1U << AF_REGIME))

/* The variables and the tracers, and one more that is always 0. */
enum { LAST = COMPONENTS - 1, BLANK = COMPONENTS + HAS_TRACERS * AF_MAX_TRACERS };

struct source_rows {
  field rates;   /* one for each component */
  double *means; /* over the cells of the row at hand, of formulas that do not see the state */
  double *stiffness[2]; /* of the last layer and the one at hand; 0 where it is of no concern */
  tile_marks stiff;
  double *trial, *trial_fractions; /* a row of states that may come about */
  double *gauss_values;
  interpreter formulas;
  int components; /* with the tracers */
  /* Those that have formulas, in pairs. A vector's along x and y form one, and BLANK fills the
   * last. */
  int changed[BLANK + 2], count;
  bool changes_tracers;
};

// NOLINTBEGIN(bugprone-macro-parentheses): k is declared here
#define EACH_SOURCED_TRACER(k, s)                                                           \
  for (int k = COMPONENTS;                                                                  \
       HAS_TRACERS && (s)->source->changes_tracers && (k) < (s)->source->components; (k)++) \
    if (has_formula(s, k))
// NOLINTEND(bugprone-macro-parentheses)

INLINE bool has_formula(const sweep *s, int k) {
  return af_gives(s->scheme.sources, k);
}

/* The commonest source, such as cooling, is one formula of the state for the last component. It
 * gets loops of its own, in which `only_last` promises that. */
INLINE bool only_last_is_given(const sweep *s) {
  return (s->scheme.sources->given & ALL_RATES) == 1U << LAST && s->scheme.sources->sees_state;
}

INLINE bool is_given(const sweep *s, int k, bool only_last) {
  return only_last ? k == LAST : has_formula(s, k);
}

INLINE bool sees_state(const sweep *s, int k, bool only_last) {
  return only_last ? k == LAST : s->scheme.sources->sees_state >> (unsigned)k & 1U;
}

INLINE void list_changed(const sweep *s, struct source_rows *rows) {
  uint32_t left = s->scheme.sources->given;
  for (int k = 0; k < LAST; k++) {
    if (!lies_along(k, AF_X) || !has_formula(s, k) || !has_formula(s, k + 1)) continue;
    rows->changed[rows->count++] = k;
    rows->changed[rows->count++] = k + 1;
    left &= ~(3U << (unsigned)k);
  }
  for (int k = 0; k < rows->components; k++) {
    if (left >> (unsigned)k & 1U) rows->changed[rows->count++] = k;
    rows->changes_tracers |= k >= COMPONENTS && has_formula(s, k);
  }
  rows->changed[rows->count] = BLANK;
}

OUT_OF_LINE void take_source_rows(const sweep *s, allotment *room) {
  struct source_rows *rows = s->source;
  *rows = (struct source_rows){.components = COMPONENTS + s->scheme.physics.tracers};
  list_changed(s, rows);
  rows->formulas =
      take_interpreter(s, room, s->scheme.sources, s->stage.base_time + s->stage.input_time);
  const int count = rows->changes_tracers ? rows->components : COMPONENTS;
  rows->rates = take_fields(room, count);
  rows->means = take_rows(room, count);
  rows->trial = take_rows(room, LATTICE_SLOTS);
  rows->trial_fractions = take_rows(room, s->scheme.physics.tracers);
  rows->gauss_values = take_rows(room, rows->count * GAUSS_POINTS);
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
  const site at = {.kind = kind,
                   .cell = cell,
                   .state = lattice_at(s, 0, place),
                   .fractions =
                       s->tracers ? field_place(s, &s->tracers->fractions, 0, 0, place) : NULL,
                   .next_fraction = FIELD_STEP};
  return with_memos(s, at, (int)kind);
}

/* The same in the row at hand, but with the trial state. */
INLINE site trial_site(const sweep *s, af_kind kind) {
  site at = site_of(s, kind, HERE);
  at.state = s->source->trial;
  at.fractions = s->source->trial_fractions;
  at.next_fraction = PITCH;
  return at;
}

/* At the unknowns that far_owner names. */
OUT_OF_LINE void keep_rates_of(const sweep *restrict s, af_kind kind) {
  const struct source_rows *rows = s->source;
  site at = site_of(s, kind, far_owner(kind));
  at.results = field_place(s, &rows->rates, 0, 0, in_cell(at.cell, position_of(kind)));
  const bool ghosts =
      kind == AF_KIND_AVERAGE; /* a point is as stiff as the cells that it touches */
  const ptrdiff_t first = ghosts ? -LANES : 0;
  const ptrdiff_t end = s->cells + (ghosts || af_on_border(kind, AF_X));
  run_on_row(s, &rows->formulas, &at, ALL_RATES, ALL_CAUSES, first, end);
  for (const int *k = rows->changed; *k != BLANK; k++)
    copy_result(&rows->formulas, *k, first, end, at.results + (ptrdiff_t)*k * FIELD_STEP);
}

/* Simpson's rule would count a jump on a cell's border to one side. Gauss points do not, so a
 * source in a box of whole cells adds just what it says. */
OUT_OF_LINE void keep_gauss_means(const sweep *restrict s, uint32_t results) {
  const struct source_rows *rows = s->source;
  for (int n = 0; n < GAUSS_POINTS; n++) {
    const site at = with_memos(s, at_gauss_point(site_of(s, AF_KIND_AVERAGE, HERE), n), KINDS + n);
    run_on_row(s, &rows->formulas, &at, results, ALL_CAUSES, 0, s->cells);
    for (ptrdiff_t m = 0; m < rows->count; m++) {
      if (!sees_state(s, rows->changed[m], false))
        copy_result(&rows->formulas, rows->changed[m], 0, s->cells,
                    rows->gauss_values + (m * GAUSS_POINTS + n) * PITCH);
    }
  }
  for (ptrdiff_t m = 0; m < rows->count; m++) {
    EACH_VECTOR(i, sees_state(s, rows->changed[m], false) ? 0 : columns(0, s->cells - 1))
      set_slot(rows->means + i, rows->changed[m],
               (1.0 / GAUSS_POINTS) *
                   gauss_sum(s, i, rows->gauss_values + m * GAUSS_POINTS * PITCH, DIMENSIONS == 2));
  }
}

INLINE state rates_at(const sweep *s, ptrdiff_t i, offset place, bool only_last) {
  state rates;
  EACH_COMPONENT(k)
  rates.of[k] = is_given(s, k, only_last) ? field_at(s, &s->source->rates, k, i, place) : splat(0);
  return rates;
}

/* `place` has the state that the stage began with. */
INLINE state after_explicit_stage(const sweep *s, real step, const double *place, state u,
                                  state rates, bool only_last) {
  EACH_COMPONENT(k) {
    if (is_given(s, k, only_last)) u.of[k] += step * rates.of[k];
  }
  return !only_last && is_isothermal(s)
             ? at_temperature(&s->scheme.physics, u, temperature_at(place))
             : u;
}

#define LAST_TRACE 0x1p-50 /* of a fraction in a stage; it is lost in the carrier's round-off */

/* The largest rate of any tracer, and the largest change in one after a stage of the source alone.
 */
typedef struct {
  real rate, change;
} tracer_rates;

INLINE tracer_rates with_tracer_rate(tracer_rates so_far, real rate, real later) {
  return (tracer_rates){larger(magnitude(rate), so_far.rate),
                        larger(magnitude(later - rate), so_far.change)};
}

/* From those, and the same of the variables. It is at most 1, which also stands for NaN. A fuel
 * would fade for ever, so its last trace counts as mild, and an explicit stage takes that. */
INLINE real stiffness_of(const af_physics *physics, real step, state u, state rates, state change,
                         tracer_rates of_tracers) {
  const real changed = relative_size(physics, change, u);
  mask finite = first_lanes(LANES);
  EACH_COMPONENT(k) finite &= is_finite(change.of[k]);
  const real size = relative_size(physics, rates, u);
  const real own = zero_where(equal(changed, splat(0)), changed / size);
  const real ratio = larger(of_tracers.change / of_tracers.rate, own);
  const mask spent = below(splat(0), of_tracers.rate) &
                     below(step * larger(of_tracers.rate / u.of[CARRIER], size), splat(LAST_TRACE));
  return choose(finite, zero_where(spent, smaller(ratio, splat(1))), splat(1));
}

INLINE real stiffness_at(const sweep *s, ptrdiff_t i, const row_result *later, double least,
                         bool only_last) {
  const offset centre = position_of(AF_KIND_AVERAGE);
  const state rates = rates_at(s, i, centre, only_last);
  state change;
  mask mild = first_lanes(LANES);
  EACH_COMPONENT(k) {
    change.of[k] = sees_state(s, k, only_last) ? result_in(later[k], i) - rates.of[k] : splat(0);
    mild &= at_most(magnitude(change.of[k]), least * magnitude(rates.of[k]));
  }
  tracer_rates of_tracers = {splat(0), splat(0)};
  if (!only_last) {
    EACH_SOURCED_TRACER(k, s)
    of_tracers = with_tracer_rate(of_tracers, field_at(s, &s->source->rates, k, i, centre),
                                  result_in(later[k], i));
    mild &= at_most(of_tracers.change, least * of_tracers.rate);
  }
  if (!RARELY(bits_beside_strip(s, i, others(mild)))) return splat(0);
  const real found =
      choose(admissible(state_at(s->source->trial + i)),
             stiffness_of(&s->scheme.physics, cell_step(s, i, HERE),
                          state_at(lattice_at(s, i, centre)), rates, change, of_tracers),
             splat(1));
  mask stiff = others(mild) & below(splat(least), found);
  if (s->block.has_solids) stiff &= others(is_solid(s, i, HERE));
  return zero_where(others(stiff), found);
}

OUT_OF_LINE void keep_trial_fractions(const sweep *restrict s) {
  const offset centre = position_of(AF_KIND_AVERAGE);
  for (int n = 0; n < s->scheme.physics.tracers; n++) {
    EACH_VECTOR(i, columns(-1, s->cells)) {
      real fraction = field_at(s, &s->tracers->fractions, n, i, centre);
      if (has_formula(s, COMPONENTS + n))
        fraction =
            (fraction * slot_at(lattice_at(s, i, centre), CARRIER) +
             cell_step(s, i, HERE) * field_at(s, &s->source->rates, COMPONENTS + n, i, centre)) /
            slot_at(s->source->trial + i, CARRIER);
      set_slot(s->source->trial_fractions + i, n, fraction);
    }
  }
}

/* From the source at the centres, which was found last, and where it alone would take them. */
INLINE void keep_stiffness(const sweep *s, bool only_last) {
  struct source_rows *rows = s->source;
  const offset centre = position_of(AF_KIND_AVERAGE);
  EACH_VECTOR(i, columns(-1, s->cells)) {
    const double *place = lattice_at(s, i, centre);
    const state moved_on = after_explicit_stage(s, cell_step(s, i, HERE), place, state_at(place),
                                                rates_at(s, i, centre, only_last), only_last);
    keep_formula_slots(rows->trial + i, evaluate(&s->scheme.physics, moved_on));
  }
  if (s->tracers) keep_trial_fractions(s);
  const site at = trial_site(s, AF_KIND_AVERAGE);
  run_on_row(s, &rows->formulas, &at, ALL_RATES, AF_ON_STATE, -LANES, s->cells + 1);
  row_result later[BLANK] = {0};
  for (const int *k = rows->changed; *k != BLANK; k++)
    later[*k] = result_row(&rows->formulas, *k);
  const double least = s->stage.completes ? FAST_SOURCE : 0.5 * STIFF_SOURCE;
  marks stiff = {0};
  EACH_VECTOR(i, columns(-1, s->cells)) {
    const real stiffness = stiffness_at(s, i, later, least, only_last);
    store(in_layer(s, rows->stiffness[1], i, HERE), stiffness);
    mark(&stiff, i, bits_beside_strip(s, i, below(splat(0), stiffness)));
  }
  *marks_of(s, &rows->stiff, HERE) = stiff;
}

/* For the middle and the far borders of the row at hand. */
OUT_OF_LINE void keep_source_rates(const sweep *restrict s) {
  const af_program *program = s->scheme.sources;
  for (af_kind kind = AF_KIND_FACE_X; kind <= NODE; kind++) {
    if (completes(s, kind)) keep_rates_of(s, kind);
  }
  const uint32_t blind = program->given & ~program->sees_state;
  if (blind && completes(s, AF_KIND_AVERAGE)) keep_gauss_means(s, blind);
  keep_rates_of(s, AF_KIND_AVERAGE);
  if (program->sees_state)
    only_last_is_given(s) ? keep_stiffness(s, true) : keep_stiffness(s, false);
}

#endif

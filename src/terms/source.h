/* Adds the source to a row's update.
 *
 * It is explicit wherever the step resolves it, which keeps the Runge-Kutta method's order. */
#ifndef AF_TERMS_SOURCE_H
#define AF_TERMS_SOURCE_H

#include "method/local_bounds.h"
#include "terms/source_results.h"
#include "terms/source_stiff.h"

#define MOST_EMPTYINGS 16.0
#define SUDDEN_BURNING 0.05 /* of a fraction and of the reserve, in a stage */

/* Of the reserve: by how much a stage at Simpson's rate may differ from one at the average's own.
 * From twice that, the second counts alone. */
#define SMOOTH_SOURCE 0x1p-7

INLINE real explicit_rate(const sweep *s, af_kind kind, ptrdiff_t i, int k, bool only_last) {
  if (!is_given(s, k, only_last)) return splat(0);
  if (kind != AF_KIND_AVERAGE) return field_at(s, &s->source->rates, k, i, position_of(kind));
  if (!sees_state(s, k, only_last)) return slot_at(s->source->means + i, k);
  real f[CELL_POINTS];
  UNROLLED for (int n = 0; n < CELL_POINTS; n++) f[n] =
      field_at(s, &s->source->rates, k, i, cell_point(n));
  return mean_over_cell(s, i, f);
}

OUT_OF_LINE real any_explicit_rate(const sweep *s, af_kind kind, ptrdiff_t i, int k) {
  return explicit_rate(s, kind, i, k, false);
}

INLINE const double *old_place(const sweep *s, af_kind kind, ptrdiff_t i) {
  return kind == AF_KIND_AVERAGE ? average_at(s, i, HERE) : lattice_at(s, i, position_of(kind));
}

/* The reserve that is left may be too little for the flow that a wall has held. */
INLINE state held_point(const sweep *s, af_kind kind, ptrdiff_t i, state before, state after) {
  if (kind == AF_KIND_AVERAGE || !near_wall(s, i, HERE)) return after;
  after = held_by_walls((spot){s, i, kind, HERE, true}, before, after);
  if (is_isothermal(s))
    after = at_temperature(&s->scheme.physics, after, temperature_at(old_place(s, kind, i)));
  const state mixed = s->stage.weight == 1
                          ? after
                          : blend(read_state(s, s->base[kind] + i), splat(s->stage.weight), after);
  return choose_state(admissible(mixed), after, before);
}

INLINE mask is_mild_stage(const sweep *s, state after, state before, bool only_last) {
  if (!only_last && is_isothermal(s)) return below(0.5 * before.of[CARRIER], after.of[CARRIER]);
  return is_mild(&s->scheme.physics, after, before);
}

INLINE vector_set stiff_vectors(const sweep *s, af_kind kind) {
  return touching(s, &s->source->stiff, kind, HERE);
}

/* At a jump, the points of a cell belong to other gas. By their rates a cold average beside hot gas
 * would go on cooling below any cut-off, so it takes its own. */
INLINE void distrust_rim(const reactor *r, const reading *old, mask doubtful, mixture *rates) {
  const sweep *s = r->s;
  const state u = variables_in(&old->u);
  const state apart = minus(variables_in(rates), variables_in(&old->rates));
  real share = step_at(s, AF_KIND_AVERAGE, r->i) * magnitude(reserve_change(u, apart)) /
                   (SMOOTH_SOURCE * reserve_of(u)) -
               1;
  share = has_reserve(s) ? zero_where(others(doubtful), share) : splat(0);
  if (any_rough(s, AF_KIND_AVERAGE, r->i, HERE))
    share = larger(share, firmly(cell_roughness(s, r->i, HERE), splat(1)));
  const mask lanes = below(splat(0), share);
  share = smaller(share, splat(1));
  EACH_CHANGED(k, r) {
    if (sees_state(s, k, false))
      rates->of[k] =
          choose(lanes, (1 - share) * rates->of[k] + share * old->rates.of[k], rates->of[k]);
  }
}

/* A jump mixes fuel with hot gas over a cell or two. If that burns at once, the front moves at the
 * grid's speed and not at its own. */
INLINE void watch_burning(sweep *s, ptrdiff_t i, mask integrated, const mixture *before,
                          const mixture *after) {
  if (!has_reserve(s) || !any(integrated) || !any_rough(s, AF_KIND_AVERAGE, i, HERE)) return;
  const mask heated = integrated & below(splat(0), cell_roughness(s, i, HERE)) &
                      below((1 + SUDDEN_BURNING) * reserve_of(variables_in(before)),
                            reserve_of(variables_in(after)));
  real burnt = splat(0);
  EACH_SOURCED_TRACER(k, s) burnt = larger(before->of[k] - after->of[k], burnt);
  s->findings.burns_in_a_jump |= any(heated & below(SUDDEN_BURNING * before->of[CARRIER], burnt));
}

INLINE void blame_failures(sweep *s, const reactor *r, failures failed) {
  EACH_CHANGED(k, r) {
    const mask own = equal(failed.culprit, splat(k));
    if (any(failed.drained & own))
      blame(s, AF_SOURCE_DRAINS, k, AF_KIND_AVERAGE, r->i, others(failed.drained & own));
  }
  blame(s, AF_SOURCE_TOO_FAST, s->source->changed[0], AF_KIND_AVERAGE, r->i,
        others(failed.too_fast));
}

/* Any vector. Its mild lanes get the bits that add_mild_source would give them. A point that is
 * drained keeps its state: only an average that is ends the run. */
OUT_OF_LINE void add_any_source(sweep *s, af_kind kind, ptrdiff_t i) {
  const double *place = old_place(s, kind, i);
  reactor r = {s,          trial_site(s, kind),
               i,          s->source->components,
               ALL_CAUSES, .temperature = temperature_at(place)};
  reading old = {.time = splat(s->stage.input_time)};
  mixture before;
  mixture rates;
  set_variables(&old.u, state_at(place));
  EACH_PART(k, &r) {
    before.of[k] = load(s->output[kind] + k * s->block.layout.stride + i);
    r.blind.of[k] = rates.of[k] = any_explicit_rate(s, kind, i, k);
    if (k < COMPONENTS) continue;
    old.u.of[k] = old.u.of[CARRIER] *
                  (kind == AF_KIND_AVERAGE
                       ? slot_at(mean_fractions_at(s, i, HERE), k - COMPONENTS)
                       : field_at(s, &s->tracers->fractions, k - COMPONENTS, i, position_of(kind)));
  }
  read_source(&r, &old, 1);
  const real step = step_at(s, kind, i);
  const state unsourced = result_at(s, kind, i);
  const state explicit =
      after_explicit_stage(s, step, place, unsourced, variables_in(&rates), false);
  const mask stiff = stiff_vectors(s, kind) & just(i)
                         ? below(splat(0), touched_values(s, s->source->stiffness, kind, i).highest)
                         : first_lanes(0);
  const mask doubtful = stiff | others(is_mild_stage(s, explicit, unsourced, false));
  if (kind == AF_KIND_AVERAGE) distrust_rim(&r, &old, doubtful, &rates);
  mask counted = live(s, kind, i, HERE) & admissible(unsourced);
  EACH_CHANGED(k, &r) {
    blame(s, AF_SOURCE_NOT_FINITE, k, kind, i, is_finite(rates.of[k]) | others(counted));
    counted &= is_finite(rates.of[k]);
  }
  mixture after;
  stage_outcome outcome =
      take_stage(&r, &old, &before, &rates, counted, counted & doubtful, &after);
  counted &= others(outcome.failed.drained);
  if (kind == AF_KIND_AVERAGE && s->source->changes_tracers)
    watch_burning(s, i, counted & below(splat(0), outcome.share), &before, &after);
  const mask fast =
      counted & others(outcome.failed.at_rest) & (stiff | below(splat(0), outcome.share));
  if (s->stage.completes && any(fast)) {
    mixture gain;
    EACH_PART(k, &r)
    gain.of[k] = (before.of[k] - old.u.of[k]) +
                 ((1 - outcome.share) * step) * (rates.of[k] - old.rates.of[k]);
    redo_step(&r, &gain, fast, &after, &outcome.failed);
  }
  if (kind == AF_KIND_AVERAGE && any(failed_in(outcome.failed)))
    blame_failures(s, &r, outcome.failed);
  const state result =
      choose_state(counted, held_point(s, kind, i, unsourced, state_in(&r, &after)), unsourced);
  EACH_SOURCED_TRACER(k, s)
  take_amount(s, kind, i, k, choose(counted, after.of[k], before.of[k]),
              (real[]){unsourced.of[CARRIER], result.of[CARRIER]});
  take_sourced(s, kind, i, unsourced, result, outcome.share);
}

/* What else a mild stage must see to: walls, tracers, the faces of a field and the moments of a
 * ring. */
OUT_OF_LINE bool finish_mild_stage(sweep *s, af_kind kind, ptrdiff_t i, state after) {
  const state before = result_at(s, kind, i);
  mixture amounts;
  amounts.of[CARRIER] = after.of[CARRIER];
  EACH_SOURCED_TRACER(k, s) {
    const real amount = load(s->output[kind] + k * s->block.layout.stride + i);
    amounts.of[k] = amount + step_at(s, kind, i) * any_explicit_rate(s, kind, i, k);
    if (any(others(has_some(&amounts, k, amount) & is_finite(amounts.of[k])) &
            live(s, kind, i, HERE)))
      return false;
  }
  const state result = held_point(s, kind, i, before, after);
  EACH_SOURCED_TRACER(k, s)
  take_amount(s, kind, i, k, amounts.of[k], (real[]){before.of[CARRIER], result.of[CARRIER]});
  take_sourced(s, kind, i, before, result, splat(0));
  return true;
}

/* Returns those of the vectors that it leaves to add_any_source. `alone` promises that only the
 * variables themselves change. */
INLINE vector_set add_mild_source(sweep *s, af_kind kind, vector_set vectors, bool is_average,
                                  bool only_last, bool alone) {
  vector_set left = 0;
  const double *places = old_place(s, kind, 0);
  const double *own_rates = field_place(s, &s->source->rates, 0, 0, position_of(kind));
  EACH_VECTOR(i, vectors) {
    const state before = result_at(s, kind, i);
    state rates;
    EACH_COMPONENT(k)
    rates.of[k] = is_average                  ? explicit_rate(s, AF_KIND_AVERAGE, i, k, only_last)
                  : is_given(s, k, only_last) ? load(own_rates + (ptrdiff_t)k * FIELD_STEP + i)
                                              : splat(0);
    const state after =
        after_explicit_stage(s, step_at(s, kind, i), places + i, before, rates, only_last);
    mask mild = admissible(before) & is_mild_stage(s, after, before, only_last);
    EACH_COMPONENT(k) mild &= is_finite(rates.of[k]);
    if (RARELY(!all(mild)) && any(others(mild) & live(s, kind, i, HERE))) {
      left |= just(i);
      continue;
    }
    if (only_last) {
      store(s->output[kind] + LAST * s->block.layout.stride + i, after.of[LAST]);
    } else if (alone) {
      set_result(s, kind, i, after);
    } else if (!finish_mild_stage(s, kind, i, after)) {
      left |= just(i);
    }
  }
  return left;
}

/* Diffusion shortens the step as the carrier thins, so no stage would ever take the last of it. A
 * cell then counts as drained once the sink would empty it many times while a wave crosses it, and
 * does not let up when next to nothing is left. */
OUT_OF_LINE void find_drained_cells(sweep *restrict s) {
  EACH_VECTOR(i, active_in(s, AF_KIND_AVERAGE)) {
    const double *place = average_at(s, i, HERE);
    real crossings[DIMENSIONS];
    EACH_AXIS(d)
    crossings[d] = speed_across(s, normal_at(s, AF_KIND_AVERAGE, d, i, HERE), &place, 1) /
                   size_at(s, d, i, HERE);
    const real bearable = -MOST_EMPTYINGS * sum_over_axes(crossings) * slot_at(place, CARRIER);
    mask drained = live(s, AF_KIND_AVERAGE, i, HERE) &
                   below(any_explicit_rate(s, AF_KIND_AVERAGE, i, CARRIER), bearable);
    if (!RARELY(any(drained))) continue;
    if (sees_state(s, CARRIER, false)) {
      reactor r = {s,          trial_site(s, AF_KIND_AVERAGE),      i, s->source->components,
                   ALL_CAUSES, .temperature = temperature_at(place)};
      reading thin = {.time = splat(s->stage.input_time)};
      thin.u.of[CARRIER] = NEXT_TO_NOTHING * slot_at(place, CARRIER);
      thin.u.of[LAST] = reserve_of(state_at(place));
      read_source(&r, &thin, 1);
      drained &= below(thin.rates.of[CARRIER], bearable);
    }
    blame(s, AF_SOURCE_DRAINS, CARRIER, AF_KIND_AVERAGE, i, others(drained));
  }
}

INLINE vector_set add_mild_row(sweep *s, af_kind kind, vector_set vectors, bool is_average) {
  const bool swirls = AF_CONSTRAINED && is_axisymmetric(s);
  if (only_last_is_given(s)) return add_mild_source(s, kind, vectors, is_average, true, true);
  const bool is_followed = s->source->changes_tracers || (s->tracers && has_formula(s, CARRIER)) ||
                           s->scheme.has_field_source || swirls;
  const vector_set joined = is_followed ? vectors : is_average ? 0 : vectors & s->walls;
  return add_mild_source(s, kind, vectors & ~joined, is_average, false, true) |
         add_mild_source(s, kind, joined, is_average, false, false);
}

OUT_OF_LINE void add_source(sweep *restrict s, af_kind kind) {
  const bool is_average = kind == AF_KIND_AVERAGE;
  vector_set left =
      active_in(s, kind) &
      (stiff_vectors(s, kind) | (s->block.has_solids ? s->walls : 0) |
       (is_average && s->scheme.sources->sees_state ? rough_vectors(s, kind, HERE) : 0));
  const vector_set mild = active_in(s, kind) & ~left;
  left |= is_average ? add_mild_row(s, AF_KIND_AVERAGE, mild, true)
                     : add_mild_row(s, kind, mild, false);
  EACH_VECTOR(i, left)
    add_any_source(s, kind, i);
  if (kind == AF_KIND_AVERAGE && s->diffusion && !IS_BOUNDED && has_formula(s, CARRIER))
    find_drained_cells(s);
}

#endif

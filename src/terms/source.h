/* Adds the source to a row's update.
 *
 * It is explicit wherever the step resolves it, which keeps the Runge-Kutta method's order. Where
 * it is stiff, or would take much of a positive variable, it gives way to an implicit stage. */
#ifndef AF_TERMS_SOURCE_H
#define AF_TERMS_SOURCE_H

#include "method/local_bounds.h"
#include "terms/source_implicit.h"

#define MOST_EMPTYINGS 16.0

/* By Simpson's rule. */
INLINE real mean_over_cell(const sweep *s, ptrdiff_t i, const real f[CELL_POINTS]) {
  const real rim = weighted_rim(s, i, HERE, f, is_axisymmetric(s), s->ring.tilt);
  return mean_share(s, i) * add_multiple(rim, CENTRE_WEIGHT, f[CELL_POINTS / 2]);
}

INLINE state explicit_rates(const sweep *s, af_kind kind, ptrdiff_t i, bool only_last) {
  if (kind != AF_KIND_AVERAGE) return rates_at(s, i, position_of(kind), only_last);
  state rates;
  EACH_COMPONENT(k) {
    rates.of[k] = is_given(s, k, only_last) ? slot_at(s->source->means + i, k) : splat(0);
    if (!sees_state(s, k, only_last)) continue;
    real f[CELL_POINTS];
    UNROLLED for (int n = 0; n < CELL_POINTS; n++) f[n] =
        field_at(s, &s->source->rates, k, i, cell_point(n));
    rates.of[k] = mean_over_cell(s, i, f);
  }
  return rates;
}

/* The carrier that a source adds or takes has the fractions of the place. */
OUT_OF_LINE void add_to_tracers(const sweep *s, af_kind kind, ptrdiff_t i, real before, real after,
                                real implicit) {
  const bool is_average = kind == AF_KIND_AVERAGE;
  for (int n = 0; n < s->scheme.physics.tracers; n++) {
    double *place = tracer_row(s, s->output[kind], n) + i;
    const real amount = load(place);
    const real old = is_average ? slot_at(mean_fractions_at(s, i, HERE), n)
                                : field_at(s, &s->tracers->fractions, n, i, position_of(kind));
    real added = (after - before) * (old + implicit * (amount / before - old));
    if (is_average) {
      real f[CELL_POINTS];
      for (int m = 0; m < CELL_POINTS; m++) {
        const offset at = cell_point(m);
        f[m] = field_at(s, &s->source->rates, CARRIER, i, at) *
               (field_at(s, &s->tracers->fractions, n, i, at) - old);
      }
      const double *limits = s->scheme.fractions[n];
      added += ((1 - implicit) * step_at(s, kind, i)) * mean_over_cell(s, i, f);
      added = clamp(amount + added, after * limits[0], after * limits[1]) - amount;
    }
    store(place, choose(live(s, kind, i, HERE), amount + added, amount));
  }
}

#if AF_CONSTRAINED
/* A face's mean field gains what its middle has, and what the source differs by over the rest. */
OUT_OF_LINE void add_to_mean(const sweep *s, int d, ptrdiff_t i, real gain, real explicit) {
  real f[FACE_POINTS];
  for (int n = 0; n < FACE_POINTS; n++)
    f[n] = field_at(s, &s->source->rates, FIELD + d, i, near_face_point(d, n));
  const real middle = f[FACE_POINTS / 2];
  const real rest = (explicit * s->stage.dt) * (face_mean(s, d, f) - middle);
  double *mean = transport_at(s, af_mean_slot(d), i, HERE);
  store(mean, load(mean) + s->stage.weight * (gain + rest));
}

OUT_OF_LINE state with_moments_of_source(const sweep *s, ptrdiff_t i, real explicit, state u) {
  EACH_COMPONENT(k) {
    if (!has_formula(s, k) || !(s->scheme.physics.equation->swirling >> (unsigned)k & 1U)) continue;
    real f[CELL_POINTS];
    for (int n = 0; n < CELL_POINTS; n++)
      f[n] = field_at(s, &s->source->rates, k, i, cell_point(n));
    u.of[k] += (explicit * s->stage.dt) * moment_over_cell(s, k, f);
  }
  return u;
}
#endif

INLINE void take_sourced(const sweep *s, af_kind kind, ptrdiff_t i, state before, state after,
                         real implicit) {
  if (kind != AF_KIND_AVERAGE) {
    /* The energy that is left may be too little for the flow that a wall has held. */
    after = held_by_walls((spot){s, i, kind, HERE, true}, before, after);
    after = choose_state(admissible(after), after, before);
  }
#if AF_CONSTRAINED
  EACH_AXIS(d) {
    if (kind == af_face_kind(d) && has_formula(s, FIELD + d))
      add_to_mean(s, d, i, after.of[FIELD + d] - before.of[FIELD + d], 1 - implicit);
  }
  if (kind == AF_KIND_AVERAGE && is_axisymmetric(s))
    after = with_moments_of_source(s, i, 1 - implicit, after);
#endif
  if (s->tracers && has_formula(s, CARRIER))
    add_to_tracers(s, kind, i, before.of[CARRIER], after.of[CARRIER], implicit);
  set_result(s, kind, i, after);
}

/* No tracer follows the component, and no wall holds it. */
INLINE bool stands_alone(int k) {
  bool alone = !(HAS_TRACERS && k == CARRIER);
  EACH_AXIS(d) alone &= !is_reflected(k, d);
  return alone;
}

INLINE vector_set stiff_vectors(const sweep *s, af_kind kind) {
  return touching(s, &s->source->stiff, kind, HERE);
}

/* A point that is drained keeps its state: only an average that is ends the run. */
OUT_OF_LINE void add_stiff_source(sweep *s, af_kind kind, ptrdiff_t i) {
  const af_physics *physics = &s->scheme.physics;
  const state before = result_at(s, kind, i);
  const state rates = explicit_rates(s, kind, i, false);
  const state explicit = after_explicit_stage(s, kind, i, before, rates, false);
  mask counted = live(s, kind, i, HERE) & admissible(before);
  EACH_COMPONENT(k) {
    blame(s, AF_SOURCE_NOT_FINITE, k, kind, i, is_finite(rates.of[k]) | others(counted));
    counted &= is_finite(rates.of[k]);
  }
  const real stiffness = stiff_vectors(s, kind) & just(i)
                             ? touched_values(s, s->source->stiffness, kind, i).highest
                             : splat(0);
  const mask harsh = others(is_gentle(physics, explicit, before));
  const mask wanted = counted & (harsh | below(splat(0), stiffness));
  const implicit_update update = any(wanted) ? solve_source(s, kind, i, before, rates, wanted)
                                             : (implicit_update){before, first_lanes(0), splat(0)};
  const mask drained = wanted & update.failed & others(admissible(explicit));
  for (int k = 0; kind == AF_KIND_AVERAGE && k < COMPONENTS; k++)
    blame(s, AF_SOURCE_DRAINS, k, kind, i, others(drained & equal(update.culprit, splat(k))));
  const mask mixed = wanted & others(update.failed);
  const real needed =
      zero_where(others(harsh), implicit_share(physics, before, explicit, update.value));
  const real share = zero_where(others(mixed), larger(needed, stiffness));
  state after = choose_state(mixed, update.value, explicit);
  after = choose_state(mixed & below(share, splat(1)), blend(explicit, share, update.value), after);
  take_sourced(s, kind, i, before, choose_state(counted & others(drained), after, before), share);
}

/* Returns the vectors that it leaves to add_stiff_source. */
INLINE vector_set add_mild_source(const sweep *s, af_kind kind, bool only_last) {
  vector_set left =
      active_in(s, kind) & (stiff_vectors(s, kind) | (s->block.has_solids ? s->walls : 0));
  EACH_VECTOR(i, active_in(s, kind) & ~left) {
    const state before = result_at(s, kind, i);
    const state rates = explicit_rates(s, kind, i, only_last);
    const state after = after_explicit_stage(s, kind, i, before, rates, only_last);
    mask mild = is_gentle(&s->scheme.physics, after, before) & admissible(before);
    EACH_COMPONENT(k) mild &= is_finite(rates.of[k]);
    if (RARELY(!all(mild)) && any(others(mild) & live(s, kind, i, HERE))) {
      left |= just(i);
    } else if (only_last && stands_alone(LAST)) {
      store(s->output[kind] + LAST * s->block.layout.stride + i, after.of[LAST]);
    } else {
      take_sourced(s, kind, i, before, after, splat(0));
    }
  }
  return left;
}

/* Diffusion shortens the step as the carrier thins, so no stage would ever take the last of it. A
 * cell then counts as drained once the sink would empty it many times while a wave crosses it, and
 * does not let up when next to nothing is left. */
OUT_OF_LINE void find_drained_cells(sweep *restrict s) {
  site at = site_of(s, AF_KIND_AVERAGE, HERE);
  at.state = s->source->trial;
  EACH_VECTOR(i, active_in(s, AF_KIND_AVERAGE)) {
    const double *place = average_at(s, i, HERE);
    const evaluated e = evaluate(&s->scheme.physics, state_at(place));
    real crossings[DIMENSIONS];
    EACH_AXIS(d)
    crossings[d] = speed_across(s, normal_at(s, AF_KIND_AVERAGE, d, i, HERE), &place, 1) /
                   size_at(s, d, i, HERE);
    const real bearable = -MOST_EMPTYINGS * sum_over_axes(crossings) * e.slot[CARRIER];
    mask drained = live(s, AF_KIND_AVERAGE, i, HERE) &
                   below(explicit_rates(s, AF_KIND_AVERAGE, i, false).of[CARRIER], bearable);
    if (!RARELY(any(drained))) continue;
    if (s->scheme.sources[CARRIER].sees_state) {
      state primitive = {0};
      EACH_COMPONENT(k)
      primitive.of[k] = primitive_for(&s->scheme.physics, primitive, k, e.slot[k]);
      primitive.of[CARRIER] *= NEXT_TO_NOTHING;
      keep_primitive(s->source->trial + i, primitive);
      run_program(s, &s->scheme.sources[CARRIER], &at, s->source->room, i, i + LANES,
                  s->source->trial_rates);
      drained &= below(load(s->source->trial_rates + i), bearable);
    }
    blame(s, AF_SOURCE_DRAINS, CARRIER, AF_KIND_AVERAGE, i, others(drained));
  }
}

INLINE vector_set add_mild_row(const sweep *s, af_kind kind, bool only_last) {
  if (kind == AF_KIND_AVERAGE) return add_mild_source(s, AF_KIND_AVERAGE, only_last);
  return FOR_RARE_POINT(kind, add_mild_source(s, KIND, only_last));
}

OUT_OF_LINE void add_source(sweep *restrict s, af_kind kind) {
  const vector_set left =
      only_last_is_given(s) ? add_mild_row(s, kind, true) : add_mild_row(s, kind, false);
  EACH_VECTOR(i, left)
    add_stiff_source(s, kind, i);
  if (kind == AF_KIND_AVERAGE && s->diffusion && is_positive(CARRIER) && has_formula(s, CARRIER))
    find_drained_cells(s);
}

#endif

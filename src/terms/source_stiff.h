/* A source that the step does not resolve.
 *
 * In a stage it is integrated in substeps. That is stable, but the Runge-Kutta method then mixes
 * states of different times, so after its last stage the whole step is integrated anew from the
 * base. What the fluxes have added meanwhile is not stored. It is the last stage's rate, put right
 * by how far the stages at that rate alone would have ended from the true ones. */
#ifndef AF_TERMS_SOURCE_STIFF_H
#define AF_TERMS_SOURCE_STIFF_H

#include "terms/substeps.h"

/* Of a substep's error, relative to the scales. The stages only serve the fluxes. */
#define STAGE_TOLERANCE 0x1p-11
#define STEP_TOLERANCE 0x1p-17

typedef struct {
  real share; /* that was integrated */
  failures failed;
} stage_outcome;

INLINE real stiffness_from(reactor *r, const reading *old, real step) {
  reading later;
  add_scaled(r, &later.u, &old->u, step, &old->rates);
  follow_carrier(r, old->u.of[CARRIER], &later.u);
  later.time = old->time;
  read_source(r, &later, 1);
  tracer_rates of_tracers = {splat(0), splat(0)};
  EACH_SOURCED_TRACER(k, r->s)
  of_tracers = with_tracer_rate(of_tracers, old->rates.of[k], later.rates.of[k]);
  const state rates = variables_in(&old->rates);
  const real found = stiffness_of(&r->s->scheme.physics, step, variables_in(&old->u), rates,
                                  minus(variables_in(&later.rates), rates), of_tracers);
  return choose(admissible(state_in(r, &later.u)), found, splat(1));
}

/* Adds the source to `unsourced`: at the explicit `rates`, but for the lanes that `may_be_stiff`
 * and are. One that fails keeps the explicit result if that is admissible. */
OUT_OF_LINE stage_outcome take_stage(reactor *r, const reading *old, const mixture *unsourced,
                                     const mixture *rates, mask counted, mask may_be_stiff,
                                     mixture *after) {
  const sweep *s = r->s;
  const af_physics *physics = &s->scheme.physics;
  const real step = step_at(s, r->at.kind, r->i);
  copy_mixture(r, unsourced, after);
  EACH_CHANGED(k, r) after->of[k] += step * rates->of[k];
  const state before = state_in(r, unsourced);
  const state explicit = state_in(r, after);
  const mask has_amounts = keeps_amounts(r, after, unsourced);
  const mask harsh = others(is_gentle(physics, explicit, before));
  stage_outcome found = {
      .failed = {.drained = counted, .culprit = culprit_of(r, after, unsourced)}};
  if (s->scheme.sources->sees_state) {
    if (any(may_be_stiff))
      found.share =
          zero_where(others(may_be_stiff),
                     larger(stiffness_from(r, old, step) * (1 / STIFF_SOURCE) - 1, splat(0)));
    found.share = choose(has_amounts, found.share, splat(1));
    const mask wanted = counted & (harsh | below(splat(0), found.share));
    mixture integrated;
    copy_mixture(r, after, &integrated);
    found.failed.drained = first_lanes(0);
    if (any(wanted))
      found.failed = integrate(r, old, unsourced, step, wanted, STAGE_TOLERANCE, &integrated);
    const mask mixed = wanted & others(failed_in(found.failed));
    const real needed = zero_where(
        others(harsh), integrated_share(physics, before, explicit, state_in(r, &integrated)));
    found.share = zero_where(others(mixed), larger(needed, found.share));
    EACH_CHANGED(k, r) {
      const real part = after->of[k] + found.share * (integrated.of[k] - after->of[k]);
      after->of[k] =
          choose(mixed, choose(below(found.share, splat(1)), part, integrated.of[k]), after->of[k]);
    }
  }
  found.failed.drained &= others(admissible(explicit) & has_amounts);
  follow_carrier(r, unsourced->of[CARRIER], after);
  return found;
}

/* The stages from the base, if the rest of the scheme added `gain` in each. Returns the lanes that
 * get through. */
INLINE mask replay_stages(reactor *r, const reading *base, const mixture *gain, mask lanes,
                          mixture *end) {
  const af_runge_kutta *method = r->s->stage.completes;
  reading old = *base;
  for (int n = 0; n < method->stages && any(lanes); n++) {
    old.time = splat(af_share_of_step(method->times[n]) * r->s->stage.end_time);
    if (n > 0) read_source(r, &old, 1);
    mixture unsourced;
    add_scaled(r, &unsourced, &old.u, splat(1), gain);
    lanes &= admissible(state_in(r, &unsourced));
    lanes &=
        others(failed_in(take_stage(r, &old, &unsourced, &old.rates, lanes, lanes, end).failed));
    EACH_PART(k, r) {
      if (method->weights[n] != 1)
        end->of[k] = base->u.of[k] + method->weights[n] * (end->of[k] - base->u.of[k]);
      old.u.of[k] = end->of[k];
    }
  }
  return lanes;
}

/* Changes the last stage's result so that, mixed with the base, it is the step integrated anew. A
 * lane in which that cannot be done is left as it is. */
OUT_OF_LINE void redo_step(reactor *r, const mixture *gain, mask lanes, mixture *after,
                           failures *failed) {
  const sweep *s = r->s;
  const double weight = s->stage.weight;
  reading base = {.time = splat(0)};
  EACH_PART(k, r) base.u.of[k] = load(s->base[r->at.kind] + k * s->block.layout.stride + r->i);
  read_source(r, &base, 1);
  mixture replayed;
  lanes = replay_stages(r, &base, gain, lanes, &replayed);
  if (!any(lanes)) return;
  mixture unsourced;
  EACH_PART(k, r) {
    const real start = base.u.of[k];
    const real result = weight == 1 ? after->of[k] : start + weight * (after->of[k] - start);
    unsourced.of[k] =
        start + (gain->of[k] / s->stage.completes->stage_length + (result - replayed.of[k]));
  }
  mixture end;
  const failures found =
      integrate(r, &base, &unsourced, splat(s->stage.end_time), lanes, STEP_TOLERANCE, &end);
  failed->too_fast |= found.too_fast;
  lanes &= others(failed_in(found));
  EACH_PART(k, r) {
    if (!has_formula(s, k))
      end.of[k] =
          weight == 1 ? after->of[k] : base.u.of[k] + weight * (after->of[k] - base.u.of[k]);
  }
  lanes &= admissible(state_in(r, &end));
  EACH_SOURCED_TRACER(k, s) lanes &= has_some(&end, k, splat(0));
  if (IS_BOUNDED) lanes &= is_gentle(&s->scheme.physics, variables_in(&end), variables_in(after));
  EACH_CHANGED(k, r)
  after->of[k] =
      choose(lanes, weight == 1 ? end.of[k] : base.u.of[k] + (end.of[k] - base.u.of[k]) / weight,
             after->of[k]);
}

#endif

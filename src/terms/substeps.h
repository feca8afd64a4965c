/* Integrates the source over a span of time, all of its variables together. What the fluxes and the
 * other terms add in that span enters at an even rate, so a balance between the two is kept.
 *
 * Each lane chooses its own substeps, so that the others do not change its bits. */
#ifndef AF_TERMS_SUBSTEPS_H
#define AF_TERMS_SUBSTEPS_H

#include "terms/switches.h"

enum {
  MOST_SUBSTEPS = 4000, /* the step is halved if they do not suffice */
  MOST_MISSES = 64      /* substeps that end in no admissible state */
};

/* Of the reserve in one span: more would be lost in round-off. */
#define DEEPEST_FALL 0x1p-16
#define FORGETFUL 16 /* a span times the rate at which a source damps */
#define NEXT_TO_NOTHING 0x1p-200

typedef struct {
  mask drained, too_fast;
  mask at_rest; /* a single variable has come to where the source holds it, whatever it started from
                 */
  real culprit; /* there, the component whose formula is to blame */
} failures;

INLINE mask failed_in(failures f) {
  return f.drained | f.too_fast;
}

INLINE real culprit_of(const reactor *r, const mixture *u, const mixture *start) {
  const uint32_t of_variables = r->s->scheme.sources->given & ((1U << COMPONENTS) - 1);
  real culprit = splat(of_variables ? 31 - __builtin_clz(of_variables) : r->s->source->changed[0]);
  EACH_SOURCED_TRACER(k, r->s) culprit = choose(has_some(u, k, start->of[k]), culprit, splat(k));
  if (!has_formula(r->s, CARRIER)) return culprit;
  return choose(below(u->of[CARRIER], DEEPEST_FALL * start->of[CARRIER]), splat(CARRIER), culprit);
}

/* The square of a length that stands for a cell. */
INLINE real squared_size(const sweep *s, const site *at, ptrdiff_t i) {
  real sum = splat(0);
  EACH_AXIS(a) EACH_AXIS(b) {
    if (a < b) sum += size_seen(s, at, a, i) * size_seen(s, at, b, i);
  }
  return sum * (2.0 / (DIMENSIONS * TANGENTS));
}

/* Whether a sink that has had to let up would still take more than is left, with next to nothing
 * left. One that fades, however slowly, drains nothing. */
OUT_OF_LINE mask drains_reserve(const course *c, mask lanes) {
  const state u = variables_in(&c->now.u);
  lanes &= below(reserve_of(u), 4 * c->least);
  if (!has_reserve(c->r->s) || !any(lanes)) return first_lanes(0);
  reading p = c->now;
  p.time += c->start_time;
  real sinks[2];
  for (int n = 0; n < 2; n++) {
    read_source(c->r, &p, n == 0 ? sqrt(NEXT_TO_NOTHING) : NEXT_TO_NOTHING);
    sinks[n] = -reserve_change(u, variables_in(&p.rates));
  }
  const real round_off = 0x1p-40 * magnitude(p.rates.of[LAST]);
  return lanes & below(4 * c->least, c->span * (sinks[1] - round_off)) &
         below(sinks[0], 2 * sinks[1]);
}

/* From the course's start to its span. */
OUT_OF_LINE failures follow_course(course *c, mask lanes, double tolerance) {
  const reactor *r = c->r;
  const state first = state_in(r, &c->start);
  const real pace = squared_size(r->s, &r->at, r->i) / (c->span * c->span);
  c->least = smaller(larger(least_reserve(first, pace), DEEPEST_FALL * reserve_of(first)),
                     reserve_of(first));
  copy_mixture(r, &c->start, &c->now.u);
  c->now.time = splat(0);
  mask open = lanes & read_on_course(c, &c->now);
  failures found = {.drained = lanes & others(open),
                    .culprit = culprit_of(r, &c->start, &c->start)};
  real step = c->span;
  real misses = splat(0);
  mask moved_on = open;
  mask at_switch = first_lanes(0);
  mask fresh = open; /* nothing is known of the step that it will bear */
  for (int n = 0; n < MOST_SUBSTEPS && any(open); n++) {
    if (any(moved_on & open)) linearise(c);
    reading next;
    if (any(fresh)) {
      add_scaled(r, &next.u, &c->drift, splat(1), &c->now.rates);
      step = choose(fresh, smaller(0.25 / size_of(c, &next.u), c->span), step);
    }
    const real left = c->span - c->now.time;
    const mask is_last = at_most(left, 1.1 * step);
    step = choose(is_last, left, step);
    const verdict v = try_substep(c, step, &next);
    next.time = choose(is_last, c->span, next.time);
    const mask sound = v.usable & v.smooth;
    const mask accepted = open & sound & at_most(v.error, splat(tolerance));
    take_reading(r, accepted, &next, &c->now);
    const mask missed = open & others(v.usable);
    if (any(missed))
      found.culprit = choose(missed, culprit_of(r, &next.u, &c->start), found.culprit);
    fresh = open & others(v.smooth);
    if (any(fresh)) fresh = meet_switch(c, fresh, at_switch, step, 2 * sqrt(tolerance));
    at_switch = fresh | (at_switch & others(accepted));
    const real eighth = root(root(root(tolerance / v.error)));
    const real growth =
        larger(smaller(0.85 * eighth * (eighth * eighth), choose(moved_on, splat(32), splat(2))),
               splat(0.125));
    step *= choose(sound, growth, splat(0.25));
    moved_on = accepted | fresh;
    if (r->s->source->count == 1) {
      const mask is_held = below(c->span * c->jacobian[0][0], splat(-FORGETFUL)) |
                           equal(c->now.rates.of[r->s->source->changed[0]], splat(0));
      found.at_rest = (found.at_rest & others(moved_on)) | (accepted & is_held) | fresh;
    }
    misses += zero_where(others(missed) | fresh, splat(1));
    found.drained |= open & below(splat(MOST_MISSES), misses);
    open &= below(c->now.time, c->span) & others(found.drained);
  }
  found.too_fast = open;
  found.drained |= drains_reserve(c, lanes & others(failed_in(found)));
  return found;
}

/* Whether the state would run out of something at its first rate of change, or the rest of the
 * scheme upsets its reserve. What that adds then comes first: at an even rate it would go on taking
 * from what the source has long since taken. */
INLINE mask is_upset(const reactor *r, const reading *old, const mixture *unsourced, real span) {
  mixture after;
  add_scaled(r, &after, unsourced, span, &old->rates);
  mask upset = others(keeps_amounts(r, &after, &old->u));
  if (!IS_BOUNDED) upset |= at_most(after.of[CARRIER], splat(0));
  if (!has_reserve(r->s)) return upset;
  const state u = variables_in(&old->u);
  const real reserve = reserve_of(u);
  const real at_first = reserve_change(u, minus(variables_in(unsourced), u));
  const real in_all = reserve_of(variables_in(unsourced)) - reserve;
  return upset | at_most(reserve_change(u, minus(variables_in(&after), u)), -reserve) |
         below(reserve, larger(magnitude(at_first), magnitude(in_all)));
}

INLINE void set_course(course *c, const mixture *start, const mixture *unsourced) {
  copy_mixture(c->r, start, &c->start);
  EACH_PART(k, c->r) c->drift.of[k] = (unsourced->of[k] - start->of[k]) / c->span;
}

/* Returns the lanes in which it has kept to any bounds of the equation. */
INLINE mask take_end(const course *c, mask lanes, const mixture *unsourced, double tolerance,
                     mixture *after) {
  EACH_CHANGED(k, c->r) after->of[k] = choose(lanes, c->now.u.of[k], after->of[k]);
  if (!IS_BOUNDED) return lanes;
  const af_physics *physics = &c->r->s->scheme.physics;
  const state before = variables_in(unsourced);
  const state u = within_bounds(physics, variables_in(after), before, tolerance / c->weights.of[0]);
  set_variables(after, choose_state(lanes, u, variables_in(after)));
  return lanes & is_gentle(physics, u, before);
}

/* Without the source, the state of the `old` reading would become `unsourced`. */
OUT_OF_LINE failures integrate(reactor *r, const reading *old, const mixture *unsourced, real span,
                               mask lanes, double tolerance, mixture *after) {
  course c;
  c.r = r;
  c.start_time = old->time;
  c.span = span;
  const mask is_first = is_upset(r, old, unsourced, span);
  copy_mixture(r, &old->u, after);
  take_lanes(r, is_first, unsourced, after);
  set_course(&c, after, unsourced);
  copy_mixture(r, unsourced, after);
  failures found = follow_course(&c, lanes, tolerance);
  const mask kept = take_end(&c, lanes & others(failed_in(found)), unsourced, tolerance, after);
  const mask again = lanes & others(kept | is_first | found.too_fast);
  if (!any(again)) return found;
  set_course(&c, unsourced, unsourced);
  const failures second = follow_course(&c, again, tolerance);
  mixture other;
  copy_mixture(r, after, &other);
  const mask mended = take_end(&c, again & others(failed_in(second)), unsourced, tolerance, &other);
  take_lanes(r, mended, &other, after);
  found.drained &= others(mended);
  return found;
}

#endif

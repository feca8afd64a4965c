/* A stage of a stiff source, by the backward Euler method.
 *
 * The variables are solved for in turn, each with the primitive form of the others fixed. A formula
 * may jump, as cooling does at a cut-off, so the root is kept in a bracket. */
#ifndef AF_TERMS_SOURCE_IMPLICIT_H
#define AF_TERMS_SOURCE_IMPLICIT_H

#include "terms/source_rates.h"

enum { MOST_ITERATIONS = 160, BISECTION_PERIOD = 4 };
#define ROOT_TOLERANCE 0x1p-40
#define DEEPEST_FALL \
  0x1p-20 /* of a positive variable in one stage: more would be lost in round-off */
#define NEXT_TO_NOTHING 0x1p-200

/* x = target + gain S(x), for primitive variable k. */
typedef struct {
  const sweep *s;
  site at;
  ptrdiff_t i;
  state primitive;
  int k;
  real target, gain;
} balance;

OUT_OF_LINE real imbalance(const balance *b, real x) {
  const struct source_rows *rows = b->s->source;
  state primitive = b->primitive;
  primitive.of[b->k] = x;
  keep_primitive(rows->trial + b->i, primitive);
  run_program(b->s, &b->s->scheme.sources[b->k], &b->at, rows->room, b->i, b->i + LANES,
              rows->trial_rates);
  return (x - b->target) - b->gain * load(rows->trial_rates + b->i);
}

/* A value and its imbalance, times a sign that makes it positive at the start. Where the formula
 * has no value, the root counts as passed. */
typedef struct {
  real x, miss;
} guess;

INLINE guess guess_at(const balance *b, real sign, real x) {
  return (guess){x, larger(sign * imbalance(b, x), splat(-INFINITY))};
}

INLINE guess choose_guess(mask m, guess yes, guess no) {
  return (guess){choose(m, yes.x, no.x), choose(m, yes.miss, no.miss)};
}

/* The Illinois method, with a bisection now and then. Each lane stops by itself, so that the others
 * do not change its bits. */
OUT_OF_LINE real root_between(const balance *b, real sign, guess other, guess latest, mask open) {
  real weight = other.miss;
  const real scale = magnitude(b->target) + magnitude(other.x);
  for (int n = 1; n <= MOST_ITERATIONS; n++) {
    const real low = smaller(other.x, latest.x);
    const real high = larger(other.x, latest.x);
    const real tolerance =
        ROOT_TOLERANCE * (is_positive(b->k) ? high : larger(larger(high, -low), scale));
    open &= below(2 * tolerance, high - low) &
            below(tolerance, smaller(magnitude(other.miss), magnitude(latest.miss)));
    if (!any(open)) break;
    const real secant = latest.x + (other.x - latest.x) * (latest.miss / (latest.miss - weight));
    const real middle = is_positive(b->k) ? root(low) * root(high) : 0.5 * (low + high);
    const mask trusted =
        first_lanes(n % BISECTION_PERIOD ? LANES : 0) & is_finite(latest.miss - weight);
    const guess next = guess_at(
        b, sign, clamp(choose(trusted, secant, middle), low + tolerance, high - tolerance));
    const mask crossed = open & (below(splat(0), next.miss) ^ below(splat(0), latest.miss));
    other = choose_guess(crossed, latest, other);
    weight = choose(crossed, latest.miss, 0.5 * weight);
    latest = choose_guess(open, next, latest);
  }
  return choose(below(magnitude(other.miss), magnitude(latest.miss)), other.x, latest.x);
}

/* Whether a sink still takes more than there is when next to nothing is left. One that fades,
 * however slowly, can only drain the carrier: the others stop where round-off begins. */
INLINE mask drains(const balance *b, real start) {
  const real excess = imbalance(b, NEXT_TO_NOTHING * start);
  const mask short_of = below(splat(0), excess);
  if (b->k == CARRIER) return short_of;
  const real sooner = imbalance(b, sqrt(NEXT_TO_NOTHING) * start);
  return short_of & others(below(2 * (excess + b->target), sooner + b->target));
}

/* A source that damps has its root between the start and the explicit step from there. A sink that
 * drains the variable gives 0. */
INLINE real solved(const balance *b, mask wanted) {
  const real start = b->primitive.of[b->k];
  const real miss = imbalance(b, start);
  const real sign = choose(below(miss, splat(0)), splat(-1), splat(1));
  const real least = is_positive(b->k) ? DEEPEST_FALL * start : splat(-INFINITY);
  const mask finite = is_finite(miss);
  const guess far = guess_at(b, sign, larger(start - miss, least));
  const mask brackets = wanted & finite & at_most(far.miss, splat(0));
  real x = choose(brackets, root_between(b, sign, (guess){start, magnitude(miss)}, far, brackets),
                  far.x);
  const mask falls = wanted & others(brackets) & at_most(far.x, least);
  if (is_positive(b->k) && any(falls)) x = zero_where(falls & drains(b, start), x);
  return choose(finite, x, splat(NAN));
}

typedef struct {
  state value;
  mask failed;
  real culprit; /* there, the component whose formula is to blame */
} implicit_update;

/* The square of a length that stands for a cell. */
INLINE real squared_size(const sweep *s, const site *at, ptrdiff_t i) {
  real sum = splat(0);
  EACH_AXIS(a) EACH_AXIS(b) {
    if (a < b) sum += size_seen(s, at, a, i) * size_seen(s, at, b, i);
  }
  return sum * (2.0 / (DIMENSIONS * TANGENTS));
}

/* `rates` are the explicit ones, which serve for the formulas that do not see the state. */
OUT_OF_LINE implicit_update solve_source(const sweep *s, af_kind kind, ptrdiff_t i, state before,
                                         state rates, mask wanted) {
  const af_physics *physics = &s->scheme.physics;
  balance b = {.s = s, .at = site_of(s, kind, HERE), .i = i};
  b.at.state = s->source->trial;
  if (s->tracers && kind == AF_KIND_AVERAGE) {
    b.at.fractions = mean_fractions_at(s, 0, HERE);
    b.at.next_fraction = PITCH;
  }
  EACH_COMPONENT(k) b.primitive.of[k] = primitive_for(physics, b.primitive, k, before.of[k]);
  const real step = step_at(s, kind, i);
  const real pace = squared_size(s, &b.at, i) / (step * step);
  implicit_update update = {before, first_lanes(0), splat(0)};
  state found = b.primitive;
  int suspect = 0;
  for (b.k = 0; b.k < COMPONENTS; b.k++) {
    const int k = b.k;
    const real inertia = inertia_of(physics, b.primitive, k);
    b.target = primitive_for(physics, b.primitive, k, before.of[k]);
    b.gain = step / inertia;
    real x = b.target + b.gain * rates.of[k];
    if (s->scheme.sources[k].sees_state) x = solved(&b, wanted & others(update.failed));
    if (has_formula(s, k)) suspect = k;
    const mask is_admissible = is_finite(x) & below(splat(is_positive(k) ? 0 : -INFINITY), x);
    update.culprit = choose(update.failed, update.culprit, splat(suspect));
    update.failed |= others(is_admissible);
    if (is_positive(k) && s->scheme.sources[k].sees_state)
      x = larger(x, smaller(b.primitive.of[k], least_resolved(physics, b.primitive, k, pace)));
    if (has_formula(s, k)) update.value.of[k] += inertia * (x - b.target);
    found.of[k] = x;
    if (!goes_with_next(k)) b.primitive = found;
  }
  update.failed |= others(admissible(update.value));
  return update;
}

#endif

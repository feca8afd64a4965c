/* One vector of unknowns, whose source can be asked for at any state and time. */
#ifndef AF_TERMS_REACTOR_H
#define AF_TERMS_REACTOR_H

#include "terms/source_rates.h"

/* Of the carrier: how far round-off may take a tracer's amount below 0. */
#define NO_AMOUNT 0x1p-50

/* The variables, and then the tracers' amounts. Only those that the case has are set. */
typedef struct {
  real of[BLANK + 1];
} mixture;

typedef struct {
  const sweep *s;
  site at;
  ptrdiff_t i;
  int components;
  unsigned causes; /* of the values that have yet to be found */
  mixture blind;   /* the rates of the formulas that do not see the state */
  real temperature;
} reactor;

/* A state, and the source there. */
typedef struct {
  mixture u, rates;
  real time; /* since the step began */
  real regime;
} reading;

// NOLINTBEGIN(bugprone-macro-parentheses): the counters are declared here
#define EACH_PART(k, r) for (int k = 0; (k) < (r)->components; (k)++)
#define EACH_CHANGED(k, r)                                                            \
  for (int place_of_##k = 0, k; (k = (r)->s->source->changed[place_of_##k]) != BLANK; \
       place_of_##k++)
// NOLINTEND(bugprone-macro-parentheses)

INLINE state variables_in(const mixture *m) {
  state u;
  EACH_COMPONENT(k) u.of[k] = m->of[k];
  return u;
}

INLINE void set_variables(mixture *m, state u) {
  EACH_COMPONENT(k) m->of[k] = u.of[k];
}

INLINE state state_in(const reactor *r, const mixture *m) {
  const state u = variables_in(m);
  return is_isothermal(r->s) ? at_temperature(&r->s->scheme.physics, u, r->temperature) : u;
}

/* to = from + factor * more */
OUT_OF_LINE void add_scaled(const reactor *r, mixture *to, const mixture *from, real factor,
                            const mixture *more) {
  EACH_PART(k, r) to->of[k] = from->of[k] + factor * more->of[k];
}

OUT_OF_LINE void take_lanes(const reactor *r, mask lanes, const mixture *from, mixture *to) {
  EACH_PART(k, r) to->of[k] = choose(lanes, from->of[k], to->of[k]);
}

INLINE void copy_mixture(const reactor *r, const mixture *from, mixture *to) {
  EACH_PART(k, r) to->of[k] = from->of[k];
}

INLINE void take_reading(const reactor *r, mask lanes, const reading *from, reading *to) {
  take_lanes(r, lanes, &from->u, &to->u);
  take_lanes(r, lanes, &from->rates, &to->rates);
  to->time = choose(lanes, from->time, to->time);
  to->regime = choose(lanes, from->regime, to->regime);
}

/* A tracer with no formula keeps its fraction of the carrier, which was `carrier` for these
 * amounts. */
INLINE void follow_carrier(const reactor *r, real carrier, mixture *m) {
  for (int k = COMPONENTS; has_formula(r->s, CARRIER) && k < r->components; k++) {
    if (!has_formula(r->s, k)) m->of[k] *= m->of[CARRIER] / carrier;
  }
}

/* With the reserve scaled by a factor, which is mostly 1. A stage may reach beyond the step, where
 * a formula need not hold. */
OUT_OF_LINE void read_source(reactor *r, reading *p, double factor) {
  const sweep *s = r->s;
  const struct source_rows *rows = s->source;
  keep_formula_slots(rows->trial + r->i, evaluate(&s->scheme.physics, state_in(r, &p->u)));
  if (factor != 1) scale_reserve(rows->trial + r->i, factor);
  for (int k = COMPONENTS; k < r->components; k++)
    set_slot(rows->trial_fractions + r->i, k - COMPONENTS, p->u.of[k] / p->u.of[CARRIER]);
  run_on_vector(s, &rows->formulas, &r->at, r->causes, r->i,
                s->stage.base_time + smaller(p->time, splat(s->stage.end_time)));
  r->causes = AF_ON_STATE | AF_ON_TIME;
  EACH_PART(k, r)
  p->rates.of[k] = sees_state(s, k, false) ? single_result(&rows->formulas, k) : r->blind.of[k];
  p->regime = has_formula(s, AF_REGIME) ? single_result(&rows->formulas, AF_REGIME) : splat(0);
  if (IS_BOUNDED || r->at.kind == AF_KIND_AVERAGE || !near_wall(s, r->i, HERE)) return;
  const state held =
      held_by_walls((spot){s, r->i, r->at.kind, HERE, true}, (state){0}, variables_in(&p->rates));
  EACH_COMPONENT(k) {
    if (has_formula(s, k)) p->rates.of[k] = held.of[k];
  }
}

/* Whether an amount is no further below 0 than another was. */
INLINE mask has_some(const mixture *m, int k, real earlier) {
  return at_most(smaller(earlier, splat(0)) - NO_AMOUNT * m->of[CARRIER], m->of[k]);
}

INLINE mask keeps_amounts(const reactor *r, const mixture *after, const mixture *before) {
  mask kept = first_lanes(LANES);
  EACH_SOURCED_TRACER(k, r->s) kept &= has_some(after, k, before->of[k]);
  return kept;
}

#endif

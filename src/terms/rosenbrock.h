/* One substep of du/dt = drift + source, by the method ROS34PW2 of Rang and Angermann (2005).
 *
 * It is L-stable and of third order with any Jacobian, so differences will do for that. Each
 * increment is a combination of the source's values, and so keeps any sum that they keep. */
#ifndef AF_TERMS_ROSENBROCK_H
#define AF_TERMS_ROSENBROCK_H

#include "terms/reactor.h"

#define NUDGE 0x1p-20 /* of a variable's scale, for the Jacobian */

enum { SUBSTAGES = 4, MOST_CHANGED = (BLANK + 1) / 2 * 2 };

/* In the form of Hairer and Wanner, which needs no product with the Jacobian. */
static const struct {
  double gamma, times[SUBSTAGES], trends[SUBSTAGES];
  double states[SUBSTAGES][SUBSTAGES], carries[SUBSTAGES][SUBSTAGES];
  double weights[SUBSTAGES], errors[SUBSTAGES];
} tableau = {.gamma = 0.435866521508459,
             .times = {0, 0.871733043016918, 0.7315799577888524, 1},
             .trends = {0.435866521508459, -0.435866521508459, -0.4133333762338865, 0},
             .states = {{0},
                        {2},
                        {1.4192173174557647, -0.2592322116729697},
                        {4.18476048231916, -0.28519201735549593, 2.294280360279042}},
             .carries = {{0},
                         {-4.588560720558084},
                         {-4.18476048231916, 0.28519201735549593},
                         {-6.368179200128358, -6.795620944466836, 2.870098604331056}},
             .weights = {4.18476048231916, -0.28519201735549593, 2.294280360279042, 1},
             .errors = {0.2777499476479681, -1.403239895175999, 1.7726301276675507, 0.5}};

/* The way of a reactor's state through a span of time. */
typedef struct {
  reactor *r;
  mixture start, drift;
  real start_time, span;
  real least; /* of the reserve */
  reading now;
  mixture weights; /* one over the scale of each component */
  /* By the places of source_rows.changed: */
  real jacobian[MOST_CHANGED][MOST_CHANGED], trend[MOST_CHANGED];
  real inverse[MOST_CHANGED][MOST_CHANGED];
} course;

INLINE bool has_reserve(const sweep *s) {
  return !IS_BOUNDED && !is_isothermal(s);
}

INLINE int paired_count(const course *c) {
  return (c->r->s->source->count + 1) / 2 * 2;
}

/* Relative to the scales. */
OUT_OF_LINE real size_of(const course *c, const mixture *change) {
  real size = splat(0);
  EACH_CHANGED(k, c->r) {
    if (IS_BOUNDED || k != LAST) size = larger(magnitude(change->of[k]) * c->weights.of[k], size);
  }
  if (!has_reserve(c->r->s)) return size;
  return larger(magnitude(reserve_change(variables_in(&c->now.u), variables_in(change))) *
                    c->weights.of[LAST],
                size);
}

/* Completes a reading of which the changed components and the time are set. That is counted from
 * the start. A sink lets up before round-off takes the reserve. Returns the lanes that are usable.
 */
OUT_OF_LINE mask read_on_course(const course *c, reading *p) {
  reactor *r = c->r;
  EACH_PART(k, r) {
    if (!has_formula(r->s, k)) p->u.of[k] = c->start.of[k] + p->time * c->drift.of[k];
  }
  follow_carrier(r, c->start.of[CARRIER] + p->time * c->drift.of[CARRIER], &p->u);
  const real elapsed = p->time;
  p->time += c->start_time;
  read_source(r, p, 1);
  p->time = elapsed;
  const state u = state_in(r, &p->u);
  mask usable = admissible(u) & keeps_amounts(r, &p->u, &c->start);
  EACH_CHANGED(k, r) usable &= is_finite(p->rates.of[k]);
  if (!has_reserve(r->s)) return usable;
  const real reserve = reserve_of(u);
  const mask low = below(reserve, 2 * c->least);
  if (!RARELY(any(low))) return usable;
  const real sink = smaller(reserve_change(u, variables_in(&p->rates)), splat(0));
  if (sees_state(r->s, LAST, false))
    p->rates.of[LAST] -= zero_where(others(low), sink * smaller(2 - reserve / c->least, splat(1)));
  return usable & below(0.5 * c->least, reserve);
}

INLINE mask is_in_regime(const course *c, reading *p) {
  const mask usable = read_on_course(c, p);
  return usable & equal(p->regime, c->now.regime);
}

/* The slopes of the source against one `value` of a copy of the present reading. They are not taken
 * across a jump. */
OUT_OF_LINE void keep_slopes(const course *c, reading *p, real *value, real nudge, real *slopes,
                             ptrdiff_t step) {
  const real present = *value;
  *value = present + nudge;
  mask smooth = is_in_regime(c, p);
  if (!all(smooth)) {
    *value = choose(smooth, *value, present - nudge);
    smooth = is_in_regime(c, p);
  }
  const int *changed = c->r->s->source->changed;
  for (ptrdiff_t m = 0; changed[m] != BLANK; m++)
    slopes[m * step] =
        zero_where(others(smooth),
                   (p->rates.of[changed[m]] - c->now.rates.of[changed[m]]) / (*value - present));
  *value = present;
}

/* Towards more reserve, and alike in a mirror; a fraction goes towards a half. */
INLINE real nudge_of(const course *c, int k) {
  mixture unit;
  EACH_PART(m, c->r) unit.of[m] = splat(0);
  unit.of[k] = 1 / c->weights.of[k];
  const real nudge = NUDGE * unit.of[k] / larger(size_of(c, &unit), splat(1));
  const real value = c->now.u.of[k];
  if (k >= COMPONENTS) return choose(below(c->now.u.of[CARRIER], value + value), -nudge, nudge);
  const unsigned positive = IS_BOUNDED ? 0 : 1U << CARRIER | 1U << LAST;
  if (positive >> (unsigned)k & 1U) return nudge;
  return with_sign_of(nudge,
                      choose(equal(value, splat(0)), c->drift.of[k] + c->now.rates.of[k], -value));
}

OUT_OF_LINE void linearise(course *c) {
  const reactor *r = c->r;
  const state scales =
      error_scales(&r->s->scheme.physics, state_in(r, &c->now.u), state_in(r, &c->start));
  EACH_COMPONENT(k) c->weights.of[k] = 1 / scales.of[k];
  EACH_SOURCED_TRACER(k, r->s)
  c->weights.of[k] = 1 / (larger(magnitude(c->now.u.of[k]), magnitude(c->start.of[k])) +
                          0x1p-20 * c->now.u.of[CARRIER]);
  reading p;
  copy_mixture(r, &c->now.u, &p.u);
  p.time = c->now.time;
  for (int m = 0; m < r->s->source->count; m++) {
    const int k = r->s->source->changed[m];
    keep_slopes(c, &p, &p.u.of[k], nudge_of(c, k), &c->jacobian[0][m], MOST_CHANGED);
  }
  keep_slopes(c, &p, &p.time, NUDGE * c->span, c->trend, 1);
}

/* Of the identity less `step` times the Jacobian. It eliminates a pair at a time, so that swapping
 * x and y changes no bit. */
OUT_OF_LINE void invert(course *c, real step) {
  const int count = c->r->s->source->count;
  const int size = paired_count(c);
  real(*a)[MOST_CHANGED] = c->inverse;
  for (int m = 0; m < size; m++) {
    for (int n = 0; n < size; n++)
      a[m][n] = (double)(m == n) - (m < count && n < count ? step * c->jacobian[m][n] : splat(0));
  }
  for (int x = 0, y = 1; y < size; x += 2, y += 2) {
    const real scale = 1 / (a[x][x] * a[y][y] - a[x][y] * a[y][x]);
    const real pivot[2][2] = {{scale * a[y][y], -scale * a[x][y]},
                              {-scale * a[y][x], scale * a[x][x]}};
    a[x][x] = a[y][y] = splat(1);
    a[x][y] = a[y][x] = splat(0);
    for (int n = 0; n < size; n++) {
      const real old[2] = {a[x][n], a[y][n]};
      a[x][n] = pivot[0][0] * old[0] + pivot[0][1] * old[1];
      a[y][n] = pivot[1][0] * old[0] + pivot[1][1] * old[1];
    }
    for (int m = 0; m < size; m++) {
      if (m == x || m == y) continue;
      const real factors[2] = {a[m][x], a[m][y]};
      a[m][x] = a[m][y] = splat(0);
      for (int n = 0; n < size; n++)
        a[m][n] -= factors[0] * a[x][n] + factors[1] * a[y][n];
    }
  }
}

/* Multiplies the changed components by that inverse. */
OUT_OF_LINE void apply_inverse(const course *c, mixture *change) {
  const int *changed = c->r->s->source->changed;
  real found[MOST_CHANGED];
  change->of[BLANK] = splat(0);
  for (int m = 0; changed[m] != BLANK; m++) {
    found[m] = splat(0);
    for (int n = 0; n < paired_count(c); n += 2)
      found[m] += c->inverse[m][n] * change->of[changed[n]] +
                  c->inverse[m][n + 1] * change->of[changed[n + 1]];
  }
  for (int m = 0; changed[m] != BLANK; m++)
    change->of[changed[m]] = found[m];
}

/* What the linearised backward Euler method adds under these rates, once `invert` has had the step.
 */
OUT_OF_LINE void find_implicit_change(const course *c, real step, const mixture *rates,
                                      mixture *change) {
  const int *changed = c->r->s->source->changed;
  EACH_PART(k, c->r) change->of[k] = step * (c->drift.of[k] + rates->of[k]);
  for (int m = 0; changed[m] != BLANK; m++)
    change->of[changed[m]] += (step * step) * c->trend[m];
  apply_inverse(c, change);
}

typedef struct {
  real error;
  mask usable, smooth; /* at all its stages; smooth if they lay in the present regime */
} verdict;

OUT_OF_LINE verdict try_substep(course *c, real step, reading *next) {
  const reactor *r = c->r;
  const int *changed = r->s->source->changed;
  invert(c, tableau.gamma * step);
  verdict found = {.usable = first_lanes(LANES), .smooth = first_lanes(LANES)};
  mixture parts[SUBSTAGES];
  for (int n = 0; n < SUBSTAGES; n++) {
    const mixture *rates = n == 0 ? &c->now.rates : &next->rates;
    for (int m = 0, k; (k = changed[m]) != BLANK; m++) {
      real sum =
          step * ((c->drift.of[k] + rates->of[k]) + (tableau.trends[n] * step) * c->trend[m]);
      for (int earlier = 0; earlier < n; earlier++)
        sum += tableau.carries[n][earlier] * parts[earlier].of[k];
      parts[n].of[k] = tableau.gamma * sum;
    }
    apply_inverse(c, &parts[n]);
    const bool is_last = n == SUBSTAGES - 1;
    const double *shares = is_last ? tableau.weights : tableau.states[n + 1];
    EACH_CHANGED(k, r) {
      real change = splat(0);
      for (int earlier = 0; earlier <= n; earlier++)
        change += shares[earlier] * parts[earlier].of[k];
      next->u.of[k] = c->now.u.of[k] + change;
    }
    next->time = c->now.time + (is_last ? 1 : tableau.times[n + 1]) * step;
    found.usable &= read_on_course(c, next);
    found.smooth &= equal(next->regime, c->now.regime);
  }
  mixture error;
  EACH_PART(k, r) error.of[k] = splat(0);
  EACH_CHANGED(k, r) {
    for (int n = 0; n < SUBSTAGES; n++)
      error.of[k] += tableau.errors[n] * parts[n].of[k];
  }
  found.error = size_of(c, &error);
  return found;
}

#endif

/* What a stage finds among the unknowns that it wrote: faults, the rate that gives the next step
 * its size, and the figures of the history. */
#ifndef AF_KERNEL_DIAGNOSTICS_H
#define AF_KERNEL_DIAGNOSTICS_H

#include "method/rules.h"
#include "sweep/term.h"

INLINE tally empty_tally(void) {
  tally t = {0};
  for (int n = 0; n < WATCHED; n++) {
    t.minimum[n] = splat(INFINITY);
    t.maximum[n] = splat(-INFINITY);
  }
  return t;
}

/* By how much the sum of the inverse sizes exceeds their diagonal. */
INLINE real overlap_of(const real inverse_sizes[DIMENSIONS]) {
  return sum_over_axes(inverse_sizes) - root(dot_of(inverse_sizes, inverse_sizes, DIMENSIONS));
}

/* The larger of the inverse sizes of the cells that an unknown touches, along d. */
INLINE real finest_beside(const sweep *s, af_kind kind, ptrdiff_t i, int d) {
  const offset cell = HERE;
  const real own = along(s, s->block.inverse_sizes, d, i, cell);
  if (!af_on_border(kind, d)) return own;
  return larger(own, along(s, s->block.inverse_sizes, d, i, moved(cell, d, -1)));
}

#if AF_CURVED
#define WALL_STIFFNESS 1.2 /* its points have one-sided stencils, which allow a shorter step */

INLINE real curved_rate(const sweep *s, af_kind kind, ptrdiff_t i, evaluated e, bool diffuses,
                        real diffusivity) {
  const int read =
      kind == AF_KIND_AVERAGE ? DIMENSIONS * (DIMENSIONS + 1) : 0; /* by no other pass */
  prefetch_metrics(s, af_diagonal_slot(DIMENSIONS, kind) - read, read + 1, i, HERE);
  const real diagonal = metric_at(s, af_diagonal_slot(DIMENSIONS, kind), i, HERE);
  const bool is_fastest = s->scheme.physics.rate_rule == AF_RATE_FASTEST;
  const real spreading = isotropic_speed(e);
  real rates[DIMENSIONS];
  EACH_AXIS(d) {
    const real carried =
        magnitude(part_along(normal_at(s, kind, d, i, HERE), &e.slot[SLOT_VELOCITY]));
    rates[d] = (is_fastest ? carried + spreading : carried) * inverse_size_at(s, kind, d, i, HERE);
  }
  real waves =
      is_fastest ? largest_of(rates, DIMENSIONS) : sum_over_axes(rates) + spreading * diagonal;
  real squares = diagonal * diagonal;
  if (is_axisymmetric(s)) { /* a side may pass close to the axis */
    const real inverse_radius = metric_at(s, af_inverse_radius_slot(kind), i, HERE);
    waves = larger(waves, magnitude(e.slot[SLOT_VELOCITY + AF_Y]) * inverse_radius);
    if (kind == AF_KIND_AVERAGE) squares += 0.5 * diagonal * inverse_radius;
  }
  if (diffuses) waves += s->scheme.diffusive_weight * diffusivity * squares;
  if (kind == AF_KIND_AVERAGE || !near_wall(s, i, HERE)) return waves;
  mask wall = first_lanes(0);
  EACH_AXIS(d) {
    if (af_on_border(kind, d)) wall |= on_wall((surroundings){s, i, HERE, kind, true}, d);
  }
  return choose(wall, WALL_STIFFNESS * waves, waves);
}
#endif

/* The largest at a vector of a state array. Only `general` code knows of formulas. */
INLINE real diffusivity_at(sweep *s, af_kind kind, ptrdiff_t i, const double *place, evaluated e,
                           bool general) {
  const real constant = largest_diffusivity(&s->scheme.physics, e);
  if (!general || !s->coefficients) return constant;
  return larger(AF_AT_THIS_WIDTH(AF_TERMS).diffusivity(s, kind, i, place), constant);
}

/* Along the diagonal of a cell, a wave that spreads alike in all directions needs less than the
 * sum of its rates along the axes. */
INLINE real rate_of(const sweep *s, af_kind kind, ptrdiff_t i, evaluated e, bool stretched,
                    bool diffuses, real diffusivity) {
#if AF_CURVED
  return curved_rate(s, kind, i, e, diffuses, diffusivity);
#endif
  real finest[DIMENSIONS];
  real rates[DIMENSIONS];
  EACH_AXIS(d) {
    finest[d] = stretched ? finest_beside(s, kind, i, d) : splat(s->inverse_size[d]);
    rates[d] = e.slot[SLOT_SPEED + d] * finest[d];
  }
  const real overlap = stretched ? overlap_of(finest) : s->uniform_overlap;
  const real waves = s->scheme.physics.rate_rule == AF_RATE_FASTEST
                         ? largest_of(rates, DIMENSIONS)
                         : sum_over_axes(rates) - isotropic_speed(e) * overlap;
  if (!diffuses) return waves;
  real squares[DIMENSIONS];
  EACH_AXIS(d) squares[d] = finest[d] * finest[d];
  squares[AF_Y] *= 1 + s->ring.tilt; /* beside an axis, radial diffusion is up to twice as stiff */
  return waves + s->scheme.diffusive_weight * diffusivity * sum_over_axes(squares);
}

/* `whole` promises that every lane is live. Returns the lanes whose wave speed is finite. */
INLINE mask diagnose(sweep *s, af_kind kind, ptrdiff_t i, const double *row, tally *t, bool whole,
                     bool stretched, bool diffuses) {
  mask counted = whole ? first_lanes(LANES) : live(s, kind, i, HERE);
  /* The two copies of a joined point have yet to meet. */
  if (CURVED && !whole) counted &= others(has_flag(s, i, HERE, af_joined_flag(kind)));
  const evaluated e = evaluate(&s->scheme.physics, read_state(s, column(row, i)));
  const real rate = larger(t->rate, rate_of(s, kind, i, e, stretched, diffuses,
                                            diffusivity_at(s, kind, i, row + i, e, !whole)));
  t->rate = whole ? rate : choose(counted, rate, t->rate);
  UNROLLED for (int n = 0; n < WATCHED; n++) {
    const real value = e.slot[watched_slot(n)];
    t->minimum[n] = smaller(t->minimum[n], whole ? value : choose(counted, value, t->minimum[n]));
    t->maximum[n] = larger(t->maximum[n], whole ? value : choose(counted, value, t->maximum[n]));
  }
  return below(e.slot[SLOT_SPEED], splat(INFINITY));
}

/* The vectors of the row at hand whose lanes are all live. */
INLINE vector_set wholly_live(const sweep *s, af_kind kind) {
  const vector_set filled = just(count_of(s, kind)) - 1;
  return s->block.has_solids ? filled & ~s->walls : filled;
}

INLINE double sum_of_lanes(real values) {
  double sum = 0;
  for (int lane = 0; lane < LANES; lane++)
    sum += values[lane];
  return sum;
}

OUT_OF_LINE void add_to_totals(sweep *restrict s, const double *row, vector_set vectors) {
  state totals = s->tally.totals;
  EACH_VECTOR(i, vectors) {
    state u = read_state(s, column(row, i));
    if (CURVED || s->stretched) u = times(extent_at(s, i), u);
    if (!CURVED && is_axisymmetric(s)) u = times(splat(s->ring.radius), u);
    totals = choose_state(live(s, AF_KIND_AVERAGE, i, HERE), plus(totals, u), totals);
  }
  s->tally.totals = totals;
}

OUT_OF_LINE void add_tracers_to_totals(sweep *restrict s, const double *row, vector_set vectors) {
  double section = girth_of_row(s);
  EACH_ROW_AXIS(d) section *= CURVED ? 1 : s->block.sizes[d][index_along(s, d, HERE)];
  for (int k = COMPONENTS; k < s->block.layout.components; k++) {
    real sums = splat(0);
    EACH_VECTOR(i, vectors) {
      const real amount = (CURVED ? extent_at(s, i) : size_at(s, AF_X, i, HERE)) *
                          load(row + k * s->block.layout.stride + i);
      sums += choose(live(s, AF_KIND_AVERAGE, i, HERE), amount, splat(0));
    }
    s->findings.totals[k] += section * sum_of_lanes(sums);
  }
}

OUT_OF_LINE void diagnose_row(sweep *restrict s, af_kind kind, const double *row,
                              vector_set vectors) {
  tally t = s->tally;
  const vector_set whole = s->coefficients ? 0 : vectors & wholly_live(s, kind);
  const bool diffuses = s->scheme.diffusive_weight > 0;
  mask finite = first_lanes(LANES);
  EACH_VECTOR(i, !CURVED && s->stretched ? whole : 0)
    finite &= diagnose(s, kind, i, row, &t, true, true, diffuses);
  EACH_VECTOR(i, !s->stretched && diffuses ? whole : 0)
    finite &= diagnose(s, kind, i, row, &t, true, false, true);
  EACH_VECTOR(i, !s->stretched && !diffuses ? whole : 0)
    finite &= diagnose(s, kind, i, row, &t, true, false, false);
  EACH_VECTOR(i, all(finite) ? vectors & ~whole : vectors) {
    finite = diagnose(s, kind, i, row, &t, false, s->stretched, diffuses);
    if (RARELY(!all(finite))) record_fault(s, kind, i, row + i, finite);
  }
  s->tally = t;
  if (kind != AF_KIND_AVERAGE) return;
  add_to_totals(s, row, vectors);
  if (s->scheme.physics.tracers > 0) add_tracers_to_totals(s, row, vectors);
}

OUT_OF_LINE void measure_residual(sweep *restrict s) {
  real residual = s->tally.residual;
  EACH_VECTOR(i, written_in(s, AF_KIND_AVERAGE)) {
    const state base = read_state(s, column(s->base[AF_KIND_AVERAGE], i));
    const real change = relative_change(&s->scheme.physics, base, result_at(s, AF_KIND_AVERAGE, i));
    residual = choose(live(s, AF_KIND_AVERAGE, i, HERE), larger(residual, change), residual);
  }
  s->tally.residual = residual;
}

/* Moves the running totals out of the lanes, often enough that round-off does not pile up. */
INLINE void collect_totals(sweep *s) {
  EACH_COMPONENT(k) {
    s->findings.totals[k] += sum_of_lanes(s->tally.totals.of[k]);
    s->tally.totals.of[k] = splat(0);
  }
}

INLINE af_findings findings_of(sweep *s) {
  collect_totals(s);
  af_findings found = s->findings;
  const tally *t = &s->tally;
  for (int n = 0; n < WATCHED; n++) {
    found.minimum[n] = INFINITY;
    found.maximum[n] = -INFINITY;
  }
  for (int lane = 0; lane < LANES; lane++) {
    found.rate = fmax(found.rate, t->rate[lane]);
    for (int n = 0; n < WATCHED; n++) {
      found.minimum[n] = fmin(found.minimum[n], t->minimum[n][lane]);
      found.maximum[n] = fmax(found.maximum[n], t->maximum[n][lane]);
    }
    found.residual = fmax(found.residual, t->residual[lane]);
  }
  if (!CURVED && !s->stretched) {
    EACH_COMPONENT(k) found.totals[k] *= uniform_extent(s);
  }
  return found;
}

#endif

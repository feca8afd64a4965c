/* The fourth-order update of point values: five-point central differences in each direction, and
 * across a cell's border half the dissipation of the paper's LLF splitting. */
#ifndef AF_METHOD_POINTS_FOURTH_H
#define AF_METHOD_POINTS_FOURTH_H

#include "method/lines.h"
#include "method/weights.h"

/* The largest wave speed along d in the cells that a point touches. It only scales the dissipation,
 * so it need not bound the speeds on the line, and points and centres are spared a square root. */
INLINE real speed_around(const sweep *s, af_kind kind, ptrdiff_t i, int d, bool images) {
  const surroundings at = {s, i, HERE, kind, images};
  const double *cells[KINDS];
  int count = 0;
  const bearing normal = normal_at(s, kind, d, i, HERE);
  real speed = splat(0);
  UNROLLED for (unsigned n = 0; n < KINDS; n++) {
    if (!is_distinct(kind, n)) continue;
    const offset cell = touched(at, n);
    cells[count] = average_at(s, i, cell);
    const real own =
        CURVED ? speed_across(s, normal, cells + count, 1) : slot_at(cells[count], SLOT_SPEED + d);
    speed = larger(speed, fluid_or(at, cell, own, speed));
    count++;
  }
  return images || CURVED ? speed : speed_across(s, normal, cells, count);
}

/* An equation may spare the points a share of the least isotropic speed around them. Beside a
 * strong jump that is little. */
INLINE real damping_speed(const sweep *s, af_kind kind, ptrdiff_t i, int d, bool images) {
  const real speed = speed_around(s, kind, i, d, images);
  if (SPARED_DAMPING_PERCENT == 0) return speed;
  const surroundings at = {s, i, HERE, kind, false};
  return speed - (SPARED_DAMPING_PERCENT / 100.0) * touched_range(at, SLOT_ISOTROPIC).lowest;
}

/* dt times the derivatives of the fluxes along a line. */
typedef struct {
  real of[FLUXES];
} changes;

/* dt (F(-2) - F(2) + 8 (F(1) - F(-1))) / 6 dx + dt alpha (fourth difference of U) / 4 dx */
INLINE changes uniform_change(const sweep *s, const line *l, int d, bool across, real alpha) {
  const real damping = s->quarter_ratio[d] * alpha;
  changes change;
  UNROLLED for (int k = 0; k < FLUXES; k++) {
    change.of[k] = s->sixth_ratio[d] * central_difference(l, d, k, 8);
    if (across && k < COMPONENTS) change.of[k] += damping * fourth_difference(l, k);
  }
  return change;
}

/* The dissipation is the jump in slope between the parabolas of the two cells. */
INLINE changes stretched_change(const line *l, int d, bool across, real alpha, weights w) {
  const double *const *a = l->at;
  changes change;
  UNROLLED for (int k = 0; k < FLUXES; k++) {
    const real near[2] = {flux_at(a[1], d, k), flux_at(a[3], d, k)};
    change.of[k] = w.of[WEIGHT_NEAR] * (near[1] - near[0]) +
                   w.of[WEIGHT_FAR] * (flux_at(a[4], d, k) - flux_at(a[0], d, k)) +
                   w.of[WEIGHT_BEND] * add_multiple(near[1] + near[0], -2, flux_at(a[2], d, k));
  }
  if (!across) return change;
  const state own = state_at(a[MIDDLE]);
  const state before = outward_slope(own, state_at(a[1]), state_at(a[0]));
  const state after = outward_slope(own, state_at(a[3]), state_at(a[4]));
  const state damping =
      plus(times(alpha * w.of[WEIGHT_BEFORE], before), times(alpha * w.of[WEIGHT_AFTER], after));
  EACH_COMPONENT(k) change.of[k] -= damping.of[k];
  return change;
}

/* By the chain rule: the point's own normal serves the whole line, so a uniform stream stays so. */
INLINE changes curved_change(const line *l, bearing n, bool across, real ratio, real alpha) {
  const real damping = (0.25 * ratio) * alpha;
  EACH_AXIS(e) n.of[e] *= (1.0 / 6) * ratio;
  changes change;
  EACH_COMPONENT(k) {
    real parts[DIMENSIONS];
    EACH_AXIS(e) parts[e] = central_difference(l, e, k, 8);
    change.of[k] = KEEPS_FLUXES
                       ? dot_of(n.of, parts, DIMENSIONS)
                       : add_multiple(flux_along(l->at[0], n, k) - flux_along(l->at[4], n, k), 8,
                                      flux_along(l->at[3], n, k) - flux_along(l->at[1], n, k));

    if (across) change.of[k] += damping * fourth_difference(l, k);
  }
  return change;
}

/* dt times the derivative of the flux along direction d. */
INLINE changes change_along(const sweep *s, af_kind kind, ptrdiff_t i, int d, bool stretched,
                            bool images) {
  const line l = line_through(s, kind, i, d, images);
  const bool across = af_on_border(kind, d);
  const real alpha = across ? damping_speed(s, kind, i, d, images) : splat(0);
  if (CURVED)
    return curved_change(&l, normal_at(s, kind, d, i, HERE), across,
                         flux_step_at(s, kind, i) * inverse_size_at(s, kind, d, i, HERE), alpha);
  if (!stretched) return uniform_change(s, &l, d, across, alpha);
  if (!images) return stretched_change(&l, d, across, alpha, kept_weights(s, d, i, across));
  const weights w = weights_for(s->flux_dt, beside_point(s, s->block.sizes, kind, i, d, &l, 0),
                                size_at(s, d, i, HERE),
                                beside_point(s, s->block.sizes, kind, i, d, &l, 1), across);
  return stretched_change(&l, d, across, alpha, w);
}

/* The ways to compute point_change: those that get a loop of their own, from 0 up, and the one
 * that a case needs. Bit d is set if direction d is stretched. */
enum { FAST_VARIANTS = DIMENSIONS == 2 && !CURVED ? 4 : 1 };
INLINE unsigned variant_of(const sweep *s) {
  unsigned variant = 0;
  EACH_AXIS(d) variant |= (unsigned)s->scheme.stretched[d] << (unsigned)d;
  return CURVED ? 0 : variant;
}

/* dt times the divergence of the flux. */
INLINE state point_change(const sweep *s, af_kind kind, ptrdiff_t i, unsigned variant,
                          bool images) {
  changes sum = change_along(s, kind, i, AF_X, variant & 1U, images);
  EACH_ROW_AXIS(d) {
    const changes part = change_along(s, kind, i, d, variant >> (unsigned)d & 1U, images);
    UNROLLED for (int k = 0; k < FLUXES; k++) sum.of[k] += part.of[k];
  }
  state change;
  EACH_COMPONENT(k) change.of[k] = sum.of[k];
#if AF_CONSTRAINED
  change = with_divergence(lattice_at(s, i, position_of(kind)), sum.of[COMPONENTS], change);
#endif
  return change;
}

/* The lanes in which a trusting sweep does not apply the floors to the update `high`. The local
 * limiter has narrower bounds wherever a point strays. */
INLINE mask is_above_floors(const sweep *s, af_kind kind, ptrdiff_t i, state high) {
  return point_is_admissible(&s->scheme.physics, high,
                             state_at(lattice_at(s, i, position_of(kind))));
}

/* What the floors are measured against, and a point is scaled towards. The mean of the averages
 * is admissible however long the step is. */
INLINE state fallback_point(const sweep *s, af_kind kind, ptrdiff_t i) {
  const surroundings at = {s, i, HERE, kind, false};
  return RARELY(may_meet_walls(at)) ? touched_mean(with_walls(at)) : touched_mean(at);
}

#endif

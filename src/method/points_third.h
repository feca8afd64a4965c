/* The paper's update of point values: upwind differences across a cell's border, central ones along
 * it, and a first-order update to fall back towards. It is for 2D only. */
#ifndef AF_METHOD_POINTS_THIRD_H
#define AF_METHOD_POINTS_THIRD_H

#include "method/lines.h"

/* The two lines through a point, and dt / 2 dx of the cells before and after it on each. */
typedef struct {
  line along[2];
  real half_ratio[2][2];
} cross;

INLINE cross cross_at(const sweep *s, af_kind kind, ptrdiff_t i, bool images, double dt) {
  cross c;
  EACH_AXIS(d) {
    c.along[d] = line_through(s, kind, i, d, images);
    UNROLLED for (int side = 0; side < 2; side++) {
      const real inverse = af_on_border(kind, d) ? beside_point(s, s->block.inverse_sizes, kind, i,
                                                                d, &c.along[d], side)
                                                 : along(s, s->block.inverse_sizes, d, i, HERE);
      c.half_ratio[d][side] = 0.5 * (dt * inverse);
    }
  }
  return c;
}

/* dt times the divergence of one component of the flux, for the LLF splitting
 * F+- = (F +- alpha U) / 2 on a uniform grid. */
INLINE real llf_change(const cross *c, af_kind kind, int k, const real alpha[2]) {
  real change[2]; /* along a border, half of it */
  EACH_AXIS(d) {
    const line *l = &c->along[d];
    change[d] =
        c->half_ratio[d][1] *
        (af_on_border(kind, d) ? central_difference(l, d, k, 4) + alpha[d] * fourth_difference(l, k)
                               : flux_at(l->at[3], d, k) - flux_at(l->at[1], d, k));
  }
  if (kind == NODE) return change[AF_X] + change[AF_Y];
  const int across = kind == AF_KIND_FACE_Y;
  return add_multiple(change[across], 2, change[1 - across]);
}

/* dx D+ F+ (from the samples before the point) or dx D- F- (from those after it). */
INLINE state upwind_difference(const af_scheme *scheme, const line *l, int d, heading way,
                               real alpha) {
  sample upwind[3];
  UNROLLED for (int n = 0; n < 3; n++) upwind[n] = sample_at(l->at[MIDDLE - n * way], d);
  const real sign = splat(-way);
  if (scheme->splitting == AF_JACOBIAN) {
    const state slope = times(sign, outward_slope(upwind[0].u, upwind[1].u, upwind[2].u));
    return jacobian_times(&scheme->physics, upwind[0].u, d, way, slope);
  }
  state split[3];
  UNROLLED for (int n = 0; n < 3; n++) {
    split[n] = scheme->splitting == AF_LLF
                   ? times(splat(0.5), plus(upwind[n].flux, times(-sign * alpha, upwind[n].u)))
                   : split_flux(&scheme->physics, scheme->splitting, upwind[n], d, way);
  }
  return times(sign, outward_slope(split[0], split[1], split[2]));
}

/* dt times the derivative of the flux along a line, for any splitting and grid. */
INLINE state split_change(const af_scheme *scheme, const cross *c, int d, bool across, real alpha) {
  const line *l = &c->along[d];
  const real *half_ratio = c->half_ratio[d];
  if (across) {
    return plus(times(2 * half_ratio[0], upwind_difference(scheme, l, d, RIGHTWARD, alpha)),
                times(2 * half_ratio[1], upwind_difference(scheme, l, d, LEFTWARD, alpha)));
  }
  const sample before = sample_at(l->at[1], d);
  const sample after = sample_at(l->at[3], d);
  const state difference = scheme->splitting == AF_JACOBIAN
                               ? jacobian_times(&scheme->physics, state_at(l->at[MIDDLE]), d,
                                                BOTH_WAYS, minus(after.u, before.u))
                               : minus(after.flux, before.flux);
  return times(2 * half_ratio[1], difference);
}

/* dt / (dx_before + dx_after) */
INLINE real mean_half_ratio(const real half_ratio[2], bool stretched) {
  if (!stretched) return half_ratio[1];
  return 2 * (half_ratio[0] * half_ratio[1]) / (half_ratio[0] + half_ratio[1]);
}

INLINE state low_order_point(const sweep *s, const cross *c) {
  real alpha[2][2];
  real ratio[2];
  EACH_AXIS(d) {
    const double *const *a = c->along[d].at;
    const double *const ends[3] = {a[0], a[MIDDLE], a[4]};
    UNROLLED for (int side = 0; side < 2; side++) alpha[d][side] =
        speed_across(s, axis_along(d), ends + side, 2);
    ratio[d] = mean_half_ratio(c->half_ratio[d], s->stretched);
  }
  state low;
  EACH_COMPONENT(k) {
    const real u = slot_at(c->along[AF_X].at[MIDDLE], k);
    real change[2];
    EACH_AXIS(d) { /* the difference of two first-order LLF fluxes */
      const double *const *a = c->along[d].at;
      const real diffusion =
          alpha[d][0] * (slot_at(a[0], k) - u) + alpha[d][1] * (slot_at(a[4], k) - u);
      change[d] = ratio[d] * ((flux_at(a[4], d, k) - flux_at(a[0], d, k)) - diffusion);
    }
    low.of[k] = u - (change[AF_X] + change[AF_Y]);
  }
  return low;
}

/* What the floors are measured against, and a point is scaled towards. */
INLINE state fallback_point(const sweep *s, af_kind kind, ptrdiff_t i) {
  const cross c = cross_at(s, kind, i, needs_images(s, i), s->stage.dt);
  const state low = low_order_point(s, &c);
  return s->has_forces ? after_point_forces(s, kind, i, low) : low;
}

INLINE real line_speed(const sweep *s, const line *l, af_kind kind, int d) {
  return af_on_border(kind, d) ? speed_across(s, axis_along(d), l->at, LINE)
                               : speed_across(s, axis_along(d), l->at + 1, 3);
}

/* dt times the divergence of the flux. Variant 0 is the LLF splitting on a uniform grid. */
INLINE state point_change(const sweep *s, af_kind kind, ptrdiff_t i, unsigned variant,
                          bool images) {
  const cross c = cross_at(s, kind, i, images, s->flux_dt);
  real alpha[2];
  EACH_AXIS(d) alpha[d] = line_speed(s, &c.along[d], kind, d);
  if (variant != 0) {
    return plus(split_change(&s->scheme, &c, AF_X, af_on_border(kind, AF_X), alpha[AF_X]),
                split_change(&s->scheme, &c, AF_Y, af_on_border(kind, AF_Y), alpha[AF_Y]));
  }
  state change;
  EACH_COMPONENT(k) change.of[k] = llf_change(&c, kind, k, alpha);
  return change;
}

/* The ways to compute point_change: those that get a loop of their own, from 0 up, and the one
 * that a case needs. */
enum { FAST_VARIANTS = 1 };
INLINE unsigned variant_of(const sweep *s) {
  return s->scheme.splitting != AF_LLF || s->stretched;
}

/* The lanes in which the floors clearly leave the update `high` alone. Images and compression
 * towards the axis can lift the low-order update above the ceiling. */
INLINE mask is_above_floors(const sweep *s, af_kind kind, ptrdiff_t i, state high) {
  if (!s->relative_floors || is_axisymmetric(s) || needs_images(s, i)) return first_lanes(0);
  const cross c = cross_at(s, kind, i, false, s->stage.dt);
  real half_courant[2];
  EACH_AXIS(d) {
    half_courant[d] =
        larger(c.half_ratio[d][0], c.half_ratio[d][1]) * line_speed(s, &c.along[d], kind, d);
  }
  state ceiling; /* the most that the low-order update can make of a positive component */
  EACH_COMPONENT(k) {
    real gain[2];
    EACH_AXIS(d) {
      const line *l = &c.along[d];
      gain[d] = half_courant[d] * (slot_at(l->at[0], k) + slot_at(l->at[4], k));
    }
    ceiling.of[k] = add_multiple(slot_at(c.along[AF_X].at[MIDDLE], k), 2, gain[AF_X] + gain[AF_Y]);
  }
  return point_is_safe(&s->scheme.physics, high, ceiling);
}

#endif

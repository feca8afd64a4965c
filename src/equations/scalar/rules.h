/* All that the method asks of scalar laws beyond their physics: the maximum principle. */
#ifndef AF_SCALAR_RULES_H
#define AF_SCALAR_RULES_H

#include "equations/scalar/local.h"
#include "method/bar_states.h"

INLINE mask point_is_safe(const af_physics *physics, state high, state ceiling) {
  (void)ceiling;
  return within(global_range(physics), high.of[0]);
}

INLINE mask point_is_admissible(const af_physics *physics, state high, state before) {
  return point_is_safe(physics, high, before);
}

/* The bounds must hold exactly, however smooth the data. */
INLINE mask is_fragile(const af_physics *physics, const double *average) {
  (void)physics, (void)average;
  return first_lanes(LANES);
}

/* Scaling towards the low-order value until the broken bound holds is the same as clipping. */
INLINE limited limit_point(const af_physics *physics, candidates update) {
  const range r = global_range(physics);
  const real high = update.high.of[0];
  const real low = update.low.of[0];
  const real u = clamp(high, smaller(r.lowest, low), larger(r.highest, low));
  const mask clipped = below(u, high) | below(high, u);
  return (limited){{{u}}, choose(clipped, (u - low) / (high - low), splat(1))};
}

/* The range of an average and of the bar states on its two faces normal to d. */
INLINE range local_range(const sweep *s, ptrdiff_t i, int d, offset cell) {
  const double *cells[3];
  UNROLLED for (int n = 0; n < 3; n++) cells[n] = average_at(s, i, moved(cell, d, n - 1));
  const real own = slot_at(cells[1], 0);
  range r = {own, own};
  UNROLLED for (int n = 0; n < 2; n++) {
    const bearing normal = face_normal(s, d, i, moved(cell, d, n));
    const real alpha = speed_across(s, normal, cells + n, 2);
    const real bar = bar_state(cells[n], cells[n + 1], normal, 0, alpha) / (2 * alpha);
    const real u = choose(below(splat(0), alpha), bar, own);
    r = including(r, u);
  }
  return r;
}

/* The limiter is as cheap as any test of it. */
INLINE mask flux_is_safe(const af_physics *physics, face f) {
  (void)physics, (void)f;
  return first_lanes(0);
}

INLINE mask flux_is_clearly_safe(const state moved[2]) {
  (void)moved;
  return first_lanes(0);
}

/* Convex limiting: each side's bar state, moved by the antidiffusion, stays in that side's range.
 */
INLINE limited limit_flux(surroundings at, int d, face f) {
  const sweep *s = at.s;
  range before = global_range(&s->scheme.physics);
  range after = before;
  if (s->scheme.average_limiter == AF_LIMITER_LOCAL) {
    before = local_range(s, at.i, d, moved(at.cell, d, -1));
    after = local_range(s, at.i, d, at.cell);
  }
  const real bar = f.bar.of[0];
  const real unit = 2 * f.alpha;
  const real most = 3 * smaller(bar - unit * before.lowest, unit * after.highest - bar);
  const real least = 3 * larger(unit * after.lowest - bar, bar - unit * before.highest);
  const real wanted = f.antidiffusion.of[0];
  real granted = clamp(wanted, smaller(least, splat(0)), larger(most, splat(0)));
  if (s->local) granted = bound_change(at, d, f, granted);
  const mask clipped = below(magnitude(granted), magnitude(wanted));
  return (limited){{{granted}}, choose(clipped, granted / wanted, splat(1))};
}

INLINE bool is_bounded(const sweep *s, af_kind kind) {
  return (kind == AF_KIND_AVERAGE ? s->scheme.average_limiter : s->scheme.point_limiter) !=
         AF_LIMITER_NONE;
}

/* Removes what round-off leaves outside the bounds. More than that means too long a step. */
INLINE void settle_row(const sweep *s, af_kind kind) {
  if (!is_bounded(s, kind)) return;
  const range r = global_range(&s->scheme.physics);
  const real round_off =
      splat(1e-12 * fmax(fabs(s->scheme.physics.span[0]), fabs(s->scheme.physics.span[1])));
  EACH_VECTOR(i, written_in(s, kind)) {
    const real u = result_at(s, kind, i).of[0];
    const real inside = clamp(u, r.lowest, r.highest);
    set_result(s, kind, i, (state){{choose(at_most(magnitude(u - inside), round_off), inside, u)}});
  }
}

INLINE mask acceptable(const sweep *s, af_kind kind, state u) {
  return is_bounded(s, kind) && !s->scheme.sources
             ? within(global_range(&s->scheme.physics), u.of[0])
             : admissible(u);
}

INLINE mask centre_is_low(const af_physics *physics, evaluated centre, const double *average) {
  (void)physics, (void)centre, (void)average;
  return first_lanes(0);
}

/* The state on a side in the Riemann problem, by Osher's formula: of all between the two, that with
 * the least inward flux if u rises inwards, and else that with the largest. */
INLINE state riemann_state(const af_physics *physics, bearing n, double inwards, state outside,
                           state inside, mask wanted) {
  (void)wanted;
  const real ends[2] = {outside.of[0], inside.of[0]};
  const real sign = choose(below(ends[0], ends[1]), splat(inwards), splat(-inwards));
  real best = ends[0];
  real least = sign * normal_flux(physics, best, n);
  for (int m = 0, count = turn_count(physics, n); m <= count; m++) {
    const real u = m == count ? ends[1] : turn_within(physics, n, m, spanning(ends));
    const real flux = sign * normal_flux(physics, u, n);
    best = choose(below(flux, least), u, best);
    least = smaller(flux, least);
  }
  return (state){{best}};
}

/* Scalar laws have no reservoir and no exit. */
INLINE state plenum_state(const af_physics *physics, bearing n, double inwards, state given,
                          state inside, mask wanted, mask reservoir) {
  (void)physics, (void)n, (void)inwards, (void)given, (void)wanted, (void)reservoir;
  return inside;
}

INLINE state push_on_wall(const af_physics *physics, state u, bearing n) {
  (void)physics, (void)n;
  return u;
}

INLINE state stopped_by_wall(state u, bearing n) {
  (void)n;
  return u;
}

/* Scalar laws have no sensor, forces or walls. */

OUT_OF_LINE void sense_shocks(const sweep *restrict s, ptrdiff_t i) {
  (void)s, (void)i;
}

INLINE real sensor_damping(surroundings at, int d) {
  (void)at, (void)d;
  return splat(0);
}

INLINE state without_faint_motion(state u) {
  return u;
}

INLINE mask stays_uniform(const sweep *s, state u) {
  (void)s, (void)u;
  return first_lanes(LANES);
}

INLINE void add_point_forces(const sweep *s, af_kind kind) {
  (void)s, (void)kind;
}

OUT_OF_LINE vector_set mix_under_forces(const sweep *restrict s, af_kind kind) {
  (void)s, (void)kind;
  return 0;
}

INLINE void prepare_forces(sweep *s) {
  (void)s;
}

INLINE state after_point_forces(const sweep *s, af_kind kind, ptrdiff_t i, state low) {
  (void)s, (void)kind, (void)i;
  return low;
}

OUT_OF_LINE vector_set add_average_forces(const sweep *restrict s) {
  (void)s;
  return 0;
}

INLINE sample wall_image(surroundings at, int d, int side, const double *wall, const double *inside,
                         int n) {
  (void)at, (void)side, (void)wall, (void)n;
  return sample_at(inside, d);
}

/* It has no temperature, and cannot be driven. */

INLINE real temperature_at(const double *place) {
  return slot_at(place, 0);
}

INLINE state at_temperature(const af_physics *physics, state u, real temperature) {
  (void)physics, (void)temperature;
  return u;
}

INLINE state restated(const af_physics *from, const af_physics *to, state u) {
  (void)from, (void)to;
  return u;
}

INLINE state kicked(state u, const real gain[DIMENSIONS]) {
  (void)gain;
  return u;
}

#endif

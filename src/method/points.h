/* The update of point values: that of one order or the other, and their limiters. */
#ifndef AF_METHOD_POINTS_H
#define AF_METHOD_POINTS_H

#if AF_ORDER == 4
#include "method/points_fourth.h"
#else
#include "method/points_third.h"
#endif

INLINE bool floors_everywhere(const sweep *s) {
  return ORDER == 4 && !s->trusting;
}

/* The vector itself if a floor may have to act on its update u, and else no vector. */
INLINE vector_set screened(const sweep *s, af_kind kind, ptrdiff_t i, state u) {
  const mask safe = is_above_floors(s, kind, i, u);
  return RARELY(!all(safe)) && any(others(safe) & live(s, kind, i, HERE)) ? just(i) : 0;
}

/* Writes the high-order update, and screens it. */
INLINE vector_set advance_point(const sweep *s, af_kind kind, ptrdiff_t i, unsigned variant,
                                bool images) {
  const state u = minus(starting_from(s, lattice_at(s, i, position_of(kind))),
                        point_change(s, kind, i, variant, images));
  set_result(s, kind, i, ORDER == 4 ? without_faint_motion(u) : u);
  return screened(s, kind, i, u);
}

/* At order 4 only vectors near a wall come here. */
OUT_OF_LINE vector_set advance_anywhere(const sweep *restrict s, af_kind kind, ptrdiff_t i) {
  return FOR_RARE_POINT(kind,
                        advance_point(s, KIND, i, variant_of(s), ORDER == 4 || needs_images(s, i)));
}

INLINE vector_set advance_row(const sweep *s, af_kind kind) {
  const unsigned needed = variant_of(s);
  vector_set special = active_in(s, kind);
  if (ORDER == 4 || needed < FAST_VARIANTS) special &= s->makes_images ? s->walls : 0;
  vector_set doubtful = 0;
  UNROLLED for (unsigned variant = 0; variant < FAST_VARIANTS; variant++) {
    if (variant != needed) continue;
    EACH_VECTOR(i, active_in(s, kind) & ~special) {
      prefetch_ahead(s, kind, i);
      prefetch_metrics(s, af_normal_slot(DIMENSIONS, kind, 0, 0), DIMENSIONS * (DIMENSIONS + 1), i,
                       HERE);
      doubtful |= advance_point(s, kind, i, variant, false);
    }
  }
  /* In 3D the stretched variants share one loop. */
  EACH_VECTOR(i, DIMENSIONS == 3 && needed >= FAST_VARIANTS ? active_in(s, kind) & ~special : 0) {
    prefetch_ahead(s, kind, i);
    doubtful |= advance_point(s, kind, i, needed, false);
  }
  EACH_VECTOR(i, special)
    doubtful |= advance_anywhere(s, kind, i);
  return doubtful;
}

/* Returns the vectors in which a floor may have to act. */
OUT_OF_LINE vector_set advance_points(const sweep *restrict s, af_kind kind) {
  return FOR_POINT(kind, advance_row(s, KIND));
}

INLINE vector_set screen_row(const sweep *s, af_kind kind) {
  vector_set doubtful = 0;
  EACH_VECTOR(i, active_in(s, kind))
    doubtful |= screened(s, kind, i, result_at(s, kind, i));
  return doubtful;
}

OUT_OF_LINE vector_set screen_points(const sweep *restrict s, af_kind kind) {
  return FOR_POINT(kind, screen_row(s, KIND));
}

/* Returns the blending coefficient. */
OUT_OF_LINE real floor_result(const sweep *s, af_kind kind, ptrdiff_t i) {
  const candidates update = {result_at(s, kind, i),
                             FOR_RARE_POINT(kind, fallback_point(s, KIND, i))};
  const mask safe = floors_everywhere(s)
                        ? first_lanes(0)
                        : FOR_RARE_POINT(kind, is_above_floors(s, KIND, i, update.high));
  const limited result = limit_point(&s->scheme.physics, update);
  set_result(s, kind, i, choose_state(safe, update.high, result.value));
  return choose(safe, splat(1), result.theta);
}

/* Returns the blending coefficient. */
INLINE real bound_result(surroundings at, mask counted) {
  const real roughness = choose(counted, roughness_at(at.s, at.kind, at.i, HERE), splat(0));
  const limited bounded = bound_point(at, result_at(at.s, at.kind, at.i), roughness);
  set_result(at.s, at.kind, at.i, bounded.value);
  return bounded.theta;
}

OUT_OF_LINE real bound_result_near_walls(const sweep *restrict s, af_kind kind, ptrdiff_t i,
                                         mask counted) {
  return bound_result((surroundings){s, i, HERE, kind, true}, counted);
}

/* The floors if the vector is doubtful, then the local limiter. */
INLINE void limit_result(sweep *s, af_kind kind, ptrdiff_t i, bool doubtful) {
  const mask counted = live(s, kind, i, HERE);
  real theta = splat(1);
  if (RARELY(doubtful) && s->scheme.point_limiter != AF_LIMITER_NONE)
    theta = floor_result(s, kind, i);
  if (any_rough(s, kind, i, HERE)) {
    const surroundings at = {s, i, HERE, kind, false};
    theta *= RARELY(s->makes_images && may_meet_walls(at))
                 ? bound_result_near_walls(s, kind, i, counted)
                 : bound_result(at, counted);
  }
  count_limited(s, kind, i, HERE, theta);
  record_blend(s, kind, AF_BLEND_POINT, i, HERE, theta);
}

INLINE void limit_row(sweep *s, af_kind kind, vector_set doubtful) {
  EACH_VECTOR(i, doubtful | (active_in(s, kind) & rough_vectors(s, kind, HERE)))
    limit_result(s, kind, i, doubtful & just(i));
}

OUT_OF_LINE void limit_points(sweep *restrict s, af_kind kind, vector_set doubtful) {
  FOR_POINT(kind, limit_row(s, KIND, doubtful));
}

#endif

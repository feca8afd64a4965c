/* Convex limiting of a face, for a conservation law. The rules of such an equation include this. */
#ifndef AF_METHOD_BAR_STATES_H
#define AF_METHOD_BAR_STATES_H

#include "method/faces.h"

/* Whether the floors clearly leave a flux alone, away from walls. The bar state and the low-order
 * flux cancel from the two limited bar states. */
INLINE bool is_clearly_safe(const sweep *s, ptrdiff_t i, int d, state high) {
  const face_sides sides = sides_of(s, i, d, false);
  const real alpha = speed_across(s, axis_along(d), sides.at, 2);
  const real sixth = splat(1.0 / 6);
  state moved[2];
  EACH_COMPONENT(k) {
    moved[0].of[k] =
        roughly_minus(roughly_plus(flux_at(sides.at[0], d, k), alpha, slot_at(sides.at[0], k)),
                      sixth, high.of[k]);
    moved[1].of[k] =
        roughly_plus(roughly_plus(-flux_at(sides.at[1], d, k), alpha, slot_at(sides.at[1], k)),
                     sixth, high.of[k]);
  }
  return all(flux_is_clearly_safe(moved));
}

/* The lanes that no limiter need look at. */
INLINE mask left_alone(surroundings at, face f) {
  const mask rough = is_rough_face(at);
  mask alone = is_trusted(at);
  if (at.s->relative_floors && !all(alone | rough)) alone |= flux_is_safe(&at.s->scheme.physics, f);
  return alone & others(rough);
}

/* The high-order flux that is kept, with only a push in the lanes of a wall. */
INLINE state flux_within_walls(surroundings at, int d, mask wall, state high) {
#if AF_CURVED
  if (!any(wall)) return high;
  real pushes[COMPONENTS][FACE_POINTS];
  UNROLLED for (int n = 0; n < FACE_POINTS; n++) {
    const state push = push_on_wall(
        &at.s->scheme.physics, state_at(lattice_at(at.s, at.i, face_point(face_middle(d), d, n))),
        normal_on_face(at.s, d, n, at.i, at.cell));
    EACH_COMPONENT(k) pushes[k][n] = push.of[k];
  }
  EACH_COMPONENT(k) high.of[k] = choose(wall, face_sum(pushes[k], false, splat(0)), high.of[k]);
#else
  /* A node on a convex corner keeps a normal velocity, so Simpson's rule would leak. The paper's
   * scheme lets it leak tangential momentum. */
  (void)at;
  EACH_COMPONENT(k) {
    if (!(ORDER == 4 ? is_reflected(k, d) : passes_wall(k)))
      high.of[k] = choose(wall, splat(0), high.of[k]);
  }
#endif
  return high;
}

INLINE void limit_face(sweep *s, ptrdiff_t i, int d, bool walls) {
  const af_kind kind = af_face_kind(d);
  const surroundings at = {s, i, face_owner(d), kind, walls};
  double *kept = flux_place(s, i, d);
  const face_sides sides = sides_of(s, i, d, walls);
  const bool smooth = s->local && !any_rough(s, kind, i, at.cell);
  const real damping = smooth ? splat(0) : sensor_damping(at, d);
  const bearing n = face_normal(s, d, i, at.cell);
  face f = {.alpha = speed_across(s, n, sides.at, 2)};
  if (walls) {
    const state within = flux_within_walls(at, d, sides.wall, state_at(kept));
    EACH_COMPONENT(k) set_slot(kept, k, within.of[k]);
  }
  EACH_COMPONENT(k) {
    f.bar.of[k] = bar_state(sides.at[0], sides.at[1], n, k, f.alpha);
    f.antidiffusion.of[k] = slot_at(kept, k) - llf_flux(sides.at[0], sides.at[1], n, k, f.alpha);
  }
  const mask damped = below(splat(0), damping);
  if (any(damped)) {
    EACH_COMPONENT(k) {
      const real high = slot_at(kept, k);
      set_slot(kept, k, choose(damped, high - damping * f.antidiffusion.of[k], high));
    }
  }

  real theta = splat(1);
  const mask alone = left_alone(at, f);
  if (s->scheme.average_limiter != AF_LIMITER_NONE && bits_beside_strip(s, i, others(alone))) {
    const limited result = limit_flux(at, d, f);
    theta = choose(alone, theta, result.theta);
    const mask changed = below(theta, splat(1));
    if (any(changed)) {
      EACH_COMPONENT(k) {
        const real flux =
            llf_flux(sides.at[0], sides.at[1], n, k, f.alpha) + (1 - damping) * result.value.of[k];
        set_slot(kept, k, choose(changed, flux, slot_at(kept, k)));
      }
      if (owns_faces(s, d)) count_limited(s, kind, i, at.cell, theta);
    }
  }
  EACH_COMPONENT(k) { /* an image in a slanting wall has its round-off */
    if (CURVED && walls && !passes_wall(k))
      set_slot(kept, k, zero_where(sides.wall, slot_at(kept, k)));
  }
  record_blend(s, kind, AF_BLEND_FLUX, i, at.cell, theta);
  record_blend(s, kind, AF_BLEND_SENSOR, i, at.cell, 1 - damping);
}

#endif

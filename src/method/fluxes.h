/* The flux through a face: Simpson's rule, limited towards the first-order LLF flux. */
#ifndef AF_METHOD_FLUXES_H
#define AF_METHOD_FLUXES_H

#include "method/rules.h"

/* Six times the high-order flux through the left face (d = x) or the top face (d = y). */
INLINE real simpson_flux(const sweep *s, ptrdiff_t i, int d, int k, bool tilted) {
  const offset middle = d == AF_X ? (offset){0, 1} : (offset){1, 2};
  real flux[3];
  UNROLLED for (int n = 0; n < 3; n++) {
    flux[n] = flux_at(lattice_at(s, i, moved(middle, 1 - d, n - 1)), d, k);
  }
  const real sum = simpson_sum(flux[0], flux[1], flux[2]);
  if (!tilted) return sum;
  return sum + s->ring.tilt * (flux[2] - flux[0]);
}

/* Six times the first-order LLF flux. */
INLINE real llf_flux(const double *left, const double *right, int d, int k, real alpha) {
  return 3 * ((flux_at(left, d, k) + flux_at(right, d, k)) -
              alpha * (slot_at(right, k) - slot_at(left, k)));
}

/* The averages on the two sides of a face. Beyond a wall stands the image of the other. */
typedef struct {
  const double *at[2];
  mask wall;
} face_sides;

INLINE face_sides sides_of(const sweep *s, ptrdiff_t i, int d, bool walls) {
  const offset after = {0, d == AF_Y};
  face_sides sides = {{average_at(s, i, moved(after, d, -1)), average_at(s, i, after)},
                      first_lanes(0)};
  if (!walls || !near_wall(s, i, after.y)) return sides;
  UNROLLED for (int side = 0; side < 2; side++) {
    const mask wall = blocked(s, i, after.y, AF_KIND_FACE_X + d, d, side);
    if (!any(wall)) continue;
    const sample image = mirrored(sample_at(sides.at[1 - side], d), d);
    sides.at[side] = with_image(s, side, sides.at[side], d, wall, image);
    sides.wall |= wall;
  }
  return sides;
}

INLINE bool at_wall(const sweep *s, ptrdiff_t i, int d) {
  const surroundings at = {s, i, {0, d == AF_Y}, AF_KIND_FACE_X + d, true};
  return near_wall(s, i, at.cell.y) && any(on_wall(at, d));
}

INLINE double *flux_place(const sweep *s, ptrdiff_t i, int d) {
  return column(d == AF_X ? s->flux_x : s->flux_y[1], i);
}

/* Whether the floors clearly leave a flux alone, away from walls. The bar state and the low-order
 * flux cancel from the two limited bar states. */
INLINE bool is_clearly_safe(const sweep *s, ptrdiff_t i, int d, state high) {
  const face_sides sides = sides_of(s, i, d, false);
  const real alpha = speed_across(s, d, sides.at, 2);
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
  const sweep *s = at.s;
  const mask rough = s->local ? is_rough(s, at.kind, at.i, at.cell.y) : first_lanes(0);
  mask alone = first_lanes(ORDER == 4 && s->trusting ? LANES : 0);
  UNROLLED for (unsigned n = 0; n < 2; n++) {
    const offset cell = touched(at, n * at.kind);
    mask fragile = is_fragile(&s->scheme.physics, average_at(s, at.i, cell));
    if (at.walls) fragile &= others(solid_at(at, cell));
    alone &= others(fragile);
  }
  if (s->relative_floors && !all(alone | rough)) alone |= flux_is_safe(&s->scheme.physics, f);
  return alone & others(rough);
}

/* Applies the walls, the sensor and the limiters to the high-order flux that is kept. */
INLINE void limit_face(sweep *s, ptrdiff_t i, int d, bool walls) {
  const af_kind kind = AF_KIND_FACE_X + d;
  const int row = d == AF_Y;
  const surroundings at = {s, i, {0, row}, kind, walls};
  double *kept = flux_place(s, i, d);
  const face_sides sides = sides_of(s, i, d, walls);
  const bool smooth = s->local && !any_rough(s, kind, i, row);
  const real damping = smooth ? splat(0) : sensor_damping(at, d);
  face f = {.alpha = speed_across(s, d, sides.at, 2)};
  EACH_COMPONENT(k) {
    real high = slot_at(kept, k);
    /* A node on a convex corner keeps a normal velocity, so Simpson's rule would leak. The
     * paper's scheme lets it leak tangential momentum. */
    if (walls && !(ORDER == 4 ? is_reflected(k, d) : passes_wall(k)))
      high = choose(sides.wall, splat(0), high);
    f.bar.of[k] = bar_state(sides.at[0], sides.at[1], d, k, f.alpha);
    f.antidiffusion.of[k] = high - llf_flux(sides.at[0], sides.at[1], d, k, f.alpha);
    if (walls) set_slot(kept, k, high);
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
            llf_flux(sides.at[0], sides.at[1], d, k, f.alpha) + (1 - damping) * result.value.of[k];
        set_slot(kept, k, choose(changed, flux, slot_at(kept, k)));
      }
      if (s->j + row < s->block.points[AF_Y]) count_limited(s, kind, i, row, theta);
    }
  }
  record_blend(s, kind, AF_BLEND_FLUX, i, row, theta);
  record_blend(s, kind, AF_BLEND_SENSOR, i, row, 1 - damping);
}

OUT_OF_LINE void limit_face_near_walls(sweep *restrict s, ptrdiff_t i, int d) {
  d == AF_X ? limit_face(s, i, AF_X, true) : limit_face(s, i, AF_Y, true);
}

INLINE void limit_faces(sweep *s, int d, vector_set doubtful) {
  const int row = d == AF_Y;
  const vector_set walls = s->walls[row] | s->walls[0];
  EACH_VECTOR(i, doubtful & (walls | walls << 1U)) {
    const surroundings at = {s, i, {0, row}, AF_KIND_FACE_X + d, false};
    if (!(s->makes_images ? may_meet_walls(at) : at_wall(s, i, d))) continue;
    limit_face_near_walls(s, i, d);
    doubtful &= ~just(i);
  }
  EACH_VECTOR(i, doubtful)
    limit_face(s, i, d, false);
}

/* How many faces normal to d a row of the strip needs. */
INLINE int face_count(const sweep *s, int d) {
  return s->cells + (d == AF_X);
}

INLINE vector_set active_faces(const sweep *s, int d) {
  return s->active & columns(0, face_count(s, d) - 1);
}

/* The vectors of faces that cannot keep the high-order flux without a closer look. */
INLINE vector_set doubtful_faces(const sweep *s, int d) {
  const af_kind kind = AF_KIND_FACE_X + d;
  const int row = d == AF_Y;
  const vector_set active = active_faces(s, d);
  if (ORDER == 4 ? !s->trusting : !(s->local && s->low_floors)) return active;
  vector_set doubtful = rough_vectors(s, kind, row);
  if (ORDER == 4) doubtful |= fragile_vectors(s, kind, row);
  EACH_VECTOR(i, active & s->walls[row]) {
    if (at_wall(s, i, d)) doubtful |= just(i);
  }
  EACH_VECTOR(i, ORDER == 3 ? active & ~doubtful : 0) {
    if (RARELY(!is_clearly_safe(s, i, d, state_at(flux_place(s, i, d))))) doubtful |= just(i);
  }
  return active & doubtful;
}

INLINE void keep_simpson_fluxes(const sweep *s, int d, bool tilted) {
  EACH_VECTOR(i, active_faces(s, d)) {
    double *kept = flux_place(s, i, d);
    state high;
    EACH_COMPONENT(k) high.of[k] = simpson_flux(s, i, d, k, tilted);
    EACH_COMPONENT(k) set_slot(kept, k, high.of[k]);
  }
}

/* Keeps six times the limited fluxes through the left faces (d = x) or the top faces (d = y). */
INLINE void keep_fluxes(sweep *s, int d) {
  d == AF_X && s->scheme.axisymmetric ? keep_simpson_fluxes(s, d, true)
                                      : keep_simpson_fluxes(s, d, false);
  record_no_blending(s, AF_KIND_FACE_X + d, AF_BLEND_FLUX, d == AF_Y, face_count(s, d));
  record_no_blending(s, AF_KIND_FACE_X + d, AF_BLEND_SENSOR, d == AF_Y, face_count(s, d));
  limit_faces(s, d, doubtful_faces(s, d));
}

OUT_OF_LINE void keep_left_fluxes(sweep *restrict s) {
  keep_fluxes(s, AF_X);
}

OUT_OF_LINE void keep_top_fluxes(sweep *restrict s) {
  keep_fluxes(s, AF_Y);
}

#endif

/* The two fluxes of a face, and the cells beside it. */
#ifndef AF_METHOD_FACES_H
#define AF_METHOD_FACES_H

#include "method/rules.h"

/* Six times the high-order flux through the face that face_owner names. */
INLINE real simpson_flux(const sweep *s, ptrdiff_t i, int d, int k, bool tilted) {
  real flux[FACE_POINTS];
  UNROLLED for (int n = 0; n < FACE_POINTS; n++) flux[n] =
      flux_along(lattice_at(s, i, face_point(face_middle(d), d, n)),
                 normal_on_face(s, d, n, i, face_owner(d)), k);
  return face_sum(flux, tilted, splat(s->ring.tilt));
}

/* Six times the first-order LLF flux. */
INLINE real llf_flux(const double *left, const double *right, bearing n, int k, real alpha) {
  return 3 * ((flux_along(left, n, k) + flux_along(right, n, k)) -
              alpha * (slot_at(right, k) - slot_at(left, k)));
}

/* The averages on the two sides of a face. Beyond a wall stands the image of the other. */
typedef struct {
  const double *at[2];
  mask wall;
} face_sides;

INLINE face_sides sides_of(const sweep *s, ptrdiff_t i, int d, bool walls) {
  const offset after = face_owner(d);
  face_sides sides = {{average_at(s, i, moved(after, d, -1)), average_at(s, i, after)},
                      first_lanes(0)};
  if (!walls || !near_wall(s, i, after)) return sides;
  UNROLLED for (int side = 0; side < 2; side++) {
    const mask wall = blocked(s, i, after, af_face_kind(d), d, side);
    if (!any(wall)) continue;
#if AF_CURVED
    const state image = reflected_in(state_at(sides.at[1 - side]), face_normal(s, d, i, after));
    double *stand_in = s->images + (ptrdiff_t)side * LANES;
    keep(stand_in,
         evaluate(&s->scheme.physics, choose_state(wall, image, state_at(sides.at[side]))), SLOTS);
    sides.at[side] = stand_in;
#else
    const sample image = mirrored(sample_at(sides.at[1 - side], d), d);
    sides.at[side] = with_image(s, side, sides.at[side], d, wall, image);
#endif
    sides.wall |= wall;
  }
  return sides;
}

INLINE bool at_wall(const sweep *s, ptrdiff_t i, int d) {
  const surroundings at = {s, i, face_owner(d), af_face_kind(d), true};
  return near_wall(s, i, at.cell) && any(on_wall(at, d));
}

INLINE double *flux_place(const sweep *s, ptrdiff_t i, int d) {
  return face_at(s, &s->fluxes, i, d, d != AF_X);
}

/* From the near face of the cell at hand to its far one. */
INLINE real flux_rise(const sweep *s, ptrdiff_t i, int d, int k) {
  return slot_at(face_at(s, &s->fluxes, i, d, 1), k) - slot_at(face_at(s, &s->fluxes, i, d, 0), k);
}

/* The same on a curved grid, for what passes the whole of each face. */
INLINE real rise_over_areas(const sweep *s, const face_layers *faces, ptrdiff_t i, int d,
                            int slot) {
  return area_at(s, d, i, moved(HERE, d, 1)) * slot_at(face_at(s, faces, i, d, 1), slot) -
         area_at(s, d, i, HERE) * slot_at(face_at(s, faces, i, d, 0), slot);
}

INLINE mask is_rough_face(surroundings at) {
  return at.s->local ? is_rough(at.s, at.kind, at.i, at.cell) : first_lanes(0);
}

/* The lanes that are spared the floors unless they are rough. */
INLINE mask is_trusted(surroundings at) {
  mask trusted = first_lanes(ORDER == 4 && at.s->trusting ? LANES : 0);
  UNROLLED for (unsigned n = 0; n < 2; n++) {
    const offset cell = touched(at, n * at.kind);
    mask fragile = is_fragile(&at.s->scheme.physics, average_at(at.s, at.i, cell));
    if (at.walls) fragile &= others(solid_at(at, cell));
    trusted &= others(fragile);
  }
  return trusted;
}

#endif

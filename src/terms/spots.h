/* Where a term works: a vector of unknowns, and the walls, stretching and rings that it meets. */
#ifndef AF_TERMS_SPOTS_H
#define AF_TERMS_SPOTS_H

#include "method/rules.h"

/* The unknowns of a kind in a nearby row. Only `general` code knows of walls, stretching and rings,
 * and it gives the same bits where there are none. */
typedef struct {
  const sweep *s;
  ptrdiff_t i;
  af_kind kind;
  offset cell;
  bool general;
} spot;

INLINE offset place_of(spot at) {
  return in_cell(at.cell, position_of(at.kind));
}

/* A row completes the middle and the far borders of its cells. This is the cell that owns a kind of
 * unknown among those. */
INLINE offset far_owner(af_kind kind) {
  offset cell = HERE;
  EACH_ROW_AXIS(d) cell = moved(cell, d, af_on_border(kind, d));
  return cell;
}

/* Whether a nearby row lies no more than `margin` rows before the tile. */
INLINE bool is_within(const sweep *s, offset cell, int margin) {
  bool inside = true;
  EACH_ROW_AXIS(d) inside &= index_along(s, d, cell) >= s->from[d] - margin;
  return inside;
}

/* Whether the points that far_owner names lie in the tile or on its borders. */
INLINE bool completes(const sweep *s, af_kind kind) {
  return is_before_end(s, AF_KIND_AVERAGE) && is_within(s, far_owner(kind), 0);
}

/* The faces that face_owner names. */
INLINE spot face_spot(const sweep *s, ptrdiff_t i, int d, bool general) {
  return (spot){s, i, af_face_kind(d), face_owner(d), general};
}

/* The average before (side 0) or after a face. */
INLINE const double *average_beside(spot at, int d, int side) {
  return average_at(at.s, at.i, moved(at.cell, d, side - 1));
}

/* Otherwise the ghosts beyond each wall are its mirror images already. The images can differ from
 * them in the sign of a zero, and 2D keeps its bits. */
INLINE bool minds_walls(const sweep *s) {
  return DIMENSIONS == 2 || s->makes_images || !s->scheme.has_plain_sides;
}

INLINE bool is_walled(spot at) {
  return at.general && minds_walls(at.s) && near_wall(at.s, at.i, at.cell);
}

INLINE bool is_stretched(spot at) {
  return !CURVED && at.general && at.s->stretched;
}

INLINE bool is_round(spot at) {
  return at.general && is_axisymmetric(at.s);
}

/* The vectors of a nearby row that need the general code. */
INLINE vector_set general_vectors(const sweep *s, offset cell) {
  if (s->stretched || is_axisymmetric(s) || s->coefficients) return ~(vector_set)0;
  return minds_walls(s) ? walls_of(s, cell) : 0;
}

INLINE bearing normal_of_spot(spot at, int d) {
  return normal_at(at.s, at.kind, d, at.i, at.cell);
}

/* Six times the mean over a face normal to d. */
INLINE real sum_over_face(spot at, int d, const real f[FACE_POINTS]) {
  return face_sum(f, d == AF_X && is_round(at), splat(at.s->ring.tilt));
}

INLINE mask wall_beside(spot at, int d, int side) {
  return blocked(at.s, at.i, at.cell, at.kind, d, side);
}

INLINE mask wall_on_either_side(spot at, int d) {
  return on_wall((surroundings){at.s, at.i, at.cell, at.kind, true}, d);
}

INLINE mask is_stuck(const sweep *s, af_kind kind, ptrdiff_t i, offset cell) {
  af_flag flags = af_stuck_flag(kind, AF_SOLID);
  EACH_AXIS(d) flags |= af_stuck_flag(kind, d);
  return has_flag(s, i, cell, flags);
}

/* The part of a change or a flux that a mirror would reverse. */
INLINE state part_across(state change, bearing n) {
  return times(splat(0.5), minus(change, reflected_in(change, n)));
}

/* A wall takes up whatever a term would add to a point's flow across it. */
INLINE state held_by_walls(spot at, state before, state after) {
  EACH_AXIS(d) {
    if (!af_on_border(at.kind, d) || !at.general || !near_wall(at.s, at.i, at.cell)) continue;
    const mask wall = wall_on_either_side(at, d);
    if (CURVED)
      after = choose_state(
          wall, minus(after, part_across(minus(after, before), normal_of_spot(at, d))), after);
    EACH_COMPONENT(k) {
      if (!CURVED && is_reflected(k, d)) after.of[k] = choose(wall, before.of[k], after.of[k]);
    }
  }
  return after;
}

/* Where a point lies, if the problem is axisymmetric. */
typedef struct {
  bool round, on_axis; /* on a curved grid the axis has an inverse radius of 0 instead */
  real inverse_radius;
} whereabouts;

INLINE whereabouts whereabouts_of(spot at) {
  if (!is_round(at)) return (whereabouts){0};
  if (CURVED)
    return (whereabouts){true, false,
                         metric_at(at.s, af_inverse_radius_slot(at.kind), at.i, at.cell)};
  const double *radii = at.s->block.radii + index_along(at.s, AF_Y, at.cell);
  const double radius = af_on_border(at.kind, AF_Y) ? radii[0] : 0.5 * (radii[0] + radii[1]);
  return (whereabouts){true, radius <= 0, splat(1 / radius)};
}

/* f / r for an f that is zero on the axis, where the limit is its radial derivative. */
INLINE real over_radius(whereabouts w, real value, real derivative) {
  if (CURVED)
    return choose(equal(w.inverse_radius, splat(0)), derivative, w.inverse_radius * value);
  return w.on_axis ? derivative : w.inverse_radius * value;
}

#endif

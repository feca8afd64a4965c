/* How rough a cell is: 0 where the local limiter rests, and 1 where it acts in full. */
#ifndef AF_METHOD_ROUGHNESS_H
#define AF_METHOD_ROUGHNESS_H

#include "method/limiter_constants.h"
#include "method/surroundings.h"

/* Of the density or u, of the energy, and of a field. */
static const double smooth_mismatch[] = {SMOOTH_MISMATCH, SMOOTH_SECOND, 2 * SMOOTH_MISMATCH};

/* A field can turn with no trace in the watched variables. In 2D it must leave the plane for that.
 */
enum { JUDGED = WATCHED + AF_CONSTRAINED * (DIMENSIONS == 2 ? 1 : 3) };

/* The sum of the averages before and after a cell along d. */
INLINE real sum_beside(surroundings at, int d, int slot) {
  const real own = mean_at(at, at.cell, slot);
  real beside[2];
  UNROLLED for (int side = 0; side < 2; side++) {
    const offset next = moved(at.cell, d, 2 * side - 1);
    beside[side] = CURVED && at.walls
                       ? choose(blocked(at.s, at.i, at.cell, AF_KIND_AVERAGE, d, side), own,
                                mean_at(at, next, slot))
                       : fluid_or(at, next, mean_at(at, next, slot), own);
  }
  return beside[0] + beside[1];
}

INLINE real curvature(surroundings at, int d, int slot) {
  return magnitude(add_multiple(sum_beside(at, d, slot), -2, mean_at(at, at.cell, slot)));
}

/* At the middle of one of the two faces normal to d, of the cell one row ahead. */
INLINE real face_ahead(const sweep *s, ptrdiff_t i, int d, int side, int k) {
  return point_ahead(s, i, moved(position_of(af_face_kind(d)), d, 2 * side), k);
}

/* How far the cell's own parabola and that of three averages differ in curvature. A jump or a stray
 * point value makes it large. In smooth flow it is half the curvature along the faces, and
 * otherwise falls as the fourth power of the cell size. */
INLINE real mismatch(surroundings at, int d, int k) {
  const real faces[2] = {face_ahead(at.s, at.i, d, 0, k), face_ahead(at.s, at.i, d, 1, k)};
  const real own = mean_at(at, at.cell, k);
  real found = magnitude((6 * (faces[0] + faces[1]) - 10 * own) - sum_beside(at, d, k));
  if (!at.walls || !(at.s->scheme.pulls[d] || AF_CONSTRAINED || CURVED || at.s->scheme.walls))
    return found;
  /* Gas that is stratified, turns or is heated, or a field, has a kink where it meets its mirror
   * image. Beside a wall it is enough that the parabola foretells the next average. */
  const mask walls[2] = {blocked(at.s, at.i, at.cell, AF_KIND_AVERAGE, d, 0),
                         blocked(at.s, at.i, at.cell, AF_KIND_AVERAGE, d, 1)};
  UNROLLED for (int side = 0; side < 2; side++) {
    const real foretold = (2 * faces[side] + 4 * faces[1 - side]) - 5 * own;
    const real next = mean_at(at, moved(at.cell, d, 1 - 2 * side), k);
    const real missed = zero_where(walls[1 - side], 2 * magnitude(foretold - next));
    found = choose(walls[side], smaller(missed, found), found);
  }
  return found;
}

INLINE void gather_rim(surroundings at, int k, real f[CELL_POINTS]) {
  UNROLLED for (int n = 0; n < CELL_POINTS; n++) f[n] =
      n == CELL_POINTS / 2 ? splat(0) : point_ahead(at.s, at.i, cell_point(n), k);
}

/* The same by the means over the faces, which is of fourth order whatever varies along them. */
INLINE real mean_mismatch(surroundings at, int k) {
  real f[CELL_POINTS];
  gather_rim(at, k, f);
  real found = splat(0);
  EACH_AXIS(d) {
    real inner = kind_sum(f, af_face_kind(d));
    if (DIMENSIONS == 3)
      inner = add_multiple(kind_sum(f, edge_along(af_tangent(d, 0))) +
                               kind_sum(f, edge_along(af_tangent(d, 1))),
                           4, inner);
    const real faces = add_multiple(kind_sum(f, NODE), 4, inner) * (36.0 / CELL_WEIGHT);
    found = larger(found, magnitude((faces - 10 * mean_at(at, at.cell, k)) - sum_beside(at, d, k)));
  }
  return found;
}

/* In 3D the mismatch of smooth flow has the curvatures along both tangents of the faces. This takes
 * the mean along each in turn, so that only the larger counts, as the one does in 2D. */
INLINE real mismatch_by_tangents(surroundings at, int k) {
  real f[CELL_POINTS];
  gather_rim(at, k, f);
  real found = splat(0);
  EACH_AXIS(d) {
    const real rest = 10 * mean_at(at, at.cell, k) + sum_beside(at, d, k);
    EACH_TANGENT(n) {
      const real ends = kind_sum(f, af_face_kind(d) | af_face_kind(af_tangent(d, n)));
      found = larger(found, magnitude(add_multiple(ends, 4, kind_sum(f, af_face_kind(d))) - rest));
    }
  }
  return found;
}

/* Of judged variable n, by any measure that it may pass by. The energy of cold gas curves sharply
 * wherever its velocity passes zero. */
INLINE real least_mismatch(surroundings at, int n, real found) {
  if (n == 1 || (n > 1 && DIMENSIONS == 3))
    return smaller(found, mean_mismatch(at, watched_component(n)));
  return n == 0 && DIMENSIONS == 3 ? smaller(found, mismatch_by_tangents(at, watched_component(n)))
                                   : found;
}

/* What was found in the cell one row ahead, and what smooth flow is allowed. */
typedef struct {
  real found[JUDGED], allowed[JUDGED];
  mask rough;
} evidence;

/* Without `closely` it is cheaper, and may take a smooth cell for a rough one. */
INLINE evidence evidence_at(const sweep *s, ptrdiff_t i, bool walls, bool closely) {
  const surroundings at = {s, i, ahead(1), AF_KIND_AVERAGE, walls};
  evidence e = {.rough = first_lanes(0)};
  UNROLLED for (int n = 0; n < JUDGED; n++) {
    const int slot = ORDER == 4 ? watched_component(n) : watched_slot(n);
    const real unit = n < WATCHED ? yardstick(&s->scheme.physics, mean_at(at, at.cell, slot))
                                  : root(mean_at(at, at.cell, watched_component(WATCHED - 1)));
    real parts[DIMENSIONS];
    EACH_AXIS(d) parts[d] = curvature(at, d, slot);
    const real curved = largest_of(parts, DIMENSIONS);
    if (ORDER == 3) {
      e.found[n] = curved;
      e.allowed[n] = SMOOTH_CURVATURE * unit;
    } else {
      EACH_AXIS(d) parts[d] = mismatch(at, d, slot);
      e.found[n] = largest_of(parts, DIMENSIONS);
      e.allowed[n] = smooth_mismatch[n < WATCHED ? n : 2] * unit;
      /* A mismatch that is small beside the curvature comes from a smooth feature. */
      if (closely) e.allowed[n] += smaller(MOST_RESOLVED * e.allowed[n], RESOLVED_SHARE * curved);
      if (closely && any(below(e.allowed[n], e.found[n])))
        e.found[n] = least_mismatch(at, n, e.found[n]);
    }
    e.rough |= below(e.allowed[n], e.found[n]);
  }
  if (walls) e.rough &= others(solid_at(at, at.cell));
  return e;
}

INLINE double *roughness_place(const sweep *s, ptrdiff_t i, offset cell) {
  return rolling_at(s, s->roughness + 1, i, cell);
}

/* 1 where a cell is close to the background, if there is one, and 0 far from it. */
INLINE double *calm_place(const sweep *s, ptrdiff_t i, offset cell) {
  return rolling_at(s, s->calm + 1, i, cell);
}

/* Keeps the roughness of that cell, and returns the lane_bits of those that have some. */
INLINE unsigned keep_roughness(const sweep *s, ptrdiff_t i, bool walls) {
  const evidence e = evidence_at(s, i, walls, true);
  real excess = splat(0);
  UNROLLED for (int n = 0; n < JUDGED; n++) {
    excess =
        larger(ORDER == 3 ? e.found[n] / e.allowed[n] - 1 : 1 - e.allowed[n] / e.found[n], excess);
  }
  const real unrest = s->balanced ? 1 - load(calm_place(s, i, ahead(1))) : splat(1);
  store(roughness_place(s, i, ahead(1)),
        choose(e.rough, unrest * smaller(excess, splat(1)), splat(0)));
  return bits_beside_strip(s, i, e.rough & below(splat(0), unrest));
}

INLINE real cell_roughness(const sweep *s, ptrdiff_t i, offset cell) {
  return load(roughness_place(s, i, cell));
}

/* That of the roughest cell which a point or a face touches. */
INLINE real roughness_at(const sweep *s, af_kind kind, ptrdiff_t i, offset cell) {
  const surroundings at = {s, i, cell, kind, false};
  real roughness = cell_roughness(s, i, at.cell);
  UNROLLED for (unsigned n = 1; n < KINDS; n++) {
    if (is_distinct(kind, n)) roughness = larger(roughness, cell_roughness(s, i, touched(at, n)));
  }
  return roughness;
}

/* At order 4 the roughness nears 1 only slowly, or a shock would not settle. A jump that does not
 * steepen by itself needs its bounds in full. */
INLINE real firmly(real roughness, real share) {
  return ORDER == 3 ? roughness : smaller(roughness + share * roughness, splat(1));
}

INLINE mask is_rough(const sweep *s, af_kind kind, ptrdiff_t i, offset cell) {
  return below(splat(0), roughness_at(s, kind, i, cell));
}

/* The vectors of a nearby row in which an unknown touches a marked cell. */
INLINE vector_set touching(const sweep *s, const tile_marks *all, af_kind kind, offset cell) {
  marks found = {0};
  UNROLLED for (unsigned n = 0; n < KINDS; n += 2) {
    const marks *row = marks_of(s, all, stepped_back(cell, n & (unsigned)kind));
    found = (marks){found.any_lane | row->any_lane, found.last_lane | row->last_lane};
  }
  return found.any_lane | (af_on_border(kind, AF_X) ? found.last_lane << 1U : 0);
}

/* Those in which is_rough holds for a lane. Nothing is rough without the local limiter. */
INLINE vector_set rough_vectors(const sweep *s, af_kind kind, offset cell) {
  return touching(s, &s->rough, kind, cell);
}

INLINE vector_set fragile_vectors(const sweep *s, af_kind kind, offset cell) {
  return touching(s, &s->fragile, kind, cell);
}

INLINE bool any_rough(const sweep *s, af_kind kind, ptrdiff_t i, offset cell) {
  return rough_vectors(s, kind, cell) & just(i);
}

#endif

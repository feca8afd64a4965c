/* The cell averages around a point or a face, as the limiters read them. */
#ifndef AF_METHOD_SURROUNDINGS_H
#define AF_METHOD_SURROUNDINGS_H

#include "method/candidates.h"

/* The averages around an unknown of the row at hand, or around a far face of it. */
typedef struct {
  const sweep *s;
  ptrdiff_t i;
  offset cell; /* the one that owns the unknown */
  af_kind kind;
  bool walls; /* false promises that none of them is solid */
} surroundings;

/* One of the two, four or eight cells that the unknown touches: bit d of n steps back along d. */
INLINE offset touched(surroundings at, unsigned n) {
  return stepped_back(at.cell, n & (unsigned)at.kind);
}

/* Whether n names that cell for the first time. */
INLINE bool is_distinct(af_kind kind, unsigned n) {
  return (n & (unsigned)kind) == n;
}

/* Every cell that the limiter reads is a touched one or its neighbour, so their flags tell. */
INLINE bool may_meet_walls(surroundings at) {
  bool walls = false;
  UNROLLED for (unsigned n = 0; n < KINDS; n++) {
    walls |= near_wall(at.s, at.i, touched(at, n));
  }
  return walls;
}

INLINE surroundings with_walls(surroundings at) {
  at.walls = true;
  return at;
}

INLINE real mean_at(surroundings at, offset cell, int slot) {
  return slot_at(average_at(at.s, at.i, cell), slot);
}

INLINE mask solid_at(surroundings at, offset cell) {
  return is_solid(at.s, at.i, cell);
}

INLINE real fluid_or(surroundings at, offset cell, real value, real image) {
  return at.walls ? choose(solid_at(at, cell), image, value) : value;
}

/* Whether the unknown lies on a wall normal to d. */
INLINE mask on_wall(surroundings at, int d) {
  const mask wall = has_flag(at.s, at.i, at.cell,
                             af_blocked_flag(at.kind, d, 0) | af_blocked_flag(at.kind, d, 1));
  return CURVED ? wall & others(has_flag(at.s, at.i, at.cell, af_joined_flag(at.kind))) : wall;
}

/* The mean of the fluid cells that a point touches, at rest against any wall that it lies on. */
INLINE state touched_mean(surroundings at) {
  real count = splat(0);
  UNROLLED for (unsigned n = 0; n < KINDS; n++) count +=
      fluid_or(at, touched(at, n), splat(1), splat(0));
  state mean;
  EACH_COMPONENT(k) {
    real u[KINDS];
    UNROLLED for (unsigned n = 0; n < KINDS; n++) u[n] =
        fluid_or(at, touched(at, n), mean_at(at, touched(at, n), k), splat(0));
    mean.of[k] = corner_sum(u, KINDS) * (1 / count);
  }
  EACH_AXIS(d) {
    if (!at.walls || !af_on_border(at.kind, d)) continue;
    const mask wall = on_wall(at, d);
#if AF_CURVED
    const state image = reflected_in(mean, normal_at(at.s, at.kind, d, at.i, at.cell));
    mean = choose_state(wall, blend(mean, splat(0.5), image), mean);
#else
    EACH_COMPONENT(k) {
      if (is_reflected(k, d)) mean.of[k] = choose(wall, splat(0), mean.of[k]);
    }
#endif
  }
  return mean;
}

/* One slot of the two averages on each side of a border. */
typedef struct {
  real near[2], far[2];
} transect;

/* Across the edge before `cell` along d. Beyond a wall stand mirror images, times `parity`. */
INLINE transect transect_at(surroundings at, offset cell, int d, int slot, double parity) {
  const offset near[2] = {moved(cell, d, -1), cell};
  transect t;
  UNROLLED for (int side = 0; side < 2; side++) {
    const offset far = moved(near[side], d, 2 * side - 1);
    t.near[side] = mean_at(at, near[side], slot);
    t.far[side] = fluid_or(at, far, mean_at(at, far, slot), parity * t.near[side]);
  }
  const transect seen = t;
  UNROLLED for (int side = 0; side < 2; side++) {
    t.near[side] = fluid_or(at, near[side], seen.near[side], parity * seen.near[1 - side]);
    t.far[side] = fluid_or(at, near[side], seen.far[side], parity * seen.far[1 - side]);
  }
  return t;
}

/* Of the face that an unknown is the middle of. */
INLINE bearing normal_of(surroundings at, int d) {
  return face_normal(at.s, d, at.i, at.cell);
}

/* Across that face: the part along its normal of a vector, which starts at a slot. */
INLINE transect normal_transect(surroundings at, int d, int slot, double parity) {
  if (!CURVED) return transect_at(at, at.cell, d, slot + d, parity);
  real near[2][DIMENSIONS];
  real far[2][DIMENSIONS];
  EACH_AXIS(e) {
    const transect part = transect_at(at, at.cell, d, slot + e, parity);
    UNROLLED for (int side = 0; side < 2; side++) {
      near[side][e] = part.near[side];
      far[side][e] = part.far[side];
    }
  }
  const bearing n = normal_of(at, d);
  return (transect){{part_along(n, near[0]), part_along(n, near[1])},
                    {part_along(n, far[0]), part_along(n, far[1])}};
}

#endif
